"""A small, bounded sub-MIP over a region, solved by HiGHS."""

import time

import highspy
import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.tables import Region
from gpudive._lp import highs
from gpudive._model.types import Floats
from gpudive._search.pool import Solution
from gpudive._search.records import Report
from gpudive._search.terrain import Terrain
from gpudive._search.worker import Worker

# Cuts and a few nodes are what a sub-MIP adds to dives. HiGHS's own heuristics cost more than they find.
_OPTIONS = {
    "mip_max_nodes": 100,
    "mip_rel_gap": 0.0,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
}
_SIZE_PER_SECOND = (
    40_000  # Rows and columns. HiGHS cannot be stopped promptly on a model larger than its time allows.
)
_LARGEST_SIZE = 20_000
LARGEST_SHARE = 0.75  # Of the integers: handing the whole model to a solver is not a move.


def _local_m(terrain: Terrain, region: Region, x: Floats, rng: np.random.Generator) -> Floats:
    """A cap for each switch, for this move only: a multiple of the largest flow in the region."""
    y = terrain.model.switches.variable
    y = y[region.lower[y] < region.upper[y]]
    largest = max(flows[y].max(initial=0) for flows in (x, terrain.x, terrain.expected))
    return np.full(len(x), rng.uniform(1.2, 3) * largest)


def solve_sub_mip(worker: Worker, region: Region, x: Floats, seconds: float) -> Report:
    """The solution is HiGHS's own, with its tolerances: a lead, to be completed."""
    terrain, began = worker.terrain, time.perf_counter()
    lp = terrain.relax(region, _local_m(terrain, region, x, worker.rng))
    too_large = lp.size > min(_LARGEST_SIZE, _SIZE_PER_SECOND * min(seconds, worker.stop.remaining()))
    if lp.infeasible or not region.n_integers or too_large:
        return Report.empty(layout.STOPPED if too_large else layout.PRUNED, too_large)
    solver = highs.load(
        lp,
        worker.stop,
        np.ones(region.n_integers, bool),
        random_seed=int(worker.rng.integers(2**31)),
        time_limit=seconds if worker.timed else np.inf,
        **_OPTIONS,
    )
    highs.interrupt_on(worker.stop, solver.cbMipInterrupt)
    if not region.members["soft"]:
        start = highspy.HighsSolution()
        start.col_value = region.centre
        solver.setSolution(start)
    worker.work += 5000 + 15 * lp.size  # In advance, since other workers may wait on this one's clock.
    solver.run()
    info = solver.getInfo()
    worker.seconds["sub_mip"] += time.perf_counter() - began
    worker.work += max(info.simplex_iteration_count, 0) * (150 + lp.size / 10)
    report = Report.empty(
        layout.PRUNED, solver.getModelStatus() not in (highs.Status.kOptimal, highs.Status.kInfeasible)
    )
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        found = region.complete(highs.values(solver)[: len(region.free)])
        found[terrain.integers] = np.round(found[terrain.integers])
        report.solution = Solution(found, terrain.model.objective(found))
    return report

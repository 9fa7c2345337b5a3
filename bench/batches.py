"""Batched dives against single ones, on one core and on the models with large root LPs."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean, mean
from typing import Any, TypeVar

import numpy as np

import gpudive
from bench.metrics import primal_gap
from bench.setting import Setting, is_held_out, name_of
from gpudive._clock import WorkClock
from gpudive._kernels import layout
from gpudive._kernels.cpu_lanes import CpuLanes
from gpudive._kernels.lane_programs import Solve
from gpudive._model.deadline import NO_LIMIT
from gpudive._model.presolve import Presolved
from gpudive._options import usable_cores
from gpudive._search import pdhg_diving, pdhg_nodes
from gpudive._search.batched import running, starts
from gpudive._search.batched.dives import BatchedDives
from gpudive._search.records import Report, Task
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from gpudive._search.worker import Worker

LARGE = 100_000  # Non-zeros after presolve.
_ROOT_ITERATIONS = 1000
_TIMED_ITERATIONS = 120
_ROUNDS = 8
_WIDTHS = (16, 64, 256)
_COMPLETED = 2  # Of each kind of dive, for the mean objective.
_TASK = Task(first=0, count=1, current=None, pool=[], size=0, patience=0.2, temperature=0, claimed=None)

Value = TypeVar("Value")


class Root:
    """A presolved model with PDHG's point for its LP."""

    def __init__(self, path: Path, form: Presolved, best: float | None) -> None:
        self.path, self._form, self._best = path, form, best
        self.root_lp = RootLp.unsolved(RootData(form.model, seed=0))
        worker = self.worker()
        pdhg_lp = worker.pdhg_lp(worker.root_data.subproblem, self.root_lp.lp_point)
        worker.iterate(pdhg_lp, _ROOT_ITERATIONS, 1e-4)
        self.root_lp = self.root_lp.with_lp_point(pdhg_lp.lp_point_with_reaches())

    def worker(self, seed: int = 0) -> Worker:
        return Worker(self.root_lp, np.random.default_rng(seed), WorkClock(NO_LIMIT))

    def gap(self, reports: list[Report]) -> float | None:
        """The mean in %, of the dives that have a solution."""
        found = [self._form.user_objective(each.solution.objective) for each in reports if each.solution]
        is_known = found and self._best is not None
        return 100 * mean(primal_gap(value, self._best, False) for value in found) if is_known else None


def _large_roots(setting: Setting) -> Iterator[Root]:
    """The project's own generators give no large models, so those are all taken."""
    for path in setting.models:
        form = Presolved(gpudive.read(path))
        if form.model.integer.any() and (form.model.matrix.nnz >= LARGE or not setting.folders):
            yield Root(path, form, setting.best_known.get(name_of(path)))


def _timed(work: Callable[[], Value]) -> tuple[Value, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def _batch(worker: Worker, width: int, rounds: int = _ROUNDS, survivors: int = 0) -> BatchedDives:
    dives = starts.from_root(worker, CpuLanes(worker.clock), width, None, survivors)
    while dives.rounds < rounds and not dives.has_ended:
        dives.round(rounds - dives.rounds)
    return dives


def _bandwidth() -> float:
    """Bytes per second that one core reads and writes in an update of arrays too large for any cache."""
    target, addend = np.ones(2**26, np.float32), np.ones(2**26, np.float32)
    return 3 * target.nbytes / min(_timed(partial(np.add, target, addend, target))[1] for _ in range(3))


def _iteration_row(root: Root, bandwidth: float) -> dict[str, Any]:
    worker = root.worker()
    single = worker.pdhg_lp(worker.root_data.subproblem, root.root_lp.lp_point)
    _, single_seconds = _timed(partial(worker.iterate, single, _TIMED_ITERATIONS, -1))
    lanes = starts.from_root(worker, CpuLanes(worker.clock), layout.TILE, None).block.lanes
    _, seconds = _timed(partial(lanes.solve, Solve(_TIMED_ITERATIONS // layout.CHECK_EVERY)))
    # Each array counts once for each pass that reads it, and once more if that pass writes it.
    lp = lanes.lp
    tiles = 6 * lp["n_columns"] + 4 * (lp["n_lines"] - lp["n_columns"]) + lp["n_slopes"]
    traffic = 4 * layout.TILE * tiles + 8 * len(lp["index"]) + 20 * lp["n_lines"]
    return {
        "model": name_of(root.path),
        "held out": is_held_out(root.path),
        "single ms": 1e3 * single_seconds / _TIMED_ITERATIONS,
        "batch ms": 1e3 * seconds / _TIMED_ITERATIONS,
        "ratio": layout.TILE * single_seconds / seconds,
        "share of bandwidth": traffic * _TIMED_ITERATIONS / seconds / bandwidth,
    }


def _with_means(rows: list[dict[str, Any]], *columns: str) -> list[dict[str, Any]]:
    groups = {"geometric mean": rows, "the same, held out": [row for row in rows if row["held out"]]}
    return rows + [
        {"model": label} | {column: geometric_mean(row[column] for row in group) for column in columns}
        for label, group in groups.items()
        if group
    ]


def run_iterations(setting: Setting) -> None:
    """LP iterations per second, with checks and restarts."""
    bandwidth = _bandwidth()
    print(f"One core moves {bandwidth / 1e9:.1f} GB/s to and from main memory.")
    rows = [_iteration_row(root, bandwidth) for root in _large_roots(setting)]
    setting.table("batch-iterations", _with_means(rows, "ratio", "share of bandwidth"))


def _dive_row(root: Root) -> dict[str, Any]:
    """Both kinds get as many rounds, and are timed up to where an exact solver takes over."""
    worker, work = root.worker(), 5.0 * _ROUNDS * root.root_lp.root_data.relaxation.size / 2
    descent, single_seconds = _timed(partial(pdhg_diving.descend, worker, None, work, False))
    rounds = max(descent[2], 1)
    dives, seconds = _timed(partial(_batch, worker, layout.TILE, rounds, layout.TILE))
    ends = dives.ends(layout.TILE)
    spread = [ends[int(len(ends) * (k + 0.5) / _COMPLETED)] for k in range(_COMPLETED)] if ends else []
    return {
        "model": name_of(root.path),
        "held out": is_held_out(root.path),
        "rounds": rounds,
        "lanes ended": len(ends),
        "ratio": max(len(ends), 1) * single_seconds / seconds,
        "single gap %": root.gap([pdhg_nodes.finish(worker, _TASK, *descent)]),
        "lanes' gap %": root.gap([running.finish_lane(worker, _TASK, end, dives.root, 0) for end in spread]),
    }


def run_dives(setting: Setting) -> None:
    """Dives per second, where every lane goes on by itself unless it fails."""
    setting.table("batch-dives", _with_means([_dive_row(root) for root in _large_roots(setting)], "ratio"))


def _beam_report(root: Root, width: int, seed: int) -> Report:
    worker = root.worker(seed)
    return running.finish_best(worker, _TASK, _batch(worker, width))


def run_widths(setting: Setting) -> None:
    """What more lanes buy: the gap of the best one after the same number of rounds."""
    rows = [
        {"model": name_of(root.path)}
        | {
            f"{width} lanes": root.gap([_beam_report(root, width, seed) for seed in range(setting.seeds)])
            for width in _WIDTHS
        }
        for root in _large_roots(setting)
    ]
    setting.table("batch-widths", rows)


def throughput_rows(path: Path, seeds: int) -> list[dict[str, Any]]:
    """Dives per second by lanes and workers. Each worker runs a batch of its own."""
    root, rows = Root(path, Presolved(gpudive.read(path)), None), []
    for width, count in product(_WIDTHS, sorted({1, usable_cores()})):
        rates = []
        for seed in range(seeds):
            workers = [root.worker(count * seed + k) for k in range(count)]
            began = time.perf_counter()
            with ThreadPoolExecutor(count) as threads:
                batches = list(threads.map(partial(_batch, width=width, survivors=width), workers))
            seconds = time.perf_counter() - began
            rates.append(sum(len(batch.ends(width)) for batch in batches) / seconds)
        row = {"model": name_of(path), "lanes": width, "workers": count}
        rows.append(row | {"dives/s": mean(rates), "least": min(rates), "most": max(rates)})
    return rows

"""Solves the root LP by PDHG on a GPU, until simplex or cuts have overtaken it."""

import numpy as np

from gpudive._kernels.cuda import compiler
from gpudive._kernels.cuda.lanes import CudaLanes
from gpudive._kernels.lanes import Lanes
from gpudive._lp.pdhg import FINISHED, PdhgLp
from gpudive._search.gpu.engine import Engine
from gpudive._search.gpu.queue import Orders, RoundResults
from gpudive._search.shared.lp_points import RootNews

# The CPU gets PDHG's point whenever the iterations have grown by this factor. Each is a download.
_NEWS_GROWTH = 1.5
# The root's PDHG takes at most this share of the device's time, once it has made the next so many
# iterations. The dives wait for its first point, and gain little from later ones.
_ROOT_SHARE = 0.3
_EAGER_ITERATIONS = 5000
EPOCHS = 5  # In a round, at an effort of one.


class RootEngine(Engine):
    entry = compiler.LANES

    def __init__(self, stream: CudaLanes, rng: np.random.Generator) -> None:
        super().__init__(stream, rng)
        self._solvers: tuple[PdhgLp, Lanes] | None = None
        self._inherited = 0  # The iterations behind the point that it has started from.
        self._reported = 0  # Its own iterations at its last news.
        self._is_solved = False

    @property
    def time_share(self) -> float:
        return 1.0 if self._reported < _EAGER_ITERATIONS else _ROOT_SHARE

    def round(self, orders: Orders, effort: float) -> RoundResults | None:
        root_lp, root_data = orders.root_lp, orders.root_lp.root_data
        if self._is_solved or not root_lp.needs_lp_point or root_data.relaxation.infeasible:
            if self._solvers:
                with self._stream.active():
                    self._solvers = None
                    self._stream.free_unused_memory()
            return None
        if self._solvers is None:
            on_host = PdhgLp(root_data.relaxation, root_data.subproblem, root_lp.lp_point)
            self._solvers = on_host, Lanes.of_solver(self._stream, on_host.solver)
            self._inherited = orders.root_iterations
        on_host, lanes = self._solvers
        lanes.iterate(max(1, int(effort * EPOCHS)))
        errors, iterations = lanes.states["errors"][0], int(lanes.states["control"]["iterations"][0])
        self._is_solved = all(errors[name] <= FINISHED for name in ("primal", "dual", "gap"))
        if iterations < _NEWS_GROWTH * self._reported and not self._is_solved:
            return RoundResults()
        lanes.hand_back(on_host.solver)
        self._reported, bound = iterations, root_data.bound_from(on_host)
        return RoundResults(
            root=RootNews(on_host.lp_point_with_reaches(), bound, self._inherited + iterations)
        )

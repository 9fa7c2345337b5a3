"""One thread's own means: its clock, its random numbers, its scratch arrays, and its view of the stores."""

from functools import cached_property

import numpy as np

from gpudive import _native
from gpudive._clock import Clock
from gpudive._kernels import layout
from gpudive._kernels.cpu import CpuBatch
from gpudive._kernels.device import Batch
from gpudive._kernels.engine import FixPropBatch
from gpudive._kernels.tables import Subproblem
from gpudive._lp.pdhg import LpPoint, PdhgLp
from gpudive._model.types import Bools, Floats
from gpudive._search.shared.bounds import ColumnBounds
from gpudive._search.shared.lp_points import RootLp


class Worker:
    def __init__(
        self,
        root_lp: RootLp,
        rng: np.random.Generator,
        clock: Clock,
        thread_pool: _native.ThreadPool | None = None,
    ) -> None:
        self.root_data, self.rng, self.clock, self.stop = root_lp.root_data, rng, clock, clock.stop
        self.tuned = self.root_data.tuned
        self.thread_pool = thread_pool or _native.ThreadPool(0)
        # These two are what the stores held when its task began.
        self.root_lp = root_lp
        self.bounds = ColumnBounds.of_root(self.root_data)
        # On a CPU a second dive in flight would only keep the next from starting at the first's result.
        self.host = CpuBatch(self.root_data.kernel_model, 1)
        self.own_solvers: list[_native.Simplex] = []  # For waves of dives, as is `root_solvers`.
        self.copy: _native.WorkingCopy | None = None  # Of the shared solution, from its first local step on.
        self.use([self.host])

    def use(self, groups: list[Batch], on_device: bool = False) -> None:
        """Its waves of dives are stepped in these batches from now on."""
        self.groups = groups
        self.on_device = on_device
        self.width = sum(group.width for group in groups)
        self.root_solvers: list[_native.Simplex] = []

    def seed(self) -> int:
        """A new seed for a native search."""
        return int(self.rng.integers(2**62))

    @cached_property
    def fix_prop(self) -> FixPropBatch:
        return FixPropBatch(self.root_data.kernel_model, 1, self.stop)

    @cached_property
    def own_simplex(self) -> _native.Simplex:
        return _native.own_simplex()

    def pdhg_lp(self, subproblem: Subproblem, start: LpPoint, lp: _native.Relaxation | None = None) -> PdhgLp:
        with self.clock.timing("pdhg"):
            pdhg_lp = PdhgLp(lp or self.root_data.relax(subproblem, start.cuts), subproblem, start)
        self.clock.work += 200 + 30 * pdhg_lp.solver.tables.microseconds_per_iteration
        return pdhg_lp

    def iterate(self, pdhg_lp: PdhgLp, iterations: int, tolerance: float) -> bool:
        """Returns whether PDHG has reached the tolerance."""
        solver, before = pdhg_lp.solver, pdhg_lp.solver.iterations
        with self.clock.timing("pdhg"):
            converged = solver.run(iterations, tolerance, self.stop, self.thread_pool)
        self.clock.work += (solver.iterations - before) * solver.tables.microseconds_per_iteration
        return converged

    def subproblem(self, free: Bools, current: Floats, penalty: Floats | None = None) -> Subproblem | None:
        """Holds the columns that are not `free` at the current solution. None if propagation refutes that."""
        lower, upper = self.root_data.lower, self.root_data.upper
        return self.within(np.where(free, lower, current), np.where(free, upper, current), current, penalty)

    def within(
        self,
        lower: Floats,
        upper: Floats,
        current: Floats,
        penalty: Floats | None = None,
        scope: int = layout.ALL_ROWS,
    ) -> Subproblem | None:
        """Propagates the bounds in place. None if that refutes them."""
        self.clock.work += 500 + len(lower) / 10
        if not self.host.tighten(lower, upper, scope):
            scope = layout.SWITCHES
            if penalty is None or not self.host.tighten(lower, upper, scope):
                return None
        seed = self.seed()
        return Subproblem(self.root_data.kernel_model, lower, upper, current, seed, scope, penalty)

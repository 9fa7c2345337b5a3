"""What the workers of a search share, and what the table's gates look at."""

import math
from collections import deque
from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol

from gpudive import _native
from gpudive._model.tolerances import optimality_margin
from gpudive._model.types import Floats
from gpudive._options import Options
from gpudive._result import result
from gpudive._search.blocks.structure import Blocks
from gpudive._search.ledger import Ledger
from gpudive._search.progress import Gains
from gpudive._search.shared.bounds import Bounds
from gpudive._search.shared.conflicts import ConflictPool
from gpudive._search.shared.cuts import CutPool
from gpudive._search.shared.infeasible_points import InfeasiblePoints
from gpudive._search.shared.lp_points import LpPoints, RootLp
from gpudive._search.shared.pool import Pool, Solution
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.trajectory import Trajectory


class Phase(IntEnum):
    NO_SOLUTION = 0
    POOR = 1  # A new dive is likely to beat the incumbent: it is mostly penalties, or no LP has guided it.
    IMPROVING = 2
    STALLED = 3  # See `progress.Gains`.


class Outlet(Protocol):
    """The way from the search's solutions to the user."""

    def check(self, solution: Solution, move: str) -> result.Solution | None:
        """Undoes presolve, and checks the point on the user's model. Any thread may call it."""

    def admit(self, checked: result.Solution) -> None: ...

    def suffices(self, objective: float, bound: float) -> bool:
        """Whether the two are close enough for the run to end."""


@dataclass(frozen=True)
class Hint:
    """A point from outside the search, on the columns of the presolved model. NaN leaves a value open."""

    source: str
    x: Floats
    relaxed: bool = False  # An LP solution: only its clear decisions count.
    bounds: tuple[Floats, Floats] | None = None


@dataclass
class Seats:
    """The number of workers that may stay. The others leave their cores to provers."""

    count: int
    are_shared: bool = False  # A prover has begun, and works on the present form of the model.


@dataclass
class BlockProgress:
    blocks: Blocks | None = None
    is_building: bool = False  # Whether a first plan of the blocks is the best hope, and is under way.
    planned_at: float = 0.0  # What `SharedState.spent` was when such a plan first gave the incumbent.


class SharedState:
    """The stores of one search, and its progress.

    It changes only in a worker's turn, but for `hints` and `seats`, which any thread may change.
    """

    def __init__(
        self,
        root_data: RootData,
        options: Options,
        stop: _native.Stop,
        outlet: Outlet,
        ledger: Ledger,
        hints: deque[Hint],
        seats: Seats,
    ) -> None:
        self.root_data, self.tuned, self.stop = root_data, root_data.tuned, stop
        self.outlet, self.ledger, self.hints, self.seats = outlet, ledger, hints, seats
        self.has_deadline = options.timed  # If so, an early solution is worth more than a better one later.
        self.wants_bound = options.has_gap
        # Without a time limit, a GPU that the user has named takes part only if a PDHG dive runs.
        self.wants_lanes = options.needs_gpu and not options.timed

        self.pool = Pool(root_data.integers)
        self.trajectory = Trajectory(root_data)
        self.infeasible_points = InfeasiblePoints()
        self.bounds = Bounds(root_data)
        self.cuts = CutPool()
        self.conflicts = ConflictPool()
        self.lp_points = LpPoints(root_data)
        self.decomposition = BlockProgress()

        # The seconds of all workers together, by their clocks. Shares of time refer to this.
        self.spent = 0.0
        self.elapsed = 0.0  # The same, with simultaneous tasks counted once. A task's length follows this.
        self.gains = Gains()  # On the scale of `elapsed`.
        self.running = 0  # The tasks under way.
        self.dives_allowed = 0.0  # The budget when the first dive began.
        self.dives_begun = 0
        self.has_floor = False  # The model is feasible with every switch off.
        self.has_dived = False  # A dive from the root LP has ended.
        self.is_outdated = False  # The search is to end, and begin again on another form of the model.
        self.penalty_paid = 0.0  # By the incumbent, beyond the root LP.
        self._paid_by: tuple[Solution | None, RootLp | None] = None, None

    def note_progress(self) -> None:
        """After each task."""
        best = self.pool.best
        if best is None:
            return
        self.gains.note(self.elapsed, self.record)
        if len(self.root_data.penalties) and (best, self.root_lp) != self._paid_by:
            self._paid_by = best, self.root_lp
            self.penalty_paid = float(self.root_lp.penalties_paid(best.x).sum())

    @property
    def phase(self) -> Phase:
        if self.pool.best is None:
            return Phase.NO_SOLUTION
        if not self.improvable or not (self.has_dived or self.root_data.is_combinatorial):
            return Phase.POOR
        if self.gains.have_stalled(self.elapsed):
            return Phase.STALLED
        return Phase.POOR if self.needs_construction else Phase.IMPROVING

    @property
    def is_opening(self) -> bool:
        """Whether the first dive is likely to come soon, so that no step from a poorer solution should delay
        it."""
        return not self.has_dived and self.spent < self.tuned.opening_seconds

    @property
    def root_lp(self) -> RootLp:
        return self.lp_points.latest

    @property
    def workers(self) -> int:
        return self.seats.count

    @property
    def cutoff(self) -> float:
        """The incumbent's objective. Bounds may rest on it, since it has passed the check."""
        return self.pool.best.objective if self.pool.best else math.inf

    @property
    def record(self) -> float:
        """The best objective so far, with the local steps that have yet to be checked."""
        return min(self.cutoff, self.trajectory.record)

    @property
    def parts(self) -> float:
        """Roughly how many places the solution has that local steps can improve apart from each other."""
        return max(1.0, self.pool.used_integers / self.tuned.integers_in_part)

    @property
    def elapsed_for_each_part(self) -> float:
        """The age of the search as one place sees it.

        A huge model needs many short steps before longer ones.
        """
        return min(self.elapsed, self.spent / self.parts)

    @property
    def improvable(self) -> bool:
        """Whether there is a solution, with integers to change."""
        return self.pool.best is not None and len(self.root_data.integers) > 0

    def _has_gap_above(self, share: float) -> bool:
        return self.pool.best is None or self.cutoff - self.root_lp.value > share * abs(self.cutoff)

    @property
    def has_wide_gap(self) -> bool:
        """Whether cuts and new dives have much to gain, by the root LP as far as that is known."""
        return self._has_gap_above(self.tuned.wide_gap)

    @property
    def is_far_above_bound(self) -> bool:
        """Whether the incumbent is so poor that a new solution is likelier to help than a step from it."""
        return self._has_gap_above(self.tuned.far_gap) if self.root_lp.guided else self.needs_construction

    @property
    def needs_construction(self) -> bool:
        """Whether there is no solution yet, or only one that penalties make worthless.

        A weak LP also leaves a solution far above it, but more dives from that LP would do no better.
        """
        return self.pool.best is None or self.penalty_paid > self.tuned.far_gap * abs(self.cutoff)

    @property
    def wants_new_plan(self) -> bool:
        """Whether a plan of the blocks from nothing is likely to beat the incumbent."""
        return self.has_wide_gap if self.root_lp.guided else self.needs_construction

    @property
    def pays_penalties(self) -> bool:
        """Whether the incumbent pays more than the few that a good solution prefers to further set-ups."""
        return self.penalty_paid > 0.01 * abs(self.cutoff)

    @property
    def has_few_dives(self) -> bool:
        return self.dives_allowed <= self.tuned.few_dives

    @property
    def saves_dives(self) -> bool:
        """Whether cheap moves must leave the budget to a dive from the root LP or a plan of the blocks.

        Against the clock, they may use a tenth of it for an early solution.
        """
        has_start = self.has_dived and not self.decomposition.is_building
        if has_start or self.dives_allowed == math.inf or not len(self.root_data.integers):
            return False
        return not self.has_deadline or self.dives_begun + 1 > self.dives_allowed / 10

    def is_optimal(self, objective: float) -> bool:
        root_data = self.root_data
        return objective - self.bounds.objective <= optimality_margin(
            objective, root_data.held_cost, root_data.least_step
        )

    @property
    def optimal(self) -> bool:
        return self.pool.best is not None and self.is_optimal(self.cutoff)

    @property
    def finished(self) -> bool:
        is_close = self.pool.best is not None and self.outlet.suffices(self.cutoff, self.bounds.objective)
        return self.optimal or is_close or self.bounds.unbounded or self.bounds.infeasible

"""What the workers of a search share, and what a move looks at to say whether it can run."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from gpudive._clock import Clock
from gpudive._model.tolerances import optimality_margin
from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.blocks.structure import Blocks
from gpudive._search.shared.bounds import Bounds
from gpudive._search.shared.conflicts import ConflictPool
from gpudive._search.shared.cuts import CutPool
from gpudive._search.shared.infeasible_points import InfeasiblePoints
from gpudive._search.shared.lp_points import LpPoints, RootLp
from gpudive._search.shared.pool import Pool, Solution
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.trajectory import Trajectory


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
    """Its times are on the scale of `SharedState.spent`."""

    blocks: Blocks | None = None
    builders: int = 0  # This many workers do nothing but build a first plan of the blocks.
    planned_at: float = 0.0  # When such a plan first gave the incumbent.
    gained_at: float = 0.0  # When solving a block of that plan again last gained.


class SharedState:
    """The stores of one search, and its progress.

    It changes only in a worker's turn, but for `hints` and `seats`, which any thread may change.
    """

    def __init__(
        self,
        root_data: RootData,
        hints: deque[Hint],
        seats: Seats,
        suffices: Callable[[float, float], bool],
        wants_bound: bool = False,
    ) -> None:
        """`suffices` says whether an objective and a bound are close enough to stop."""
        self.root_data = root_data
        self.hints = hints
        self.seats = seats
        self.wants_bound = wants_bound  # The user has asked for a gap.
        self._suffices = suffices

        self.pool = Pool(root_data.integers)
        self.trajectory = Trajectory()
        self.infeasible_points = InfeasiblePoints()
        self.bounds = Bounds(root_data)
        self.cuts = CutPool()
        self.conflicts = ConflictPool()
        self.lp_points = LpPoints(root_data)
        self.decomposition = BlockProgress()

        self.spent = (
            0.0  # The seconds of all workers together, by their clocks. Shares of time refer to this.
        )
        self.elapsed = 0.0  # The same, with simultaneous tasks counted once. A task's length follows this.
        self.gained_at = 0.0  # What `elapsed` was at the incumbent's last large gain.
        self.dives_allowed = 0.0  # The budget when the first dive began.
        self.dives_begun = 0
        self.has_experience = False  # The scheduler knows from similar models which moves pay.
        self.has_floor = False  # The model is feasible with every switch off.
        self.has_dived = False  # A dive from the root LP has ended.
        self.is_outdated = False  # The search is to end, and begin again on another form of the model.
        self._paid: tuple[Solution | None, RootLp | None, float] = None, None, 0.0

    @property
    def root_lp(self) -> RootLp:
        return self.lp_points.latest

    @property
    def workers(self) -> int:
        return self.seats.count

    @property
    def cutoff(self) -> float:
        return self.pool.best.objective if self.pool.best else math.inf

    @property
    def improvable(self) -> bool:
        """Whether there is a solution, with integers to change."""
        return self.pool.best is not None and len(self.root_data.integers) > 0

    @property
    def has_wide_gap(self) -> bool:
        """Whether the incumbent is far above the root LP, as far as that is known."""
        best = self.pool.best
        return best is None or best.objective - self.root_lp.value > tuned.Progress.WIDE_GAP * abs(
            best.objective
        )

    @property
    def is_far_above_bound(self) -> bool:
        """Whether the incumbent is so poor that a new solution is likelier to help than a step from it."""
        best, root_lp = self.pool.best, self.root_lp
        if best is None or not root_lp.guided:
            return self.needs_construction
        return best.objective - root_lp.value > tuned.Progress.FAR_GAP * abs(best.objective)

    @property
    def needs_construction(self) -> bool:
        """Whether there is no solution yet, or only one that penalties make worthless.

        A weak LP also leaves a solution far above it, but more dives from that LP would do no better.
        """
        best = self.pool.best
        return best is None or self.penalty_paid() > tuned.Progress.FAR_GAP * abs(best.objective)

    @property
    def wants_new_plan(self) -> bool:
        """Whether a plan of the blocks from nothing is likely to beat the incumbent."""
        return self.has_wide_gap if self.root_lp.guided else self.needs_construction

    @property
    def prefers_blocks(self) -> bool:
        """Whether a plan of the blocks has lately given the incumbent, so that slower dives can wait."""
        return self.spent < max(
            tuned.Progress.PLAN_LEAD * self.decomposition.planned_at,
            tuned.Progress.BLOCK_LEAD * self.decomposition.gained_at,
        )

    @property
    def is_aimless(self) -> bool:
        """Where the LP is unbounded, a local search would only run off along its ray."""
        return self.pool.best is not None and self.root_lp.simplex_root.status == "unbounded"

    def penalty_paid(self) -> float:
        """By the current solution, beyond the root LP."""
        current, root_lp = self.trajectory.current, self.root_lp
        if current is None or not len(self.root_data.penalties):
            return 0.0
        if (current, root_lp) != self._paid[:2]:
            self._paid = current, root_lp, float(root_lp.penalties_paid(current.x).sum())
        return self._paid[2]

    @property
    def pays_penalties(self) -> bool:
        """More than the few that a good solution pays where a set-up would cost more."""
        current = self.trajectory.current
        return current is not None and self.penalty_paid() > tuned.Progress.FEW_PENALTIES * abs(
            current.objective
        )

    @property
    def uses_few_integers(self) -> bool:
        return self.pool.used_share < tuned.Seeding.CORE_SHARE

    @property
    def has_stalled(self) -> bool:
        """Whether the search has gone on for much longer than its large gains did."""
        return self.elapsed > tuned.Progress.STALL * self.gained_at + tuned.Progress.LEAST_STALL

    @property
    def is_early(self) -> bool:
        """Whether the moves for long runs must wait. Re-dives make more of a small budget where they suit."""
        return self.is_young or (self.has_few_dives and not self.root_data.is_combinatorial)

    @property
    def is_young(self) -> bool:
        """Whether the quick moves have yet to have their chance, for a model of this size."""
        youth = tuned.Progress.YOUTH_PER_NONZERO * self.root_data.model.matrix.nnz
        return self.elapsed < youth and not (self.conflicts.have_paid or self.has_experience)

    @property
    def has_few_dives(self) -> bool:
        return self.dives_allowed <= tuned.Progress.FEW_DIVES

    def saves_dives(self, clock: Clock) -> bool:
        """Whether cheap moves must leave the budget to a dive from the root LP or a plan of the blocks.

        Against the clock, they may use a small share of it for an early solution.
        """
        has_start = self.has_dived and not self.decomposition.builders
        if has_start or self.dives_allowed == math.inf or not len(self.root_data.integers):
            return False
        return (
            not clock.has_deadline
            or self.dives_begun + 1 > tuned.Progress.UNGUIDED_SHARE * self.dives_allowed
        )

    @property
    def optimal(self) -> bool:
        best = self.pool.best
        if best is None:
            return False
        root_data = self.root_data
        return best.objective - self.bounds.objective <= optimality_margin(
            best.objective, root_data.held_cost, root_data.least_step
        )

    @property
    def finished(self) -> bool:
        is_close = self.pool.best is not None and self._suffices(self.cutoff, self.bounds.objective)
        return self.optimal or is_close or self.bounds.unbounded or self.bounds.infeasible

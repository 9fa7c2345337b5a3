"""The root LP's solutions, and what dives and neighbourhoods derive from the best of them."""

from dataclasses import dataclass, replace

import numpy as np

from gpudive import _native
from gpudive._clock import WorkClock
from gpudive._lp.pdhg import LpPoint
from gpudive._lp.root import Root, SimplexRoot
from gpudive._lp.tight import Tightening
from gpudive._model.deadline import NO_LIMIT
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Bools, Floats
from gpudive._search.shared.root_data import RootData

_QUICK_ROOT = 7e5  # If simplex solves the root in so many microseconds, its dives are no slower than PDHG's.
_BETTER_GUIDE = 3  # After this many times the iterations, PDHG's point is worth a new dive.
_LEAST_RELUCTANCE = 0.2  # The delay with which the cheapest unused switch joins a neighbourhood.
# The dearest waits this much longer. More trusts the reduced costs, and less explores.
_RELUCTANCE_RANGE = 8.0


@dataclass(frozen=True, eq=False)
class RootLp:
    """What is known of the root LP at one time. News gives a new one. Its arrays have the shape (n,)."""

    root_data: RootData
    x: Floats  # The best solution so far: with cuts if there are any, and otherwise by simplex or PDHG.
    value: float  # The objective at `x`.
    guide: Floats  # `x`, with each switch's binary raised to reflect its flow. Dives round this.
    expected: Floats  # For each switch's variable, a guess at its value if it were on.
    linked: Bools  # The binaries that a row of the LP raises with their flow.
    reluctance: Floats  # How slowly each unused column joins a neighbourhood.
    stakes: Floats  # Roughly what it costs to move each column away from `x`.
    lp_point: LpPoint  # The solution of the LP without cuts.
    tight_point: LpPoint | None  # The solution of the LP with cuts.
    simplex_root: Root
    guided: bool  # Whether `x` comes from an LP solver.

    @classmethod
    def unsolved(cls, root_data: RootData) -> "RootLp":
        model = root_data.model
        x = np.clip(0.0, root_data.lower, root_data.upper)
        links = root_data.relaxation.origin - len(model.row_lower)
        linked = np.zeros(len(x), bool)
        linked[model.switches.binary[links[(links >= 0) & (links % 2 == 0)] // 2]] = True
        return cls(
            root_data,
            x,
            value=model.objective(x),
            guide=x,
            expected=root_data.expected_flows(x),
            linked=linked,
            reluctance=np.ones(len(x)),
            stakes=np.abs(model.cost),
            lp_point=LpPoint(x, np.zeros(len(model.row_lower) + 2 * len(model.switches.on))),
            tight_point=None,
            simplex_root=Root("unfinished"),
            guided=False,
        )

    @classmethod
    def solved(cls, root_data: RootData) -> "RootLp":
        """By simplex, here and now."""
        root = SimplexRoot(root_data.relaxation, WorkClock(NO_LIMIT)).advance(np.inf)
        return cls.unsolved(root_data).with_root(root)

    def with_lp_point(self, lp_point: LpPoint) -> "RootLp":
        root_data, lp = self.root_data, self.root_data.relaxation
        reduced_costs = np.zeros(len(self.x))
        reduced_costs[root_data.subproblem.free[lp.position]] = lp.reduced_costs(lp_point.prices[lp.origin])
        new = replace(self, lp_point=lp_point, expected=root_data.expected_flows(lp_point.x))
        return new._guided_by(lp_point.x, reduced_costs)

    def with_root(self, root: Root) -> "RootLp":
        new = replace(self, simplex_root=root)
        if root.x is None or root.prices is None:
            return new
        lp, x = self.root_data.relaxation, self.lp_point.x.copy()
        prices = np.zeros(len(self.lp_point.prices))
        x[self.root_data.subproblem.free[lp.position]] = root.x
        prices[lp.origin] = root.prices
        return new.with_lp_point(replace(self.lp_point, x=x, prices=prices))

    def with_cuts(self, tight: Tightening) -> "RootLp":
        assert tight.lp_point.cuts
        linked = self.linked.copy()
        linked[tight.lp_point.cuts.columns] = True
        new = replace(self, tight_point=tight.lp_point, linked=linked)
        return new._guided_by(tight.lp_point.x, tight.reduced_costs)

    def _guided_by(self, x: Floats, reduced_costs: Floats) -> "RootLp":
        model = self.root_data.model
        return replace(
            self,
            x=x,
            value=model.objective(x),
            guide=self.guide_from(x),
            reluctance=self._reluctance(x, reduced_costs),
            stakes=np.abs(reduced_costs) + np.abs(model.cost) * model.integer,
            guided=True,
        )

    def _reluctance(self, x: Floats, reduced_costs: Floats) -> Floats:
        """A switch's goes by the rank of its reduced cost, with its set-up cost spread over its flow."""
        y, z, _, _ = self.root_data.model.switches
        dearness = np.abs(reduced_costs)
        dearness[y] += self.root_data.setup / np.maximum(self.expected[y], FEASIBILITY)
        ranks = np.searchsorted(np.sort(dearness[y]), dearness[y]) / max(len(y), 1)
        # Where the LP uses very few switches, only the cheapest few of the others are likely to be of use.
        ranks /= np.clip(10 * np.count_nonzero(x[y] > FEASIBILITY) / max(len(y), 1), 0.01, 1)
        reluctance = np.ones(len(dearness))
        reluctance[y] = reluctance[z] = _LEAST_RELUCTANCE + _RELUCTANCE_RANGE * np.maximum(ranks, ranks**2)
        return reluctance

    @property
    def simplex_ended(self) -> bool:
        """Whether simplex has an answer for the root LP. Where it has failed, PDHG remains the guide."""
        return self.simplex_root.status not in ("unfinished", "failed")

    @property
    def needs_lp_point(self) -> bool:
        """Whether PDHG's point for the root LP can still be news."""
        return not self.simplex_ended and self.tight_point is None

    @property
    def simplex_is_quick(self) -> bool:
        """Whether a dive from the simplex root takes no longer than one by PDHG."""
        return self.simplex_ended and self.simplex_root.work < _QUICK_ROOT

    def penalties_paid(self, x: Floats) -> Floats:
        """For each of the model's penalties, what `x` pays beyond the root LP."""
        chosen = self.root_data.penalties
        return self.root_data.model.cost[chosen] * np.maximum(x[chosen] - self.x[chosen], 0)

    def guide_from(self, x: Floats) -> Floats:
        """An LP's point, in which each switch's binary says how much the flow wants it on."""
        return _native.guide_from(self.root_data.kernel_model.table, x, self.root_data.upper, self.linked)


@dataclass(frozen=True)
class RootNews:
    """How far PDHG has come on the root LP."""

    lp_point: LpPoint
    bound: float
    iterations: int


class LpPoints:
    """The store of the root LP. A helper prepares its news from an earlier state, outside of its turn."""

    def __init__(self, root_data: RootData) -> None:
        self.latest = RootLp.unsolved(root_data)
        self.first_at: float | None = None  # The run's seconds when the LP was first solved, if only roughly.
        self.is_awaited = False  # Simplex is at work on the first solution, and expects to finish soon.
        self.awaited_since = np.inf  # When simplex first began, on the scale of `SharedState.spent`.
        self.is_settled = False  # The LP is solved, or as nearly as is worth waiting for.
        self.pdhg_has_failed = False  # Its point was still rough when the LP was given up as settled.
        self.revision = 0  # How often the LP has become a much better guide to dives by PDHG.
        self.iterations = 0  # PDHG's, behind the latest point.
        self._iterations_at_revision = 0

    def take_from_pdhg(self, news: RootLp, iterations: int, now: float) -> None:
        if self.latest.simplex_ended or iterations < self.iterations:
            return
        self._take_without_cuts(replace(news, simplex_root=self.latest.simplex_root))
        self.iterations = iterations
        self.first_at = self.first_at or now
        if iterations >= _BETTER_GUIDE * self._iterations_at_revision:
            self.revision += 1
            self._iterations_at_revision = iterations

    def take_from_simplex(self, news: RootLp, now: float) -> None:
        if news.simplex_root.x is None:
            self.latest = replace(self.latest, simplex_root=news.simplex_root)
        else:
            self._take_without_cuts(news)
        if self.latest.simplex_ended:
            self.is_settled = True
            self.revision += not self.latest.simplex_is_quick
            self.first_at = self.first_at or now

    def take_from_cuts(self, news: RootLp) -> None:
        self.latest = replace(news, lp_point=self.latest.lp_point, simplex_root=self.latest.simplex_root)

    def _take_without_cuts(self, news: RootLp) -> None:
        """The LP with cuts, if there is one, remains the better guide."""
        if self.latest.tight_point:
            news = replace(self.latest, lp_point=news.lp_point, simplex_root=news.simplex_root)
        self.latest = news

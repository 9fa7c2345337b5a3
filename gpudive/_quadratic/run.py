"""A run on a model with a quadratic objective. It chooses the form that the search works on."""

import math

import numpy as np

from gpudive import _native
from gpudive._model.errors import warn
from gpudive._model.presolve import Presolved
from gpudive._model.problem import Problem
from gpudive._model.types import Floats
from gpudive._options import Options
from gpudive._quadratic.form import ConvexForm, closing_tolerance
from gpudive._quadratic.holdings import holdings_of
from gpudive._quadratic.outer import OuterApproximation, Standing, TangentForm
from gpudive._quadratic.portfolio import PortfolioState
from gpudive._quadratic.refit import QpRefit, Refitted
from gpudive._result.bounds import tightest
from gpudive._run.gate import Form
from gpudive._run.local import Bounds, Run
from gpudive._search.entries import FIRST, Entry, Percent
from gpudive._search.helpers.renewal import Renewal
from gpudive._search.shared.state import SharedState

_FIRST_DIVES = 16  # With a budget of dives, a round has at least so many, or half of those so far.


def local_run(problem: Problem, options: Options, stop: _native.Stop) -> Run:
    return Run(problem, options, stop) if problem.Q is None else QuadraticRun(problem, options, stop)


class QuadraticRun(Run):
    """A portfolio is searched as it is. Any other model, and a portfolio on which that fails, gets the linear
    search on its tangents, which begins again whenever more of them would pay."""

    _CARRIED_AS = "start"

    def __init__(self, problem: Problem, options: Options, stop: _native.Stop) -> None:
        super().__init__(problem, options, stop)
        self.convex = convex = ConvexForm(problem, stop)
        if not convex.is_convex and not stop.due():
            warn("the objective is too large to be tested for convexity in time, so there will be no bound")
        is_usual = options.strategy == "adaptive" and options.features.only_moves is None
        holdings = holdings_of(convex) if is_usual and convex.is_convex else None
        self.outer = OuterApproximation(convex, stop)
        self.leaves_tangents_to_prover = False  # If so, `search_for` returns once it would need them.
        self._portfolio = PortfolioState(holdings) if holdings else None
        self._refit: QpRefit | None = None
        self._is_unbounded = False
        self._round_began_at = 0  # In dives of the whole run.

    def suggest(self, source: str, x: Floats, relaxed: bool = False, bounds: Bounds | None = None) -> bool:
        return not relaxed and super().suggest(source, x)

    @property
    def has_tree(self) -> bool:
        """Whether the search goes for a proof by itself."""
        return self._portfolio is not None and self._portfolio.can_go_on(self.incumbents.best is not None)

    @property
    def is_settled(self) -> bool:
        bound = self._known_bound()
        return (
            self.infeasible or self._is_unbounded or (bound is not None and self._suffices(math.nan, bound))
        )

    @property
    def finished(self) -> bool:
        return self.is_settled or (self.outer.is_exhausted and not self.has_tree)

    def standing(self) -> Standing:
        best, bound, sense = self.incumbents.best, self._known_bound(), self.convex.sense
        return Standing(
            np.nan_to_num(self.convex.project(best.x)) if best else None,
            sense * best.objective if best else math.inf,
            -math.inf if bound is None else sense * bound,
        )

    def _is_closed(self, bound: float | None) -> bool:
        """Whether the convex form has nothing better than the incumbent."""
        best = self.incumbents.best
        if best is None or bound is None or not self.convex.is_convex:
            return False
        return self.convex.sense * (best.objective - bound) <= closing_tolerance(best.objective)

    def _suffices(self, objective: float, bound: float) -> bool:
        """It goes by the incumbent's true objective, which the search on tangents does not know."""
        best = self.incumbents.best
        is_enough = (
            best is not None and self.convex.has_bounds and self.options.accepts(best.objective, bound)
        )
        return is_enough or self._is_closed(bound)

    def search_for(self, dives: float) -> None:
        """A budget is given out in parts, since one task on poor tangents could use up all of it."""
        last = self.ledger.dives + dives
        while not self.finished:
            before = self.ledger.dives
            part = max(_FIRST_DIVES, before // 2) if dives < math.inf else dives
            super().search_for(min(part, last - before))
            has_more = dives < math.inf and before < self.ledger.dives < last
            if not has_more or self.stop.due() or self._is_paused:
                return

    def _new_form(self, reduce: bool) -> Form:
        if self.has_tree and reduce:
            return self.convex
        linear = Presolved(self.outer.refined_model(self.standing()), reduce, self.stop)
        return TangentForm(self.convex, self.outer.tangents, linear)

    def _table(self, form: Form, shared: SharedState) -> list[Entry]:
        if isinstance(form, TangentForm):
            self._refit = QpRefit(self, self.convex, self.outer, form)
            self._round_began_at = self.ledger.dives
            return [
                Entry(
                    QpRefit.name,
                    Percent(0, 6, 6, 6),
                    [self._refit],
                    first_if=self._refit.is_untried,
                    is_essential=True,
                ),
                Entry("renewal", FIRST, [Renewal()], [self._has_outgrown_tangents], is_essential=True),
                *super()._table(form, shared),
            ]
        assert self._portfolio
        return self._portfolio.table(lambda: self.incumbents.best is not None)

    def _has_outgrown_tangents(self, shared: SharedState) -> bool:
        best, own, form = self.incumbents.best, shared.pool.best, self.form
        if best is None or own is None or not isinstance(form, TangentForm):
            return False
        if self.has_tree:
            return True
        has_stalled = shared.root_lp.guided and shared.gains.have_stalled(shared.elapsed)
        has_dived = self.ledger.dives >= self._round_began_at + _FIRST_DIVES
        if not (has_dived if shared.dives_allowed < math.inf else has_stalled):
            return False
        standing = Standing(
            None, self.convex.sense * best.objective, form.convex_objective(shared.bounds.objective)
        )
        return self.outer.wants_tangents(standing, form.convex_objective(own.objective))

    def _review(self) -> bool:
        search, form = self.search, self.form
        if search is None:
            return False
        shared = search.shared
        if isinstance(form, TangentForm) and self._refit:
            x = form.convex_point(shared.pool.best.x) if shared.pool.best else None
            if x is not None and self._refit.has_task(shared):
                self.refit(x)
            if shared.finished:
                self.end_round(x, shared.bounds.unbounded)
        shared.is_outdated |= shared.finished
        if shared.optimal and form is self.convex and self._portfolio:
            self._portfolio.tree_can_go_on = False
        needs_prover = self.leaves_tangents_to_prover and not self.has_tree
        return shared.is_outdated and not (self.finished or needs_prover)

    def refit(self, x: Floats) -> None:
        """Solves the QP of a point of the convex form, while no worker runs."""
        began = self.stop.elapsed()
        Refitted.of(x, self.convex, self).publish(self.outer, self)
        seconds = self.stop.elapsed() - began
        self.ledger.add(QpRefit.name, np.zeros((0, 4)), False, seconds, began + seconds)
        self.add_seconds({"qp": seconds})

    def end_round(self, x: Floats | None, has_ray: bool) -> None:
        """The linear model is solved at `x`, or is unbounded."""
        standing = self.standing()
        if has_ray:
            self._is_unbounded = standing.best is not None and self.outer.is_unbounded_from(
                standing.best, self.options
            )
            self.outer.note_ray()
        else:
            self.outer.note_solved(standing, x)

    def raise_bound(self, bound: float) -> None:
        """In the user's terms."""
        self._bound = tightest([self._bound, bound], self.problem.maximize)

    def bound(self) -> float | None:
        bound, best = self._known_bound(), self.incumbents.best
        if bound is None or not self.convex.has_bounds:
            return None
        return tightest([bound, best.objective], not self.problem.maximize) if best else bound

    def _status(self) -> str:
        if self.incumbents.best is None:
            return super()._status()
        if self._is_unbounded:
            return "unbounded"
        return "optimal" if self._is_closed(self.bound()) else "feasible"

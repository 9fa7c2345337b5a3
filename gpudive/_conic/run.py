"""A run on a model with quadratic constraints.

Each round is a linear run on the cones' tangents. Its solutions give decisions, for which an interior point
solver finds the best point within the cones. Both points give the next round further tangents.
"""

import math
from collections import deque
from dataclasses import replace

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._conic.form import ConicForm
from gpudive._conic.refit import refitted
from gpudive._conic.root import ConicRoot, solved_root
from gpudive._conic.tangents import Tangents
from gpudive._kernels import layout
from gpudive._model.box import box_bound_of
from gpudive._model.check import tidy
from gpudive._model.errors import warn
from gpudive._model.links import as_problem
from gpudive._model.problem import Problem
from gpudive._model.types import Bools, Floats
from gpudive._options import Options
from gpudive._partners.proof.rounds import Round
from gpudive._quadratic.form import closing_tolerance
from gpudive._result.bounds import tightest
from gpudive._result.dives import TIME_PARTS, DiveLog
from gpudive._result.result import Result, Solution, distinct, settled_bound
from gpudive._run.supervisor import BaseRun, Watch
from gpudive._search.shared import pool

# The dives of the first round. Short rounds get new tangents sooner, and each must presolve again.
_FIRST_DIVES = 8
_DIVES_PER_ROUND = 4  # Each round has so many more than the last.
_FIRST_CANDIDATES = 40  # The unused switches that a round may turn on. More make its LPs slower.
_WHOLE_EVERY = 8  # Every so many rounds, all of them may. Only such a round gives a bound.
_REFITS = 3  # The solutions of a round whose decisions get an interior point solve.
_REFIT_SHARE = 0.3  # The share of the time that such solves may take while a round goes on.
_MOST_ENTRIES = 30_000  # The entries of the tangents that are kept from earlier rounds.
# After so many rounds that were solved and changed nothing, tolerances are what keeps the gap open.
_MOST_IDLE_ROUNDS = 3
_REFIT = "socp"  # The move that a point of the interior point solver is recorded as.
_LEAST_EXCESS = 1e-8


class ConicRun(BaseRun):
    def __init__(self, problem: Problem, options: Options, stop: _native.Stop, wants_proof: bool) -> None:
        super().__init__(problem, options, stop)
        self._form, self._wants_proof = ConicForm(problem, stop), wants_proof
        if not self._form.is_exact and not stop.due():
            warn("there is no bound: a quadratic term is convex only up to rounding, or too large to test")
        self._rng = np.random.default_rng(options.seed)
        self._relaxation: tuple[Tangents, ConicRoot] | None = None
        self._rooted_at: float | None = None
        self._cuts: deque[sparse.csr_array] = deque()
        self._hints: list[tuple[str, Floats]] = []
        self._tried: set[bytes] = set()  # Decisions that have been refitted.
        self._pool: deque[Solution] = deque(maxlen=pool.SIZE)
        self._misses: deque[Floats] = deque(maxlen=2)
        self._bound = box_bound_of(problem)
        self._is_infeasible = False
        self._rounds = self._idle_rounds = 0
        self._split = dict.fromkeys(TIME_PARTS, 0.0)

    @property
    def rooted_at(self) -> float | None:
        return self._rooted_at

    def suggest(self, source: str, x: Floats, relaxed: bool = False) -> bool:
        if not relaxed:
            self._hints.append((source, self._form.project(x)))
        return not relaxed and self.incumbents.offer(tidy(self.problem, x), source)

    def bound(self) -> float | None:
        return self._bound

    def near_misses(self) -> list[Floats]:
        return list(self._misses)

    @property
    def _is_closed(self) -> bool:
        best = self.incumbents.best
        if best is None or self._bound is None:
            return False
        return self._form.sense * (best.objective - self._bound) <= closing_tolerance(best.objective)

    @property
    def _is_over(self) -> bool:
        best = self.incumbents.best
        is_enough = best is not None and self.options.accepts(best.objective, self._bound)
        is_stuck = self._idle_rounds > _MOST_IDLE_ROUNDS
        return (
            self._is_infeasible
            or self._is_closed
            or is_enough
            or is_stuck
            or self.is_halted
            or self.stop.due()
        )

    def advance(self, dives: float, watch: Watch) -> None:
        last = self.ledger.dives + dives
        for source, point in self._hints:
            if not np.isnan(point[:-1][self._form.model.integer]).any():
                self.ledger.add(
                    source, self._trial(np.nan_to_num(point), source), False, 0.0, self.stop.elapsed()
                )
        if self._relaxation is None and not self._is_over:
            self.supervise(self._solve_root, watch)
        while not self._is_over and (self.ledger.dives < last or self._wants_proof):
            usual = _FIRST_DIVES + _DIVES_PER_ROUND * self._rounds
            is_spent = self.ledger.dives >= last
            self._round(usual if is_spent else min(usual, last - self.ledger.dives), is_spent, watch)

    def _solve_root(self) -> None:
        began, tangents = self.stop.elapsed(), Tangents(self._form, self.stop)
        self._relaxation = tangents, solved_root(self._form, tangents, self.stop)
        self._rooted_at = self.stop.elapsed()
        if self._form.is_exact and (bound := self._relaxation[1].bound) > -math.inf:
            self._bound = tightest([self._bound, self._form.user_objective(bound)], self.problem.maximize)
        self._split["lp"] += self._rooted_at - began

    def _round(self, dives: float, only_proves: bool, watch: Watch) -> None:
        best, bound, tried = self.incumbents.best, self._bound, len(self._tried)
        is_open = self._open_columns(only_proves)
        linear, is_whole = self._linear_run(is_open), bool(is_open.all())
        next_refit = 0.0

        def take(found: Solution | None) -> bool:
            nonlocal next_refit
            # Under a time limit, early decisions are refitted while the round goes on.
            if self.options.timed and linear.incumbents.best and self.stop.elapsed() >= next_refit:
                before = self.stop.elapsed()
                self._take(linear.incumbents.best)
                next_refit = before + (self.stop.elapsed() - before) / _REFIT_SHARE
            return self._is_over

        def wants_proof() -> bool:
            is_idle = only_proves or self._idle_rounds > 0 or best is self.incumbents.best
            return is_whole and self._wants_proof and is_idle

        result = linear.play(dives, self._form.sense, watch, take, wants_proof)
        for part, seconds in result.time_split.items():
            self._split[part] += seconds
        for found in result.solutions[:_REFITS] if not self.stop.due() else ():
            self._take(found)
        if is_whole and self._form.is_exact:
            self._adopt_claims(result)
        self._rounds += 1
        has_news = best is not self.incumbents.best or bound != self._bound or tried < len(self._tried)
        is_settled = is_whole and result.status in ("optimal", "infeasible", "unbounded")
        self._idle_rounds = (
            0 if has_news else self._idle_rounds + (is_settled or not result.dives or only_proves)
        )
        self.pass_on_news(watch)

    def _adopt_claims(self, result: Result) -> None:
        """The linear model has every solution, so its bound and its infeasibility hold; a ray does not."""
        self._is_infeasible = result.status == "infeasible" and self.incumbents.best is None
        if result.bound is not None:
            self._bound = tightest(
                [self._bound, self._form.user_objective(result.bound)], self.problem.maximize
            )

    def _open_columns(self, only_proves: bool) -> Bools:
        """Among many switches, a round keeps most of those off that neither the root nor the incumbent
        uses."""
        assert self._relaxation
        model, root, best = self._form.model, self._relaxation[1], self.incumbents.best
        y, is_open = model.switches.variable, np.ones(len(model.cost), bool)
        in_cones = np.unique(y[np.isin(y, np.concatenate([cone.columns for cone in self._form.cones]))])
        period = 2 if self._wants_proof else _WHOLE_EVERY
        count = int(_FIRST_CANDIDATES * (1 if best else 2 ** min(self._rounds, 20)))
        if only_proves or len(in_cones) <= 2 * count or (best and self._rounds % period == period - 1):
            return is_open
        is_used = (root.x[in_cones] > 1e-7) | (model.lower[in_cones] > 0)
        is_used |= self._form.project(best.x)[in_cones] > 0 if best else False
        unused = in_cones[~is_used]
        ranks = np.argsort(np.argsort(root.reduced_costs[unused], kind="stable"))
        drawn = (ranks + 1) * (self._rng.exponential(size=len(unused)) if self._rounds else 1)
        is_open[unused[np.argsort(drawn, kind="stable")[count:]]] = False
        return is_open

    def _linear_run(self, is_open: Bools) -> Round:
        assert self._relaxation
        (tangents, root), model, best = self._relaxation, self._form.model, self.incumbents.best
        start = tangents.extended(np.nan_to_num(self._form.project(best.x))) if best else None
        centre = root.x if start is None else start
        inequalities = [
            tangents.budgets,
            root.rows,
            tangents.around(centre, is_open),
            tangents.at(centre),
            *self._cuts,
        ]
        rows = sparse.vstack([tangents.definitions, *inequalities], "csr")
        sides = -rows[:, [-1]].toarray().ravel()
        linear = as_problem(
            replace(model, upper=np.where(is_open, model.upper, 0)),
            np.pad(model.cost, (0, tangents.added_bounds.shape[1])),
            model.offset,
            tangents.added_bounds,
            rows[:, :-1],
            np.where(np.arange(len(sides)) < tangents.definitions.shape[0], sides, -np.inf),
            sides,
        )
        run = Round(self, linear, replace(self.options, seed=int(self._rng.integers(2**31)), device="cpu"))
        hints, self._hints = [point for _, point in self._hints], []
        for point in [start] if start is not None else hints:
            run.suggest("tangents", np.append(point[:-1], np.full(len(linear.c) + 1 - len(point), np.nan)))
        return run

    def _take(self, found: Solution) -> None:
        """A solution of a round's linear model."""
        assert self._relaxation
        x, n = np.append(found.x, 1), len(self._form.model.cost)
        own = self._form.restore(x[:n])
        if not self.incumbents.offer(own, found.move):
            self._misses.append(own)
        self._add_cuts(self._relaxation[0].at(x, _LEAST_EXCESS))
        self._trial(np.append(x[:n], 1), _REFIT)

    def _trial(self, point: Floats, move: str) -> Floats:
        """Refits decisions that are new. Returns that as a table of trials."""
        key, began = (
            point[:-1][self._form.model.integer].round().astype(np.int64).tobytes(),
            self.stop.elapsed(),
        )
        best = None if key in self._tried else refitted(self._form, point, self.stop)
        self._tried.add(key)
        checked = None if best is None else self.incumbents.checked(self._form.restore(best), move)
        has_won = checked is not None and self.incumbents.admit(checked)
        if best is not None and self._relaxation:
            tangents = self._relaxation[0]
            self._add_cuts(tangents.at(tangents.extended(best)))
        self._pool.extend([checked] if checked else [])
        self._split["qp"] += self.stop.elapsed() - began
        self.ledger.add(move, np.zeros((0, 4)), has_won, self.stop.elapsed() - began, self.stop.elapsed())
        return np.array(
            [[layout.FEASIBLE, checked.objective, 0, 1] if checked else [layout.DEAD_END, math.inf, 0, 1]]
        )

    def _add_cuts(self, rows: sparse.csr_array) -> None:
        """The oldest go once all are too many. A proof needs every one."""
        if any(rows.shape == each.shape and np.array_equal(rows.data, each.data) for each in self._cuts):
            return
        self._cuts.append(rows)
        while (
            not self._wants_proof
            and len(self._cuts) > 2
            and sum(each.nnz for each in self._cuts) > _MOST_ENTRIES
        ):
            self._cuts.popleft()

    def result(self) -> Result:
        best = self.incumbents.best
        status = "infeasible" if self._is_infeasible else "no_solution"
        if best:
            status = "optimal" if self._is_closed else "feasible"
        return Result(
            status,
            distinct(self.problem, [best, *self._pool] if best else []),
            settled_bound(self.problem, status, best, self._bound),
            trace=list(self.incumbents.trace),
            dives=DiveLog(self.ledger.waves, 1.0),
            moves=self.ledger.moves,
            device="cpu",
            seconds=self.stop.elapsed(),
            time_split=dict(self._split),
            interrupted=self.interrupted,
        )

"""The run's side of a solver that works on a proof: it passes on incumbents, and weighs the claims."""

import math
import threading
from contextlib import suppress

from gpudive import _native
from gpudive._apart import Abandoned, Host, call_apart
from gpudive._mip.solver import Assignment, Outcome, Reply, Solver
from gpudive._model.tolerances import FEASIBILITY, LAST_DIGITS, ROUNDOFF
from gpudive._model.types import Floats
from gpudive._partners.proof.statement import Statement
from gpudive._run.supervisor import BaseRun

# Entries and columns. A solver is deaf in its presolve, in an LP or in a sub-MIP, so a larger model goes to
# another process, which can be ended. A smaller one is often solved before that process would have started.
LARGEST_IN_PROCESS = 3000


class _Stopped(Exception):
    """The solver's process was ended. What it had reported until then stands."""


class Prover:
    """It has a thread of its own, and is the solver's listener."""

    def __init__(
        self, run: BaseRun, kind: type[Solver], statement: Statement, floor_depth: float | None = None
    ) -> None:
        self.run, self.statement, self.name = run, statement, kind.name
        self.stop = _native.Stop(run.stop.remaining())
        # The solver's claim: "optimal", "infeasible", "unbounded", "floored", "failed (...)" or "unknown".
        self.status = "unknown"
        self.claimed_bound: float | None = None  # On the user's objective.
        self.last: Floats | None = None  # The solver's best solution, and whether the check has refused it.
        self.rejected = False
        self.is_untrusted = statement.is_beyond_tolerances  # Its solutions count, and its bounds do not.
        self.wins = 0
        self.seconds = 0.0
        self.ended = threading.Event()
        self.thread = threading.Thread(target=self._guarded, name="gpudive")
        self._kind, self._floor_depth = kind, floor_depth
        self._solver: Solver | None = None  # While one works in this process.
        self._unit = min(abs(statement.form.user_objective(1.0)), abs(statement.user_objective(1.0)))
        self._told = math.inf  # The objective of the best solution that the solver knows.

    def start(self) -> None:
        try:
            self.thread.start()
        except RuntimeError as error:
            self.status = f"failed ({error})"
            self.ended.set()

    def interrupt(self) -> None:
        self.stop.request()
        if solver := self._solver:
            solver.interrupt()

    def _guarded(self) -> None:
        try:
            with suppress(_Stopped):
                self._prove()
        except Exception as error:  # Neither solver raises anything more specific.
            self.status, self.claimed_bound = f"failed ({error})", None
        finally:
            self._solver = None
            self.seconds = self.stop.elapsed()
            self.ended.set()
            self.run.incumbents.news.put(None)

    def _prove(self) -> None:
        if self.statement.form.infeasible:
            self.status = "infeasible"
            return
        self._take_outcome(self._solve(is_strict=False))
        if self.status == "optimal" and self.rejected and self.statement.is_plain:
            self.status = "unknown"
            self._take_outcome(self._solve(is_strict=True))

    def _solve(self, is_strict: bool) -> Outcome:
        options, model = self.run.options, self.statement.model
        self._told = math.inf
        assignment = Assignment(
            model,
            start=self._news(),
            seed=options.seed % 2**31,
            gap=float(options.gap or 0),
            has_company=options.timed and options.threads > 1 and self.run.incumbents.best is not None,
            is_strict=is_strict,
            floor_depth=self._floor_depth,
        )
        # Under a strict tolerance, SoPlex writes messages that no setting turns off.
        if model.matrix.nnz + len(model.cost) <= LARGEST_IN_PROCESS and not is_strict:
            self._solver = self._kind(assignment, self)
            return self._solver.solve()
        try:
            return call_apart(self._kind.carry_out, assignment, Host(self), stop=self.stop)
        except Abandoned:
            if self.stop.due():
                raise _Stopped from None
            raise

    def _take_outcome(self, outcome: Outcome) -> None:
        self.claimed_bound = None if outcome.bound is None else self.statement.user_objective(outcome.bound)
        self.status = outcome.status

    def seconds_left(self) -> float:
        return self.stop.remaining()

    def take_bound(self, bound: float) -> Reply:
        if math.isfinite(bound):
            self.claimed_bound = self.statement.user_objective(bound)
        return Reply(self.stop.due() or self._certifies(), self._news() if self.run.options.timed else None)

    def _distance(self) -> float | None:
        """From the claimed bound to the incumbent, in tolerances. Below -1, the incumbent refutes it."""
        best, bound = self.run.incumbents.best, self.claimed_bound
        if best is None or bound is None:
            return None
        gap = (bound - best.objective) * (1 if self.run.problem.maximize else -1)
        # The cost of reaching the columns' origins is as constant as the objective's own constant.
        constants = self.run.problem.offset, self.statement.user_objective(self.statement.model.offset)
        sizes = [max(abs(best.objective - constant), self._unit) for constant in constants]
        noise = LAST_DIGITS * abs(best.objective) + ROUNDOFF * max(sizes)
        # Doubt goes against both claims: that the incumbent is optimal, and that it refutes the bound.
        size = max(sizes) if gap < 0 else min(sizes)
        return gap / (FEASIBILITY * size + noise)

    @property
    def is_out_of_time(self) -> bool:
        """Whether the time limit is why it has ended."""
        is_late = self.run.options.timed and self.stop.remaining() < 0.1 * self.seconds
        return self.status == "unknown" and is_late

    @property
    def is_refuted(self) -> bool:
        return (self._distance() or 0) < -1

    @property
    def bound(self) -> float | None:
        return None if self.is_refuted or self.is_untrusted else self.claimed_bound

    @property
    def proves_optimum(self) -> bool:
        distance = self._distance()
        return (
            self.status == "optimal" and not self.is_untrusted and distance is not None and abs(distance) <= 1
        )

    @property
    def proves_infeasibility(self) -> bool:
        """That claim must hold without presolve's arithmetic."""
        return self.status == "infeasible" and self.statement.is_plain and self.run.incumbents.best is None

    def _certifies(self) -> bool:
        best = self.run.incumbents.best
        return best is not None and self.run.options.accepts(best.objective, self.bound)

    def _news(self) -> Floats | None:
        """A solution of the statement that is better than any that the solver knows."""
        best = self.run.incumbents.best
        sense = -1 if self.run.problem.maximize else 1
        if best is None or sense * best.objective >= self._told or (x := self.statement.best()) is None:
            return None
        objective = sense * self.statement.user_objective(self.statement.model.objective(x))
        if objective >= self._told:
            return None
        self._told = objective - 1e-9 * abs(objective)
        return x

    def take_solution(self, x: Floats) -> None:
        """From the solver, with any columns that were added to the statement."""
        incumbents = self.run.incumbents
        self.last = self.statement.user_point(x)
        before = incumbents.best
        self.rejected = not incumbents.offer(self.last, self.name)
        has_won = (
            incumbents.best is not before and incumbents.best is not None and incumbents.best.x is self.last
        )
        self.wins += has_won
        if self.run.options.timed and (has_won or self.rejected):
            self.run.suggest(self.name, self.last)

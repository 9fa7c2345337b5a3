"""What every prover does: it runs on a thread of its own, takes incumbents, and streams its bound."""

import math
import threading
from abc import ABC, abstractmethod

from gpudive import _native
from gpudive._model.tolerances import FEASIBILITY, LAST_DIGITS
from gpudive._model.types import Floats
from gpudive._partners.proof.statement import Statement
from gpudive._run.supervisor import BaseRun

WIND_DOWN = 0.03  # Of the time left, kept for a solver to stop and free its tree.


class Prover(ABC):
    name: str
    patience: float | None = None  # Seconds for which an interrupted prover is awaited; None for any time.

    def __init__(self, run: BaseRun, statement: Statement) -> None:
        self.run, self.statement = run, statement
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
        self._unit = abs(statement.form.user_objective(1.0))
        self._told = math.inf  # The objective of the best solution that the solver knows.

    @abstractmethod
    def _solve(self) -> None: ...

    def start(self) -> None:
        self.thread.start()

    def interrupt(self) -> None:
        self.stop.request()

    def _guarded(self) -> None:
        try:
            self._solve()
        except Exception as error:  # Neither solver raises anything more specific.
            self.status, self.claimed_bound = f"failed ({error})", None
        finally:
            self.seconds = self.stop.elapsed()
            self.ended.set()
            self.run.incumbents.news.put(None)

    def _distance(self) -> float | None:
        """From the claimed bound to the incumbent, in tolerances. Below -1, the incumbent refutes it."""
        best, bound = self.run.incumbents.best, self.claimed_bound
        if best is None or bound is None:
            return None
        gap = (bound - best.objective) * (1 if self.run.problem.maximize else -1)
        size = max(abs(best.objective - self.run.problem.offset), self._unit)
        return gap / (FEASIBILITY * size + LAST_DIGITS * abs(best.objective))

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

    def _take(self, x: Floats) -> None:
        """From the solver, with any columns that were added to the statement."""
        model, incumbents = self.statement.model, self.run.incumbents
        self.last = self.statement.form.restore(model.switched_off(x[: len(model.cost)]))
        before = incumbents.best
        self.rejected = not incumbents.offer(self.last, self.name)
        has_won = (
            incumbents.best is not before and incumbents.best is not None and incumbents.best.x is self.last
        )
        self.wins += has_won
        if self.run.options.timed and (has_won or self.rejected):
            self.run.suggest(self.name, self.last)

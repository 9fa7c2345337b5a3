"""SCIP as a prover. It takes switches as indicators, and so needs no big M."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pyscipopt

from gpudive._mip.solver import WIND_DOWN, Assignment, Listener, Outcome, Solver
from gpudive._model.digits import Digits
from gpudive._model.floor import with_floor
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats
from gpudive._scip import library
from gpudive._scip.models import Translator, build
from gpudive._scip.view import view

_STRICT_TOLERANCE = 1e-9  # SCIP's is relative, so on large rows its optimum can fail the check.
_STATUSES = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
}


class ScipSolver(Solver):
    name = "scip"

    def __init__(self, assignment: Assignment, listener: Listener) -> None:
        super().__init__(assignment, listener)
        self._floor = -math.inf
        self._scip: pyscipopt.Model | None = None
        self._lock = threading.Lock()

    def solve(self) -> Outcome:
        given, start, depth = self.assignment.model, self.assignment.start, self.assignment.floor_depth
        self._digits = Digits(given)
        model = self._digits.model
        if depth is not None:
            reached = model.offset if start is None else given.objective(start)
            self._floor = reached - depth * max(abs(reached), np.abs(model.cost).max(initial=1))
            model = with_floor(model, self._floor)
        scip = build(model, self.stop)
        if scip is None:
            return self.outcome("unknown")
        self._translator = Translator(scip, view(scip))
        if start is not None:
            scip.addSol(self._translator.to_scip(self._extended(start)))
        self._configure(scip)
        with self._lock:
            self._scip = scip
        try:
            if self.stop.due():
                return self.outcome("unknown")
            with library.silenced_errors():
                scip.optimizeNogil()
            return self._outcome_of(scip)
        finally:
            with self._lock:
                self._scip = None
            del self._translator
            with suppress(Exception):  # After a failure, SCIP may be in a stage that it cannot leave.
                scip.freeProb()

    def _configure(self, scip: pyscipopt.Model) -> None:
        scip.setParam("misc/catchctrlc", False)
        scip.setParam("randomization/randomseedshift", self.assignment.seed)
        scip.setParam("constraints/indicator/dualreductions", False)  # They can cut off every optimum.
        scip.setParam("constraints/indicator/trysolutions", False)  # That can end SCIP with an error.
        scip.setParam("numerics/feastol", _STRICT_TOLERANCE if self.assignment.is_strict else FEASIBILITY)
        scip.setParam("limits/time", min(max((1 - WIND_DOWN) * self.stop.remaining(), 0), 1e20))
        scip.includeEventhdlr(_Scout(self._hear), "gpudive", "reports incumbents")
        timing = pyscipopt.SCIP_HEURTIMING.BEFORENODE | pyscipopt.SCIP_HEURTIMING.DURINGLPLOOP
        scip.includeHeur(_Courier(self._visit), "gpudive", "brings incumbents", "g", 10**6, timingmask=timing)

    def _extended(self, x: Floats) -> Floats:
        """With the carries, and with the floored objective."""
        x = self._digits.with_carries(x)
        if self.assignment.floor_depth is None:
            return x
        return np.append(x, max(self._digits.model.objective(x), self._floor))

    def _visit(self, courier: pyscipopt.Heur) -> bool:
        """Takes the bound, and returns whether SCIP has got a better solution.

        SCIP also announces bounds by events, but those include false ones while it frees a tree.
        """
        scip = courier.model
        self._note_bound(scip)
        should_stop, x = self.exchange()
        if should_stop:
            scip.interruptSolve()
        return x is not None and scip.trySol(self._translator.to_scip(self._extended(x), courier), False)

    def _hear(self, scip: pyscipopt.Model) -> None:
        self.report_solution(self._translator.from_scip(scip.getBestSol()))

    def _note_bound(self, scip: pyscipopt.Model) -> bool:
        """Returns whether it lies above the floor."""
        bound = scip.getDualbound() if scip.getStage() >= pyscipopt.SCIP_STAGE.PRESOLVED else -math.inf
        is_above = bound > (1 + math.copysign(1e-4, self._floor)) * self._floor
        if is_above and not scip.isInfinity(abs(bound)):
            self.raise_bound(bound)
        return is_above

    def _outcome_of(self, scip: pyscipopt.Model) -> Outcome:
        if scip.getNSols():
            self._hear(scip)
        status = _STATUSES.get(scip.getStatus(), "unknown")
        if status in ("infeasible", "unbounded"):
            return Outcome(status, None)
        is_floored = not self._note_bound(scip) and status == "optimal"
        return self.outcome("floored" if is_floored else status)

    def interrupt(self) -> None:
        super().interrupt()
        with self._lock:
            if self._scip is not None:
                self._scip.setParam("limits/time", 0.0)  # Unlike an interrupt, this is valid in any stage.
                if self._scip.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
                    library.interrupt_lp(self._scip)


class _Scout(pyscipopt.Eventhdlr):
    def __init__(self, hear: Callable[[pyscipopt.Model], None]) -> None:
        self._hear = hear

    def eventinit(self) -> None:
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND, self)

    def eventexec(self, event: Any) -> None:
        self._hear(self.model)


class _Courier(pyscipopt.Heur):
    def __init__(self, exchange: Callable[[pyscipopt.Heur], bool]) -> None:
        self._exchange = exchange

    def heurexec(self, timing: int, node_is_infeasible: bool) -> dict[str, Any]:
        results = pyscipopt.SCIP_RESULT
        return {"result": results.FOUNDSOL if self._exchange(self) else results.DIDNOTRUN}

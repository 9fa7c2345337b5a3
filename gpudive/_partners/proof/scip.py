"""SCIP as a prover. It takes switches as indicators, and so needs no big M."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pyscipopt

from gpudive._model.digits import Digits
from gpudive._model.floor import with_floor
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats
from gpudive._partners.proof.prover import WIND_DOWN, Prover
from gpudive._partners.proof.statement import Statement
from gpudive._run.supervisor import BaseRun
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


class ScipProver(Prover):
    name = "scip"

    def __init__(self, run: BaseRun, statement: Statement, floor_depth: float | None = None) -> None:
        """`floor_depth` is how far below the incumbent the objective's floor lies, in multiples of it."""
        super().__init__(run, statement)
        self._floor_depth = floor_depth
        self._floor = -math.inf
        self._scip: pyscipopt.Model | None = None
        self._lock = threading.Lock()

    def _solve(self) -> None:
        if self.statement.form.infeasible:
            self.status = "infeasible"
            return
        self._digits = Digits(self.statement.model)
        self._optimize(FEASIBILITY)
        if self.status == "optimal" and self.rejected and self.statement.is_plain:
            self._optimize(_STRICT_TOLERANCE)

    def _optimize(self, tolerance: float) -> None:
        self._told = math.inf
        model, start = self._digits.model, self._news()
        if self._floor_depth is not None:
            reached = model.offset if start is None else self.statement.model.objective(start)
            self._floor = reached - self._floor_depth * max(abs(reached), np.abs(model.cost).max(initial=1))
            model = with_floor(model, self._floor)
        scip = build(model, self.stop)
        if scip is None:
            return
        self._translator = Translator(scip, view(scip))
        if start is not None:
            scip.addSol(self._translator.to_scip(self._extended(start)))
        self._configure(scip, tolerance)
        with self._lock:
            self._scip = scip
        try:
            if not self.stop.due():
                library.print_errors_without_python()
                scip.optimizeNogil()
                self._note_outcome(scip)
        finally:
            with self._lock:
                self._scip = None
            del self._translator
            with suppress(Exception):  # After a failure, SCIP may be in a stage that it cannot leave.
                scip.freeProb()

    def _configure(self, scip: pyscipopt.Model, tolerance: float) -> None:
        options = self.run.options
        scip.setParam("misc/catchctrlc", False)
        scip.setParam("randomization/randomseedshift", options.seed % 2**31)
        scip.setParam("constraints/indicator/dualreductions", False)  # They can cut off every optimum.
        scip.setParam("constraints/indicator/trysolutions", False)  # That can end SCIP with an error.
        scip.setParam("numerics/feastol", tolerance)
        scip.setParam("limits/time", min(max((1 - WIND_DOWN) * self.stop.remaining(), 0), 1e20))
        scip.includeEventhdlr(_Listener(self._hear), "gpudive", "reports incumbents")
        timing = pyscipopt.SCIP_HEURTIMING.BEFORENODE | pyscipopt.SCIP_HEURTIMING.DURINGLPLOOP
        scip.includeHeur(
            _Courier(self._exchange), "gpudive", "brings incumbents", "g", 10**6, timingmask=timing
        )

    def _extended(self, x: Floats) -> Floats:
        """With the carries, and with the floored objective."""
        x = self._digits.with_carries(x)
        if self._floor_depth is None:
            return x
        return np.append(x, max(self._digits.model.objective(x), self._floor))

    def _exchange(self, courier: pyscipopt.Heur) -> bool:
        """Takes the bound, and returns whether SCIP has got a better solution.

        SCIP also announces bounds by events, but those include false ones while it frees a tree.
        """
        scip = courier.model
        self._note_bound(scip)
        if self._certifies():
            scip.interruptSolve()
        x = self._news() if self.run.options.timed else None
        return x is not None and scip.trySol(self._translator.to_scip(self._extended(x), courier), False)

    def _hear(self, scip: pyscipopt.Model) -> None:
        self._take(self._translator.from_scip(scip.getBestSol()))

    def _note_bound(self, scip: pyscipopt.Model) -> bool:
        """Returns whether it lies above the floor."""
        bound = scip.getDualbound() if scip.getStage() >= pyscipopt.SCIP_STAGE.PRESOLVED else -math.inf
        is_above = bound > (1 + math.copysign(1e-4, self._floor)) * self._floor
        if is_above and not scip.isInfinity(abs(bound)):
            self.claimed_bound = self.statement.user_objective(bound)
        return is_above

    def _note_outcome(self, scip: pyscipopt.Model) -> None:
        if scip.getNSols():
            self._take(self._translator.from_scip(scip.getBestSol()))
        status = _STATUSES.get(scip.getStatus(), "unknown")
        if status in ("infeasible", "unbounded"):
            self.claimed_bound = None
        elif not self._note_bound(scip) and status == "optimal":
            status = "floored"
        self.status = status

    def interrupt(self) -> None:
        super().interrupt()
        with self._lock:
            if self._scip is not None:
                self._scip.setParam("limits/time", 0.0)  # Unlike an interrupt, this is valid in any stage.
                if self._scip.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
                    library.interrupt_lp(self._scip)


class _Listener(pyscipopt.Eventhdlr):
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

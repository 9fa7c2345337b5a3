"""After the dives, SCIP goes on for a bound and a proof, on the model as gpudive read it."""

import threading
import warnings
from dataclasses import replace
from typing import Any

import pyscipopt

from gpudive import _libscip
from gpudive._errors import GpudiveWarning
from gpudive._integrations.scip_models import Translator, build
from gpudive._model.presolve import Presolved
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats
from gpudive._options import DEFAULT_DIVES
from gpudive._readers.scip import view
from gpudive._result import Result, settled_bound
from gpudive._search.ledger import MoveStats
from gpudive._supervisor import BaseRun, Watch

_WIND_DOWN = 0.03  # Of the time left, kept for SCIP to stop and free its tree.


def prove_with_scip(run: BaseRun, dived: Result, watch: Watch) -> Result:
    proof, began, incumbents = _Proof(run), run.stop.elapsed(), len(run.incumbents.trace)
    run.supervise(proof.solve, watch, proof.interrupt)
    if not run.stop.due() and (proof.rejected or proof.status in ("unbounded", "inforunbd")):
        # An LP can clean up a solution that leans on SCIP's tolerances, and only our own test proves a ray.
        if proof.last is not None:
            run.suggest("scip", proof.last)
        run.advance(DEFAULT_DIVES, watch)
        dived = run.result()
    best, problem = run.incumbents.best, run.problem
    status, bound = "feasible" if best and dived.status == "no_solution" else dived.status, dived.bound
    if proof.bound is not None:
        bound = proof.bound if bound is None else (min if problem.maximize else max)(bound, proof.bound)
    if proof.status == "optimal" and status == "feasible" and best and proof.bound is not None:
        # SCIP's optimum may lean on its tolerances in a way that no checked solution can match.
        if abs(best.objective - proof.bound) <= FEASIBILITY * max(abs(best.objective), proof.unit):
            status = "optimal"
    elif proof.status == "infeasible" and not best:
        status = "infeasible"
    if proof.status in ("optimal", "infeasible", "unbounded", "inforunbd") and status in (
        "feasible",
        "no_solution",
    ):
        message = f"SCIP ends as {proof.status}, but the checked solutions do not bear that out"
        warnings.warn(message, GpudiveWarning, stacklevel=4)
        bound = dived.bound
    stats = MoveStats(1, len(run.incumbents.trace) - incumbents, run.stop.elapsed() - began)
    return replace(
        dived,
        status=status,
        solutions=[best, *(other for other in dived.solutions if other is not best)] if best else [],
        bound=settled_bound(problem, status, best, bound),
        trace=list(run.incumbents.trace),
        moves=dived.moves | {"scip": stats},
        seconds=run.stop.elapsed(),
        interrupted=run.interrupted,
    )


class _Proof(pyscipopt.Eventhdlr):
    def __init__(self, run: BaseRun) -> None:
        self.run = run
        self.status = "unknown"
        self.bound: float | None = None
        self.unit = 1.0
        self.last: Floats | None = None  # SCIP's best solution, and whether the check has refused it.
        self.rejected = False
        self._scip: pyscipopt.Model | None = None
        self._lock = threading.Lock()

    def solve(self) -> None:
        stop = self.run.stop
        if stop.due():
            return
        # Without reductions, every column of the user's survives, and so does the incumbent.
        self._form = form = Presolved(self.run.problem, reduce=False)
        self.unit = abs(form.user_objective(1.0))
        scip = build(form.model, stop)
        if scip is None:
            return
        self._translator = Translator(scip, view(scip))
        for found in filter(None, [self.run.incumbents.best]):
            scip.addSol(self._translator.to_scip(form.lift(found.x)))
        scip.setParams(
            {"misc/catchctrlc": False, "randomization/randomseedshift": self.run.options.seed % 2**31}
        )
        scip.setParam("limits/time", min(max((1 - _WIND_DOWN) * stop.remaining(), 0), 1e20))
        scip.includeEventhdlr(self, "gpudive", "reports incumbents")
        with self._lock:
            self._scip = scip
        try:
            scip.optimizeNogil()
            self.status = scip.getStatus()
            if scip.getStage() >= pyscipopt.SCIP_STAGE.PRESOLVED and not scip.isInfinity(
                abs(scip.getDualbound())
            ):
                self.bound = form.user_objective(scip.getDualbound())
            if scip.getNSols():
                self._take(scip.getBestSol())
        finally:
            with self._lock:
                self._scip = None
            del self._translator
            scip.freeProb()

    def interrupt(self) -> None:
        with self._lock:
            if self._scip is not None:
                self._scip.setParam("limits/time", 0.0)  # Unlike an interrupt, this is valid in any stage.
                if self._scip.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
                    _libscip.interrupt_lp(self._scip)

    def eventinit(self) -> None:
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND, self)

    def eventexec(self, event: Any) -> None:
        self._take(self.model.getBestSol())

    def _take(self, solution: Any) -> None:
        self.last = self._form.restore(self._form.model.switched_off(self._translator.from_scip(solution)))
        self.rejected = not self.run.incumbents.offer(self.last, "scip")

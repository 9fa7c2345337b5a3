"""After the dives, SCIP goes on for a bound and a proof, on the model as gpudive read it."""

import math
import threading
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyscipopt

from gpudive._model.digits import Digits
from gpudive._model.errors import GpudiveWarning
from gpudive._model.floor import with_floor
from gpudive._model.presolve import Presolved
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats
from gpudive._options import DEFAULT_DIVES
from gpudive._result.dives import MoveStats
from gpudive._result.result import Result, settled_bound
from gpudive._run.supervisor import BaseRun, Watch
from gpudive._scip import library
from gpudive._scip.models import Translator, build
from gpudive._scip.view import view

_STRICT_TOLERANCE = 1e-9  # SCIP's is relative, so on large rows its optimum can fail the check.
# Where the dives have no bound: how far below the incumbent each attempt's floor lies, in multiples of it.
_FLOOR_DEPTHS = (1e2, 1e4, 1e6)
_WIND_DOWN = 0.03  # Of the time left, kept for SCIP to stop and free its tree.


def prove_with_scip(run: BaseRun, dived: Result, watch: Watch) -> Result:
    proof, began, incumbents = _Proof(run), run.stop.elapsed(), len(run.incumbents.trace)
    for depth in _FLOOR_DEPTHS if dived.bound is None else (None,):
        run.supervise(partial(proof.solve, depth), watch, proof.interrupt)
        if not run.stop.due() and proof.last is not None and (proof.rejected or proof.status == "floored"):
            # An LP can clean up what leans on SCIP's tolerances, and only our own test proves a ray.
            run.suggest("scip", proof.last)
            run.advance(DEFAULT_DIVES, watch)
            dived = run.result()
        if proof.status != "floored" or dived.status == "unbounded":
            break
    status, bound = _verdict(run, dived, proof)
    best = run.incumbents.best
    stats = MoveStats(1, len(run.incumbents.trace) - incumbents, run.stop.elapsed() - began)
    return replace(
        dived,
        status=status,
        solutions=[best, *(other for other in dived.solutions if other is not best)] if best else [],
        bound=settled_bound(run.problem, status, best, bound),
        trace=list(run.incumbents.trace),
        moves=dived.moves | {"scip": stats},
        seconds=run.stop.elapsed(),
        interrupted=run.interrupted,
    )


def _verdict(run: BaseRun, dived: Result, proof: "_Proof") -> tuple[str, float | None]:
    """The status and the bound, from SCIP's claims as far as the checked solutions agree with them."""
    best, maximize = run.incumbents.best, run.problem.maximize
    status = "feasible" if best and dived.status == "no_solution" else dived.status
    if status not in ("feasible", "no_solution"):
        return status, dived.bound
    if proof.status.startswith("failed"):
        warnings.warn(f"the proof {proof.status}; the result is the dives'", GpudiveWarning, stacklevel=5)
        return status, dived.bound
    if proof.status == "infeasible" and not best:
        return "infeasible", None
    refuted = False
    if best and proof.bound is not None:
        gap = (proof.bound - best.objective) * (1 if maximize else -1)
        tolerance = FEASIBILITY * max(abs(best.objective), proof.unit)
        if proof.status == "optimal" and abs(gap) <= tolerance:
            return "optimal", best.objective
        refuted = gap < -tolerance
    if refuted or proof.status in ("optimal", "infeasible", "unbounded", "inforunbd"):
        message = f"SCIP ends as {proof.status}, but the checked solutions do not bear that out"
        warnings.warn(message, GpudiveWarning, stacklevel=5)
        return status, dived.bound
    bounds = [bound for bound in (dived.bound, proof.bound) if bound is not None]
    return status, (min if maximize else max)(bounds, default=None)


class _Proof(pyscipopt.Eventhdlr):
    def __init__(self, run: BaseRun) -> None:
        self.run = run
        self.status = "unknown"  # SCIP's, or "floored" if its optimum lies on the floor.
        self.bound: float | None = None
        self.unit = 1.0
        self.last: Floats | None = None  # SCIP's best solution, and whether the check has refused it.
        self.rejected = False
        self._scip: pyscipopt.Model | None = None
        self._lock = threading.Lock()

    def solve(self, floor_depth: float | None) -> None:
        self.status = "unknown"
        if self.run.stop.due():
            return
        # Without reductions, every column of the user's survives, and so does the incumbent.
        self._form = Presolved(self.run.problem, reduce=False)
        if self._form.infeasible:
            self.status = "infeasible"
            return
        self.unit = abs(self._form.user_objective(1.0))
        self._optimize(FEASIBILITY, floor_depth)
        if self.status == "optimal" and self.rejected:
            self._optimize(_STRICT_TOLERANCE, floor_depth)

    def _optimize(self, tolerance: float, floor_depth: float | None) -> None:
        stop, best = self.run.stop, self.run.incumbents.best
        digits = Digits(self._form.model)
        model, floor = digits.model, -math.inf
        start = digits.with_carries(self._form.lift(best.x)) if best else None
        if floor_depth is not None:
            reached = model.offset if start is None else model.objective(start)
            floor = reached - floor_depth * max(abs(reached), np.abs(model.cost).max(initial=1))
            model = with_floor(model, floor)
            start = None if start is None else np.append(start, reached)
        scip = build(model, stop)
        if scip is None:
            return
        self._translator = Translator(scip, view(scip))
        if start is not None:
            scip.addSol(self._translator.to_scip(start))
        scip.setParam("misc/catchctrlc", False)
        scip.setParam("randomization/randomseedshift", self.run.options.seed % 2**31)
        scip.setParam("constraints/indicator/dualreductions", False)  # They can cut off every optimum.
        scip.setParam("constraints/indicator/trysolutions", False)  # That can end SCIP with an error.
        scip.setParam("numerics/feastol", tolerance)
        scip.setParam("limits/time", min(max((1 - _WIND_DOWN) * stop.remaining(), 0), 1e20))
        scip.includeEventhdlr(self, "gpudive", "reports incumbents")
        with self._lock:
            self._scip = scip
        try:
            scip.optimizeNogil()
        except Exception as error:  # PySCIPOpt raises nothing more specific.
            self.status = f"failed ({error})"
        else:
            self._note_outcome(scip, floor)
        finally:
            with self._lock:
                self._scip = None
            del self._translator
            with suppress(Exception):  # After a failure, SCIP may be in a stage that it cannot leave.
                scip.freeProb()

    def _note_outcome(self, scip: pyscipopt.Model, floor: float) -> None:
        self.status = scip.getStatus()
        bound = scip.getDualbound() if scip.getStage() >= pyscipopt.SCIP_STAGE.PRESOLVED else -math.inf
        if bound <= (1 + math.copysign(1e-4, floor)) * floor:
            self.status = "floored" if self.status == "optimal" else self.status
        elif not scip.isInfinity(abs(bound)):
            self.bound = self._form.user_objective(bound)
        if scip.getNSols():
            self._take(scip.getBestSol())

    def interrupt(self) -> None:
        with self._lock:
            if self._scip is not None:
                self._scip.setParam("limits/time", 0.0)  # Unlike an interrupt, this is valid in any stage.
                if self._scip.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
                    library.interrupt_lp(self._scip)

    def eventinit(self) -> None:
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND, self)

    def eventexec(self, event: Any) -> None:
        self._take(self.model.getBestSol())

    def _take(self, solution: Any) -> None:
        x = self._translator.from_scip(solution)[: len(self._form.model.cost)]
        self.last = self._form.restore(self._form.model.switched_off(x))
        self.rejected = not self.run.incumbents.offer(self.last, "scip")

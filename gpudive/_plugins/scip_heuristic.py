"""gpudive as a primal heuristic inside SCIP's own search."""

import math
import time
import warnings
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_HEURTIMING, SCIP_LPSOLSTAT, SCIP_RESULT

from gpudive import _native
from gpudive._kernels.cuda.driver import require_device
from gpudive._model.errors import warn
from gpudive._options import Options
from gpudive._plugins.scip import require_problem_stage
from gpudive._quadratic.run import local_run
from gpudive._result.result import Solution
from gpudive._run.local import Run
from gpudive._scip import library
from gpudive._scip.models import Translator
from gpudive._scip.view import view

_WHEN = (
    SCIP_HEURTIMING.BEFOREPRESOL
    | SCIP_HEURTIMING.BEFORENODE
    | SCIP_HEURTIMING.DURINGLPLOOP
    | SCIP_HEURTIMING.AFTERLPNODE
)
# The heuristic earns seconds as a share of SCIP's own. A call that improves doubles the share; one that
# does not shrinks it. Low shares protect proofs, and high ones the incumbent.
_FIRST_SHARE, _LEAST_SHARE, _MOST_SHARE = 0.15, 0.04, 3.0
_SHORTEST_CALL = 0.25  # Seconds. Shorter calls come sooner, and so delay the proofs of easy models.
_WORTHWHILE = 1e-3  # A relative gain that counts as success.


def include_heuristic(
    model: pyscipopt.Model,
    *,
    n_dives: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    device: str = "auto",
    strategy: str = "adaptive",
) -> pyscipopt.Heur:
    """Makes `model.optimize()` dive before its root, and again while that pays.

    `n_dives` limits the dives of the whole solve. The other options are those of `solve`.
    """
    require_problem_stage(model, "include_heuristic")
    options = Options(n_dives, seed, math.inf, workers, device, strategy)
    heuristic = _Heuristic(options)
    if options.needs_gpu:
        require_device(options.gpu)
    if "heuristics/gpudive/freq" in model.getParams():
        raise ValueError("this model has the gpudive heuristic already")
    model.includeHeur(heuristic, "gpudive", "indicator diving", "D", priority=100_000, timingmask=_WHEN)
    return heuristic


class _Heuristic(pyscipopt.Heur):
    def __init__(self, options: Options) -> None:
        self._options = options
        self._said: set[str] = set()
        self.heurinit()

    def heurinit(self) -> None:
        """Once for each solve, but not on a restart: the search works on the original model, and goes on."""
        self._run: Run | None = None
        self._retired = False
        self._share, self._credit, self._left_at = _FIRST_SHARE, 0.0, 0.0
        self._known: float | None = None  # The objective of SCIP's incumbent when last seen.
        self._copying = 0.0  # Seconds that reading a solution from SCIP takes.

    def heurexit(self) -> None:
        if self._run:
            self._run.close()
        self.heurinit()

    def heurexec(self, heurtiming: int, nodeinfeasible: bool) -> dict[str, Any]:
        try:
            return {"result": self._call(heurtiming, nodeinfeasible)}
        except KeyboardInterrupt:
            self.model.interruptSolve()
        except Exception as error:
            self._retired = True
            self._say(f"gpudive stands aside for this solve: {error}")
        return {"result": SCIP_RESULT.DIDNOTRUN}

    def _say(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            with warnings.catch_warnings():
                warnings.simplefilter("always")  # A filter that raises must not reach SCIP.
                warn(message)

    def _call(self, timing: int, infeasible: bool) -> int:
        model, first = self.model, self._run is None
        self._credit += self._share * (model.getSolvingTime() - self._left_at)
        self._left_at = model.getSolvingTime()
        if (
            self._retired
            or infeasible
            or (not first and self._credit < max(_SHORTEST_CALL, 5 * self._copying))
        ):
            return SCIP_RESULT.DIDNOTRUN
        run = self._run or self._begin()
        before, dives = model.getPrimalbound(), self._options.dives - run.ledger.dives
        self._gather_hints(run, timing)
        self._found = False
        seconds = max(model.getParam("limits/time") - model.getSolvingTime(), 0)
        run.stop.extend(seconds * 0.9 if first else min(seconds, self._credit))
        run.advance(dives, lambda found: self._watch(run, found, first))
        self._submit(run)
        if run.interrupted:
            raise KeyboardInterrupt
        gain = abs(before - model.getPrimalbound()) / max(abs(model.getPrimalbound()), 1e-9)
        success = gain > _WORTHWHILE and not first
        self._share = (
            min(_MOST_SHARE, 2.5 * self._share)
            if success
            else max(_LEAST_SHARE, self._share * (1 if first else 0.7))
        )
        self._retired |= run.finished or not run.ledger.moves or run.ledger.dives >= self._options.dives
        self._credit, self._left_at = 0.0, model.getSolvingTime()
        return SCIP_RESULT.FOUNDSOL if self._found else SCIP_RESULT.DIDNOTFIND

    def _begin(self) -> Run:
        seen = view(self.model, strict=False)
        if seen.ignored:
            self._say(f"gpudive dives without {seen.ignored[0]} and its like; SCIP judges each solution")
        self._translator = Translator(self.model, seen)
        self._sent: Solution | None = None
        self._sent_at = self._sending = 0.0
        self._run = local_run(seen.problem, self._options, _native.Stop(0))
        return self._run

    def _gather_hints(self, run: Run, timing: int) -> None:
        """SCIP's new incumbent, and the node's LP solution within its local bounds."""
        model, translator, began = self.model, self._translator, time.perf_counter()
        if model.getNSols() and model.getSolObjVal(model.getBestSol()) != self._known:
            self._known = model.getSolObjVal(model.getBestSol())
            if run.incumbents.improves(self._known):
                run.suggest("scip", translator.from_scip(model.getBestSol()))
                self._sent = run.incumbents.best
        at_lp = timing & (SCIP_HEURTIMING.DURINGLPLOOP | SCIP_HEURTIMING.AFTERLPNODE)
        if at_lp and model.getLPSolstat() == SCIP_LPSOLSTAT.OPTIMAL:
            bounds = np.array([run.problem.lower, run.problem.upper])
            bounds[:, run.problem.semicontinuous] = [[-np.inf], [np.inf]]
            for j in np.flatnonzero(run.problem.integer | run.problem.semicontinuous).tolist():
                variable = model.getTransformedVar(translator.variables[j])
                bounds[:, j] = variable.getLbLocal(), variable.getUbLocal()
            bounds[np.abs(bounds) >= model.infinity()] *= np.inf
            run.suggest("node", translator.from_scip(None), relaxed=True, bounds=(bounds[0], bounds[1]))
        self._copying = time.perf_counter() - began

    def _watch(self, run: Run, found: Solution | None, first: bool) -> None:
        # Incumbents can come faster than SCIP takes them.
        if run.stop.elapsed() > self._sent_at + 10 * self._sending:
            self._submit(run)
        if (first and run.stalled()) or library.pressed_ctrl_c(self.model):
            run.stop.request()

    def _submit(self, run: Run) -> None:
        best, model, began = run.incumbents.best, self.model, run.stop.elapsed()
        if best is None or best is self._sent:
            return
        self._sent = best
        cutoff = model.getPrimalbound()  # The incumbent's objective, or the user's limit.
        if best.objective > cutoff if run.problem.maximize else best.objective < cutoff:
            self._found |= model.trySol(self._translator.to_scip(best.x, self), printreason=False)
        self._sent_at = run.stop.elapsed()
        self._sending = self._sent_at - began

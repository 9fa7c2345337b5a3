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
from gpudive._plugins.allowance import Allowance, worth_of
from gpudive._plugins.scip import require_problem_stage
from gpudive._quadratic.run import local_run
from gpudive._result.result import Solution, relative_gap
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
_SHORTEST_CALL = 0.25  # Seconds. Shorter calls come sooner, and so delay the proofs of easy models.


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
        self._allowance = Allowance()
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
        if self._retired or infeasible:
            return SCIP_RESULT.DIDNOTRUN
        allowance = self._allowance
        allowance.earn(model.getSolvingTime(), self._gap)
        if not first and allowance.seconds < max(_SHORTEST_CALL, 5 * self._copying):
            return SCIP_RESULT.DIDNOTRUN
        run = self._run or self._begin()
        before, dives = model.getPrimalbound(), self._options.dives - run.ledger.dives
        self._gather_hints(run, timing)
        self._found = False
        seconds = max(model.getParam("limits/time") - model.getSolvingTime(), 0)
        run.stop.extend(seconds * 0.9 if first else min(seconds, allowance.seconds))
        run.advance(dives, lambda found: self._watch(run, found, first))
        self._submit(run)
        if run.interrupted:
            raise KeyboardInterrupt
        gain = abs(before - model.getPrimalbound()) / max(abs(model.getPrimalbound()), 1e-9)
        allowance.settle(model.getSolvingTime(), None if first else gain)
        self._retired |= run.finished or not run.ledger.moves or run.ledger.dives >= self._options.dives
        return SCIP_RESULT.FOUNDSOL if self._found else SCIP_RESULT.DIDNOTFIND

    def _gap(self) -> float:
        """The most that a better solution could gain, by the tighter of SCIP's bound and gpudive's."""
        model = self.model
        if not model.getNSols():
            return 1.0
        bounds = model.getDualbound(), self._run.bound() if self._run else None
        return min(
            gap for bound in bounds if (gap := relative_gap(model.getPrimalbound(), bound)) is not None
        )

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
        if (first and self._has_done_enough(run)) or library.pressed_ctrl_c(self.model):
            run.stop.request()

    @staticmethod
    def _has_done_enough(run: Run) -> bool:
        """For the first call. The narrower the gap, the shorter is the wait for a further gain."""
        best = run.incumbents.best
        gap = relative_gap(best.objective if best else None, run.bound())
        return run.stalled(1.2 + 0.8 * (1.0 if gap is None else worth_of(gap)))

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

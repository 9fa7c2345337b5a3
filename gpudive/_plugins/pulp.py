"""gpudive as a PuLP solver."""

import copy
import time
from pathlib import Path
from typing import Any

from gpudive._model.errors import import_extra
from gpudive._plugins.keywords import own_keywords, solve_with
from gpudive._result.result import Result
from gpudive._run.memory import Memory

pulp: Any = import_extra("pulp", "pulp")
LpSolver: Any = pulp.LpSolver

_PROOFS = {"optimal": "Optimal", "infeasible": "Infeasible", "unbounded": "Unbounded"}
_PULP_ONLY = ("warmStart", "logPath", "keepFiles")  # gpudive writes no files that could be kept.


class PulpSolver(LpSolver):
    """`problem.solve(PulpSolver(timeLimit=10))`. It takes PuLP's usual keywords and those of `gpudive.solve`.

    `result` is the last Result.
    """

    name = "GPUDIVE"

    def __init__(
        self,
        msg: bool = False,
        timeLimit: float | None = None,
        warmStart: bool = False,
        *,
        mip: bool = True,
        options: list[str] | None = None,
        **keywords: Any,
    ) -> None:
        if options:
            raise TypeError(f"gpudive has no command line for the options {options}; pass them as keywords")
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, warmStart=warmStart, **keywords)
        self.result: Result | None = None
        self._memory = Memory()

    def available(self) -> bool:
        return True

    def copy(self) -> "PulpSolver":
        twin = copy.copy(self)
        twin.optionsDict = dict(self.optionsDict)
        return twin

    def actualSolve(self, lp: Any, **keywords: Any) -> Any:
        from gpudive._adapters.pulp import IS_PULP_4, load

        began = time.time(), time.process_time()
        given = self.optionsDict | keywords
        warm, log, _ = (given.pop(name, None) for name in _PULP_ONLY)
        problem, store = load(lp, self.mip)
        known = set(problem.names) if warm else ()
        start = {v.name: v.varValue for v in lp.variables() if v.name in known and v.varValue is not None}
        own = own_keywords({"time_limit": self.timeLimit, "display": self.msg, "start": start or None})
        own |= own_keywords(given)
        result, status = solve_with(problem, own, self._memory)
        self.result = result
        store(result)
        if log:
            Path(log).write_text(result.summary() + "\n", encoding="utf-8")
        if not IS_PULP_4:
            if status == "optimal":
                lp.assignStatus(pulp.LpStatusOptimal, pulp.LpSolutionOptimal)
            return lp.status
        reason = getattr(pulp.LpSolveStatus, _reason(result, status))
        has_solution = result.status in ("feasible", "optimal")
        return self.buildStats(lp, reason, has_solution, start=began, best_bound=result.bound)


# PuLP loads a saved solver by its name in this list.
getattr(pulp.apis, "_all_solvers", []).append(PulpSolver)


def _reason(result: Result, status: str) -> str:
    """Why the run ended, in PuLP 4's words."""
    if result.status in _PROOFS:
        return _PROOFS[result.status]
    if status == "optimal":
        return "GapLimit"
    reasons = {"interrupt": "Interrupted", "stop": "Interrupted", "time_limit": "TimeLimit"}
    return reasons.get(result.stop_reason, "IterationLimit")

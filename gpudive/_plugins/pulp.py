"""gpudive as a PuLP solver."""

from typing import Any

from gpudive._api import solve
from gpudive._model.errors import import_extra
from gpudive._result.result import Result

LpSolver: Any = import_extra("pulp", "pulp").LpSolver


class PulpSolver(LpSolver):
    """`problem.solve(PulpSolver(timeLimit=10))`. Other keywords, and `result`, are `gpudive.solve`'s."""

    name = "GPUDIVE"

    def __init__(
        self,
        msg: bool = False,
        timeLimit: float | None = None,
        warmStart: bool = False,
        *,
        gapRel: float | None = None,
        **options: Any,
    ) -> None:
        super().__init__(msg=msg, timeLimit=timeLimit)
        self._options: dict[str, Any] = {"gap": gapRel} | options
        self._warm = warmStart
        self.result: Result | None = None

    def available(self) -> bool:
        return True

    def actualSolve(self, lp: Any, **options: Any) -> int:
        start = {v.name: v.varValue for v in lp.variables() if v.varValue is not None} if self._warm else None
        own = {"time_limit": self.timeLimit, "display": self.msg, "start": start or None}
        self.result = solve(lp, **own | self._options | options)
        return lp.status

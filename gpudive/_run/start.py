"""Takes the user's start into a run, and says afterwards what has become of it."""

import copy
from typing import Any

import numpy as np

from gpudive._formats.points import earlier_point
from gpudive._kernels import layout
from gpudive._model.check import violations
from gpudive._model.errors import warn
from gpudive._model.problem import Problem
from gpudive._model.types import Floats
from gpudive._result.start import StartReport
from gpudive._run.supervisor import BaseRun
from gpudive._search.records import OUTCOME

_MOST_FINDINGS = 20


def start_point(problem: Problem, given: Any) -> tuple[Floats, list[str]]:
    """Returns the start as an array, and its names that the model lacks.

    What it leaves out is zero if that makes it feasible, as in .sol files, and open (NaN) otherwise.
    """
    x, unknown = earlier_point(problem, given, "start")
    if unknown:
        more = f" and {len(unknown) - 1:,} more" if len(unknown) > 1 else ""
        warn(f"the start names '{unknown[0][:60]}'{more}, which the model lacks; that is left out")
    with_zeros = np.nan_to_num(x)
    return x if violations(problem, with_zeros) else with_zeros, unknown


def planned_start(problem: Problem) -> Floats | None:
    """The plan of `stay_near`, open on any columns that have been appended since."""
    plan = problem._plan
    return None if plan is None else np.pad(plan, (0, len(problem.c) - len(plan)), constant_values=np.nan)


class Start:
    def __init__(self, run: BaseRun, given: Any) -> None:
        self._run = run
        self._x, self._unknown = start_point(run.problem, given)
        self._is_feasible = run.suggest("start", self._x)

    def report(self) -> StartReport:
        if self._is_feasible:
            return StartReport("kept", [], self._unknown)
        broken = _broken_by(self._run.problem, self._x)
        waves = self._run.ledger.waves
        first = next((trials for move, _, trials in waves if move == "start"), None)
        repairs = [trials for move, _, trials in waves if move == "repair"]
        if first is not None and _has_solution(first):
            status = "repaired" if broken else "completed"
        else:
            status = "repaired" if first is not None and any(map(_has_solution, repairs)) else "dropped"
        return StartReport(status, broken, self._unknown)


def _has_solution(trials: Floats) -> bool:
    return bool((trials[:, OUTCOME] == layout.FEASIBLE).any())


def _broken_by(problem: Problem, x: Floats) -> list[str]:
    """By the check, on the constraints that have no open variable."""
    is_open, known = np.isnan(x), copy.copy(problem)
    is_unsure = abs(problem.A) @ is_open > 0
    is_unsure[problem.indicators[is_open[problem.indicators[:, 1]], 0]] = True
    known.row_lower = np.where(is_unsure, -np.inf, problem.row_lower)
    known.row_upper = np.where(is_unsure, np.inf, problem.row_upper)
    known.lower, known.upper = np.where(is_open, 0, problem.lower), np.where(is_open, 0, problem.upper)
    known._functions = [each for each in problem._functions if not is_open[each.columns].any()]
    known._epigraphs = []
    known.quadratic_constraints = [
        row for row in problem.quadratic_constraints if not is_open[row.columns].any()
    ]
    return violations(known, np.nan_to_num(x), _MOST_FINDINGS)

"""Goals in order: a run for each, with rows that keep the earlier goals within their tolerances."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gpudive import _native
from gpudive._model.check import objectives_of
from gpudive._model.extended import with_objective, with_rows
from gpudive._model.objectives import worst_allowed
from gpudive._model.problem import Problem
from gpudive._options import Options
from gpudive._result.dives import TIME_PARTS, MoveStats
from gpudive._result.result import Result, Solution
from gpudive._run.call import Call
from gpudive._run.progress import Progress

# Of the time that is left, a goal leaves this share for each later one, and at most half in all.
_LEFT_FOR_EACH, _MOST_LEFT = 0.25, 0.5
# A goal that is still gaining may take up to this share of the time that it should leave.
_OVERTIME = 0.6
_WORTHWHILE = 1e-3  # A relative gain that shows a goal to be still on its way.
_STALL = 4.0  # A goal has stalled once it has lasted this many times as long as such gains did,
_LEAST_SHARE, _ENOUGH_SECONDS = 0.5, 30.0  # and this share of its time, or so many seconds.

SolveOne = Callable[[Problem, Options, _native.Stop, Call], Result]


def solve_in_order(
    problem: Problem, options: Options, stop: _native.Stop, call: Call, solve_one: SolveOne
) -> Result:
    stages: list[tuple[float, Result]] = []  # When each began, and its result.
    limited, start = problem, call.start
    for number, goal in enumerate(problem.objectives):
        later, began = len(problem.objectives) - number - 1, stop.elapsed()
        single = with_objective(limited, goal.c, goal.offset, bool(goal.maximize))
        single._on_costs = None if later else problem._on_costs
        watcher = _Watcher(problem, call, began, Pace(options, stop, call, later), is_first=not number)
        own_call = replace(call, start=start, on_incumbent=watcher.pass_on, stop=watcher.is_due)
        own_call = replace(own_call, memory=call.memory and call.memory.for_goal(number))
        n_dives = options.n_dives and max(1, int(_dives_left(options, stages)) // (later + 1))
        result = solve_one(single, *rest_of(replace(options, n_dives=n_dives), stop), own_call)
        stages.append((began, result))
        is_cut_short = result.stop_reason in ("interrupt", "memory") or watcher.user_has_stopped
        has_no_budget = stop.due() or _dives_left(options, stages) <= 0
        if result.objective is None or result.status == "unbounded" or is_cut_short or has_no_budget:
            break
        side = worst_allowed(goal, result.objective) - goal.offset
        lower, upper = (side, np.inf) if goal.maximize else (-np.inf, side)
        limited = with_rows(limited, [f"objective {number + 1}"], goal.c[np.newaxis], lower, upper)
        start = result.x
    joined = _joined(problem, stages, stop.elapsed())
    if len(stages) == len(problem.objectives) or joined.status != "feasible":
        return joined
    if not is_cut_short:
        return replace(joined, stop_reason="time_limit" if stop.due() else "n_dives")
    # A goal may be solved before the user's rule is asked, which still leaves the later ones undone.
    return replace(joined, stop_reason="stop") if result.stop_reason == "optimal" else joined


def _dives_left(options: Options, stages: list[tuple[float, Result]]) -> float:
    return (options.n_dives or np.inf) - sum(len(result.dives) for _, result in stages)


def rest_of(options: Options, stop: _native.Stop, share: float = 1.0) -> tuple[Options, _native.Stop]:
    """For a run that has this share of the time that is left."""
    own = options.with_seconds(share * stop.remaining())
    return own, _native.Stop(own.seconds)


class Pace:
    """Says when a run must leave the rest of the time to so many later ones. It needs a solution first."""

    def __init__(self, options: Options, stop: _native.Stop, call: Call, later: int) -> None:
        self._longest = stop.remaining() * (1 - min(later * _LEFT_FOR_EACH, _MOST_LEFT)) if later else np.inf
        self._overtime = _OVERTIME * (stop.remaining() - self._longest) if later and options.timed else 0.0
        # A run without a time limit must not depend on timing.
        self._may_stall = later > 0 and options.timed and not call.wants_proof(options)
        self.mark: Solution | None = None  # The incumbent after the last worthwhile gain.

    def note(self, found: Solution) -> None:
        mark = self.mark
        if mark is None or abs(found.objective - mark.objective) > _WORTHWHILE * abs(mark.objective):
            self.mark = found

    def is_over(self, seconds: float) -> bool:
        if self.mark is None:
            return False
        least = min(_LEAST_SHARE * self._longest, _ENOUGH_SECONDS)
        has_stalled = self._may_stall and seconds > max(least, _STALL * self.mark.seconds)
        overtime_end = min(self.mark.seconds, self._longest) + self._overtime
        return has_stalled or seconds > max(self._longest, overtime_end)


class _Watcher:
    """Shows one goal's run to the user, and ends it when the next goal is due."""

    def __init__(self, problem: Problem, call: Call, began: float, pace: Pace, is_first: bool) -> None:
        self.user_has_stopped = False
        self._problem, self._call, self._began, self._pace = problem, call, began, pace
        self._is_first = is_first

    def pass_on(self, found: Solution) -> None:
        is_news = self._is_first or self._pace.mark is not None  # A later goal starts at a known solution.
        self._pace.note(found)
        if self._call.on_incumbent and is_news:
            self._call.on_incumbent(_as_solution_of(self._problem, found, self._began))

    def is_due(self, progress: Progress) -> bool:
        rule = self._call.stop
        self.user_has_stopped = bool(rule and rule(replace(progress, seconds=self._began + progress.seconds)))
        return self.user_has_stopped or self._pace.is_over(progress.seconds)


def _as_solution_of(problem: Problem, found: Solution, delay: float) -> Solution:
    objective = objectives_of(problem, found.x)[0]
    return replace(found, objective=objective, seconds=found.seconds + delay, _problem=problem)


def _joined(problem: Problem, stages: list[tuple[float, Result]], seconds: float) -> Result:
    """The objective, the bound and the traces are those of the first goal."""
    results = [result for _, result in stages]
    first, last = results[0], results[-1]
    began, solved = next(((began, each) for began, each in reversed(stages) if each.solutions), stages[0])
    is_optimal = len(stages) == len(problem.objectives) and all(each.status == "optimal" for each in results)
    status = "optimal" if is_optimal else "feasible"
    if last.status == "unbounded" or not solved.solutions:
        status = last.status
    moves: dict[str, MoveStats] = {}
    for result in results:
        for name, stats in result.moves.items():
            moves.setdefault(name, MoveStats()).add(stats)
    delay = stages[0][0]
    # The last goal may be proved optimal although an earlier one is not.
    reason = last.stop_reason
    if reason == "optimal" and not is_optimal:
        reason = next((each.stop_reason for each in results if each.status != "optimal"), reason)
        reason = "time_limit" if reason == "stop" else reason
    return replace(
        first,
        status=status,
        solutions=[_as_solution_of(problem, each, began) for each in solved.solutions],
        bound=first.bound if status != "unbounded" else None,
        trace=[(delay + at, value) for at, value in first.trace],
        bound_trace=[(delay + at, value) for at, value in first.bound_trace],
        dives=[dive._replace(seconds=dive.seconds + at) for at, each in stages for dive in each.dives],
        moves=moves,
        _problem=problem,
        seconds=seconds,
        time_split={part: sum(each.time_split[part] for each in results) for part in TIME_PARTS},
        interrupted=last.interrupted,
        stop_reason=reason,
        quantities_optimal=solved.quantities_optimal and len(stages) == len(problem.objectives),
        _find_cause=last._find_cause if status == last.status else list,
    )

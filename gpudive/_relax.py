"""`relax`: the least change that gives a model a solution, and the best solution under that change."""

import json
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gpudive import _native
from gpudive._adapters.models import load
from gpudive._api import solve_problem, start_clock
from gpudive._formats.points import earlier_point
from gpudive._formats.solutions import FORMAT_VERSION
from gpudive._model.check import objective_of
from gpudive._model.elastic import elastic, moved_to_fit, weights_of
from gpudive._model.problem import Problem
from gpudive._options import Options
from gpudive._result.result import Result, Solution
from gpudive._run.call import Call
from gpudive._run.goals import Pace, rest_of
from gpudive._run.progress import Progress
from gpudive._solver import split

_MOST_LINES = 200
_MOST_REPEATS = 3


@dataclass(frozen=True, eq=False)
class Relaxation:
    """See docs/infeasible.md for the meaning of each attribute."""

    changes: dict[str, float]
    result: Result
    minimal: bool
    problem: Problem = field(repr=False)  # With the changes made.

    def summary(self) -> str:
        if not self.result.solutions:
            is_proved = self.result.status == "infeasible"
            verb = "gives" if is_proved else "was found that gives"
            return f"No change of the chosen rows and bounds {verb} a solution."
        by_size = sorted(self.changes.items(), key=lambda change: -abs(change[1]))
        lines = [
            f"  {name}: {'raise the upper' if move > 0 else 'lower the lower'} limit by {abs(move):.10g}"
            for name, move in by_size[:_MOST_LINES]
        ]
        lines += [f"  and {len(by_size) - _MOST_LINES:,} more"] * (len(by_size) > _MOST_LINES)
        heading = (
            f"The least change{'' if self.minimal else ' that was found'}:"
            if lines
            else "Nothing must change."
        )
        return "\n".join([heading, *lines, "", self.result.summary()])

    def to_json(self) -> str:
        stored = {"format_version": FORMAT_VERSION, "changes": self.changes, "minimal": self.minimal}
        return json.dumps(stored | json.loads(self.result.to_json()), allow_nan=False)


def relax(
    model: Any, rows: Any = "*", bounds: Any = None, relative: bool = False, **options: Any
) -> Relaxation:
    """Moves sides and bounds by as little as gives a solution, and then optimises the changed model.

    rows, bounds: those that may give, as a pattern such as "demand*", a list of patterns or names, or a
    mapping from patterns to weights.
    relative: count each move as a share of its side.
    The options are those of `solve`. A time limit is for both steps together, and `n_dives` for each.
    """
    settings, call = split(None, **options)
    stop = start_clock(settings, call.cuopt is not None, call.client is not None)
    return relax_problem(load(model).problem, rows, bounds, relative, settings, stop, call)


def relax_problem(
    problem: Problem, rows: Any, bounds: Any, relative: bool, options: Options, stop: _native.Stop, call: Call
) -> Relaxation:
    problem = problem._as_it_stands()
    row_names = [*problem._stated_row_names(), *(row.name for row in problem.quadratic_constraints)]
    row_weights = weights_of("rows", rows, row_names)
    soft = elastic(problem, row_weights, weights_of("bounds", bounds, problem.names), bool(relative))
    least, is_stopped = _least_change(problem, soft, options, stop, call)
    if least.x is None:
        return Relaxation({}, least, False, problem)
    x = least.x[: len(problem.c)].copy()
    moved, changes = moved_to_fit(problem, x)
    # A few dives can leave small needless changes beside the real one. Without a limit, they get another go.
    has_no_limit = options.n_dives is None and not options.timed
    for _ in range(_MOST_REPEATS if has_no_limit else 0):
        if len(changes) <= 1 or least.status == "optimal" or is_stopped:
            break
        options = replace(options, seed=options.seed + 1)
        again, is_stopped = _least_change(problem, soft, options, stop, replace(call, start=x))
        if again.x is None or again.solutions[0].objective >= least.solutions[0].objective:
            break
        least, x = again, again.x[: len(problem.c)].copy()
        moved, changes = moved_to_fit(problem, x)
    if is_stopped or stop.due():
        found = Solution(
            objective_of(moved, x), x, least.solutions[0].seconds, least.solutions[0].move, moved
        )
        trace = [(found.seconds, found.objective)]
        result = replace(least, status="feasible", solutions=[found], bound=None, trace=trace, bound_trace=[])
    else:
        result = solve_problem(moved, *rest_of(options, stop), replace(call, start=x))
    return Relaxation(changes, replace(result, start=None), least.status == "optimal" or not changes, moved)


def _least_change(
    problem: Problem, soft: Problem, options: Options, stop: _native.Stop, call: Call
) -> tuple[Result, bool]:
    """And whether the user has ended the run."""
    pace, is_stopped = Pace(options, stop, call, later=1), False

    def is_due(progress: Progress) -> bool:
        nonlocal is_stopped
        # The user's rule is about the model's own objective, which has no value yet.
        shown = replace(progress, objective=None, bound=None, gap=None)
        is_stopped = call.stop is not None and bool(call.stop(shown))
        return is_stopped or pace.is_over(progress.seconds)

    start = None
    if call.start is not None:
        given, _ = earlier_point(problem, call.start, "start")
        start = np.append(given, np.full(len(soft.c) - len(given), np.nan))
    own_call = replace(call, on_incumbent=pace.note, stop=is_due, start=start)
    least = solve_problem(soft, *rest_of(options, stop), own_call)
    return least, is_stopped or least.stop_reason in ("interrupt", "memory")

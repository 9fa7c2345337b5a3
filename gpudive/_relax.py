"""`relax`: the least change that gives a model a solution, and the best solution under that change."""

import json
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from gpudive import _native
from gpudive._adapters.models import load
from gpudive._api import solve_problem, start_clock
from gpudive._clash.repairs import likely_moves, with_only
from gpudive._formats.points import earlier_point
from gpudive._formats.solutions import FORMAT_VERSION
from gpudive._model.check import objective_of, objectives_of
from gpudive._model.elastic import Elastic, elastic, moved_to_fit
from gpudive._model.errors import ModelError, without_warnings
from gpudive._model.extended import with_objective
from gpudive._model.patterns import weights_of
from gpudive._model.problem import Problem
from gpudive._model.row_keys import row_keys
from gpudive._model.tolerances import margin
from gpudive._model.types import Floats
from gpudive._options import Options
from gpudive._result.result import Result, bare_result
from gpudive._run.call import Call
from gpudive._run.goals import Pace, rest_of
from gpudive._run.loading import load_in_time
from gpudive._run.progress import Progress
from gpudive._solver import split

_MOST_LINES = 200
_MOST_REPEATS = 3
# Shares of the time that is left: for finding the likely moves, for a first solution with those alone, and
# for making them small.
_MOVES_SHARE, _START_SHARE, _NARROW_SHARE = 0.35, 0.55, 0.45
_CLEAR_GAIN = 0.2  # By this share, a change of more rows must be smaller if it is not proved the least.
_CLASH_DIVES = 8
_REAL = 1e-6  # Of the whole change. A smaller part of it may be no more than a tolerance.
_QUICKLY_PREPARED = 100_000  # Variables. A larger problem is not even set up once the time is over.


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The least change that `relax` has found to give a model a solution.

    Attributes:
        changes: maps each row or variable that moves to its distance. A positive one raises an upper limit,
            and a negative one lowers a lower limit.
        result: the run on the changed model.
        minimal: whether the change is proved to be the least.
        problem: the changed model.
    """

    changes: dict[str, float]
    result: Result
    minimal: bool
    problem: Problem = field(repr=False)

    def summary(self) -> str:
        """Returns the changes as text, the largest first, and the main facts of the run."""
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
        return "\n".join([heading, *lines, "", self.result.summary(all_moves=False)])

    def to_json(self) -> str:
        """Returns the changes and the result as one object of JSON."""
        stored = {"format_version": FORMAT_VERSION, "changes": self.changes, "minimal": self.minimal}
        return json.dumps(stored | json.loads(self.result.to_json()), allow_nan=False)


def relax(
    model: Any, rows: Any = "*", bounds: Any = None, relative: bool = False, **options: Any
) -> Relaxation:
    """Moves sides and bounds by as little as gives a solution, and then optimises the changed model.

    rows, bounds: those that may give, as a pattern such as "demand*", a list of patterns, names or the
    model's own objects, or a mapping from patterns to weights.
    relative: count each move as a share of its side.
    The options are those of `solve`. A time limit is for all steps together, and `n_dives` for each.
    """
    settings, call = split(None, **options)
    stop = start_clock(settings, call.cuopt is not None, call.client is not None)
    loaded = load_in_time(partial(load, model), stop, call.stop)
    if isinstance(loaded, Result):
        return Relaxation({}, loaded, False, Problem([]))
    return relax_problem(loaded.problem, rows, bounds, relative, settings, stop, call)


def relax_problem(
    problem: Problem, rows: Any, bounds: Any, relative: bool, options: Options, stop: _native.Stop, call: Call
) -> Relaxation:
    problem = problem._as_it_stands()
    row_names = [*problem._stated_row_names(), *(row.name for row in problem.quadratic_constraints)]
    row_weights = weights_of("rows", rows, row_names, row_keys(problem))
    soft = elastic(problem, row_weights, weights_of("bounds", bounds, problem.names), bool(relative))
    steps = _Steps(problem, soft, options, stop, call)
    least = steps.least_change()
    if least.x is None:
        return Relaxation({}, least, False, problem)
    x = steps.best_among_equals(least)
    moved, changes = moved_to_fit(problem, x)
    if steps.must_end:
        found = replace(least.solutions[0], objective=objective_of(moved, x), x=x, _problem=moved)
        trace = [(found.seconds, found.objective)]
        result = replace(least, status="feasible", solutions=[found], bound=None, trace=trace, bound_trace=[])
        result = replace(result, quantities_optimal=False, stop_reason=steps.stop_reason)
        result = replace(result, interrupted=steps.stop_reason == "interrupt")
    else:
        result = solve_problem(moved, *rest_of(options, stop), replace(call, start=x))
    return Relaxation(changes, replace(result, start=None), least.status == "optimal" or not changes, moved)


def _solved_clash(clash: Problem, stop: _native.Stop) -> Floats | None:
    options, stop = rest_of(Options(_CLASH_DIVES, workers=1, device="cpu"), stop)
    try:
        result = solve_problem(clash, options, stop, Call())
    except ModelError:  # A cone is not convex without the bound that gives its radius a sign.
        return None
    if result.interrupted:
        raise KeyboardInterrupt
    return result.x


class _Steps:
    """The runs on the elastic problem. Each leaves time for those that follow."""

    def __init__(
        self, problem: Problem, soft: Elastic, options: Options, stop: _native.Stop, call: Call
    ) -> None:
        self._problem, self._soft = problem, soft
        self._options, self._stop, self._call = options, stop, call
        self._halted_by: str | None = None  # "stop", "interrupt" or "memory".

    @property
    def must_end(self) -> bool:
        return self._halted_by is not None or self._stop.due()

    @property
    def stop_reason(self) -> str:
        """Why the steps must end. The last run's own reason may be that it has solved its part."""
        return self._halted_by or "time_limit"

    def least_change(self) -> Result:
        options, whole = self._options, self._soft.least_change()
        if self._stop.due() and len(whole.c) > _QUICKLY_PREPARED:
            return bare_result([], [], self._stop.elapsed(), False)
        few = self._with_few_moves(whole)
        if self._halted_by:
            nothing = bare_result([], [], self._stop.elapsed(), self._halted_by == "interrupt")
            return few or replace(nothing, stop_reason=self._halted_by)
        least = self._run(whole, self._given_start() if few is None else few.x)
        if few is not None and not self._is_worth_more_changes(least, few):
            return few
        # A few dives can leave needless changes beside the real one. Without a limit, they get another go.
        for repeat in range(1, 1 + _MOST_REPEATS) if options.n_dives is None and not options.timed else ():
            if (
                least.x is None
                or least.status == "optimal"
                or self.must_end
                or len(self._changes(least.x)) <= 1
            ):
                break
            again = self._run(whole, least.x, seed=options.seed + repeat)
            if again.x is None or again.solutions[0].objective >= least.solutions[0].objective:
                break
            least = again
        return least

    def _is_worth_more_changes(self, least: Result, few: Result) -> bool:
        """Where neither is proved, a slight gain is as likely a matter of search as of the further rows."""
        if least.x is None:
            return False
        other, own = least.solutions[0], few.solutions[0]
        has_no_more = len(self._changes(other.x)) <= len(self._changes(own.x))
        gain = own.objective - other.objective
        return has_no_more or gain > (_REAL if least.status == "optimal" else _CLEAR_GAIN) * own.objective

    def _given_start(self) -> Floats | None:
        """The user's, which leaves the moves open."""
        if self._call.start is None:
            return None
        given, _ = earlier_point(self._problem, self._call.start, "start")
        return np.pad(given, (0, len(self._soft.move_costs) - len(given)), constant_values=np.nan)

    def _with_few_moves(self, whole: Problem) -> Result | None:
        """With every row free to give, dives scatter small changes. So they first get only the moves that
        repair the model's clashes, which as a rule are those of the wrong numbers."""
        if self._call.start is not None:
            return None
        _, stop = rest_of(self._options, self._stop, _MOVES_SHARE)
        try:
            with without_warnings():
                moves = likely_moves(whole, stop, partial(_solved_clash, stop=stop))
        except KeyboardInterrupt:
            moves, self._halted_by = None, "interrupt"
        if moves is None or self.must_end:
            return None
        # A solution is easiest to find while nothing pushes the wrong number back towards its value.
        narrow = with_only(whole, moves)
        start = self._run(with_objective(narrow, np.zeros(len(whole.c))), None, _START_SHARE, proves=False).x
        if start is None:
            return None
        few = self._run(narrow, start, _NARROW_SHARE, proves=False)
        return None if few.x is None else replace(few, status="feasible", bound=None)

    def best_among_equals(self, least: Result) -> Floats:
        """A solution in the problem's variables whose change is no larger, with the best objective found."""
        n, first = len(self._problem.c), least.solutions[0]
        changes = self._changes(first.x)
        if not changes or self.must_end:
            return first.x[:n].copy()
        other = self._run(self._soft.within(first.objective), first.x).x
        if other is None or not self._is_better(other[:n], first.x[:n]):
            return first.x[:n].copy()
        # More changes are worth it only where they are real, and do not spend what the search has left over.
        moves = self._soft.move_costs * other
        are_real = least.status == "optimal" and not ((moves > 0) & (moves < _REAL * first.objective)).any()
        return (other if are_real or len(self._changes(other)) <= len(changes) else first.x)[:n].copy()

    def _is_better(self, x: Floats, other: Floats) -> bool:
        problem = self._problem
        maximizes = [goal.maximize for goal in problem.objectives] or [problem.maximize]
        senses = [-1 if each else 1 for each in maximizes]
        for sense, own, others in zip(
            senses, objectives_of(problem, x), objectives_of(problem, other), strict=True
        ):
            if abs(own - others) > margin(others):
                return sense * own < sense * others
        return False

    def _changes(self, x: Floats) -> dict[str, float]:
        return moved_to_fit(self._problem, x[: len(self._problem.c)])[1]

    def _run(
        self,
        problem: Problem,
        start: Floats | None,
        share: float = 1.0,
        proves: bool = True,
        seed: int | None = None,
    ) -> Result:
        """Within that share of the time that is left, and sooner if it has a solution and stalls."""
        call, options = self._call, replace(self._options, seed=self._options.seed if seed is None else seed)
        options, stop = rest_of(options if proves else replace(options, gap=None), self._stop, share)
        pace = Pace(options, stop, call, later=2 if share == 1 else 0)

        def is_due(progress: Progress) -> bool:
            # The user's rule is about the model's own objective, which has no value yet.
            shown = replace(progress, seconds=self._stop.elapsed(), objective=None, bound=None, gap=None)
            if call.stop is not None and call.stop(shown):
                self._halted_by = self._halted_by or "stop"
            return self._halted_by is not None or pace.is_over(progress.seconds)

        own_call = replace(
            call, on_incumbent=pace.note, stop=is_due, start=start, prove=call.prove and proves
        )
        result = solve_problem(problem, options, stop, own_call)
        if result.interrupted:
            self._halted_by = "interrupt"
        elif result.stop_reason in ("interrupt", "memory"):
            self._halted_by = result.stop_reason
        return result

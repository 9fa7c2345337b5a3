"""`what_if`: what it would cost to force some values on a plan."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gpudive._adapters.models import read
from gpudive._api import solve_problem, start_clock
from gpudive._explain import Explanation, explain_problem
from gpudive._formats.points import plan_of
from gpudive._model.check import objective_of, violations
from gpudive._model.decisions import decisions_of
from gpudive._model.errors import ModelError
from gpudive._model.problem import Problem
from gpudive._model.tolerances import margin
from gpudive._model.types import Floats
from gpudive._result.result import Result
from gpudive._result.tables import costs_by_family
from gpudive._run.goals import rest_of
from gpudive._solver import split

_USUAL_DIVES = 128  # For each search. With the moves of a run of fewer dives, it hardly leaves its start.
_STEEP = 100  # The factor on the charge in the search for the fewest changes.
_SEARCH_SHARE = 0.9  # Of the time. If the search ends with nothing, the rest is for finding a clash.
_MOST_LINES = 20  # Of changed decisions, in a summary.


@dataclass(frozen=True, eq=False)
class WhatIf:
    """What follows from forcing some values on a plan.

    Attributes:
        result: the new plan. Its objective is the model's own, without any charge for changes.
        cost: by how much that is worse than the old plan's, or None without a new plan.
        changes: the names of the decisions that differ.
        by_family: the parts of `cost`, by family of variables.
        clash: if the values are proved impossible, the Explanation of why.
    """

    result: Result
    cost: float | None = None
    changes: list[str] = field(default_factory=list)
    by_family: dict[str, float] = field(default_factory=dict)
    clash: Explanation | None = None

    def summary(self) -> str:
        """Returns the cost by family and the changed decisions as text, or else the clash."""
        if self.clash is not None:
            return f"It cannot be done.\n{self.clash.summary()}"
        if self.cost is None:
            return "No plan with these values was found, and none was proved impossible."
        best, count = self.result.solutions[0], len(self.changes)
        lines = [f"It costs {self.cost:+.10g}, and changes {count:,} decision{'s' * (count != 1)}."]
        width = max(map(len, self.by_family), default=0)
        lines += [f"  {family:<{width}}  {rise:+.10g}" for family, rise in self.by_family.items()]
        lines += ["Changed:"] * (count > 0)
        lines += [f"  {name} is now {best.values[name]:.10g}" for name in self.changes[:_MOST_LINES]]
        return "\n".join(lines + [f"  and {count - _MOST_LINES:,} more"] * (count > _MOST_LINES))


def what_if(model: Any, plan: Any, values: Any, cost: Any = None, **options: Any) -> WhatIf:
    """Forces `values` on a plan, and changes the plan as little as pays. The model is left as it is.

    model: anything that `solve` takes. plan: a solution of it, given as a start is.
    values: as for `Problem.fix`, such as {"late[FG3,DC1,5]": 0}.
    cost: what a further changed decision must save, as for `Problem.stay_near`. By default, it is the mean
        cost of the decisions that the plan has on, and savings count only down to the old plan's cost.
    The options are those of `solve`.
    """
    settings, call = split(None, **options)
    if settings.n_dives is None and not settings.timed:
        settings = replace(settings, n_dives=_USUAL_DIVES)
    stop = start_clock(settings, call.cuopt is not None, call.client is not None)
    problem = read(model)
    old, forced = _whole_plan(problem, plan), problem.fix(values)

    def solved(edited: Problem, share: float, start: Any = call.start) -> Result:
        return solve_problem(edited, *rest_of(settings, stop, share), replace(call, start=start))

    if not violations(forced, old):  # A search would only report gains that are beside the point.
        result = solved(forced.fix({"*": old}), 1.0)
    elif cost is not None:
        result = solved(forced.stay_near(old, cost), _SEARCH_SHARE)
    else:
        result = _least_change_that_pays(forced, old, solved)
    if result.solutions:
        return _compared(problem, old, forced, result)
    clash = None if result.stop_reason in ("interrupt", "stop") else explain_problem(forced, stop)
    if clash is None or clash.status != "infeasible":
        return WhatIf(result)
    return WhatIf(replace(result, status="infeasible", bound=None), clash=clash)


def _least_change_that_pays(forced: Problem, old: Floats, solved: Callable[..., Result]) -> Result:
    """Seeks the fewest changes first, and then further ones that lower the rise by more than their charge.

    What they gain beyond the old plan's cost does not count. It could be had without the forced values, and
    so is no answer to the question.
    """
    charge, sense = _usual_charge(forced, old), -1.0 if forced.maximize else 1.0

    def rise(result: Result) -> float:
        return max(sense * (objective_of(forced, result.solutions[0].x) - objective_of(forced, old)), 0.0)

    few = solved(forced.stay_near(old, _STEEP * charge), _SEARCH_SHARE / 2)
    if (
        few.status == "infeasible"
        or few.stop_reason in ("interrupt", "stop")
        or (few.solutions and not rise(few))
    ):
        return few
    more = solved(forced.stay_near(old, charge), _SEARCH_SHARE, few.x)
    found = [result for result in (few, more) if result.solutions]
    return min(found, key=lambda result: rise(result) + charge * len(result.changes(old)), default=more)


def _whole_plan(problem: Problem, plan: Any) -> Floats:
    x = plan_of(problem, plan)
    if np.isnan(x).any() and violations(problem, np.nan_to_num(x)):
        name = problem.names[np.flatnonzero(np.isnan(x))[0]]
        raise ModelError(f"the plan has no value for '{name}', so there is no cost to compare with")
    return np.nan_to_num(x)


def _usual_charge(problem: Problem, plan: Floats) -> float:
    is_on = decisions_of(problem, plan) == 1
    fixed_costs = np.abs(problem.c[is_on & problem.integer & (problem.c != 0)])
    if len(fixed_costs):
        return float(fixed_costs.mean())
    # Where decisions cost nothing themselves, a small part of what each accounts for must do.
    return 0.01 * max(abs(objective_of(problem, plan) - problem.offset), 1.0) / max(int(is_on.sum()), 1)


def _compared(problem: Problem, old: Floats, forced: Problem, result: Result) -> WhatIf:
    """The search's bound and traces include the charges, so they are dropped."""
    found = result.solutions[0]
    found = replace(found, objective=objective_of(forced, found.x), _problem=forced)
    status = "unbounded" if result.status == "unbounded" else "feasible"
    result = replace(result, status=status, solutions=[found], bound=None, _problem=forced)
    result = replace(result, trace=[(found.seconds, found.objective)], bound_trace=[])
    sense, old_objective = -1.0 if problem.maximize else 1.0, objective_of(problem, old)
    before, after = costs_by_family(problem, old), costs_by_family(problem, found.x)
    rises = {family: sense * (after.get(family, 0) - before.get(family, 0)) for family in before | after}
    by_size = sorted(rises.items(), key=lambda item: -abs(item[1]))
    by_family = {family: rise for family, rise in by_size if abs(rise) > margin(old_objective)}
    return WhatIf(result, sense * (found.objective - old_objective) + 0.0, found.changes(old), by_family)

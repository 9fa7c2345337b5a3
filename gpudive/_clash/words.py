"""A clash in words: each constraint with its numbers, and the chain by which propagation meets it."""

import numpy as np

from gpudive._clash.reasons import Propagation, Step
from gpudive._model.builder import NO_ROW
from gpudive._model.problem import Problem

_MOST_TERMS = 12


def _number(value: float) -> str:
    return f"{value + 0.0:.10g}"


def _between(lower: float, text: str, upper: float) -> str:
    if lower == upper:
        return f"{text} = {_number(upper)}"
    if np.isinf(lower) or np.isinf(upper):
        return f"{text} >= {_number(lower)}" if np.isinf(upper) else f"{text} <= {_number(upper)}"
    return f"{_number(lower)} <= {text} <= {_number(upper)}"


def row_in_words(problem: Problem, i: int) -> str:
    name, sign = problem._stated_rows.get(i) or (problem.row_names[i], 1.0)
    entries = slice(problem.A.indptr[i], problem.A.indptr[i + 1])
    columns, values = problem.A.indices[entries], sign * problem.A.data[entries]
    terms = [
        f"{'-' if a < 0 else '+'} {'' if abs(a) == 1 else _number(abs(a)) + ' '}{problem.names[j]}"
        for j, a in zip(columns[:_MOST_TERMS], values[:_MOST_TERMS], strict=True)
    ]
    terms += [f"+ {len(columns) - _MOST_TERMS:,} more terms"] * (len(columns) > _MOST_TERMS)
    sides = [sign * problem.row_lower[i], sign * problem.row_upper[i]][:: int(sign)]
    conditions = problem.indicators[problem.indicators[:, 0] == i]
    condition = "".join(f"if {problem.names[z]} = {value}, " for _, z, value in conditions)
    return f"row {name}: {condition}{_between(sides[0], ' '.join(terms).removeprefix('+ ') or '0', sides[1])}"


def bounds_in_words(problem: Problem, j: int) -> str:
    bounds = _between(problem.lower[j], problem.names[j], problem.upper[j])
    return f"bound {bounds}{', or 0' * bool(problem.semicontinuous[j])}{', whole' * bool(problem.integer[j])}"


def others_in_words(problem: Problem) -> list[str]:
    def listed(columns: list[int] | np.ndarray) -> str:
        return ", ".join(problem.names[j] for j in columns)

    lines = [f"set of at most {most} non-zeros: {listed(columns)}" for columns, most in problem.cardinality]
    lines += [f"SOS2 set: {listed(columns)}" for columns in problem.sos2]
    for function in problem._functions:
        result = "cost" if function.result is None else problem.names[function.result]
        constant = "" if function.constant is None else f", {_number(function.constant)}"
        call = f"{function.kind.upper()}({listed(function.arguments)}{constant})"
        lines.append(f"constraint {function.name}: {result} = {call}")
    for row in problem.quadratic_constraints:
        more = f" and {len(row.columns) - _MOST_TERMS:,} more" * (len(row.columns) > _MOST_TERMS)
        variables = listed(row.columns[:_MOST_TERMS]) + more
        lines.append(f"row {row.name}: a quadratic in {variables} <= {_number(row.upper)}")
    return lines


def chain_in_words(propagation: Propagation) -> list[str]:
    """Empty unless propagation has met a conflict. Steps on columns that the user does not have are
    skipped."""
    if propagation.conflict is None or propagation.failed_reason < 0:
        return []
    steps = [step for step in propagation.conflict.steps if step.column < len(propagation.problem.c)]
    return [*(_step_in_words(propagation, step) for step in steps), _conflict_in_words(propagation)]


def _reason_in_words(propagation: Propagation, reason: int) -> str:
    problem, model = propagation.problem, propagation.model
    if reason >= len(model.row_lower):
        y = model.switches.variable[reason - len(model.row_lower)]
        if y < len(problem.c):
            return f"the minimum of {problem.names[y]}"
        reason = int(model.matrix[:, [y]].nonzero()[0][0])  # The row whose excess that is.
    origin = int(propagation.row_origins[reason])
    if origin == NO_ROW:
        return "a set or general constraint"
    return f"row {problem._stated_rows.get(origin, (problem.row_names[origin],))[0]}"


def _step_in_words(propagation: Propagation, step: Step) -> str:
    sign = propagation.sign[step.column]
    bound = f"{'<=' if step.is_upper == (sign > 0) else '>='} {_number(sign * step.value)}"
    return (
        f"{_reason_in_words(propagation, step.reason)} gives {propagation.problem.names[step.column]} {bound}"
    )


def _conflict_in_words(propagation: Propagation) -> str:
    model, reason = propagation.model, propagation.failed_reason
    words = f"{_reason_in_words(propagation, reason)} cannot hold"
    if reason >= len(propagation.problem.row_lower):
        return words
    least, most = propagation.activity_range(reason)
    if least > model.row_upper[reason]:
        return f"{words}: it is at least {_number(least)}, and may be {_number(model.row_upper[reason])}"
    if most < model.row_lower[reason]:
        return f"{words}: it is at most {_number(most)}, and must reach {_number(model.row_lower[reason])}"
    return words

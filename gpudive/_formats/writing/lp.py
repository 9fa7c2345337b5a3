"""The lines of an LP file."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from gpudive._formats.writing.names import untaken
from gpudive._formats.writing.sheet import Sheet, number

_WIDTH = 200  # CPLEX reads no line of more than 510 characters.
_ATTRIBUTES = ("Priority", "Weight", "AbsTol", "RelTol")


def lines_of(sheet: Sheet) -> Iterator[str]:
    yield from _objective(sheet)
    yield "Subject To"
    yield from _rows(sheet)
    yield from _variables(sheet)
    if sheet.sets:
        yield "SOS"
    for k, (level, columns) in enumerate(sheet.sets, 1):
        members = (f"{sheet.names[j]}:{place}" for place, j in enumerate(columns, 1))
        yield from _wrapped([f"{untaken(f'sos{k}', sheet.taken)}:", f"S{level}::", *members])
    yield "End"


def _wrapped(phrases: Iterable[str]) -> Iterator[str]:
    line = ""
    for phrase in phrases:
        if line and len(line) + len(phrase) > _WIDTH:
            yield line
            line = "  "
        line += " " + phrase
    if line:
        yield line


def _term(coefficient: float, name: str) -> str:
    return f"{'-' if coefficient < 0 else '+'} {number(abs(coefficient))} {name}".rstrip()


def _products(names: list[str], matrix: sparse.csr_array) -> list[str]:
    """`x @ matrix @ x`, in brackets, for a symmetric matrix."""
    entries = sparse.triu(matrix, format="coo")
    terms = [
        _term(a, f"{names[i]} ^2") if i == j else _term(2 * a, f"{names[i]} * {names[j]}")
        for i, j, a in zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True)
    ]
    return ["+ [", terms[0].removeprefix("+ "), *terms[1:], "]"]


def _objective(sheet: Sheet) -> Iterator[str]:
    problem = sheet.problem
    yield ("Maximize" if problem.maximize else "Minimize") + " multi-objectives" * (len(sheet.goals) > 1)
    for goal in sheet.goals:
        # The first objective lists every variable, since readers number them as they come.
        columns = range(len(goal.c)) if goal is sheet.goals[0] else np.flatnonzero(goal.c)
        phrases = [_term(goal.c[j], sheet.names[j]) for j in columns]
        if sheet.constant:
            phrases.append(_term(goal.offset, sheet.constant))
        if problem.Q is not None:
            phrases += [*_products(sheet.names, problem.Q)[:-1], "] / 2"]
        if goal.attributes:
            pairs = zip(_ATTRIBUTES, goal.attributes, strict=True)
            yield f" {goal.name}: " + " ".join(f"{key}={number(value)}" for key, value in pairs)
        yield from _wrapped(phrases if goal.attributes else [f"{goal.name}:", *phrases])


def _rows(sheet: Sheet) -> Iterator[str]:
    """A range is two rows of one name, since not every reader takes both sides in one."""
    names, starts = sheet.names, sheet.matrix.indptr.tolist()
    columns, values = sheet.matrix.indices.tolist(), sheet.matrix.data.tolist()
    for i, name in enumerate(sheet.row_names):
        terms = [_term(values[e], names[columns[e]]) for e in range(starts[i], starts[i + 1])]
        if (quadratic := sheet.quadratic.get(i)) and quadratic.Q.nnz:
            terms += _products([names[j] for j in quadratic.columns], quadratic.Q)
        terms = terms or [_term(0, name) for name in names[:1]] or ["0"]
        condition = sheet.conditions.get(i)
        opening = [f"{names[condition[0]]} = {condition[1]} ->"] if condition else []
        lower, upper = sheet.row_lower[i], sheet.row_upper[i]
        sides = [f"= {number(lower)}"] if lower == upper else []
        sides += [f">= {number(lower)}"] if -np.inf < lower < upper else []
        sides += [f"<= {number(upper)}"] if lower < upper < np.inf else []
        for k, side in enumerate(sides):
            # CPLEX's Python library fails while it warns of a repeated name that is not ASCII.
            label = [f"{name}:"] if k == 0 or name.isascii() else []
            yield from _wrapped([" ".join(label + opening), *terms, side])


def _variables(sheet: Sheet) -> Iterator[str]:
    problem = sheet.problem
    yield "Bounds"
    for name, lower, upper in zip(sheet.names, problem.lower.tolist(), problem.upper.tolist(), strict=True):
        if (lower, upper) == (-np.inf, np.inf):
            yield f" {name} free"
        elif upper < np.inf:
            yield f" {'-inf' if lower == -np.inf else number(lower)} <= {name} <= {number(upper)}"
        elif lower != 0:
            yield f" {name} >= {number(lower)}"
    if sheet.constant:
        yield f" {sheet.constant} = 1"
    is_binary = problem.integer & (problem.lower == 0) & (problem.upper == 1)
    sections = {
        "Binaries": is_binary,
        "Generals": problem.integer & ~is_binary,
        "Semi-Continuous": problem.semicontinuous,
    }
    for heading, chosen in sections.items():
        if chosen.any():
            yield heading
            yield from _wrapped(sheet.names[j] for j in np.flatnonzero(chosen))

"""The lines of a free MPS file."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from gpudive._formats.writing.names import untaken
from gpudive._formats.writing.sheet import Sheet, number


def lines_of(sheet: Sheet) -> Iterator[str]:
    problem = sheet.problem
    yield "NAME gpudive"
    if problem.maximize:
        yield from ("OBJSENSE", "    MAX")
    kinds = [_kind(lower, upper) for lower, upper in zip(sheet.row_lower, sheet.row_upper, strict=True)]
    yield "ROWS"
    yield from (" ".join([" N ", goal.name, *map(number, goal.attributes)]) for goal in sheet.goals)
    yield from (f" {kind}  {name}" for kind, name in zip(kinds, sheet.row_names, strict=True))
    yield from _columns(sheet)
    yield from _sides(sheet, kinds)
    yield from _bounds(sheet)
    yield from _extensions(sheet)
    yield "ENDATA"


def _kind(lower: float, upper: float) -> str:
    """A range is stated from the side from which its width gives the other one exactly."""
    if lower == upper:
        return "E"
    if np.isinf(lower):
        return "N" if np.isinf(upper) else "L"
    return "G" if np.isinf(upper) or lower + (upper - lower) == upper else "L"


def _entry(*fields: str) -> str:
    """Wide enough that no reader mistakes the line for one of the fixed format, with a space in a name."""
    return "    " + "  ".join(f"{field:<8}" for field in fields).rstrip()


def _columns(sheet: Sheet) -> Iterator[str]:
    yield "COLUMNS"
    matrix, in_integers = sparse.csc_array(sheet.matrix), False
    starts, rows, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for j, name in enumerate(sheet.names):
        if sheet.problem.integer[j] != in_integers:
            in_integers = not in_integers
            yield _entry("MARKER", "'MARKER'", "'INTORG'" if in_integers else "'INTEND'")
        for goal in sheet.goals:
            if goal.c[j] or (goal is sheet.goals[0] and starts[j] == starts[j + 1]):
                yield _entry(name, goal.name, number(goal.c[j]))
        for e in range(starts[j], starts[j + 1]):
            yield _entry(name, sheet.row_names[rows[e]], number(values[e]))
    if in_integers:
        yield _entry("MARKER", "'MARKER'", "'INTEND'")


def _sides(sheet: Sheet, kinds: list[str]) -> Iterator[str]:
    yield "RHS"
    vector = untaken("RHS1", sheet.taken)
    yield from (_entry(vector, goal.name, number(-goal.offset)) for goal in sheet.goals if goal.offset)
    for name, kind, lower, upper in zip(
        sheet.row_names, kinds, sheet.row_lower, sheet.row_upper, strict=True
    ):
        side = upper if kind == "L" else lower
        if kind != "N" and side:
            yield _entry(vector, name, number(side))
    widths = sheet.row_upper - sheet.row_lower
    ranged = np.flatnonzero(np.isfinite(widths) & (widths > 0))
    if len(ranged):
        yield "RANGES"
    yield from (_entry(vector, sheet.row_names[i], number(widths[i])) for i in ranged)


def _bounds(sheet: Sheet) -> Iterator[str]:
    """Readers differ in what a missing bound means for an integer or beside a negative one, so those are
    given."""
    yield "BOUNDS"
    problem, vector = sheet.problem, untaken("BND1", set(sheet.names))
    for j, name in enumerate(sheet.names):
        lower, upper = problem.lower[j], problem.upper[j]
        bounds = []
        if problem.semicontinuous[j]:
            bounds = [("LO", number(lower)), ("SC", number(upper))]
        elif lower == upper:
            bounds = [("FX", number(lower))]
        elif np.isinf(lower) and np.isinf(upper):
            bounds = [("FR", "")]
        else:
            if lower != 0 or upper < 0:
                bounds.append(("MI", "") if np.isinf(lower) else ("LO", number(lower)))
            if upper < np.inf or problem.integer[j]:
                bounds.append(("PL", "") if np.isinf(upper) else ("UP", number(upper)))
        yield from (f" {kind} {_entry(vector, name, value).lstrip()}" for kind, value in bounds)


def _extensions(sheet: Sheet) -> Iterator[str]:
    problem, names = sheet.problem, sheet.names
    if sheet.sets:
        yield "SOS"
    taken = set(names)
    for k, (level, columns) in enumerate(sheet.sets, 1):
        yield f" S{level} {untaken(f'sos{k}', taken)}"
        yield from (_entry(names[j], str(place)) for place, j in enumerate(columns, 1))
    if problem.Q is not None:
        yield "QUADOBJ"
        entries = sparse.triu(problem.Q, format="coo")
        for i, j, value in zip(entries.row, entries.col, entries.data, strict=True):
            yield _entry(names[i], names[j], number(value))
    for k, row in sheet.quadratic.items():
        yield f"QCMATRIX {sheet.row_names[k]}"
        entries, own = row.Q.tocoo(), [names[j] for j in row.columns]
        for i, j, value in zip(
            entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True
        ):
            yield _entry(own[i], own[j], number(value))
    binding = np.isfinite(sheet.row_lower) | np.isfinite(sheet.row_upper)
    conditions = {i: condition for i, condition in sheet.conditions.items() if binding[i]}
    if conditions:
        yield "INDICATORS"
    for i, (z, value) in conditions.items():
        yield f" IF {_entry(sheet.row_names[i], names[z], str(value)).lstrip()}"

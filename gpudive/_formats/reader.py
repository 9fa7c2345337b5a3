"""Makes a Problem of what the native reader finds in an LP or MPS file."""

from types import SimpleNamespace

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._formats.text import Source
from gpudive._formats.writing.readers import CONSTANT_NOTE
from gpudive._model.data import Slacks
from gpudive._model.errors import ModelError
from gpudive._model.functions import Curve, Function
from gpudive._model.names import CheckedNames
from gpudive._model.objectives import Prioritised, in_order
from gpudive._model.problem import Problem
from gpudive._model.quadratic_rows import QuadraticRow, rows_of_terms

_NOTE_WITHIN = 4096  # Bytes from the start of a file.


def read_lp_or_mps(source: Source, is_mps: bool) -> Problem:
    found = _native.read_model(is_mps, source.chunks, source.poll)
    if "error" in found:
        source.line, message = found["error"]
        raise source.error(message)
    for source.line, message in found["warnings"]:
        source.warn(message)
    source.line = 0
    try:
        return _problem(SimpleNamespace(**found), source, is_mps)
    except ModelError as error:
        raise source.error(str(error)) from None


def _problem(file: SimpleNamespace, source: Source, is_mps: bool) -> Problem:
    """native/formats/file_model.h describes the parts."""
    constant_name = "" if is_mps else _fold_constant(file, source)
    n, indicators = len(file.names), SimpleNamespace(**file.indicators)
    source.poll()
    matrix = sparse.csr_array(file.matrix, shape=(len(file.row_names), n))
    source.poll()
    quadratic_rows = [row for i in file.row_products for row in _quadratic_rows(file, matrix, i)]
    if file.row_products:
        linear = np.delete(np.arange(len(file.row_names)), list(file.row_products))
        matrix, file.row_lower, file.row_upper = (
            matrix[linear],
            file.row_lower[linear],
            file.row_upper[linear],
        )
        file.row_names = [file.row_names[i] for i in linear]
        indicators.row = np.searchsorted(linear, indicators.row)
    problem = Problem(
        file.cost,
        matrix,
        file.row_lower,
        file.row_upper,
        Q=sparse.csr_array(file.quadratic, shape=(n, n)) if len(file.quadratic[0]) else None,
        lower=file.lower,
        upper=file.upper,
        integer=file.integer,
        semicontinuous=file.semicontinuous,
        indicators=np.c_[indicators.row, indicators.binary, indicators.value],
        cardinality=[(columns, 1) for level, columns in file.sets if level == 1],
        sos2=[columns for level, columns in file.sets if level == 2],
        offset=file.offset,
        maximize=file.maximize,
        names=CheckedNames(file.names),
        row_names=CheckedNames(file.row_names),
        objectives=in_order(map(Prioritised._make, file.goals), file.maximize),
        quadratic_constraints=quadratic_rows,
    )
    if file.goals and any(result < 0 for _, _, result, *_ in file.functions):
        raise ModelError("objectives in order must be linear, and this file has a piecewise-linear cost")
    problem._functions = [_function(*parts) for parts in file.functions]
    objective_name = "" if problem.Q is None else "qmatrixvar" if is_mps else "quadobjvar"
    rows = problem.indicators[:, 0]
    problem._slacks = Slacks(
        indicators.slack_names, rows, indicators.slack_coefficients, objective_name, constant_name
    )
    stated = zip(indicators.stated_names, indicators.signs.tolist(), strict=True)
    problem._stated_rows = dict(zip(rows.tolist(), stated, strict=True))
    return problem


def _fold_constant(file: SimpleNamespace, source: Source) -> str:
    """Takes out the variable that gpudive has written for the objective's constant, and returns its name."""
    if not file.names or not file.lower[-1] == file.upper[-1] == 1:
        return ""
    if len(file.names) - 1 in file.matrix[1][1]:
        return ""
    if CONSTANT_NOTE.format(file.names[-1]).encode() not in next(source.chunks())[:_NOTE_WITHIN]:
        return ""
    name, file.offset = file.names[-1], file.offset + file.cost[-1]
    goals = map(Prioritised._make, file.goals)
    file.goals = [goal._replace(c=goal.c[:-1], offset=goal.offset + goal.c[-1]) for goal in goals]
    for part in ("names", "cost", "lower", "upper", "integer", "semicontinuous"):
        setattr(file, part, getattr(file, part)[:-1])
    return name


def _quadratic_rows(file: SimpleNamespace, matrix: sparse.csr_array, i: int) -> list[QuadraticRow]:
    values, places = file.row_products[i]
    entries = slice(matrix.indptr[i], matrix.indptr[i + 1])
    terms = zip(matrix.indices[entries].tolist(), matrix.data[entries].tolist(), strict=True)
    return rows_of_terms(file.row_names[i], (*places, values), terms, file.row_lower[i], file.row_upper[i])


def _function(
    kind: str,
    name: str,
    result: int,
    arguments: list[int],
    constants: list[float],
    xs: list[float],
    ys: list[float],
    outer_slopes: list[float],
) -> Function:
    curve = Curve.through(xs, ys, outer_slopes) if kind == "pwl" else None
    return Function.of(kind, name, None if result < 0 else result, arguments, constants, curve)

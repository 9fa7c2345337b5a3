"""Random models, written in each dialect, are read back as they were."""

from math import inf

import numpy as np
import pytest

import gpudive
from tests.formats.writers import DIALECTS, written


def half_spaces(rows):
    """Each side of each row as `terms <= side`, however the reader has split and signed them."""
    found = []
    for terms, lower, upper, condition in rows:
        for sign, side in ((1, upper), (-1, -lower)):
            if side < inf:
                found.append((sorted((name, sign * a) for name, a in terms.items()), side, condition or ()))
    return sorted(found)


def rows_of(problem):
    conditions = {i: (problem.names[z], value) for i, z, value in problem.indicators.tolist()}
    for i, row in enumerate(problem.A.toarray()):
        terms = {problem.names[j]: row[j] for j in np.flatnonzero(row)}
        yield terms, problem.row_lower[i], problem.row_upper[i], conditions.get(i)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_written_model_is_read_back(write, dialect):
    for seed in range(60):
        model, text = written(dialect, seed)
        problem = gpudive.read(write(dialect, text))
        names = problem.names
        assert (names, problem.c.tolist()) == (list(model.cost), list(model.cost.values())), text
        assert (problem.maximize, problem.offset) == (model.maximize, model.offset), text
        assert list(zip(problem.lower, problem.upper, strict=True)) == list(model.bounds.values()), text
        assert problem.integer.tolist() == [kind in ("integer", "binary") for kind in model.kinds.values()]
        assert problem.semicontinuous.tolist() == [kind == "semi" for kind in model.kinds.values()]
        rows = [
            (terms, -inf if sense == "<=" else side, inf if sense == ">=" else side, condition)
            for _, terms, sense, side, condition in model.rows
        ]
        assert half_spaces(rows_of(problem)) == half_spaces(rows), text
        sets = [(1, members) for members, _ in problem.cardinality] + [
            (2, members) for members in problem.sos2
        ]
        assert sorted((level, [names[j] for j in members]) for level, members in sets) == sorted(model.sets)
        upper = np.triu(problem.Q.toarray()) if problem.Q is not None else np.zeros((0, 0))
        assert {(names[i], names[j]): upper[i, j] for i, j in np.argwhere(upper)} == model.products, text
        functions = [
            (
                f.kind,
                names[f.result],
                [names[j] for j in f.arguments],
                list(zip(*f.curve[:2], strict=True)) if f.curve else [],
            )
            for f in problem._functions
        ]
        assert functions == model.functions, text

"""What is recognised from costs and matrix alone: blocks, penalties, and the bound of the box."""

import numpy as np
import pytest
from scipy import sparse

import gpudive
from gpudive._model.blocks import NO_BLOCK, decompose
from gpudive._model.box import box_bound_of
from gpudive._model.penalties import penalties_of
from gpudive._model.presolve import Presolved
from tests.conftest import problem_of


def formulation_of(family, scale):
    return Presolved(problem_of(family, scale)).model


def test_a_plan_falls_into_its_articles_and_only_the_hours_link_them():
    model = formulation_of("plan", 0.3)
    split = decompose(model)
    linking = split.of_row == NO_BLOCK
    assert split.count == 12 and linking.sum() == 60
    assert (model.cost[split.of_column == NO_BLOCK] == 600).all()  # Overtime.
    entries = model.matrix[np.flatnonzero(~linking)].tocoo()
    assert (split.of_column[entries.col] == split.of_row[~linking][entries.row]).all()


def test_the_order_of_rows_and_columns_does_not_matter():
    given = problem_of("plan", 0.3)
    rng = np.random.default_rng(0)
    rows, columns = rng.permutation(given.A.shape[0]), rng.permutation(given.A.shape[1])
    old_rows, old_binaries, values = given.indicators.T
    shuffled = gpudive.Problem(
        given.c[columns],
        sparse.csr_array(given.A[rows][:, columns]),
        given.row_lower[rows],
        given.row_upper[rows],
        lower=given.lower[columns],
        upper=given.upper[columns],
        integer=given.integer[columns],
        indicators=np.c_[np.argsort(rows)[old_rows], np.argsort(columns)[old_binaries], values],
    )
    assert decompose(Presolved(shuffled).model).count == 12


@pytest.mark.parametrize("family", ["network", "transport", "portfolio"])
def test_a_model_that_is_tightly_linked_has_no_blocks(family):
    assert decompose(formulation_of(family, 0.3)) is None


def test_lost_sales_are_penalties_and_overtime_is_not():
    model = formulation_of("plan", 0.3)
    found = penalties_of(model)
    assert found.sum() > 500 and (found == (model.cost > 9000)).all()


@pytest.mark.parametrize("family", ["network", "transport", "portfolio"])
def test_ordinary_costs_are_no_penalties(family):
    assert not penalties_of(formulation_of(family, 0.3)).any()


@pytest.mark.parametrize(
    ("arguments", "bound"),
    [
        ({"c": [2, -1], "lower": [3, 0], "upper": [np.inf, 4], "offset": 5}, 7),
        ({"c": [2, -1], "lower": [3, 0], "upper": [np.inf, 4], "semicontinuous": [True, False]}, -4),
        ({"c": [2, -1], "upper": [3, np.inf], "maximize": True}, 6),
        ({"c": [2, -1]}, None),
        ({"c": [1, 1], "Q": [[1, 0], [0, 1]]}, None),
    ],
)
def test_the_bound_of_the_box(arguments, bound):
    assert box_bound_of(gpudive.Problem(**arguments)) == pytest.approx(bound)

"""The serial domain: its rules, its reasons, and the rows that it takes beyond the model's."""

import numpy as np
import pytest

import gpudive
from gpudive import _native
from gpudive._kernels.cpu import CpuBatch
from gpudive._kernels.tables import KernelModel
from gpudive._model.restated import Restated

NO_REASON = -1


def domain_of(problem):
    model = Restated(problem).model
    tables = KernelModel(model)
    domain = _native.Domain(tables.table, model.lower, model.upper)
    return domain, tables


def test_each_change_records_the_row_or_switch_that_implied_it():
    # x0 needs x1, which needs some of the semi-continuous x2.
    problem = gpudive.Problem(
        [0, 0, 0],
        [[1, -1, 0], [0, 3, -1]],
        row_upper=[0.5, 1],
        lower=[0, 0, 5],
        upper=[1, 1, np.inf],
        integer=[True, True, False],
        semicontinuous=[False, False, True],
    )
    domain, _tables = domain_of(problem)
    domain.restrict(0, 1, 1)
    assert domain.propagate()
    assert domain.trail() == [(0, NO_REASON), (1, 0), (2, 1), (3, 2), (2, 2)]
    assert domain.lower().tolist() == pytest.approx([1, 1, 5, 1])
    domain.undo(0)
    assert not domain.lower().any() and not domain.trail()


def test_an_added_row_propagates_and_stays_through_an_undo():
    domain, _tables = domain_of(gpudive.Problem([0] * 3, [[1, 1, 1]], row_lower=2, upper=1, integer=True))
    added = domain.add_row([0, 1], [1, 1], 1)
    for chosen, expected in ((0, [1, 0, 1]), (1, [0, 1, 1])):
        domain.restrict(chosen, 1, 1)
        assert domain.propagate() and domain.lower().tolist() == domain.upper().tolist() == expected
        assert (1 - chosen, added) in domain.trail()
        domain.undo(0)
    domain.restrict(2, 0, 0)
    assert not domain.propagate()


def test_a_row_that_weighs_a_choice_counts_its_cheapest_open_option():
    rows = [[1, 1, 1, 0], [3, 5, 9, -1]]
    problem = gpudive.Problem([0] * 4, rows, [1, -np.inf], [1, 0], upper=[1, 1, 1, 8], integer=True)
    domain, _tables = domain_of(problem)
    assert domain.propagate() and (domain.lower()[3], domain.upper()[2]) == (3, 0)


def test_a_chain_without_a_fixpoint_ends():
    domain, _tables = domain_of(gpudive.Problem([0, 0], [[1, -1], [-1, 1]], row_lower=1, integer=True))
    assert domain.propagate() and len(domain.trail()) < 2000


@pytest.mark.parametrize("seed", range(20))
def test_on_integers_both_drivers_of_the_rules_reach_the_same_fixpoint(seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(-4, 5, (6, 8)) * (rng.random((6, 8)) < 0.4)
    problem = gpudive.Problem([0] * 8, rows, row_upper=rng.integers(-6, 4, 6), upper=4, integer=True)
    domain, tables = domain_of(problem)
    lower, upper = domain.lower(), domain.upper()
    has_empty_conflict = ((rows == 0).all(axis=1) & (problem.row_upper < 0)).any()
    is_feasible = CpuBatch(tables, 1).tighten(lower, upper) and not has_empty_conflict
    assert domain.propagate() == is_feasible
    if is_feasible:
        assert (domain.lower() == lower).all() and (domain.upper() == upper).all()

"""Several good solutions that differ."""

from itertools import combinations

import numpy as np
import pytest

import gpudive


def choosing(**more):
    """Three of nine. The first six cost nearly the same."""
    costs = [100, 100.1, 100.2, 100.3, 100.4, 100.5, 150, 160, 170]
    return gpudive.Problem(costs, np.ones((1, 9)), 3, upper=1, **more)


@pytest.mark.parametrize("kind", [{"integer": True}, {"semicontinuous": True, "lower": 1}])
@pytest.mark.parametrize("Q", [None, 1e-3 * np.eye(9)])
def test_two_alternatives_share_no_decision_where_that_is_possible(kind, Q):
    problem = choosing(**kind, Q=Q)
    first, second = gpudive.alternatives(problem, 2, within=0.01, workers=1)
    assert first.x.tolist() == [1] * 3 + [0] * 6 and len(second.changes(first)) == 6
    assert second.objective <= 1.01 * first.objective and not gpudive.check(problem, second)


@pytest.mark.parametrize("sign", [1, -1])
def test_they_are_checked_sorted_within_the_share_and_far_apart(lots, sign):
    problem = lots.replace(c=sign * lots.c, maximize=sign < 0)
    found = gpudive.alternatives(problem, 3, within=0.02, workers=1)
    values = [sign * each.objective for each in found]
    assert len(found) == 3 and values == sorted(values) and values[-1] <= 1.02 * values[0]
    assert not any(gpudive.check(problem, each) for each in found)
    assert min(len(a.changes(b)) for a, b in combinations(found, 2)) >= 10


def test_fewer_come_with_a_warning():
    with pytest.warns(gpudive.GpudiveWarning, match="1 of 3"):
        assert len(gpudive.alternatives(choosing(integer=True), 3, within=0)) == 1
    with pytest.warns(gpudive.GpudiveWarning, match="infeasible"):
        assert gpudive.alternatives(choosing(integer=True).replace(row_lower=10), 3) == []


@pytest.mark.parametrize(
    ("count", "within", "cause"), [(0, 0.1, "count"), (2, -1, "within"), (2.5, 0, "count")]
)
def test_a_wrong_argument_is_named(count, within, cause):
    with pytest.raises(ValueError, match=cause):
        gpudive.alternatives(choosing(), count, within)


def test_general_integers_are_decisions():
    problem = gpudive.Problem([1, 1, 1], [[1, 1, 1]], 4, upper=4, integer=True)
    found = gpudive.alternatives(problem, 5, within=0, workers=1)
    assert len({tuple(each.x) for each in found}) == 5 and {each.objective for each in found} == {4}


def test_the_first_run_goes_on_past_its_share_until_it_has_a_solution(lots, monkeypatch):
    monkeypatch.setattr("gpudive._alternatives._FIRST_SHARE", 0.0)
    assert len(gpudive.alternatives(lots, 2, within=0.5, time_limit=600, n_dives=8, workers=1)) >= 1

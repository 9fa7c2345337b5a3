"""Edits that return a new Problem."""

import pickle

import numpy as np
import pytest

import gpudive
from tests.conftest import EXAMPLE


def buying(**more):
    """At least 12 units: a in lots of 20 or more, b of 5 or more, c freely, and d only if its binary is
    on."""
    arguments = {
        "c": [2, 3, 9, 1, 40],
        "A": [[1, 1, 1, 1, 0], [0, 0, 0, 1, -50]],
        "row_lower": [12, -np.inf],
        "row_upper": [np.inf, 0],
        "lower": [20, 5, 0, 0, 0],
        "upper": [np.inf, np.inf, np.inf, np.inf, 1],
        "integer": [0, 0, 0, 0, 1],
        "semicontinuous": [1, 1, 0, 0, 0],
        "names": ["a", "b", "c", "d", "open"],
        "row_names": ["need", "link"],
    }
    return gpudive.Problem(**arguments | more)


def best(problem):
    result = gpudive.solve(problem, prove=True, workers=1)
    assert result.status == "optimal"
    return result


def test_replace_takes_arrays_and_names_and_leaves_the_original():
    problem = buying()
    assert best(problem.replace(row_lower=[30, -np.inf])).objective == 60
    assert best(problem.replace(row_lower={"need": 30}, c={"open": 1})).objective == 31
    assert best(problem).objective == 36 and problem.row_lower[0] == 12


@pytest.mark.parametrize(
    ("changes", "error", "cause"),
    [
        ({"costs": 1}, TypeError, "no 'costs'"),
        ({"c": {"e": 1}}, gpudive.ModelError, "'e'"),
        ({"upper": [1, 2]}, gpudive.ModelError, "upper has shape"),
    ],
)
def test_a_wrong_replacement_is_named(changes, error, cause):
    with pytest.raises(error, match=cause):
        buying().replace(**changes)


def test_a_files_general_constraints_and_indicator_names_survive_an_edit(tmp_path):
    text = "Minimize\n x + 5 z + m\nSubject To\n low: z = 0 -> x >= 3\nBinaries\n z\n"
    (tmp_path / "m.lp").write_text(text + "General Constraints\n top: m = MAX ( x , 2 )\nEnd\n")
    problem = gpudive.read(tmp_path / "m.lp")
    assert best(problem).objective == 6
    assert best(problem.replace(row_lower={"low": 1})).objective == 3


@pytest.mark.parametrize(("value", "objective"), [(25, 50), (0, 36)])
def test_a_fixed_semicontinuous_variable_has_that_value(value, objective):
    result = best(buying().fix({"a": value}))
    assert (result.values["a"], result.objective) == (value, objective)


@pytest.mark.parametrize("values", [{"a": 3}, {"open": 0.5}, {"c": -1}, {"c": np.nan}, {"e": 1}])
def test_a_value_that_a_variable_cannot_take_is_refused(values):
    with pytest.raises(gpudive.ModelError, match=f"'{next(iter(values))}'"):
        buying().fix(values)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("cost", "changes", "total"), [(1, ["a", "b"], 38), (3, [], 40)])
def test_stay_near_charges_for_each_switch_that_differs(cost, changes, total, sign):
    problem = buying(c=sign * np.array([2, 3, 9, 1, 40]), maximize=sign < 0)
    plan = {"a": 20, "b": 0, "open": 0, "gone": 1}
    result = best(pickle.loads(pickle.dumps(problem.stay_near(plan, cost=cost))))
    assert (result.changes(plan), result.objective) == (changes, sign * total)
    assert not gpudive.check(problem, result)


def test_stay_near_charges_binaries_and_lets_fixing_follow():
    near = buying().stay_near({"open": 1, "a": 20, "b": 0}, cost=20)
    assert best(near).objective == 60
    assert best(near.fix({"a": 0})).objective == 72
    with pytest.raises(gpudive.ModelError, match="no longer a switch"):
        near.replace(lower=0)


def test_a_plan_may_be_a_sol_file_whose_zeros_are_left_out(tmp_path):
    result = gpudive.solve(EXAMPLE)
    result.write(tmp_path / "plan.sol")
    again = gpudive.solve(gpudive.read(EXAMPLE).stay_near(tmp_path / "plan.sol", cost=1e6), start=result)
    assert again.changes(result) == [] and again.objective <= result.objective + 1e-6


def test_read_takes_a_front_ends_model():
    import pulp

    model = pulp.LpProblem("m")
    model += 2 * model.add_variable("x", 1, 5)
    assert best(gpudive.read(model).fix({"x": 4})).objective == 8


@pytest.mark.parametrize("change", [{"c": {"a": 1}}, {"maximize": True}, {"offset": 3}])
def test_an_objective_with_charges_cannot_be_replaced_in_part(change):
    near = buying().stay_near({"open": 1, "a": 20, "b": 0}, cost=20).replace(row_upper=buying().row_upper)
    with pytest.raises(gpudive.ModelError, match="before stay_near"):
        near.replace(**change)

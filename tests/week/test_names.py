"""Names, families, patterns and the libraries' own objects choose variables and rows alike in every call."""

import numpy as np
import pyscipopt
import pytest

import gpudive
from gpudive._model.families import families_of, index_columns
from gpudive._model.patterns import Lookup
from tests.conftest import EXAMPLE
from tests.week import models

each_library = pytest.mark.parametrize("build", models.LIBRARIES)


@each_library
def test_a_librarys_objects_choose_what_their_names_do(build):
    own = build()
    problem = gpudive.read(own.model)

    def fixed(key):
        return [
            name for name, top in zip(problem.names, problem.fix([(key, 0)]).upper, strict=True) if top == 0
        ]

    assert fixed(own.late) == fixed("late") == fixed("late*") and len(fixed("late")) == 4
    assert fixed(own.late_b) == fixed("late")[2:] and fixed(own.one) == fixed("late")[2:3]
    assert len(gpudive.relax(problem.fix({"late": 0, "make": 0}), rows=own.demand).changes) == 4
    assert gpudive.solve(problem.replace(row_lower={"demand": 0})).objective == 0


@each_library
def test_an_edited_problems_solution_goes_back_into_the_model(build):
    own = build()
    problem = gpudive.read(own.model).fix([(own.late, 0)]).stay_near({"setup*": 0}, cost=1, quantity_cost=1)
    gpudive.solve(problem).store(own.model)
    assert own.made() == [8, 8, 2, 1]


def test_a_model_gets_its_own_objective_and_no_proof_of_an_edit():
    own = models.in_linopy()
    result = gpudive.solve(gpudive.read(own.model).replace(c={"late": 100}).fix({"late[a,1]": 1}), prove=True)
    result.store(own.model)
    assert result.status == "optimal" and own.model.termination_condition == "suboptimal"
    assert own.model.objective.value == 40 + 18 + 3


def test_store_refuses_what_cannot_take_the_solution():
    result = gpudive.solve(EXAMPLE, 4)
    with pytest.raises(gpudive.ModelError, match=r"no value for 'setup\[a,1\]'"):
        result.store(models.in_pyomo().model)
    with pytest.raises(TypeError, match="warm_start"):
        result.store(pyscipopt.Model())


@each_library
def test_tables_have_a_column_for_each_index_and_costs_add_up(build):
    own = build()
    result = gpudive.solve(own.model, prove=True)
    assert result.to_frame("make").values.tolist() == [["a", 1, 8], ["a", 2, 8], ["b", 1, 0], ["b", 2, 0]]
    assert result.to_frame(own.late_b).to_dict("list") == {
        "index_1": ["b", "b"],
        "index_2": [1, 2],
        "value": [2, 1],
    }
    assert result.to_frame("costs").cost.to_dict() == {"setup": 20, "make": 16, "late": 9}


def test_an_indexed_key_takes_a_value_for_each_member():
    own = models.in_pyomo()
    problem = gpudive.read(own.model)
    assert problem.fix({own.late: {("b", 2): 5}}).lower[-4:].tolist() == [0, 0, 0, 5]
    assert problem.fix({own.late: np.array([[1, 2], [3, 4]])}).lower[-4:].tolist() == [1, 2, 3, 4]
    with pytest.raises(gpudive.ModelError, match="3 values for the 4"):
        problem.fix({own.late: [1, 2, 3]})


@pytest.mark.parametrize(
    ("call", "nearest"),
    [
        (lambda problem: problem.fix({"late[a,3]": 0}), r"'late\[a,2\]'"),
        (lambda problem: problem.fix({"Mkae*": 0}), "'make'"),
        (lambda problem: problem.replace(row_lower={"demands": 0}), "'demand'"),
        (lambda problem: problem.stay_near({"make": 0}, cost={"set_up*": 1}), "'setup'"),
        (lambda problem: gpudive.relax(problem, rows="links*"), "'link'"),
        (lambda problem: gpudive.check(problem, {"lat": 1}), "'late'"),
        (lambda problem: gpudive.solve(problem, start={"lat": 1}), "'late'"),
        (lambda problem: gpudive.solve(problem).to_frame("maek"), "'make'"),
    ],
)
def test_a_wrong_name_is_answered_with_the_nearest(call, nearest):
    with pytest.raises(gpudive.ModelError, match=f"nearest: .*{nearest}"):
        call(models.problem())


def test_a_name_goes_before_a_pattern_and_a_results_names_are_never_patterns():
    problem = gpudive.Problem([1, 1, 1], names=["x*", "x[1]", "x[2]"])
    assert problem.fix({"x*": 2}).lower.tolist() == [2, 0, 0]
    other = gpudive.solve(gpudive.Problem([1], lower=1, names=["x"]))
    with pytest.raises(gpudive.ModelError, match="'x', which is not a variable"):
        gpudive.check(problem, other)


@pytest.mark.parametrize(
    ("names", "family", "columns"),
    [
        (["x[a,1]", "x['b,c',2]"], "x", [["a", "b,c"], [1, 2]]),
        (["make(FG0_P1_3)", "make(FG1_P1_4)"], "make", [["FG0", "FG1"], ["P1", "P1"], [3, 4]]),
        (["make(a_b_3)", "make(c_4)"], "make", [["a_b_3", "c_4"]]),
        (["ship_('a',_1)", "ship_('b',_2)"], "ship", [["a", "b"], [1, 2]]),
        (["dc_stock_a_1", "dc_stock_b_1"], "dc_stock", [["a", "b"], [1, 1]]),
        (["unit[1].on[2]", "unit[3].on[4]"], "unit.on", [[1, 3], [2, 4]]),
        (["Generator-p[2030-01-01 00:00:00,gas]"], "Generator-p", [["2030-01-01 00:00:00"], ["gas"]]),
        (["sku[007]", "sku[12]"], "sku", [["007", "12"]]),
        (["x10", "x11"], "x", [[10, 11]]),
        (["total_cost"], "total_cost", []),
    ],
)
def test_the_names_of_every_library_split_into_family_and_index(names, family, columns):
    assert list(families_of(names)) == [family]
    assert list(index_columns(family, names).values()) == columns


def test_a_pattern_builds_no_index_unless_a_name_looks_like_one():
    plain = Lookup("rows", ["a[1]", "a[2]", "b"])
    assert (plain.find("*"), plain.find("a*")) == ([0, 1, 2], [0, 1])
    assert not {"families", "_places"} & vars(plain).keys()
    assert Lookup("rows", ["a*", "ab"]).find("a*") == [0]

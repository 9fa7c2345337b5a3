"""What linopy's, HiGHS's and SCIP's own solvers do with a model, gpudive does too."""

import highspy
import numpy as np
import pyscipopt
import pytest

import gpudive


@pytest.fixture(params=["highs", "gpudive"])
def solve_linopy(request):
    return (
        gpudive.solve if request.param == "gpudive" else lambda model: model.solve("highs", output_flag=False)
    )


@pytest.mark.filterwarnings("ignore:several variables")
def test_linopy_with_repeated_coordinates_a_mask_and_scaling(solve_linopy):
    import linopy
    import pandas as pd

    model, days = linopy.Model(), pd.Index(["mon", "mon", "tue"], name="day")
    y = model.add_variables(0, coords=[days], name="y", scaling=10)
    wanted = pd.Series([True, False, True], days)
    need = model.add_constraints(y >= 2, name="need", mask=wanted, scaling=4)
    model.add_objective(3 * y.sum(), scaling=5)
    found = solve_linopy(model)
    assert y.solution.values.tolist() == [2, 0, 2] and model.objective.value == pytest.approx(12)
    assert need.dual.values[[0, 2]] == pytest.approx([3, 3])
    assert solve_linopy is not gpudive.solve or found.prices["need[tue]"] == pytest.approx(3)


@pytest.mark.parametrize("outcome", ["infeasible", "unbounded"])
def test_linopy_keeps_no_stale_objective(solve_linopy, outcome):
    import linopy

    model = linopy.Model()
    y = model.add_variables(1, name="y")
    model.add_constraints(y >= 2)
    model.add_objective(1 * y)
    solve_linopy(model)
    model.add_constraints(y <= 1) if outcome == "infeasible" else model.add_objective(-y, overwrite=True)
    solve_linopy(model)
    assert model.termination_condition == outcome and np.isnan(model.objective.value)


def highs_with_objectives(weights, blend):
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("blend_multi_objectives", blend)
    a, b = (model.addVariable(0, 4, obj=1, name="same") for _ in range(2))
    model.addConstr(a + b == 5)
    for priority, (weight, costs) in enumerate(zip(weights, ([1, 2], [5, 0]), strict=False)):
        objective = highspy.HighsLinearObjective()
        objective.weight, objective.coefficients, objective.priority = weight, costs, priority
        model.addLinearObjective(objective)
    return model


@pytest.mark.parametrize(
    ("weights", "blend"), [([-1], True), ([1, 1], True), ([1, -1], True), ([-2], False), ([2], False)]
)
def test_highs_with_added_objectives_and_a_shared_name(weights, blend):
    theirs, ours = highs_with_objectives(weights, blend), highs_with_objectives(weights, blend)
    theirs.run()
    with pytest.warns(gpudive.GpudiveWarning, match="'same#2'"):
        gpudive.solve(ours)
    assert ours.getSolution().col_value == theirs.getSolution().col_value


@pytest.mark.filterwarnings("ignore::gpudive.GpudiveWarning")
@pytest.mark.parametrize("weights", [[1, 1], [-1, 1], [1, -1]])
def test_highs_with_priorities(weights):
    theirs, ours = highs_with_objectives(weights, False), highs_with_objectives(weights, False)
    theirs.run()
    assert len(gpudive.solve(ours, prove=True).objectives) == 2
    assert ours.getSolution().col_value == pytest.approx(theirs.getSolution().col_value, abs=1e-5)


def test_a_scip_row_that_is_neither_checked_nor_enforced_does_not_bind():
    model = pyscipopt.Model()
    model.hideOutput()
    y = model.addVar(vtype="I", ub=9, obj=-1)
    model.addCons(y <= 2, check=False, enforce=False, initial=False, separate=False, propagate=False)
    ours = gpudive.solve(model).objective
    model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.optimize()
    assert ours == model.getObjVal() == -9

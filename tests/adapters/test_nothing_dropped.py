"""An adapter reads all of a model or refuses it by name, and storing a solution loses nothing."""

import gurobipy as gp
import linopy
import numpy as np
import pandas as pd
import pytest
from docplex.mp.model import Model

import gpudive


@pytest.fixture
def gurobi():
    with gp.Env(params={"OutputFlag": 0}) as env, gp.Model(env=env) as model:
        x = model.addVar(vtype="I", ub=9, obj=1)
        model.addConstr(x >= 3)
        model.update()
        yield model, x


@pytest.mark.skipif(not hasattr(gp.GRB.Attr, "NumNLConstrs"), reason="needs gurobipy 14")
@pytest.mark.parametrize("place", ["addConstr", "setObjective"])
def test_gurobis_nonlinear_parts_are_refused(gurobi, place):
    model, x = gurobi
    getattr(model, place)(gp.nlfunc.exp(x) <= 50 if place == "addConstr" else gp.nlfunc.exp(x))
    with pytest.raises(gpudive.ModelError, match="nonlinear"):
        gpudive.solve(model)


def test_a_single_scenario_is_refused(gurobi):
    gurobi[0].NumScenarios = 1
    with pytest.raises(gpudive.ModelError, match="singleScenarioModel"):
        gpudive.solve(gurobi[0])


def test_a_kind_of_part_that_gpudive_has_never_heard_of_is_refused(gurobi, monkeypatch):
    monkeypatch.setattr("gpudive._adapters.gurobi._ACCOUNTED_FOR", {"IsMIP", "NumVars", "NumObj", "NumNZs"})
    with pytest.raises(gpudive.ModelError, match="NumIntVars is 1"):
        gpudive.solve(gurobi[0])


def test_the_users_own_start_stays_and_gpudives_goes_beside_it(gurobi):
    model, x = gurobi
    x.Start = 7
    for _ in range(2):
        assert gpudive.solve(model).trace[0][1] == 7
    assert (model.NumStart, model.Params.StartNumber, x.Start) == (2, 0, 7)
    model.Params.StartNumber = 1
    assert x.Start == 3


def test_a_failure_to_store_costs_only_a_warning(gurobi, monkeypatch):
    monkeypatch.setattr("gpudive._adapters.gurobi._Starts.store", lambda *_: 1 / 0)
    with pytest.warns(gpudive.GpudiveWarning, match="could not be stored.*ZeroDivisionError"):
        assert gpudive.solve(gurobi[0]).objective == 3


@pytest.mark.filterwarnings("error::gpudive.GpudiveWarning")
def test_docplex_models_without_an_integer_are_solved():
    model = Model()
    y, others = model.semicontinuous_var(5, 9), model.continuous_var_list(2, ub=3)
    model.add_sos1(others)
    model.add(y >= 1)
    model.minimize(y - 5 * others[0] - 4 * others[1])
    assert gpudive.solve(model).objective == -10


@pytest.mark.parametrize("way", ["object", ".lp", ".mps"])
def test_every_height_of_cplexs_step_is_allowed(way, tmp_path):
    model = Model()
    x, y = model.continuous_var(2, 2, "x"), model.continuous_var(2.5, 4, "y")
    model.add(y == model.piecewise(0, [(0, 0), (2, 2), (2, 5), (4, 7)], 0)(x))
    model.minimize(y)
    if way != "object":
        model.get_cplex().write(str(tmp_path / f"m{way}"))
    assert gpudive.solve(model if way == "object" else tmp_path / f"m{way}", prove=True).objective == 2.5


@pytest.mark.parametrize(
    ("sides", "mask"), [([1, np.inf, 3], None), ([1, 2, 3], [True, False, True])], ids=["infinite", "masked"]
)
def test_linopys_frozen_constraints_keep_their_places(sides, mask):
    model, index = linopy.Model(), pd.RangeIndex(3, name="i")
    x = model.add_variables(0, 9, coords=[index], name="x")
    model.add_constraints(
        x <= pd.Series(sides, index), name="cap", mask=mask and pd.Series(mask, index), freeze=True
    )
    model.add_objective(-(x * pd.Series([1, 2, 3], index)).sum())
    result = gpudive.solve(model)
    assert x.solution.values.tolist() == [1, 9, 3] and result.prices["cap[2]"] == -3
    assert model.constraints["cap"].dual.values[2] == -3

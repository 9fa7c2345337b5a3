"""One model through each front end and formulation.

Buy at least 12 units. a costs 2 and comes in lots of 20 or more; b costs 3, from 5 up; c costs 9, freely.
There is a constant of 7 where the library has one. The optimum is b = 12, at 43.
"""

import subprocess
import sys

import highspy
import pyscipopt
import pytest

import gpudive

COSTS, MINIMUMS, BIG_M = (2, 3, 9), (20, 5), 1000


def test_pyscipopt():
    model = pyscipopt.Model()
    lots = [
        gpudive.add_semicontinuous(model, s, cost=c, name=name)[0]
        for s, c, name in zip(MINIMUMS, COSTS, "ab", strict=False)
    ]
    model.addCons(lots[0] + lots[1] + model.addVar("c", obj=9) >= 12)
    model.addObjoffset(7)
    result = gpudive.solve(model)
    assert (result.objective, result.values["b"], result.values["b_on"]) == (43, 12, 1)


@pytest.mark.parametrize("integer", [False, True])
def test_arrays(integer):
    problem = gpudive.Problem(
        COSTS, [[1, 1, 1]], 12, lower=[20, 5, 0], semicontinuous=[1, 1, 0], integer=integer, offset=7
    )
    assert gpudive.solve(problem).objective == 43


def test_highspy():
    model = highspy.Highs()
    model.silent()
    kinds = [
        highspy.HighsVarType.kSemiContinuous,
        highspy.HighsVarType.kSemiInteger,
        highspy.HighsVarType.kContinuous,
    ]
    a, b, c = (
        model.addVariable(s, obj=cost, type=kind)
        for s, cost, kind in zip((20, 5, 0), COSTS, kinds, strict=True)
    )
    model.addConstr(a + b + c >= 12)
    model.changeObjectiveOffset(7)
    assert gpudive.solve(model).objective == 43 and model.val(b) == 12


@pytest.mark.parametrize("form", ["semi", "indicator", "big_m"])
def test_linopy(form):
    import linopy
    import pandas as pd

    model, goods = linopy.Model(), pd.Index(["a", "b"], name="good")
    minimum = pd.Series(MINIMUMS, goods)
    y = model.add_variables(
        5 if form == "semi" else 0, coords=[goods], name="y", semi_continuous=form == "semi"
    )
    if form == "semi":  # linopy takes one minimum for all, so a's larger one is out of reach.
        model.add_constraints(y.sel(good="a") <= 4)
    else:
        z = model.add_variables(coords=[goods], name="z", binary=True)
        model.add_constraints(y - minimum * z >= 0)
        model.add_indicator_constraints(z, 0, y <= 0) if form == "indicator" else model.add_constraints(
            y - BIG_M * z <= 0
        )
    c = model.add_variables(0, name="c")
    model.add_constraints(y.sum() + c >= 12)
    model.add_objective((pd.Series(COSTS[:2], goods) * y).sum() + 9 * c)
    assert gpudive.solve(model).values["y[b]"] == 12
    assert (model.status, model.objective.value + 7, y.solution.sel(good="b").item()) == ("ok", 43, 12)


@pytest.mark.parametrize("through", ["solve", "factory"])
def test_pyomo(through):
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.y, model.z = pyo.Var(range(3), within=pyo.NonNegativeReals), pyo.Var(range(2), within=pyo.Binary)
    model.most = pyo.Constraint(range(2), rule=lambda m, k: m.y[k] <= BIG_M * m.z[k])
    model.least = pyo.Constraint(range(2), rule=lambda m, k: m.y[k] >= MINIMUMS[k] * m.z[k])
    model.need = pyo.Constraint(expr=sum(model.y.values()) + 1 >= 13)
    model.one = pyo.SOSConstraint(var=model.y, sos=1)
    model.gain = pyo.Objective(
        expr=-7 - sum(c * y for c, y in zip(COSTS, model.y.values(), strict=True)), sense=pyo.maximize
    )
    if through == "solve":
        assert gpudive.solve(model).objective == -43
    else:
        results = pyo.SolverFactory("gpudive").solve(model, options={"prove": True})
        assert pyo.check_optimal_termination(results) and results.problem.upper_bound == -43
    assert (pyo.value(model.gain), model.y[1].value) == (-43, 12)
    model.curve = pyo.Constraint(expr=model.y[0] ** 3 <= 1)
    with pytest.raises(gpudive.ModelError, match="nonlinear constraint 'curve'"):
        gpudive.solve(model)


@pytest.mark.parametrize("imports", ["gpudive, pyomo.environ as pyo", "pyomo.environ as pyo, gpudive"])
def test_pyomo_knows_the_solver_in_either_order_of_imports_and_no_hook_is_left(imports):
    hooks = "sum('gpudive' in type(finder).__module__ for finder in sys.meta_path)"
    script = f"import sys, {imports}, pulp; print(pyo.SolverFactory('gpudive').available(), {hooks})"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True 0\n"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("through", ["solve", "solver"])
def test_pulp(through):
    import pulp

    from tests.plugins.test_pulp import is_proved, variable

    model = pulp.LpProblem()
    y = [variable(model, name, 0) for name in "abc"]
    for k, minimum in enumerate(MINIMUMS):
        z = variable(model, f"z{k}", cat="Binary")
        model += y[k] <= BIG_M * z
        model += y[k] >= minimum * z
    model += pulp.lpSum(y) >= 12
    model += pulp.lpDot(COSTS, y) + 7
    if through == "solve":
        assert gpudive.solve(model).objective == 43
    else:
        assert is_proved(model, model.solve(gpudive.PulpSolver(prove=True)))
    assert (pulp.value(model.objective), y[1].value()) == (43, 12)


def test_an_unknown_model_type_is_named():
    with pytest.raises(TypeError, match="not dict"):
        gpudive.solve({})

"""Pyomo's conventions. Each test runs on Pyomo's own HiGHS interface too, where that keeps the convention."""

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar

import gpudive


@pytest.fixture(params=["appsi_highs", "gpudive"])
def solver(request):
    return pyo.SolverFactory(request.param)


@pytest.fixture
def model():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 3)), pyo.Var(bounds=(0, None))
    model.w = pyo.Var(bounds=(0, None))
    model.need = pyo.Constraint(expr=model.x + model.y + model.w >= 5)
    model.loose = pyo.Constraint(expr=model.y <= 9)
    model.gain = pyo.Objective(expr=-model.x - 2 * model.y - 7 * model.w, sense=pyo.maximize)
    return model


def test_solutions_can_be_loaded_later(solver, model):
    results = solver.solve(model, load_solutions=False)
    assert model.y.value is None and pyo.check_optimal_termination(results)
    model.solutions.load_from(results)
    assert (model.x.value, model.y.value, model.y.stale) == (3, 2, False)


def test_variables_outside_the_active_model_are_left_alone(solver, model):
    model.spare = pyo.Var(bounds=(2, 1), initialize=1.5)
    model.unset = pyo.Var(within=pyo.Binary)
    model.old = pyo.Block()
    model.old.v = pyo.Var(initialize=4)
    model.old.row = pyo.Constraint(expr=model.old.v + model.y <= -1)
    model.old.deactivate()
    solver.solve(model)
    assert (model.y.value, model.spare.value, model.unset.value, model.old.v.value) == (2, 1.5, None, 4)


@pytest.mark.parametrize("later", [False, True])
def test_suffixes(solver, model, later):
    model.dual, model.rc, model.slack = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(3))
    results = solver.solve(model, load_solutions=not later)
    if later:
        model.solutions.load_from(results)
    assert (model.dual[model.need], model.dual[model.loose]) == (-2, 0)
    is_gpudive = hasattr(solver, "result")
    if is_gpudive or not later:  # In older releases of Pyomo, HiGHS loses them.
        assert (model.rc[model.x], model.rc[model.w]) == (1, -5)
    if is_gpudive:  # As Gurobi and CPLEX have it. HiGHS gives the row's value.
        assert model.slack[model.loose] == 7


def test_a_discretised_dae_model(solver):
    model = pyo.ConcreteModel()
    model.t = ContinuousSet(bounds=(0, 1))
    model.level, model.push = pyo.Var(model.t), pyo.Var(model.t, within=pyo.Binary)
    model.rate = DerivativeVar(model.level)
    model.law = pyo.Constraint(model.t, rule=lambda m, t: m.rate[t] == 2 * m.push[t])
    model.level[0].fix(0)
    model.end = pyo.Objective(expr=-model.level[1])
    with pytest.raises(gpudive.ModelError, match="DerivativeVar 'rate'"):
        gpudive.solve(model)
    pyo.TransformationFactory("dae.finite_difference").apply_to(model, nfe=4)
    solver.solve(model)
    assert model.level[1].value == pytest.approx(2)


def test_the_version_is_a_tuple(solver):
    assert all(isinstance(part, int) for part in solver.version())


def test_the_standard_keywords(model, tmp_path):
    solver = pyo.SolverFactory("gpudive", solver_io="lp")
    solver.options["threads"] = 1
    files = {"keepfiles": True, "symbolic_solver_labels": True, "logfile": tmp_path / "log"}
    results = solver.solve(model, **files, options_string="mipgap=0.01 seed=2", warmstart=True)
    assert results.problem.lower_bound == -7 and "optimal" in (tmp_path / "log").read_text()
    with pytest.raises(TypeError, match="no option 'colour'"):
        solver.solve(model, options={"colour": 1})


@pytest.mark.parametrize("later", [False, True])
def test_a_kernel_model(later):
    model = pmo.block()
    model.y = pmo.variable_list(pmo.variable(lb=0, ub=4) for _ in range(2))
    model.need = pmo.linear_constraint(variables=model.y, coefficients=[1, 1], lb=3)
    model.one = pmo.sos1(model.y)
    model.cost = pmo.objective(2 * model.y[0] + 3 * model.y[1])
    model.dual = pmo.suffix(direction=pmo.suffix.IMPORT)
    results = pmo.SolverFactory("gpudive").solve(model, load_solutions=not later)
    if later:
        model.load_solution(results.solution(0))
    assert (model.y[0].value, model.dual[model.need]) == (3, 2)

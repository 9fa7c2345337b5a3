"""gurobipy and docplex models, against the free editions of their own solvers."""

from fractions import Fraction

import gurobipy as gp
import pytest
from docplex.mp.model import Model
from gurobipy import GRB

import gpudive


def gurobi_model():
    model = gp.Model()
    model.Params.OutputFlag, model.Params.MIPGap = 0, 0
    a = model.addVar(20, 90, vtype=GRB.SEMICONT, name="lot[a]")
    b = model.addVar(5, 90, vtype=GRB.SEMIINT, name="lot b")
    c, d, z = model.addVar(-9, 30), model.addVar(0, 40), model.addVar(vtype=GRB.BINARY)
    model.addConstr(a + b + c >= 12.5, "need")
    model.setObjective(2 * a + 3 * b + 9 * c + d + 4 * z + 1)
    return model, a, b, c, d, z


GUROBI = {
    "plain": lambda m, a, b, c, d, z: None,
    "indicator": lambda m, a, b, c, d, z: m.addConstr((z == 0) >> (c == 2)),
    "max": lambda m, a, b, c, d, z: m.addConstr(d == gp.max_(a, b, constant=23)),
    "abs": lambda m, a, b, c, d, z: m.addConstr(d == gp.abs_(c)),
    "pwl": lambda m, a, b, c, d, z: m.addGenConstrPWL(c, d, [-9, 0, 30], [40, 1, 9]),
    "sos": lambda m, a, b, c, d, z: m.addSOS(GRB.SOS_TYPE2, [a, d, c], [1, 2, 3]),
    "square": lambda m, a, b, c, d, z: m.setObjective(2 * a + 3 * b + c * c + 9 * c),
    "ball": lambda m, a, b, c, d, z: m.addConstr(c * c + d * d <= 16),
    "cone": lambda m, a, b, c, d, z: m.addConstr(c * c + z * z <= d * d),
}


@pytest.mark.parametrize("kind", GUROBI)
def test_gurobi_agrees_and_gets_the_start(kind):
    model, *variables = gurobi_model()
    GUROBI[kind](model, *variables)
    result = gpudive.solve(model, prove=True)
    assert variables[0].Start == result.values["lot[a]"] and variables[1].Start == result.values["lot b"]
    model.optimize()
    assert result.objective == pytest.approx(model.ObjVal, abs=1e-3)


def test_gurobis_priorities_and_its_start_are_taken():
    model, a, b, c, _, _ = gurobi_model()
    model.setObjectiveN(a + b, 0, priority=1)
    model.setObjectiveN(c + 0, 1, priority=2, abstol=1)
    b.Start = 30
    result = gpudive.solve(model, prove=True)
    assert result.objectives[1] == pytest.approx(20.5) and result.start is not None


def test_a_general_constraint_that_gpudive_lacks_is_named():
    model, _, _, c, d, _ = gurobi_model()
    model.addGenConstrNorm(d, [c], 1, name="size")
    with pytest.raises(gpudive.ModelError, match="'size'"):
        gpudive.solve(model)


DOCPLEX = {
    "plain": lambda m, a, b, c, d, z: None,
    "indicator": lambda m, a, b, c, d, z: m.add_indicator(z, c == 2, active_value=0),
    "equivalence": lambda m, a, b, c, d, z: m.add_equivalence(z, b == 0),
    "range": lambda m, a, b, c, d, z: m.add_range(-2, c - d, 5),
    "max": lambda m, a, b, c, d, z: m.add(d == m.max(a, b, 23)),
    "abs": lambda m, a, b, c, d, z: m.add(d == m.abs(c)),
    "pwl": lambda m, a, b, c, d, z: m.add(d == m.piecewise(-4, [(0, 1)], 0.5)(c)),
    "sos": lambda m, a, b, c, d, z: m.add_sos1([a, c]),
    "square": lambda m, a, b, c, d, z: m.minimize(2 * a + 3 * b + c * c + 9 * c),
    "ball": lambda m, a, b, c, d, z: m.add(c * c + d * d <= 16),
}


@pytest.mark.parametrize("kind", DOCPLEX)
def test_cplex_agrees_and_gets_the_start(kind):
    model = Model()
    a, b = model.semicontinuous_var(20, 90, "lot[a]"), model.semiinteger_var(5, 90, "lot_b")
    c, d, z = model.continuous_var(-9, 30), model.continuous_var(0, 40), model.binary_var()
    model.add(a + b + c >= 12.5, "need")
    model.minimize(2 * a + 3 * b + 9 * c + d + 4 * z + 1)
    DOCPLEX[kind](model, a, b, c, d, z)
    result = gpudive.solve(model, prove=True)
    ((start, _),) = model.iter_mip_starts()
    assert start[a] == result.values["lot[a]"]
    assert result.objective == pytest.approx(model.solve().objective_value, abs=1e-2)


def test_an_unknown_object_is_named_with_its_library_and_the_way_through_a_file():
    with pytest.raises(TypeError, match=r"Fraction of fractions.*MPS or LP"):
        gpudive.solve(Fraction(1))

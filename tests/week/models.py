"""One tiny plan in each library: two items on two days, where a set-up costs 10 and a late unit 3."""

from itertools import product
from types import SimpleNamespace

import gurobipy as gp
import linopy
import pandas as pd
import pulp
import pyomo.environ as pyo

import gpudive

ITEMS, DAYS = ["a", "b"], [1, 2]
KEYS = list(product(ITEMS, DAYS))
DEMAND = {("a", 1): 8, ("a", 2): 8, ("b", 1): 2, ("b", 2): 1}
OPTIMUM = 45  # Item a is made on both days, for 18 each, and b is late, for 9.


def _state(add, setup, make, late):
    for key in KEYS:
        add("demand", key, make[key] + late[key] >= DEMAND[key])
        add("link", key, make[key] - 20 * setup[key] <= 0)
    return sum(10 * setup[key] + make[key] + 3 * late[key] for key in KEYS)


def in_pyomo():
    m = pyo.ConcreteModel()
    m.setup, m.make, m.late = (
        pyo.Var(KEYS, within=kind) for kind in (pyo.Binary, *[pyo.NonNegativeReals] * 2)
    )
    m.demand, m.link = pyo.Constraint(KEYS), pyo.Constraint(KEYS)
    m.cost = pyo.Objective(
        expr=_state(lambda name, key, row: m.component(name).add(key, row), m.setup, m.make, m.late)
    )
    return SimpleNamespace(
        model=m, late=m.late, late_b=m.late["b", :], one=m.late["b", 1], demand=m.demand,
        made=lambda: [m.make[key].value for key in KEYS],
    )  # fmt: skip


def in_linopy():
    m, coords = linopy.Model(), [pd.Index(ITEMS, name="item"), pd.Index(DAYS, name="day")]
    setup = m.add_variables(coords=coords, name="setup", binary=True)
    make, late = (m.add_variables(lower=0, coords=coords, name=name) for name in ("make", "late"))
    wanted = pd.Series(DEMAND).rename_axis(["item", "day"]).to_xarray()
    demand = m.add_constraints(make + late >= wanted, name="demand")
    m.add_constraints(make - 20 * setup <= 0, name="link")
    m.add_objective((10 * setup + make + 3 * late).sum())
    return SimpleNamespace(
        model=m, late=late, late_b=late.sel(item="b"), one=late.at["b", 1], demand=demand,
        made=lambda: make.solution.values.ravel().tolist(),
    )  # fmt: skip


def in_pulp():
    m, rows = pulp.LpProblem("plan"), {}
    setup = m.add_variable_dicts("setup", KEYS, cat="Binary")
    make, late = (m.add_variable_dicts(name, KEYS, lowBound=0) for name in ("make", "late"))

    def add(name, key, row):
        m.addConstraint(row, f"{name}_{key[0]}_{key[1]}")
        rows.setdefault(name, {})[key] = row

    m.setObjective(_state(add, setup, make, late))
    return SimpleNamespace(
        model=m, late=late, late_b=[late["b", day] for day in DAYS], one=late["b", 1], demand=rows["demand"],
        made=lambda: [make[key].value() for key in KEYS],
    )  # fmt: skip


def in_gurobi():
    m, rows = gp.Model(env=gp.Env(params={"OutputFlag": 0})), {}
    setup = m.addVars(KEYS, vtype="B", name="setup")
    make, late = (m.addVars(KEYS, name=name) for name in ("make", "late"))

    def add(name, key, row):
        rows.setdefault(name, {})[key] = m.addConstr(row, f"{name}[{key[0]},{key[1]}]")

    m.setObjective(_state(add, setup, make, late))
    return SimpleNamespace(
        model=m, late=late, late_b=gp.MVar.fromlist(late.select("b", "*")), one=late["b", 1],
        demand=rows["demand"], made=lambda: m.update() or [make[key].Start for key in KEYS],
    )  # fmt: skip


LIBRARIES = [in_pyomo, in_linopy, in_pulp, in_gurobi]


def problem():
    return gpudive.read(in_pyomo().model)

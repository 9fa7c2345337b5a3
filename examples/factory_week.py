"""A planner's week on a small Pyomo model: plan, re-plan, compare scenarios, ask why, and hand out tables.

Needs the extras "pyomo", "pandas" and "xlsx". Writes plan.xlsx.
"""

import numpy as np
import pandas as pd
import pyomo.environ as pyo

import gpudive

HORIZON, LINE_HOURS = 10, 16
items = pd.DataFrame(
    {
        "usual_demand": [40, 25, 60, 15, 30],
        "minimum_lot": [100, 80, 120, 60, 90],
        "hours_per_unit": [0.05, 0.08, 0.03, 0.1, 0.06],
        "setup_hours": [2, 3, 1.5, 2.5, 2],
        "setup_cost": [300, 450, 200, 350, 250],
        "holding_cost": [0.6, 0.9, 0.3, 1.2, 0.7],
    },
    index=["jam", "honey", "juice", "syrup", "jelly"],
)
orders = pd.DataFrame(np.random.default_rng(0).poisson(items.usual_demand, (14, 5)), columns=items.index)


def build(today=0, opening_stock=None):
    """All items share one line.

    A lot needs a set-up and has a minimum size, and orders may be served late.
    """
    opening_stock = 0.5 * items.usual_demand if opening_stock is None else opening_stock
    days, m = range(today, today + HORIZON), pyo.ConcreteModel()
    m.setup = pyo.Var(items.index, days, within=pyo.Binary)
    m.make = pyo.Var(items.index, days, within=pyo.NonNegativeReals)
    m.stock = pyo.Var(items.index, days, within=pyo.NonNegativeReals)
    m.late = pyo.Var(items.index, days, within=pyo.NonNegativeReals)

    @m.Constraint(items.index, days)
    def demand(m, i, t):
        carried = opening_stock[i] if t == today else m.stock[i, t - 1] - m.late[i, t - 1]
        return carried + m.make[i, t] - m.stock[i, t] + m.late[i, t] == orders.at[t, i]

    @m.Constraint(items.index, days)
    def minimum(m, i, t):
        return m.make[i, t] >= items.minimum_lot[i] * m.setup[i, t]

    @m.Constraint(items.index, days)
    def needs_setup(m, i, t):
        return m.make[i, t] <= LINE_HOURS / items.hours_per_unit[i] * m.setup[i, t]

    @m.Constraint(days)
    def line(m, t):
        used = (
            row.hours_per_unit * m.make[i, t] + row.setup_hours * m.setup[i, t] for i, row in items.iterrows()
        )
        return sum(used) <= LINE_HOURS

    m.cost = pyo.Objective(
        expr=sum(
            items.setup_cost[i] * m.setup[i, t] + items.holding_cost[i] * m.stock[i, t] + 8 * m.late[i, t]
            for i, t in m.make
        )
    )
    return m


def monday():
    model = build()
    plan = gpudive.solve(model, n_dives=64)
    print(plan.to_frame("make").pivot(index="index_1", columns="index_2", values="value"))
    print(plan.to_frame("costs"))
    return plan


def tuesday(plan):
    """Monday has happened.

    Today's lots are promised, as the ERP has rounded them, and the rest should stay.
    """
    stock = {i: plan.values[f"stock[{i},0]"] - plan.values[f"late[{i},0]"] for i in items.index}
    model = build(today=1, opening_stock=stock)
    promised = {f"make[{i},1]": round(plan.values[f"make[{i},1]"], 3) for i in items.index}
    problem = gpudive.read(model).fix(promised, tolerance=1e-3)
    result = gpudive.solve(
        problem.stay_near(plan, cost={"setup*": 100}, quantity_cost={"make": 0.1}), n_dives=256
    )
    result.store(model)
    print(f"Tuesday's plan costs {pyo.value(model.cost):.0f}, and changes {result.changes(plan)}")
    return model, result


def wednesday(model, plan):
    """How would other orders be served, with a new plan and with this one?"""
    problem, variants = gpudive.read(model), {}
    for name, factor in {"base": 1.0, "low": 0.8, "high": 1.3}.items():
        sides = {f"demand[{i},{t}]": factor * orders.at[t, i] for i, t in model.demand if t > 3}
        variants[name] = problem.replace(row_lower=sides, row_upper=sides)
    print(gpudive.scenarios(variants, n_dives=256).to_frame())
    print(gpudive.scenarios(variants, keep=plan).to_frame())


def thursday(model, plan):
    """Why is that order late?"""
    item, day, _ = plan.to_frame(model.late).nlargest(1, "value").iloc[0]
    print(f"What if {item} were on time on day {day}?")
    print(gpudive.what_if(model, plan, {f"late[{item},{day}]": 0}).summary())


def friday(plan):
    plan.write("plan.xlsx")


if __name__ == "__main__":
    first_plan = monday()
    model, plan = tuesday(first_plan)
    wednesday(model, plan)
    thursday(model, plan)
    friday(plan)

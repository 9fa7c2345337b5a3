"""Plans a fortnight of production on five days in a row, and plots which runs change from day to day.

Each day's plan keeps the first two days as they were promised, and pays for every other run that it moves.
Needs the extra "plot". Writes changes.png.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import sparse

import gpudive

GOODS, HORIZON, FROZEN, DAYS = 8, 14, 2, 5
rng = np.random.default_rng(0)
usual = rng.uniform(20, 60, GOODS)
demand = usual[:, None] * rng.gamma(3, 1 / 3, (GOODS, HORIZON + DAYS))


def model(today, opening_stock):
    """A run makes nothing, or at least four days' demand. All goods share one line, and demand may go
    unmet."""
    days, count = range(today, today + HORIZON), GOODS * HORIZON
    forecast = demand[:, days] * rng.normal(1, 0.1, (GOODS, HORIZON))
    forecast[:, 0] -= opening_stock
    carried = sparse.kron(sparse.eye(GOODS), sparse.eye(HORIZON, k=-1) - sparse.eye(HORIZON))
    line = sparse.kron(np.ones((1, GOODS)), sparse.eye(HORIZON))
    return gpudive.Problem(
        c=np.repeat([1, 0.3, 40], count),
        A=sparse.block_array([[sparse.eye(count), carried, sparse.eye(count)], [line, None, None]]),
        row_lower=np.append(forecast, np.zeros(HORIZON)),
        row_upper=np.append(forecast, np.full(HORIZON, 1.4 * usual.sum())),
        lower=np.append(np.repeat(4 * usual, HORIZON), np.zeros(2 * count)),
        semicontinuous=np.arange(3 * count) < count,
        names=[
            f"{kind}[{good},{day}]"
            for kind in ("make", "stock", "unmet")
            for good in range(GOODS)
            for day in days
        ],
    )


solver = gpudive.Solver(n_dives=200)
figure, panels = plt.subplots(DAYS, sharex=True, layout="constrained", figsize=(6, 8))
plan, stock = None, 2 * usual
for today, panel in enumerate(panels):
    problem = model(today, stock)
    if plan:
        promised = [f"make[{good},{day}]" for good in range(GOODS) for day in range(today, today + FROZEN)]
        problem = problem.fix({name: plan.values[name] for name in promised}).stay_near(plan, cost=60)
    result = solver.solve(problem)
    changed = result.changes(plan) if plan else []
    print(f"day {today}: cost {result.objective:.0f}, {len(changed)} runs added or dropped")

    runs = [name for name in problem.names if name.startswith("make") and result.values[name]]
    for names, style in ((runs, "ks"), (changed, "rx")):
        places = np.reshape([name[5:-1].split(",") for name in names], (-1, 2)).astype(int)
        panel.plot(places[:, 1], places[:, 0], style)
    panel.axvspan(today - 0.5, today + FROZEN - 0.5, color="0.9")
    panel.set(ylabel="good", title=f"planned on day {today}")
    plan, stock = result, np.array([result.values[f"stock[{good},{today}]"] for good in range(GOODS)])

panels[-1].set_xlabel("day (squares: runs; crosses: changes; grey: frozen)")
figure.savefig("changes.png")

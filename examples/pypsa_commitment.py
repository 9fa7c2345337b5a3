"""Commits three plants for a day with PyPSA, and plots their dispatch and the price of power.

Needs PyPSA and the extra "plot". Writes dispatch.png.
"""

import matplotlib.pyplot as plt
import numpy as np
import pypsa

import gpudive

hours = np.arange(24)
network = pypsa.Network(snapshots=hours)
network.add("Carrier", "AC")
network.add("Bus", "grid", carrier="AC")
network.add("Load", "town", bus="grid", p_set=610 - 290 * np.cos(2 * np.pi * (hours - 2) / 24))
network.add(
    "Generator",
    ["coal", "gas", "oil"],
    bus="grid",
    committable=True,
    p_nom=[500, 350, 150],
    p_min_pu=[0.5, 0.3, 0.1],
    marginal_cost=[25, 60, 120],
    start_up_cost=[8000, 1500, 100],
    min_up_time=[6, 3, 1],
    up_time_before=[6, 0, 0],
)

model = network.optimize.create_model(include_objective_constant=False)
result = gpudive.solve(model, gap=1e-4)
network.optimize.assign_solution()
network.optimize.assign_duals()
network.optimize.post_processing()

prices = network.buses_t.marginal_price["grid"]
print(f"cost {result.objective:.0f}, prices from {prices.min():.0f} to {prices.max():.0f}")

figure, (above, below) = plt.subplots(2, sharex=True, layout="constrained")
network.generators_t.p.plot.bar(ax=above, stacked=True, width=1, ylabel="dispatch (MW)")
prices.plot.bar(ax=below, width=1, color="grey", ylabel="price per MWh", xlabel="hour", rot=0)
figure.savefig("dispatch.png")

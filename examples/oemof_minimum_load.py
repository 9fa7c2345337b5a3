"""Heats a district with oemof.solph: a cheap boiler has a minimum load, and a dear heater has none.

Needs oemof.solph.
"""

import pandas as pd
from oemof import solph

import gpudive  # noqa: F401  Importing it registers the solver.

DEMAND = [2, 3, 6, 9, 12, 5]

system = solph.EnergySystem(
    timeindex=pd.date_range("2030-01-01", periods=len(DEMAND), freq="h"), infer_last_interval=True
)
heat = solph.Bus("heat")
boiler_flow = solph.Flow(nominal_capacity=10, minimum=0.5, variable_costs=30, nonconvex=solph.NonConvex())
boiler = solph.components.Source("boiler", outputs={heat: boiler_flow})
heater = solph.components.Source("heater", outputs={heat: solph.Flow(variable_costs=80)})
district = solph.components.Sink("district", inputs={heat: solph.Flow(nominal_capacity=1, fix=DEMAND)})
system.add(heat, boiler, heater, district)

model = solph.Model(system)
results = model.solve(solver="gpudive")
print(f"cost {model.objective():.0f}, boiler {results['flow'][boiler, heat].round().tolist()}")

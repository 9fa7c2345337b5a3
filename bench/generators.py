"""Seeded random models with unbounded switches, in seven families and any size."""

from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np
from pyscipopt import Model, quicksum

from gpudive import add_semicontinuous


def _model() -> Model:
    model = Model()
    model.hideOutput()
    return model


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    return round(float(rng.uniform(low, high)), 2)


def supply(rng: np.random.Generator, scale: float, setups: bool = True) -> Model:
    """Plants make products in minimum lots; depots serve customers, and unmet demand is penalised."""
    model, periods = _model(), range(12)
    products, plants, depots = range(max(2, round(40 * scale))), range(3), range(4)
    hours: dict[tuple[int, int], list] = {key: [] for key in product(plants, periods)}
    for _ in products:
        usual, price = _between(rng, 10, 60), _between(rng, 5, 20)
        inflow: dict[tuple[int, int], list] = {key: [] for key in product(depots, periods)}
        for plant in plants:
            lot, setup, stock = usual * _between(rng, 3, 8), setups * usual * _between(rng, 5, 25), 0
            unit, freight = price * _between(rng, 0.9, 1.1), [_between(rng, 0.5, 3) for _ in depots]
            for t in periods:
                made, running = add_semicontinuous(
                    model, round(lot), setup_cost=round(setup), cost=round(unit, 2)
                )
                hours[plant, t].append(made + 15 * running if setups else made)
                shipped, left = [model.addVar(obj=cost) for cost in freight], model.addVar(obj=0.4)
                model.addCons(stock + made == quicksum(shipped) + left)
                stock = left
                for depot in depots:
                    inflow[depot, t].append(shipped[depot])
        for depot in depots:
            stock = 0
            for t in periods:
                demand = round(usual * _between(rng, 0, 2))
                left, unmet = model.addVar(obj=0.7), model.addVar(ub=demand, obj=5 * price)
                model.addCons(stock + quicksum(inflow[depot, t]) + unmet == demand + left)
                stock = left
    for terms in hours.values():
        model.addCons(quicksum(terms) <= 70 * len(products) + 200)
    return model


def lots(rng: np.random.Generator, scale: float) -> Model:
    """Lot sizing on three levels, each with a capacity and overtime."""
    model, periods, width = _model(), range(20), max(2, round(20 * scale))
    needs = [[round(_between(rng, 0, 100)) * (t > 1) for t in periods] for _ in range(width)]
    for level in range(3):
        made = []
        for item in range(width):
            setup, holding, stock = _between(rng, 100, 900), _between(rng, 0.5, 1.5) * (3 - level), 0
            lot = round(_between(rng, 40, 150))
            made.append([add_semicontinuous(model, lot, setup_cost=setup)[0] for _ in periods])
            for t in periods:
                left = model.addVar(obj=holding)
                model.addCons(stock + made[-1][t] == needs[item][t] + left)
                stock = left
        for t in periods:
            model.addCons(quicksum(row[t] for row in made) <= 70 * width + model.addVar(obj=20))
        parts = rng.permutation(width)
        needs = [[made[parts[item]][t] for t in periods] for item in range(width)]
    return model


def network(rng: np.random.Generator, scale: float) -> Model:
    """Several goods share arcs that have a fixed charge and a minimum load."""
    model, nodes, goods = _model(), max(8, round(120 * scale)), range(5)
    places = rng.uniform(0, 100, (nodes, 2))
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    near = {(i, int(j)) for i in range(nodes) for j in [*np.argsort(distance[i])[1:5], (i + 1) % nodes]}
    net: dict[tuple[int, int], list] = {key: [] for key in product(range(nodes), goods)}
    for i, j in sorted(near | {(j, i) for i, j in near}):
        length = round(float(distance[i, j]), 1)
        load, _ = add_semicontinuous(
            model, round(_between(rng, 10, 40)), setup_cost=100 + 20 * length, cost=length / 10
        )
        flows = [model.addVar() for _ in goods]
        model.addCons(quicksum(flows) <= load)
        for good, flow in enumerate(flows):
            net[i, good].append(-flow)
            net[j, good].append(flow)
    for good in goods:
        demand = rng.integers(5, 30, nodes) * (rng.random(nodes) < 0.25)
        demand[rng.integers(nodes)] -= demand.sum()
        for i in range(nodes):
            model.addCons(quicksum(net[i, good]) == int(demand[i]))
    return model


def transport(rng: np.random.Generator, scale: float) -> Model:
    """Exact demands and minimum loads, with little spare supply: feasibility is the hard part."""
    model, sources, sinks = _model(), max(4, round(45 * scale**0.5)), max(6, round(75 * scale**0.5))
    demand = rng.integers(60, 160, sinks)
    loads = [
        [
            add_semicontinuous(model, int(rng.integers(20, 60)), cost=_between(rng, 5, 90))[0]
            for _ in range(sinks)
        ]
        for _ in range(sources)
    ]
    for row, share in zip(loads, rng.dirichlet(np.full(sources, 12)), strict=True):
        model.addCons(quicksum(row) <= round(1.05 * share * demand.sum()))
    for j in range(sinks):
        model.addCons(quicksum(row[j] for row in loads) == int(demand[j]))
    return model


def portfolio(rng: np.random.Generator, scale: float) -> Model:
    """The least mean absolute deviation, with buy-in thresholds and a limit on holdings."""
    model, assets, scenarios = _model(), max(20, round(200 * scale)), max(10, round(60 * scale**0.5))
    returns = rng.normal(size=(scenarios, 4)) @ rng.normal(1, 1, (4, assets)) + rng.normal(
        0, 3, (scenarios, assets)
    )
    deviations, means = (returns - returns.mean(axis=0)).round(2), rng.uniform(0.2, 1, assets).round(2)
    amounts, held = zip(*(add_semicontinuous(model, _between(rng, 2, 6)) for _ in range(assets)), strict=True)
    model.addCons(quicksum(amounts) == 100)
    model.addCons(quicksum(held) <= 15)
    model.addCons(quicksum(float(mean) * amount for mean, amount in zip(means, amounts, strict=True)) >= 65)
    for row in deviations.tolist():
        swing = quicksum(a * amount for a, amount in zip(row, amounts, strict=True))
        model.addCons(swing == model.addVar(obj=1) - model.addVar(obj=1))
    return model


def plan(rng: np.random.Generator, scale: float, penalty: float = 1e4, capacity: float = 1.0) -> Model:
    """Articles of very different volumes share lines with limited hours, and lost sales cost a harsh penalty.

    Doing nothing is feasible. Only the rows for hours link the articles.
    """
    model, days, lines, markets = _model(), range(20), range(3), range(4)
    articles = max(2, round(40 * scale))
    hours: dict[tuple[int, int], list] = {key: [] for key in product(lines, days)}
    for _ in range(articles):
        volume, price = float(10 ** rng.uniform(1, 3.5)), _between(rng, 0.5, 4)
        speed, holding = volume * _between(rng, 2, 4), _between(rng, 0.01, 0.04)
        sales: dict[tuple[int, int], list] = {key: [] for key in product(markets, days)}
        for line in rng.choice(len(lines), rng.integers(1, 3), replace=False).tolist():
            lot, setup = round(volume * _between(rng, 4, 10)), round(_between(rng, 100, 900))
            change_over, freight = _between(rng, 0.2, 0.9), [_between(rng, 0.02, 0.2) for _ in markets]
            stock = round(6 * volume)
            for day in days:
                made, running = add_semicontinuous(model, lot, setup_cost=setup, cost=price)
                hours[line, day].append(made / speed + change_over * running)
                sold, left = [model.addVar(obj=cost) for cost in freight], model.addVar(obj=holding)
                model.addCons(stock + made == quicksum(sold) + left)
                stock = left
                for market in markets:
                    sales[market, day].append(sold[market])
        for terms in sales.values():
            demand = round(volume * max(0.0, _between(rng, -0.5, 1.5)), 1)
            model.addCons(quicksum(terms) + model.addVar(obj=penalty) == demand)
    for terms in hours.values():
        overtime = model.addVar(ub=3, obj=600)
        model.addCons(quicksum(terms) <= capacity * (2 + 0.35 * articles) + overtime)
    return model


FAMILIES: dict[str, Callable[[np.random.Generator, float], Model]] = {
    "supply-setup": supply,
    "supply-minlot": lambda rng, scale: supply(rng, scale, setups=False),
    "lots": lots,
    "network": network,
    "transport": transport,
    "portfolio": portfolio,
    "plan": plan,
}


def generate(family: str, scale: float = 1.0, seed: int = 0) -> Model:
    """At scale 1, a model has from 200 to 3,400 switches."""
    return FAMILIES[family](np.random.default_rng(seed), scale)


def write(folder: Path, family: str, scale: float = 1.0, seed: int = 0) -> Path:
    path = folder / f"own-{family}-{scale:g}.cip"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        generate(family, scale, seed).writeProblem(str(path), verbose=False)
    return path

"""Series of edited models on one Solver, and goals in order, against the exact reference."""

import copy
import random
import warnings
from collections import Counter
from fractions import Fraction
from math import isfinite, isinf

import gpudive
from tests.soundness.judge import close, fault_of, status_of
from tests.soundness.reference import UndecidedError, optimum, solved_sketch
from tests.soundness.sketch import Row

_LENGTH = 5


def edited(sketch, rng):
    """With a few numbers changed, or a row gone. Whatever the last run has derived may now be false."""
    sketch = copy.deepcopy(sketch)
    for _ in range(rng.randint(1, 3)):
        column, row = rng.choice(sketch.columns), rng.choice(sketch.rows) if sketch.rows else None
        kind = rng.choice(
            ["cost", "bound", "side", "coefficient", "drop", "sense"] if row else ["cost", "bound"]
        )
        if kind == "cost":
            column.cost += rng.randint(-6, 6)
        elif kind == "bound" and not column.binary:
            column.upper = max(column.lower, column.upper + rng.randint(-2, 5))
        elif kind == "side":
            shift = rng.randint(-4, 4)
            row.lower, row.upper = row.lower + shift, row.upper + shift
        elif kind == "coefficient" and row.terms:
            row.terms[rng.choice(list(row.terms))] = rng.choice([-3, -1, 1, 2, 5])
        elif kind == "drop":
            sketch.rows.remove(row)
        elif kind == "sense" and rng.random() < 0.3:
            sketch.maximize = not sketch.maximize
    return sketch


def judge_series(seed):
    (sketch, _, _), rng = solved_sketch(seed), random.Random(f"{seed}/series")
    solver, faults, counts = gpudive.Solver(seed=seed, workers=1), [], Counter()
    for day in range(_LENGTH):
        try:
            truth = optimum(sketch)
        except UndecidedError:
            break
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gpudive.GpudiveWarning)
            result = solver.solve(sketch.model(), 6, prove=rng.random() < 0.5)
        if fault := fault_of(sketch, truth, status_of(truth), result):
            faults.append(f"seed {seed}, model {day} of a series: {fault}, in {result}; the truth is {truth}")
        counts["series: models"] += 1
        counts["series: remembered"] += "memory" in result.moves or any(
            s.move == "memory" for s in result.solutions
        )
        sketch = edited(sketch, rng)
    return faults, counts


def judge_goals(seed):
    """The second goal's truth is the optimum with the first one's limit as a row."""
    (sketch, first, _), rng = solved_sketch(seed), random.Random(f"{seed}/goals")
    if first is None or isinf(first) or sketch.logic:
        return [], Counter()
    first = Fraction(first).limit_denominator(10**6)
    later, tolerance, absolute = copy.deepcopy(sketch), rng.choice([0, 0.25]), rng.choice([0, 0, 2])
    allowance = max(Fraction(tolerance) * abs(first), absolute)
    side = first - sketch.offset + (-allowance if sketch.maximize else allowance)
    terms = {j: side.denominator * column.cost for j, column in enumerate(sketch.columns) if column.cost}
    later.rows.append(Row(terms, **{"lower" if sketch.maximize else "upper": side.numerator}))
    later.maximize, later.offset = rng.random() < 0.5, 0
    for column in later.columns:
        column.cost = rng.randint(-5, 5) if isfinite(column.upper - column.lower) or rng.random() < 0.1 else 0
    try:
        second = optimum(later)
    except UndecidedError:
        return [], Counter()
    goals = [
        gpudive.Objective(
            [c.cost for c in sketch.columns], tolerance, absolute_tolerance=absolute, offset=sketch.offset
        ),
        gpudive.Objective([c.cost for c in later.columns], maximize=later.maximize),
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gpudive.GpudiveWarning)
        result = gpudive.solve(sketch.model().replace(objectives=goals), 12, seed, workers=1, prove=True)
    fault = None
    if result.status not in (status_of(second), "feasible", "no_solution"):
        fault = "a false status"
    elif result.x is not None and sketch.broken_by(result.x):
        fault = "a solution that is none"
    elif result.status == "optimal" and not close(result.objectives[1], second):
        fault = "a false optimum of the second goal"
    elif result.status == "optimal" and abs(result.objective - first) > allowance + 1e-5 * (1 + abs(first)):
        fault = "a first goal beyond its tolerance"
    counts = Counter({"goals": 1, "goals: settled": int(result.status == status_of(second))})
    return [
        f"seed {seed}, goals: {fault}, in {result}; the truths are {first}, {second}"
    ] if fault else [], counts

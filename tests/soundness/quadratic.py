"""Models with convex quadratic objectives, and their optima by branch and bound on Clarabel, which gpudive
does not use."""

import random
from itertools import count
from math import floor, inf

import clarabel
import numpy as np
from scipy import sparse

from tests.soundness.generator import draw
from tests.soundness.reference import UndecidedError, choices_of, plain_rows
from tests.soundness.sketch import Column, Row, Sketch

_MOST_COLUMNS, _MOST_NODES = 12, 400


def solved_quadratic_sketch(seed):
    """The seed's first model that the reference can decide, and its optimum; None if it is infeasible."""
    for attempt in count():
        rng = random.Random(f"{seed}/{attempt}/squares")
        sketch = _portfolio(rng) if rng.random() < 0.4 else draw(seed, attempt)
        n = len(sketch.columns)
        for _ in range(rng.randint(1, n + 2)):
            members = rng.sample(range(n), min(n, rng.choice([1, 1, 2, n])))
            sketch.squares.append({j: rng.choice([-2, -1, 1, 1, 3]) for j in members})
        try:
            if n <= _MOST_COLUMNS:
                return sketch, _optimum(sketch)
        except UndecidedError:
            continue


def _portfolio(rng):
    n, budget = rng.randint(2, 8), rng.randint(5, 20)
    sketch = Sketch(
        [Column(rng.randint(-9, 3), rng.randint(1, 4), rng.choice([inf, 5, 12]), semi=True) for _ in range(n)]
    )
    sketch.rows.append(Row(dict.fromkeys(range(n), 1), budget, rng.choice([budget, budget, inf])))
    sketch.rows.append(Row({j: rng.randint(1, 9) for j in range(n)}, lower=rng.randint(2, 7) * budget))
    sketch.cardinality = [(rng.sample(range(n), rng.randint(2, n)), rng.randint(1, 3))] * rng.randint(0, 1)
    return sketch


def _solve(sketch, rows):
    """The least of the objective, as a minimum and without its constant, and where."""
    n, sense = len(sketch.columns), -1 if sketch.maximize else 1
    sides = [(row.terms, 1, row.upper) for row in rows if row.lower == row.upper]
    equations = len(sides)
    for row in rows:
        sides += [
            (row.terms, sign, side)
            for sign, side in ((1, row.upper), (-1, -row.lower))
            if side < inf and row.lower != row.upper
        ]
    matrix = np.zeros((len(sides), n))
    for i, (terms, sign, _) in enumerate(sides):
        matrix[i, list(terms)] = sign * np.array(list(terms.values()))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix(np.triu(sense * sketch.hessian())),
        np.array([sense * column.cost for column in sketch.columns], float),
        sparse.csc_matrix(matrix),
        np.array([side for _, _, side in sides], float),
        [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(sides) - equations)],
        settings,
    ).solve()
    if str(solution.status) not in ("Solved", "PrimalInfeasible"):
        raise UndecidedError
    return (solution.obj_val, solution.x) if str(solution.status) == "Solved" else (inf, None)


def _optimum(sketch):
    def holds(row, x):
        return row.lower - 1e-7 <= sum(a * x[j] for j, a in row.terms.items()) <= row.upper + 1e-7

    best, stack, choices = inf, [plain_rows(sketch)], list(choices_of(sketch))
    for _ in range(_MOST_NODES):
        if not stack:
            return None if best == inf else (-best if sketch.maximize else best) + sketch.offset
        rows = stack.pop()
        value, x = _solve(sketch, rows)
        if value >= best - 1e-8:
            continue
        broken = [ways for ways in choices if not any(all(holds(row, x) for row in way) for way in ways)]
        for j, column in enumerate(sketch.columns):
            if column.integer and abs(x[j] - round(x[j])) > 1e-7:
                broken.append([[Row({j: 1}, lower=floor(x[j]) + 1)], [Row({j: 1}, upper=floor(x[j]))]])
        if broken:
            stack += [rows + way for way in broken[0]]
        else:
            best = value
    raise UndecidedError

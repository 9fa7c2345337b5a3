"""Small portfolios with a risk limit, against the best of all choices of holdings."""

import warnings
from collections import Counter
from itertools import combinations

import numpy as np
from scipy import optimize

import gpudive
from bench.portfolios import portfolio


def _best_with(problem, held, count):
    """By SLSQP, which gpudive does not use. None if it finds no feasible point."""
    is_off = (np.arange(len(problem.c)) < count) & ~np.isin(np.arange(len(problem.c)), held)
    lower, upper = np.where(is_off, 0, problem.lower), np.where(is_off, 0, problem.upper)
    (risk,), matrix = problem.quadratic_constraints, problem.A.toarray()
    is_equation = problem.row_lower == problem.row_upper
    rows = [
        optimize.LinearConstraint(matrix[chosen], problem.row_lower[chosen], problem.row_upper[chosen])
        for chosen in (is_equation, ~is_equation)
    ]
    rows.append(
        optimize.NonlinearConstraint(
            lambda x: risk.activity(x) / risk.upper, -np.inf, 1, lambda x: [risk.tangent_at(x) / risk.upper]
        )
    )
    bounds, options = optimize.Bounds(lower, upper), {"ftol": 1e-12}
    found = optimize.minimize(
        problem.c.dot,
        np.maximum(lower, 0),
        jac=lambda _: problem.c,
        bounds=bounds,
        constraints=rows,
        options=options,
    )
    return None if gpudive.check(problem, found.x) else found.fun


def judge_cones(seed):
    """The reference's points pass the check, so each refutes a bound above it and a claim of
    infeasibility."""
    rng = np.random.default_rng(seed)
    count, most = int(rng.integers(3, 7)), int(rng.integers(2, 4))
    problem = portfolio(count, seed, most=most, risk_share=rng.uniform(0.7, 2.5))
    choices = [held for size in range(1, most + 1) for held in combinations(range(count), size)]
    values = [_best_with(problem, held, count) for held in choices]
    best = min((value for value in values if value is not None), default=None)
    faults, counts = [], Counter({"cones": 1, "cones: with a solution": int(best is not None)})
    for prove in (False, True):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gpudive.GpudiveWarning)
            result = gpudive.solve(problem, 16, seed, workers=1, prove=prove)
        (risk,) = problem.quadratic_constraints
        if result.x is not None and risk.activity(result.x) > (1 + 1e-5) * risk.upper:
            faults.append(f"seed {seed}, cones: too much risk in {result}")
        if best is not None:
            margin = 1e-5 * (1 + abs(best))
            if result.status == "infeasible" or (result.bound is not None and result.bound > best + margin):
                faults.append(f"seed {seed}, cones: {result} is refuted by a solution of {best}")
            counts["cones: optimum found"] += prove and (result.objective or np.inf) <= best + margin
        counts["cones: settled"] += prove and result.status in ("optimal", "infeasible")
    return faults, counts

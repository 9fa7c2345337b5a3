"""Solves a seed's model in every way, and compares each result with the truth."""

import warnings
from collections import Counter
from contextlib import nullcontext
from dataclasses import replace
from itertools import product
from math import isinf, nan
from unittest.mock import patch

import gpudive
from gpudive._adapters.models import load
from gpudive._options import Features
from gpudive._parameters import Parameters
from gpudive._partners.proof import schedule
from tests.features import WITHOUT_SIMPLEX, solve_with
from tests.soundness.cuts import judge_cuts
from tests.soundness.quadratic import solved_quadratic_sketch
from tests.soundness.reference import solved_sketch

WAYS = {
    "adaptive": {"n_dives": 12},
    "paper": {"n_dives": 2, "strategy": "paper"},
    "without simplex": {"n_dives": 8},
    "by PDHG dives": {"n_dives": 12},
    "presolved again": {"n_dives": 16},
    "adaptive, proved": {"n_dives": 1, "prove": True},
    "tightened, proved": {"n_dives": 12, "prove": True},
    "paper, proved": {"n_dives": 1, "strategy": "paper", "prove": True},
}
# Each seed is also solved in one of these ways. The limits are far above the usual time, or cut it short.
LIMITED_WAYS = {
    "timed": {"n_dives": 12, "time_limit": 60},
    "cut short": {"time_limit": 0.01, "workers": 2, "prove": True},
    "three workers": {"n_dives": 12, "workers": 3},
    "timed, three workers, proved": {"n_dives": 6, "time_limit": 60, "workers": 3, "prove": True},
    "to a gap": {"n_dives": 2, "gap": 0.05},
    "timed, to a gap": {"n_dives": 2, "time_limit": 60, "workers": 2, "gap": 0.05},
}


# These make a small model take the paths of a large one in a long run.
_SHORT_DIVES = Parameters(
    {"pdhg-dive": 100, "rens": 100}, few_dives=0, small_lp=0, first_iterations=300, most_iterations=300
)
_LONG_RUN = Parameters(dict.fromkeys(("cuts", "refutation", "presolve"), 1e6), few_dives=0, restart_share=2)
_FEATURES = {
    "without simplex": WITHOUT_SIMPLEX,
    "by PDHG dives": replace(WITHOUT_SIMPLEX, parameters=_SHORT_DIVES),
    "presolved again": Features(parameters=_LONG_RUN),
    "tightened, proved": Features(parameters=Parameters({"cuts": 1e6})),
}


def _prover_for(way):
    """On a larger model, HiGHS proves what it can."""
    return patch.object(schedule, "SMALL_MODEL", 0) if way == "tightened, proved" else nullcontext()


def judge_all(seeds, judges):
    faults, counts = [], Counter()
    for seed, one_judge in product(seeds, judges):
        try:
            own_faults, own_counts = one_judge(seed)
        except Exception as error:
            own_faults, own_counts = [f"seed {seed}: {error!r}"], Counter()
        faults += own_faults
        counts.update(own_counts)
    return faults, counts


def judge(seed):
    """The faults in words, and counts of the true answers and of the ways that reached them."""
    sketch, truth, point = solved_sketch(seed)
    model, faults = sketch.model(), []
    true_status = status_of(truth)
    counts = Counter({f"truly {true_status}": 1})
    limited = list(LIMITED_WAYS.items())[seed % len(LIMITED_WAYS)]
    for way, options in [*WAYS.items(), limited]:
        with warnings.catch_warnings(), _prover_for(way):
            warnings.simplefilter("ignore", gpudive.GpudiveWarning)
            result = solve_with(_FEATURES.get(way, Features()), model, seed=seed, **{"workers": 1} | options)
        if fault := fault_of(sketch, truth, true_status, result):
            faults.append(f"seed {seed}, {way}: {fault}, in {result}; the truth is {truth}")
        counts[f"{way}: settled"] += result.status == true_status
        counts[f"{way}: optimum found"] += true_status == "optimal" and close(result.objective, truth)
    if point is not None:
        problem = load(model).problem
        values = [point[int(name[1:])] if name[1:].isdigit() else nan for name in problem.names]
        fault, counts["cuts checked"] = judge_cuts(problem, values, seed)
        faults += [f"seed {seed}: {fault}"] if fault else []
    return faults, counts


def judge_quadratic(seed):
    sketch, truth = solved_quadratic_sketch(seed)
    true_status = "infeasible" if truth is None else "optimal"
    faults, counts = [], Counter({f"quadratic, truly {true_status}": 1})
    for way, prove in (("quadratic", False), ("quadratic, proved", True)):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gpudive.GpudiveWarning)
            result = gpudive.solve(sketch.model(), 12, seed, workers=1, prove=prove)
        if fault := fault_of(sketch, truth, true_status, result):
            faults.append(f"seed {seed}, {way}: {fault}, in {result}; the truth is {truth}")
        counts[f"{way}: settled"] += result.status == true_status
        counts[f"{way}: optimum found"] += truth is not None and close(result.objective, truth)
    return faults, counts


def status_of(truth):
    return "infeasible" if truth is None else "unbounded" if isinf(truth) else "optimal"


def close(value, truth):
    return value is not None and abs(value - truth) <= 1e-5 * (1 + abs(truth))


def fault_of(sketch, truth, true_status, result):
    if result.status not in (true_status, "feasible", "no_solution"):
        return "a false status"
    if (result.status in ("no_solution", "infeasible")) != (not result.solutions):
        return "a status that does not fit the solutions"
    for solution in result.solutions:
        x = [solution.values[f"x{j}"] for j in range(len(sketch.columns))]
        if broken := sketch.broken_by(x):
            return f"a solution that breaks {broken}"
        if not close(solution.objective, sketch.objective(x)):
            return "an objective that is not its solution's"
    if truth is None:
        return "a solution of an infeasible model" if result.solutions else None
    if isinf(truth):
        return None if result.bound is None else "a bound on an unbounded model"
    sense = -1 if sketch.maximize else 1
    if result.solutions and sense * result.objective < sense * truth and not close(result.objective, truth):
        return "a value beyond the optimum"
    if result.status == "optimal" and not close(result.objective, truth):
        return "a false optimum"
    if result.bound is not None and sense * result.bound > sense * truth and not close(result.bound, truth):
        return "a false bound"
    return None

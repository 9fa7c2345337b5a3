"""Solves a seed's model in every way, and compares each result with the truth."""

import warnings
from collections import Counter
from contextlib import contextmanager, nullcontext
from itertools import product
from math import isinf, nan
from unittest.mock import patch

import gpudive
from gpudive._adapters.models import load
from gpudive._partners.proof import schedule
from gpudive._search import parameters as tuned
from gpudive._search.helpers.simplex_root import SolveRoot
from gpudive._search.scheduler import Arm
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


@contextmanager
def without_simplex():
    """Makes a small model take a large one's path: simplex never gets to the root, and PDHG dives to the
    end."""
    with (
        patch.object(SolveRoot, "is_due", lambda *_: False),
        patch.object(tuned.PdhgDives, "SMALL_LP", 0),
        patch.object(tuned.Refit, "SMALLEST", 0),
    ):
        yield


@contextmanager
def by_pdhg_dives():
    """Makes a small model take a large one's path in a long run, with a short PDHG dive ahead of the rest."""
    usual_wait = Arm.wait

    def wait(arm):
        return -1 if arm.move.name in ("pdhg-dive", "rens") and not arm.seconds else usual_wait(arm)

    with (
        without_simplex(),
        patch.object(tuned.Progress, "FEW_DIVES", 0),
        patch.multiple(tuned.PdhgDives, FIRST_ITERATIONS=300, MOST_ITERATIONS=300, SMALL_LP=0),
        patch.object(Arm, "wait", wait),
    ):
        yield


@contextmanager
def tightened():
    """Makes a small model take a larger one's path to a proof: cuts at once, and then HiGHS if it can."""
    with patch.object(schedule, "SMALL_MODEL", 0), patch.object(tuned.Cuts, "MOST_SHARE", 1e6):
        yield


@contextmanager
def presolved_again():
    """Makes a small model take a long run's path at once: the refutation, cuts and a second presolve."""
    with (
        patch.object(tuned.Progress, "FEW_DIVES", 0),
        patch.object(tuned.Cuts, "MOST_SHARE", 1e6),
        patch.multiple(tuned.Refutation, DELAY=-1, DELAY_FOR_CUTS=-1),
        patch.multiple(tuned.PresolveAgain, LEAST_DELAY=0, FIXED_SHARE=0, LARGEST_SHARE=2),
    ):
        yield


_PATHS = {
    "without simplex": without_simplex,
    "by PDHG dives": by_pdhg_dives,
    "presolved again": presolved_again,
    "tightened, proved": tightened,
}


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
        with warnings.catch_warnings(), _PATHS.get(way, nullcontext)():
            warnings.simplefilter("ignore", gpudive.GpudiveWarning)
            result = gpudive.solve(model, seed=seed, **{"workers": 1} | options)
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

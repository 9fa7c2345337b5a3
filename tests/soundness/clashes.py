"""Explanations of infeasible models, and written models, against the exact reference."""

import copy
import tempfile
import warnings
from collections import Counter
from math import inf
from pathlib import Path

import gpudive
from tests.soundness.judge import close, status_of
from tests.soundness.reference import UndecidedError, optimum, solved_sketch


def _only(sketch, members):
    """Without an objective. Integrality is no member, and neither is it that an indicator is binary."""
    part = copy.deepcopy(sketch)
    part.rows = [row for i, row in enumerate(part.rows) if ("row", f"r{i}") in members]
    part.cardinality = [each for each in part.cardinality if ("set", *_names(each[0])) in members]
    part.sos2 = [each for each in part.sos2 if ("set", *_names(each)) in members]
    indicators = {row.when[0] for row in part.rows if row.when}
    used = {j for row in part.rows for j in row.terms} | indicators
    used |= {j for each in [*part.sos2, *(columns for columns, _ in part.cardinality)] for j in each}
    for j, column in enumerate(part.columns):
        column.cost = 0
        if ("bounds", f"x{j}") not in members:
            column.semi = False
            column.lower, column.upper = (0, 1) if j in indicators or j not in used else (-inf, inf)
    return part


def _names(columns):
    return sorted(f"x{j}" for j in columns)


def judge_explanation(seed):
    sketch, truth, _ = solved_sketch(seed)
    if sketch.logic or (truth is not None and seed % 10):
        return [], Counter()
    clash, counts = gpudive.explain(sketch.model(), time_limit=20), Counter()
    if clash.status not in ("undecided", "infeasible" if truth is None else "feasible"):
        return [f"seed {seed}: explain falsely says {clash.status}"], counts
    if clash.status != "infeasible":
        return [], Counter({f"explained as {clash.status}": 1})
    members = {("row", name) for name in clash.rows} | {("bounds", name) for name in clash.bounds}
    members |= {("set", *sorted(names)) for names in clash.sets}
    try:
        if optimum(_only(sketch, members)) is not None:
            return [f"seed {seed}: the explanation {clash} has a solution"], counts
        counts["explanations confirmed"] += 1
        for member in members if clash.minimal else ():
            if optimum(_only(sketch, members - {member})) is None:
                return [f"seed {seed}: the minimal {clash} does not need {member}"], counts
        counts["explanations confirmed as minimal"] += clash.minimal
    except UndecidedError:
        counts["explanations that the reference cannot judge"] += 1
    return [], counts


def judge_writing(seed):
    (sketch, truth, _), faults = solved_sketch(seed), []
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", gpudive.GpudiveWarning)
        for name in ("model.lp", "model.mps"):
            gpudive.read(sketch.model()).write(Path(folder, name))
            result = gpudive.solve(Path(folder, name), 4, workers=1, prove=True)
            is_false = result.status not in (status_of(truth), "feasible", "no_solution")
            if is_false or (result.status == "optimal" and not close(result.objective, truth)):
                faults.append(f"seed {seed}: {name} gives {result}; the truth is {truth}")
    return faults, Counter(written=1)

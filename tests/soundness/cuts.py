"""Checks every cut and bound of every round, and what the trees learn, against a known optimal point."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._lp.pdhg import Cuts
from gpudive._model.presolve import Presolved
from gpudive._scip.models import build

_ROUNDS = 6
_TREE_WORK = 5000


def rounds_of(model, seed, cutoff, pdhg_lp):
    """Yields the LP after each round of cuts, by PDHG or by simplex."""
    lp = _native.TightLp(model, _native.Stop(np.inf), seed)
    for _ in range(_ROUNDS):
        if pdhg_lp:
            lp.solve_by_pdhg(300, 1e-5)
        elif lp.solve(np.inf) != layout.SOLVED:
            return
        if lp.refuted or not np.isfinite(lp.objective):
            return
        if cutoff < np.inf:
            lp.apply_cutoff(cutoff - model.offset)
        added = lp.add_cuts()
        yield lp
        if not added:
            return


def cuts_of(lp):
    """The matrix and the sides."""
    parts, sides = lp.cuts()
    return Cuts(*parts, sides).matrix(len(lp.x)), sides


def _completed(form, point):
    """SCIP finds the columns that the formulation adds to the user's, such as the binaries of sets."""
    model = form.model
    # An integer of which more than one is of no use becomes a binary. The point must stay as good with that.
    held = np.minimum(form.project(point), np.where(model.integer, model.upper, np.inf))
    is_own = ~np.isnan(form.project_bounds(point, point)[0])
    bounds = {"lower": np.where(is_own, held, model.lower), "upper": np.where(is_own, held, model.upper)}
    scip = build(replace(model, **bounds), _native.Stop(np.inf))
    scip.optimize()
    x = np.array([scip.getVal(v) for v in sorted(scip.getVars(), key=_number) if v.name.isdigit()])
    return np.where(is_own, held, x)


def _number(variable):
    return int(variable.name) if variable.name.isdigit() else -1


def judge_cuts(problem, point, seed):
    """A fault in words or None, and the number of cuts that were checked."""
    form = Presolved(problem, reduce=False)
    model, x, checked = form.model, _completed(form, np.array(point)), 0
    value = model.objective(x)
    optimum = problem.c @ np.nan_to_num(point) + problem.offset
    if not np.isclose(form.user_objective(value), optimum) or model.excess(x).max(initial=0) > 1e-5:
        return "a formulation without the optimum", checked
    slack = 1e-6 * (1 + np.abs(x))
    for pdhg_lp in (False, True):
        for lp in rounds_of(model, seed, value + 1e-9 * (1 + abs(value)) + seed % 2, pdhg_lp):
            matrix, sides = cuts_of(lp)
            checked += len(sides)
            if (matrix @ x < sides - 1e-6 - 1e-9 * (abs(matrix) @ np.abs(x))).any():
                return "a cut that the optimum violates", checked
            if lp.refuted or (x < lp.lower - slack).any() or (x > lp.upper + slack).any():
                return "a derived bound that the optimum violates", checked
    return _judge_trees(model, x, seed), checked


def clauses_of(tree):
    """Each as a list of (column, is an upper bound, value)."""
    values, keys, starts = tree.take_short_clauses()
    literals = [(key // 2, bool(key % 2), value) for key, value in zip(keys, values, strict=True)]
    return [literals[start:end] for start, end in pairwise(starts)]


def holds(clause, x):
    return any(x[j] <= value + 1e-6 if is_upper else x[j] >= value - 1e-6 for j, is_upper, value in clause)


def _judge_trees(model, x, seed):
    """Until its first solution, a tree whose cutoff lets the optimum pass must not exclude that."""
    value = model.objective(x) - model.offset
    for uses_lp in (False, True):
        tree = _native.ConflictTree(model, uses_lp, _native.Stop(np.inf), seed)
        tree.beat(value + 1e-3 * abs(value) + tree.least_gain + 1e-3)
        if tree.search(_TREE_WORK, True, _native.Meter()) and not tree.has_solution:
            return "a tree that has closed without the optimum"
        if not all(holds(clause, x) for clause in clauses_of(tree)):
            return "a learnt clause that the optimum violates"
    return None

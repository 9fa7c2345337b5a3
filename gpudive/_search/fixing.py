"""Guides for fix-and-propagate dives, and the running of one."""

from typing import NamedTuple

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.engine import FIX_PROP_STYLE
from gpudive._kernels.tables import Subproblem
from gpudive._model.types import Floats
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from gpudive._search.worker import Worker

# A dive repairs conflicts until it has touched so many entries. More finishes more, and slowly.
_LEAST_BUDGET = 2e6
_BUDGET_PER_NONZERO = 4  # More for each non-zero, since a dive without conflicts takes a few passes.
MOST_PASSES = 10  # For the conflicts in a whole guide. Each pass mends about half of those that are left.
_ENTRIES_PER_MICROSECOND = 70
_LESS_SURE = 0.9  # A binary at this share of its use still rounds into use, but after those at rest.


class Rounding(NamedTuple):
    lower: Floats  # (n,) Equal where the dive has fixed a column, and the subproblem's elsewhere.
    upper: Floats
    point: Floats  # The guide, within the bounds at which the fix-and-propagate dive ended.
    broken: int  # Constraints that it gave up.
    fixings: int


def fix_and_propagate(worker: Worker, subproblem: Subproblem, guide: Floats, **members: float) -> Rounding:
    """`members` are those of the struct FixPropStyle."""
    style = np.zeros(1, FIX_PROP_STYLE)
    usual = {"order": layout.MOST_USED, "threshold": 0.5, "number": worker.rng.integers(2**31)}
    usual["budget"] = _LEAST_BUDGET + _BUDGET_PER_NONZERO * worker.root_data.model.matrix.nnz
    for name, value in (usual | members).items():
        style[name] = value
    with worker.clock.timing("fix_and_propagate"):
        result = worker.fix_prop.run(subproblem.around(guide), style)[0]
    worker.clock.work += 100 + result["work"] / _ENTRIES_PER_MICROSECOND
    lower, upper = worker.fix_prop.lower[0], worker.fix_prop.upper[0]
    kept = (lower == upper) | worker.root_data.model.integer
    return Rounding(
        np.where(kept, lower, subproblem.lower),
        np.where(kept, upper, subproblem.upper),
        np.clip(guide, lower, upper),
        int(result["broken"]),
        int(result["fixings"]),
    )


def fix_resting_first(worker: Worker, subproblem: Subproblem, guide: Floats, passes: int) -> Rounding:
    """For a guide that is whole but has conflicts: a binary in use gives way to those at rest.

    On a large model a dive cannot undo its early fixings, so each further pass begins with the integers for
    which earlier ones had no value left.
    """
    root_data = worker.root_data
    is_binary = root_data.model.integer & (root_data.upper - root_data.lower == 1)
    less_sure = np.where(is_binary, root_data.rest + _LESS_SURE * (guide - root_data.rest), guide)
    for _ in range(passes):
        rounding = fix_and_propagate(worker, subproblem, less_sure, order=layout.SUREST, steered=True)
        if not rounding.broken or worker.stop.due():
            break
    return rounding


def all_on(root_lp: RootLp) -> Floats:
    """Every switch on, and every other integer at its upper bound if it has one."""
    root_data = root_lp.root_data
    _, z, on, _ = root_data.model.switches
    guide = np.where(root_data.model.integer & np.isfinite(root_data.upper), root_data.upper, root_lp.x)
    guide[z] = on
    return guide


def cheapest(root_data: RootData) -> Floats:
    """Every column at the bound that its cost prefers, if it has that bound."""
    bound = np.where(root_data.model.cost < 0, root_data.upper, root_data.lower)
    return np.where(np.isfinite(bound) & (root_data.model.cost != 0), bound, root_data.rest)

"""Searches on the model of one block: an annealing, and a sub-MIP."""

import numpy as np

from gpudive import _native
from gpudive._model.formulation import Formulation
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats
from gpudive._search.blocks.structure import Block
from gpudive._search.worker import Worker

_LEAST_BUDGET = 3e3  # The microseconds of a usual budget for the smallest block.
# More for each row and column: enough for a dozen steps of annealing for each integer.
_BUDGET_PER_LINE = 5.0
_FIRST_EFFORT = 4  # A first solution gets this many times the effort, since the whole plan depends on it.
# The share of an annealing's first steps that go uphill. More leaves deeper valleys, and needs longer.
HEAT = 0.06
SWEEPS = 100  # An annealing ends after so many steps for each integer, however much time is left.
# A sub-MIP needs this many times as long as an annealing to be of use, but often ends sooner.
TREE_BUDGET = 2
_OVERHEAD = 500  # Microseconds in Python around a native search.


def usual_budget(size: int) -> float:
    """For a block with this many rows and columns."""
    return _LEAST_BUDGET + _BUDGET_PER_LINE * size


def pass_seconds(blocks: int, size: int) -> float:
    """The least time for one search in each block of a model with this many rows and columns."""
    return (blocks * (_LEAST_BUDGET + _OVERHEAD) + _BUDGET_PER_LINE * size) / 1e6


def construct(worker: Worker, block: Block, model: Formulation, effort: float) -> Floats | None:
    """A good solution from nothing. `effort` is in usual budgets."""
    if not block.suits_annealing:
        found = by_sub_mip(worker, model, np.inf, effort)
        return found if found is not None else by_sub_mip(worker, model, np.inf, effort, first_only=True)
    first = by_sub_mip(worker, model, np.inf, _FIRST_EFFORT * effort, first_only=True)
    if first is None:
        return first
    annealed = by_annealing(worker, model, first, effort)
    return annealed if annealed is not None else first


def improve(
    worker: Worker, block: Block, model: Formulation, start: Floats, cutoff: float, effort: float
) -> Floats | None:
    """By the search that suits the block. `start` holds the values of the block's own columns."""
    if block.suits_annealing:
        return by_annealing(worker, model, start, effort)
    return by_sub_mip(worker, model, cutoff, effort)


def by_annealing(worker: Worker, model: Formulation, start: Floats, effort: float) -> Floats | None:
    """The solution may be worse than the start."""
    start = np.append(start, np.zeros(len(model.cost) - len(start)))
    budget = effort * usual_budget(sum(model.matrix.shape))
    with worker.clock.metered("lp") as meter:
        outcome = _native.anneal_model(
            model,
            start,
            HEAT,
            SWEEPS,
            budget,
            worker.seed(),
            worker.stop,
            meter,
        )
        meter.show(outcome.work + _OVERHEAD)
    return _cleaned(model, outcome.take_best())


def by_sub_mip(
    worker: Worker, model: Formulation, cutoff: float, effort: float, first_only: bool = False
) -> Floats | None:
    budget = TREE_BUDGET * effort * usual_budget(sum(model.matrix.shape))
    with worker.clock.metered("sub_mip") as meter:
        outcome = _native.sub_mip_on_model(
            model, cutoff, first_only, budget, worker.seed(), worker.stop, meter
        )
        meter.show(outcome.work + _OVERHEAD)
    return _cleaned(model, outcome.take_best())


def _cleaned(model: Formulation, x: Floats) -> Floats | None:
    """With whole integers, and switches that hold exactly. None if a row then fails."""
    if not len(x) or (model.lower > model.upper).any():
        return None
    y, z, on, minimum = model.switches
    x = np.clip(np.where(model.integer, np.round(x), x), model.lower, model.upper)
    is_on = x[z] == on
    np.maximum.at(x, y[is_on], minimum[is_on])
    x[y[~is_on]] = 0
    return x if model.excess(x).max(initial=0) <= FEASIBILITY / 4 else None

"""Searches on the model of one block: an annealing, and a sub-MIP."""

from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._model.formulation import Formulation
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.blocks.structure import Block
from gpudive._search.worker import Worker

_OVERHEAD = 500  # Microseconds in Python around a native search.


class Found(NamedTuple):
    x: Floats | None  # On the columns of the block's model.
    is_optimal: bool = False  # By the word of a sub-MIP, which is no proof.


def usual_budget(size: int) -> float:
    """For a block with this many rows and columns."""
    return tuned.BlockSolving.LEAST_BUDGET + tuned.BlockSolving.BUDGET_PER_LINE * size


def pass_seconds(blocks: int, size: int) -> float:
    """The least time for one search in each block of a model with this many rows and columns."""
    return (
        blocks * (tuned.BlockSolving.LEAST_BUDGET + _OVERHEAD) + tuned.BlockSolving.BUDGET_PER_LINE * size
    ) / 1e6


def construct(worker: Worker, block: Block, model: Formulation, effort: float) -> Found:
    """A good solution from nothing. `effort` is in usual budgets."""
    if not block.suits_annealing:
        found = by_sub_mip(worker, model, np.inf, effort)
        return found if found.x is not None else by_sub_mip(worker, model, np.inf, effort, first_only=True)
    first = by_sub_mip(worker, model, np.inf, tuned.BlockSolving.FIRST_EFFORT * effort, first_only=True)
    if first.x is None:
        return first
    annealed = by_annealing(worker, model, first.x, effort)
    return annealed if annealed.x is not None else first


def improve(
    worker: Worker, block: Block, model: Formulation, start: Floats, cutoff: float, effort: float
) -> Found:
    """By the search that suits the block. `start` holds the values of the block's own columns."""
    if block.suits_annealing:
        return by_annealing(worker, model, start, effort)
    return by_sub_mip(worker, model, cutoff, effort)


def by_annealing(worker: Worker, model: Formulation, start: Floats, effort: float) -> Found:
    """The solution may be worse than the start."""
    start = np.append(start, np.zeros(len(model.cost) - len(start)))
    budget = effort * usual_budget(sum(model.matrix.shape))
    with worker.clock.metered("lp") as meter:
        outcome = _native.anneal_model(
            model,
            start,
            tuned.BlockSolving.HEAT,
            tuned.BlockSolving.SWEEPS,
            budget,
            worker.seed(),
            worker.stop,
            meter,
        )
        meter.show(outcome.work + _OVERHEAD)
    return Found(_cleaned(model, outcome.take_best()), outcome.finished)


def by_sub_mip(
    worker: Worker, model: Formulation, cutoff: float, effort: float, first_only: bool = False
) -> Found:
    budget = tuned.BlockSolving.TREE_BUDGET * effort * usual_budget(sum(model.matrix.shape))
    with worker.clock.metered("sub_mip") as meter:
        outcome = _native.sub_mip_on_model(
            model, cutoff, first_only, budget, worker.seed(), worker.stop, meter
        )
        meter.show(outcome.work + _OVERHEAD)
    return Found(_cleaned(model, outcome.take_best()), outcome.finished)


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

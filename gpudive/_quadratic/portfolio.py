"""The moves and helpers of the search on a portfolio: swaps, the perspective root, dives and a tree."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpudive import _native
from gpudive._model.types import Bools
from gpudive._quadratic.diagonal import Diagonal
from gpudive._quadratic.form import closing_tolerance
from gpudive._quadratic.holdings import Holdings
from gpudive._quadratic.perspective import Iterate, Perspective, Relaxed
from gpudive._quadratic.swaps import Portfolio, Swaps
from gpudive._quadratic.tree import ROOT_ROUNDS, Tree, dive, root_states
from gpudive._search.activity import Helper, Move
from gpudive._search.entries import FIRST, Entry, Weights
from gpudive._search.helpers.renewal import Renewal
from gpudive._search.moves.hint import FollowHint
from gpudive._search.records import Report, Task
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import Hint, SharedState
from gpudive._search.worker import Worker

# After so many stretches of swaps without a solution, the search on tangents takes over.
_TRIES_WITHOUT_SOLUTION = 4
_OPENING = 4  # The stretches of swaps before the first relaxation, whose cutoff they improve.
_FIRST_NODES = 5  # The nodes in the tree's first task. Each dive so far adds one.
_MOST_NODES = 60  # Longer tasks would work with an outdated cutoff.
_DIAGONAL_STEPS = 24  # Each step that raises the diagonal improves the bound, and costs a factorisation.
_DIAGONAL_WORK = 4e10  # The cube of the matrix's size, times those steps, stays below this.
# This share of the weight goes to all columns alike, so that none is left without a diagonal.
_EVEN_WEIGHT = 0.1
_WEIGHT_MEMORY = 0.8  # A column keeps this share of its weight from step to step, which damps swings.
_CUBES_PER_MICROSECOND = 5e3  # A factorisation takes the cube of its matrix's size in steps.
_RELAXATION_MICROSECONDS = 700  # For one QP of the perspective relaxation.


@dataclass
class PortfolioState:
    """What the moves share. It outlasts a search, and changes only in a worker's turn."""

    holdings: Holdings
    stretches: int = 0  # Of swaps that have ended.
    is_slow: bool = False  # A stretch has been cut short.
    root: tuple[Perspective, Relaxed] | None = None
    tree: Tree | None = None
    tree_can_go_on: bool = True

    def can_go_on(self, has_solution: bool) -> bool:
        """If not, the search on tangents must find a first solution, a bound, or the end of a proof."""
        return self.tree_can_go_on if has_solution else self.stretches < _TRIES_WITHOUT_SOLUTION

    def table(self, has_solution: Callable[[], bool]) -> list[Entry]:
        return [
            Entry("hint", FIRST, [_HintedSwaps(self)], is_essential=True),
            Entry(
                "renewal",
                FIRST,
                [Renewal()],
                [lambda _: not self.can_go_on(has_solution())],
                is_essential=True,
            ),
            Entry("qp-root", FIRST, [_Root(self)]),
            Entry("swap", Weights(2, 2, 2, 2), [_Swap(self)], is_essential=True),
            Entry("qp-tree", Weights(0, 4, 4, 4), [_Branch(self)]),
            Entry("qp-dive", Weights(1, 1, 1, 1), [_Dive(self)]),
        ]


def _cutoff_below(objective: float) -> float:
    return objective - closing_tolerance(objective) / 2


def _solution(holdings: Holdings, found: Portfolio) -> Solution:
    return Solution(holdings.point(found.held, found.v), found.objective)


def _improve(worker: Worker, task: Task[Any], swaps: Swaps, holdings: Holdings, start: Bools) -> Report:
    """A stretch is reported at its end, so that of a timed run's first solution is kept short."""
    only_downhill = worker.clock.has_deadline and task.incumbent is None
    with worker.clock.timing("qp"):
        reached = [found for found in swaps.stretch(start, only_downhill) if found.is_feasible]
    worker.clock.work += swaps.microseconds
    report = Report.of_one(_solution(holdings, reached[-1]) if reached else None, lp_solves=swaps.solves)
    report.is_exhaustive = not swaps.was_cut_short
    return report


class _HintedSwaps(FollowHint):
    def __init__(self, state: PortfolioState) -> None:
        self._holdings = state.holdings

    def run(self, worker: Worker, task: Task[Hint]) -> Report:
        holdings = self._holdings
        held = (holdings.held_in(np.nan_to_num(task.claimed.x)) | holdings.required) & ~holdings.barred
        return _improve(worker, task, Swaps(holdings, worker.rng, worker.stop), holdings, held)


class _Swap(Move[None]):
    """Tabu search from the incumbent, after a random kick."""

    is_whole_dive = True

    def __init__(self, state: PortfolioState) -> None:
        self._state = state
        self._running = 0

    def has_task(self, shared: SharedState) -> bool:
        """Without an incumbent, a second stretch would take the first one's steps, and half of the GIL."""
        return not self._running or shared.pool.best is not None

    def claim(self, shared: SharedState, worker: Worker) -> None:
        self._running += 1

    def run(self, worker: Worker, task: Task[None]) -> Report:
        holdings = self._state.holdings
        swaps = Swaps(holdings, worker.rng, worker.stop)
        held = holdings.held_in(task.incumbent.x) if task.incumbent else holdings.required
        return _improve(worker, task, swaps, holdings, swaps.kicked(held) if task.first else held)

    def account(self, shared: SharedState, task: Task[None], report: Report, seconds: float) -> None:
        self._running -= 1
        self._state.stretches += 1
        self._state.is_slow |= not report.is_exhaustive


class _Root(Helper[Solution, tuple[Perspective, Relaxed, float]]):
    """Solves the relaxation again and again, and raises the diagonal where it is most fractional."""

    def __init__(self, state: PortfolioState) -> None:
        self._state = state
        self._begun = state.root is not None
        self._cubes = len(state.holdings.cost) ** 3

    def _has_time(self, stop: _native.Stop) -> bool:
        """Its factorisations cannot be interrupted."""
        return 1e6 * stop.remaining() > self._cubes / _CUBES_PER_MICROSECOND

    def has_task(self, shared: SharedState) -> bool:
        is_opened = self._state.stretches >= _OPENING or self._state.is_slow
        return not self._begun and is_opened and shared.pool.best is not None and self._has_time(shared.stop)

    def claim(self, shared: SharedState) -> Solution:
        assert shared.pool.best
        self._begun = True
        return shared.pool.best

    def run(self, worker: Worker, claimed: Solution, patience: float) -> tuple[Perspective, Relaxed, float]:
        with worker.clock.timing("qp"):
            relaxation, root = max(self._roots(worker, claimed), key=lambda pair: pair[1].bound)
        return relaxation, root, worker.stop.elapsed()

    def _roots(self, worker: Worker, best: Solution) -> Iterator[tuple[Perspective, Relaxed]]:
        holdings, cutoff = self._state.holdings, _cutoff_below(best.objective)
        states, held = root_states(holdings), np.flatnonzero(holdings.held_in(best.x))
        iterate = Iterate(held, np.ones(len(held)), best.x[holdings.columns[held]])
        scale = max(abs(best.objective - holdings.offset), 1e-3 * holdings.typical_cost())
        diagonal, weights = Diagonal(holdings.H), np.zeros(len(holdings.cost))
        for step in range(1 + min(_DIAGONAL_STEPS, int(_DIAGONAL_WORK / self._cubes))):
            if step:
                diagonal.improve(weights + _EVEN_WEIGHT * weights.mean())
            relaxation = Perspective(holdings, diagonal.values, scale, worker.stop)
            root = relaxation.relax(states, iterate, cutoff, ROOT_ROUNDS)
            worker.clock.work += (
                self._cubes / _CUBES_PER_MICROSECOND + _RELAXATION_MICROSECONDS * relaxation.solves
            )
            yield relaxation, root
            members, shares, levels = iterate = root.iterate
            weights *= _WEIGHT_MEMORY
            weights[members] += levels**2 * shares * (1 - shares)
            if (
                not self._has_time(worker.stop)
                or root.bound >= cutoff
                or not (weights * diagonal.values).any()
            ):
                return

    def publish(self, shared: SharedState, news: tuple[Perspective, Relaxed, float]) -> None:
        relaxation, root, now = news
        state = self._state
        state.root, state.tree = (relaxation, root), Tree(state.holdings, copy(relaxation), root)
        state.tree_can_go_on = root.bound > -np.inf
        shared.bounds.raise_objective(root.bound)
        shared.lp_points.first_at = now


class _Dive(Move[None]):
    """Dives on the relaxation, and goes on with swaps."""

    is_whole_dive = True

    def __init__(self, state: PortfolioState) -> None:
        self._state = state

    def has_task(self, shared: SharedState) -> bool:
        return self._state.root is not None

    def claim(self, shared: SharedState, worker: Worker) -> None:
        return None

    def run(self, worker: Worker, task: Task[None]) -> Report:
        assert self._state.root
        holdings, (shared_relaxation, root) = self._state.holdings, self._state.root
        relaxation = copy(shared_relaxation)  # It counts its own solves.
        with worker.clock.timing("qp"):
            held = dive(relaxation, root_states(holdings), root.iterate, worker.rng)
        worker.clock.work += _RELAXATION_MICROSECONDS * (relaxation.solves - shared_relaxation.solves)
        return _improve(worker, task, Swaps(holdings, worker.rng, worker.stop), holdings, held)


class _Branch(Move[Tree]):
    """One worker at a time explores some nodes of the tree."""

    is_whole_dive = True
    at_once = 1.0

    def __init__(self, state: PortfolioState) -> None:
        self._state = state

    def has_task(self, shared: SharedState) -> bool:
        return self._state.tree is not None and self._state.tree_can_go_on

    def claim(self, shared: SharedState, worker: Worker) -> Tree:
        assert self._state.tree
        return self._state.tree

    def run(self, worker: Worker, task: Task[Tree]) -> Report:
        assert task.incumbent
        tree, holdings, best = task.claimed, self._state.holdings, task.incumbent
        swaps, solves_before = Swaps(holdings, worker.rng, worker.stop), tree.relaxation.solves
        with worker.clock.timing("qp"):
            for _ in range(min(_FIRST_NODES + task.first, _MOST_NODES)):
                # The cutoff is that of a checked solution, so a better one must pass the check first.
                if tree.is_exhausted or worker.stop.due() or best is not task.incumbent:
                    break
                for held in tree.explore(_cutoff_below(best.objective)):
                    if (found := swaps.evaluate(held)) and found.objective < best.objective:
                        best = _solution(holdings, found)
        solves = tree.relaxation.solves - solves_before
        worker.clock.work += swaps.microseconds + _RELAXATION_MICROSECONDS * (1 + solves)
        return Report.of_one(None if best is task.incumbent else best, lp_solves=solves)

    def account(self, shared: SharedState, task: Task[Tree], report: Report, seconds: float) -> None:
        tree = task.claimed
        shared.bounds.raise_objective(tree.bound)
        self._state.tree_can_go_on = tree.bound > -np.inf and not tree.is_exhausted

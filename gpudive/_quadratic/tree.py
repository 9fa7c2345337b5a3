"""Dives, and branch and bound, on the perspective relaxation of a portfolio."""

import heapq
from collections.abc import Iterator
from itertools import count

import numpy as np

from gpudive._model.types import Bools, Floats, Ints
from gpudive._quadratic.holdings import Holdings
from gpudive._quadratic.perspective import OFF, ON, OPEN, WHOLE, Iterate, Perspective, Relaxed

ROOT_ROUNDS = 30
_NODE_ROUNDS, _DIVE_ROUNDS = 6, 2
_MOST_STORED = 2**28  # Bytes of open nodes. Beyond that, a node's bound is kept and the node is not.


def root_states(holdings: Holdings) -> Ints:
    return np.where(holdings.required, ON, np.where(holdings.barred, OFF, OPEN)).astype(np.int8)


def rounded(states: Ints, iterate: Iterate) -> Bools:
    held = states == ON
    held[iterate.members[iterate.shares > 0.5]] = True
    return held


def _is_fractional(shares: Floats) -> Bools:
    return (shares > WHOLE) & (shares < 1 - WHOLE)


def dive(relaxation: Perspective, states: Ints, iterate: Iterate, rng: np.random.Generator) -> Bools:
    """Switches on the largest shares, with noise, and solves again until none is a fraction."""
    states = states.copy()
    while (fractional := np.flatnonzero(_is_fractional(iterate.shares))).size:
        scores = iterate.shares[fractional] * rng.lognormal(0, 0.5, len(fractional))
        at_once = max(1, int(iterate.shares[fractional].sum() / 3))
        states[iterate.members[fractional[np.argsort(-scores)[:at_once]]]] = ON
        iterate = relaxation.relax(states, iterate, np.inf, _DIVE_ROUNDS).iterate
    return rounded(states, iterate)


class Tree:
    """Best bound first. `bound` holds for every solution that beats the cutoffs that it was given."""

    def __init__(self, holdings: Holdings, relaxation: Perspective, root: Relaxed) -> None:
        self.relaxation = relaxation
        self._sizes = np.sqrt(holdings.H.diagonal()[: holdings.k])
        self._order = count()
        self._nodes = [(root.bound, next(self._order), root_states(holdings), root.iterate)]
        self._most_nodes = _MOST_STORED // (holdings.k + 2000)
        self._floor = np.inf  # The lowest bound among the nodes that were closed.
        self.bound = root.bound

    @property
    def is_exhausted(self) -> bool:
        return not self._nodes

    def explore(self, cutoff: float) -> Iterator[Bools]:
        """Solves one node, and yields its holdings if they are whole."""
        inherited, _, states, start = heapq.heappop(self._nodes)
        if inherited >= cutoff:
            self._nodes.clear()
            self._floor = min(self._floor, inherited)
        else:
            relaxed = self.relaxation.relax(states, start, cutoff, _NODE_ROUNDS)
            bound = max(inherited, relaxed.bound)
            if bound < cutoff and not _is_fractional(relaxed.iterate.shares).any():
                yield rounded(states, relaxed.iterate)
            if bound < cutoff and (states == OPEN).any() and len(self._nodes) < self._most_nodes:
                self._branch(bound, self._narrowed(states, relaxed, cutoff), relaxed)
            else:
                self._floor = min(self._floor, bound)
        self.bound = min(self._floor, self._nodes[0][0] if self._nodes else np.inf)

    def _narrowed(self, states: Ints, relaxed: Relaxed, cutoff: float) -> Ints:
        """Decides each switch whose other state would lift the bound to the cutoff."""
        if relaxed.bound == -np.inf:
            return states
        is_decided = (states == OPEN) & (relaxed.bound + np.abs(relaxed.holding_costs) >= cutoff)
        if is_decided.any():
            self._floor = min(self._floor, cutoff)
        return np.where(is_decided, np.where(relaxed.holding_costs > 0, OFF, ON), states).astype(np.int8)

    def _branch(self, bound: float, states: Ints, relaxed: Relaxed) -> None:
        members, shares, levels = relaxed.iterate
        if not (states == OPEN).any():
            heapq.heappush(self._nodes, (bound, next(self._order), states, relaxed.iterate))
            return
        scores = np.zeros(len(states))
        scores[members] = 1e-300 + shares * (1 - shares + WHOLE) * (levels * self._sizes[members] + WHOLE)
        chosen = np.argmax(np.where(states == OPEN, scores, -1))
        for state in (ON, OFF):
            child = states.copy()
            child[chosen] = state
            heapq.heappush(self._nodes, (bound, next(self._order), child, relaxed.iterate))

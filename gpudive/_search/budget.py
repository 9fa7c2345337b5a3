"""Spends `n_dives` so that cheap moves cannot use it up.

A dive from the root is one dive. A re-dive or a local search may take a thousandth of that time, so a dive
buys such a move a span of time instead, and goes on record as the best trial in that span. Only the first
dives are that dear: later spans shrink until each trial is a dive, so that a large budget takes no longer
than its trials do.
"""

import math
from dataclasses import dataclass

import numpy as np

from gpudive._model.types import Floats
from gpudive._options import DEFAULT_DIVES
from gpudive._search.records import OBJECTIVE

_PATIENCE = 1.2  # A slow task may take so many spans, so that it is worth about one dive.
_LEAST_PATIENCE = 0.03  # In fewer seconds, a sub-MIP or an annealing finds nothing.
_SEQUENTIAL_DIVES = 32  # However many workers there are, so many dives can each build on the one before.
_SEQUENTIAL_DIVES_APART = 16  # So many suffice in a model whose neighbourhoods seldom overlap.
_INTEGERS_APART = 300  # A model has room for one such neighbourhood for every so many integers.


@dataclass
class _Span:
    seconds: float = 0.0  # That are left of it.
    record: Floats | None = None  # Its row in the ledger's table of trials.


class Budget:
    """It changes only in a worker's turn."""

    def __init__(self, span_seconds: float, workers: int, integers: int) -> None:
        """With spans of no seconds, each trial is a dive, and any number of them may run at once."""
        self._usual_span, self._workers = span_seconds, workers
        self._room = integers / _INTEGERS_APART
        self._spent = 0
        self.allow(0)

    def allow(self, dives: float) -> None:
        self._left = dives
        self._reserved = 0
        self._running = 0
        apart = min(self._room, dives / _SEQUENTIAL_DIVES_APART)
        self._most_running = max(2, dives / _SEQUENTIAL_DIVES, apart) if self._usual_span else np.inf
        # Dives that run side by side do not build on each other. Longer ones make up for that, and the run is
        # still the shorter for each worker.
        at_once = min(self._workers, self._most_running, DEFAULT_DIVES / _SEQUENTIAL_DIVES_APART)
        self._span_seconds = self._usual_span * math.sqrt(max(at_once / 2, 1))
        # Seconds that a slow move may take, so that one of its tasks is worth about a dive.
        share = _PATIENCE * self._span_seconds * max(1.0, dives / DEFAULT_DIVES)
        self.patience = max(share, _LEAST_PATIENCE) if dives < np.inf else np.inf
        self._spans: dict[object, _Span] = {}

    @property
    def is_spent(self) -> bool:
        return self._left <= 0 and not self._reserved

    @property
    def is_reserved(self) -> bool:
        """Whether running tasks hold all that is left. They may give some back."""
        return self._left <= 0

    @property
    def allows_another(self) -> bool:
        return self._left > 0 and self._running + 1 <= self._most_running

    def reserve(self, wanted: int, spender: object | None) -> tuple[int, int]:
        """The trials that a task may run, and the dives that are held for it.

        `spender` stands for a cheap move, and is None for a task whose trials are whole dives.
        """
        self._running += 1
        if spender is None or self._left == np.inf:
            wanted = held = int(min(wanted, self._left))
        else:
            held = int(self._spans.setdefault(spender, _Span()).seconds <= 0)
        self._left -= held
        self._reserved += held
        return wanted, held

    def settle(self, held: int, spender: object | None, trials: Floats, seconds: float) -> Floats:
        """Ends a task. Returns the trials that go on record as dives."""
        self._running -= 1
        self._left += held
        self._reserved -= held
        if spender is not None and self._left < np.inf and len(trials):
            trials = self._as_spans(self._spans[spender], trials, seconds)
        self._left -= len(trials)
        self._spent += len(trials)
        return trials

    def _as_spans(self, span: _Span, trials: Floats, seconds: float) -> Floats:
        bought = 0
        span.seconds -= seconds
        while span.seconds < 0 and bought < min(len(trials), self._left):
            span.seconds += self._span_seconds * min(1.0, DEFAULT_DIVES / (self._spent + bought + 1)) ** 2
            bought += 1
        span.seconds = max(span.seconds, 0.0)
        by_objective = np.argsort(trials[:, OBJECTIVE], kind="stable")
        if bought:
            recorded = trials[np.sort(by_objective[:bought])]
            span.record = recorded[-1]
            return recorded
        best = trials[by_objective[0]]
        if span.record is not None and best[OBJECTIVE] < span.record[OBJECTIVE]:
            span.record[:] = best
        return trials[:0]

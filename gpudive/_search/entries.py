"""The form of a row in the table of the search."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gpudive._search.activity import Activity
from gpudive._search.shared.state import SharedState

Gate = Callable[[SharedState], bool]  # A question about the search. Asking it changes nothing.


class _ByPhase(NamedTuple):
    no_solution: float
    poor: float
    improving: float
    stalled: float


class Percent(_ByPhase):
    """A fixed share of all the time, in each phase."""


class Weights(_ByPhase):
    """A claim on the time that the fixed shares leave, in each phase. Gains add to it."""


FIRST = Percent(math.inf, math.inf, math.inf, math.inf)  # It runs whenever it has a task.


@dataclass(frozen=True)
class Entry:
    """Its activities are variants of one idea, and divide its share."""

    name: str
    shares: Percent | Weights
    activities: Sequence[Activity]
    needs: Sequence[Gate] = ()  # It runs only while all of these hold.
    first_if: Gate | None = None  # While this holds too, it goes ahead of the rows below, whatever its share.
    favoured_if: Sequence[Gate] = ()  # Each of these that holds triples its share.
    is_essential: bool = False  # A run cannot be told to leave it out.

"""How a PDHG dive decides as it goes on: timidly at first, and in the end until every fixing is kept.

The struct DiveRound of _kernels/lane_types.h explains the members of a round.
"""

import math

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._parameters import Descent

MOST_AT_ONCE = 32  # The rounds that a device runs between two looks of the host.
_ROUND = layout.record("DiveRound")
_USUAL_ROUNDS = 150  # The chances are for a descent of so many rounds. In a longer one they are lower.
# The prices of misses grow by this in each step of the ending. Higher ones settle sooner, and make the LP pay
# dearly for decisions that it had better reverse.
_PRICE_GROWTH = 1.13


def descending(own: Descent, progress: Floats, planned_rounds: float) -> np.ndarray:
    """The rounds at these shares of the descent, from 0 to 1."""
    rounds = np.zeros(len(progress), _ROUND)
    sloped, plain, pace = rounds["sloped"], rounds["plain"], math.sqrt(_USUAL_ROUNDS / planned_rounds)
    sloped["threshold"] = np.interp(progress, (0, 1), own.sloped_threshold)
    sloped["up_chance"] = own.up_chance * np.minimum(pace * progress**own.up_power, 1)
    sloped["whole_chance"] = sloped["up_chance"]
    # "Off" is rarer than "on", since a free flow can still step in for another.
    sloped["down_chance"] = 0.25 * np.minimum(pace * progress, 1)
    plain["threshold"] = _geometric(progress, *own.plain_threshold)
    plain["up_chance"], plain["whole_chance"] = 0.3, 0.5  # No plain integer goes down before the ending.
    rounds["tolerance"], rounds["price_factor"] = 0.03, 1  # PDHG's point is no more exact than that.
    rounds["release_chance"], rounds["waste"] = 0.005 * (1 - progress), 0.05 * progress
    rounds["margin"] = _geometric(progress, *own.margin)
    return rounds


def ending(own: Descent, step: int) -> np.ndarray:
    """The round so many steps after the descent. Misses count ever sooner, and cost ever more."""
    rounds = descending(own, np.ones(1), _USUAL_ROUNDS)
    rounds["plain"]["down_chance"] = 0.2
    rounds["is_ending"], rounds["fixes_all"] = 1, step >= 6
    rounds["tolerance"] = np.maximum(rounds["tolerance"] * 0.5**step, 1e-4)
    rounds["price_factor"] = min(_PRICE_GROWTH**step, 3)
    return rounds


def insisting(own: Descent, step: int) -> np.ndarray:
    """The round so many steps after an ending that has left misses. The prices rise again."""
    rounds = ending(own, step=100)  # By then, nothing changes from step to step.
    rounds["price_factor"] *= min(_PRICE_GROWTH ** (step + 1), 30)
    return rounds


def _geometric(progress: Floats, first: float, last: float) -> Floats:
    return first * (last / first) ** progress

"""How a PDHG dive decides as it goes on: timidly at first, and in the end until every fixing is kept."""

import math

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._search import parameters as tuned

_ROUND = layout.record("DiveRound")
_LATE_STEP = 100  # Of an ending. By then, nothing changes from step to step.


def descending(progress: Floats, planned_rounds: float) -> np.ndarray:
    """The rounds at these shares of the descent, from 0 to 1."""
    own, rounds = tuned.Descent, np.zeros(len(progress), _ROUND)
    sloped, plain, pace = rounds["sloped"], rounds["plain"], math.sqrt(own.USUAL_ROUNDS / planned_rounds)
    sloped["threshold"] = np.interp(progress, (0, 1), own.SLOPED_THRESHOLD)
    sloped["up_chance"] = sloped["whole_chance"] = own.UP_CHANCE * np.minimum(
        pace * progress**own.UP_POWER, 1
    )
    sloped["down_chance"] = own.DOWN_CHANCE * np.minimum(pace * progress, 1)
    plain["threshold"] = _geometric(progress, *own.PLAIN_THRESHOLD)
    plain["up_chance"], plain["whole_chance"] = own.PLAIN_UP_CHANCE, own.PLAIN_WHOLE_CHANCE
    rounds["tolerance"], rounds["price_factor"] = own.TOLERANCE, 1
    rounds["release_chance"] = own.RELEASE_CHANCE * (1 - progress)
    rounds["margin"] = _geometric(progress, *own.MARGIN)
    rounds["waste"] = own.WASTE * progress
    return rounds


def ending(step: int) -> np.ndarray:
    """The round so many steps after the descent. Misses count ever sooner, and cost ever more."""
    own, rounds = tuned.Ending, descending(np.ones(1), tuned.Descent.USUAL_ROUNDS)
    rounds["plain"]["down_chance"] = own.PLAIN_DOWN_CHANCE
    rounds["is_ending"], rounds["fixes_all"] = 1, step >= own.LAST_FREE_STEP
    rounds["tolerance"] = max(tuned.Descent.TOLERANCE * 0.5**step, own.LAST_TOLERANCE)
    rounds["price_factor"] = min(own.PRICE_GROWTH**step, own.MOST_PRICE_FACTOR)
    return rounds


def insisting(step: int) -> np.ndarray:
    """The round so many steps after an ending that has left misses. The prices rise again."""
    own, rounds = tuned.Ending, ending(_LATE_STEP)
    rounds["price_factor"] *= min(own.PRICE_GROWTH ** (step + 1), own.MOST_INSISTING_FACTOR)
    return rounds


def _geometric(progress: Floats, first: float, last: float) -> Floats:
    return first * (last / first) ** progress

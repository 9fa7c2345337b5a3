"""How a PDHG dive decides as it goes on: timidly at first, and in the end until every fixing is kept."""

import math

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._parameters import Parameters

_ROUND = layout.record("DiveRound")
_LATE_STEP = 100  # Of an ending. By then, nothing changes from step to step.


def descending(tuned: Parameters, progress: Floats, planned_rounds: float) -> np.ndarray:
    """The rounds at these shares of the descent, from 0 to 1."""
    own, rounds = tuned.descent, np.zeros(len(progress), _ROUND)
    sloped, plain, pace = rounds["sloped"], rounds["plain"], math.sqrt(own.usual_rounds / planned_rounds)
    sloped["threshold"] = np.interp(progress, (0, 1), own.sloped_threshold)
    sloped["up_chance"] = sloped["whole_chance"] = own.up_chance * np.minimum(
        pace * progress**own.up_power, 1
    )
    sloped["down_chance"] = own.down_chance * np.minimum(pace * progress, 1)
    plain["threshold"] = _geometric(progress, *own.plain_threshold)
    plain["up_chance"], plain["whole_chance"] = own.plain_up_chance, own.plain_whole_chance
    rounds["tolerance"], rounds["price_factor"] = own.tolerance, 1
    rounds["release_chance"] = own.release_chance * (1 - progress)
    rounds["margin"] = _geometric(progress, *own.margin)
    rounds["waste"] = own.waste * progress
    return rounds


def ending(tuned: Parameters, step: int) -> np.ndarray:
    """The round so many steps after the descent. Misses count ever sooner, and cost ever more."""
    own, rounds = tuned.ending, descending(tuned, np.ones(1), tuned.descent.usual_rounds)
    rounds["plain"]["down_chance"] = own.plain_down_chance
    rounds["is_ending"], rounds["fixes_all"] = 1, step >= own.last_free_step
    rounds["tolerance"] = max(tuned.descent.tolerance * 0.5**step, own.last_tolerance)
    rounds["price_factor"] = min(own.price_growth**step, own.most_price_factor)
    return rounds


def insisting(tuned: Parameters, step: int) -> np.ndarray:
    """The round so many steps after an ending that has left misses. The prices rise again."""
    own, rounds = tuned.ending, ending(tuned, _LATE_STEP)
    rounds["price_factor"] *= min(own.price_growth ** (step + 1), own.most_insisting_factor)
    return rounds


def _geometric(progress: Floats, first: float, last: float) -> Floats:
    return first * (last / first) ** progress

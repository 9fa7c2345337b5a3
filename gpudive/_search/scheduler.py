"""Gives work to the moves that pay on this model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpudive._search.moves import Move

LARGEST_POLISH = 0.75  # Of the integers: handing the whole model to a solver is not a move.
_EVEN_SHARE = 0.3  # Of the time, split evenly, so that a move whose hour comes later is noticed.
_MEMORY = 0.3  # Of the time so far: results fade by 1/e over this span.
_GAIN_POWER = 0.7  # At 1, a lucky gain would take all the time; at 0, so would many tiny ones.


@dataclass(eq=False)
class Arm:
    move: Move
    size: float = 0.0
    reward: float = 0.0  # This and the next fade as the run goes on.
    seconds: float = 0.0
    running: int = 0
    usual: float = 0.01  # The seconds of its last task.


class Scheduler:
    """Shares time in proportion to recent reward per second."""

    def __init__(self, moves: Sequence[Move], integers: int) -> None:
        self._largest = LARGEST_POLISH * integers
        self.arms = [Arm(move, move.size, seconds=move.seconds) for move in moves]
        for arm in self.arms:
            if arm.move.name.startswith("polish"):
                arm.size = min(arm.size, self._largest)
        self._spent = 0.0
        self._usual_gain = 0.0

    def choose(self) -> Arm:
        """The arm that is furthest behind its share."""
        rates = [arm.reward / (arm.seconds + 0.02) for arm in self.arms]
        total = sum(rates)
        shares = [_EVEN_SHARE / len(rates) + (1 - _EVEN_SHARE) * rate / (total + 1e-300) for rate in rates]
        ahead = [
            (arm.seconds + arm.running * arm.usual) / share
            for arm, share in zip(self.arms, shares, strict=True)
        ]
        arm = self.arms[ahead.index(min(ahead))]
        arm.running += 1
        return arm

    def learn(self, arm: Arm, gain: float, seconds: float, too_hard: bool | None) -> None:
        self._spent += seconds
        fade = float(np.exp(-seconds / (_MEMORY * self._spent + 0.2)))
        for other in self.arms:
            other.reward *= fade
            other.seconds *= fade
        arm.running -= 1
        arm.seconds += seconds
        arm.usual = seconds
        if gain > 0:
            # Gains shrink by orders of magnitude during a run, so each is judged against recent ones.
            self._usual_gain += 0.1 * (gain - self._usual_gain) if self._usual_gain else gain
            arm.reward += (gain / self._usual_gain) ** _GAIN_POWER
        if too_hard is not None:
            arm.size = max(1.0, min(self._largest, arm.size * (0.7 if too_hard else 1.25)))

"""Which lanes go on, which are refilled from them, and in what style each takes its next decisions."""

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Bools, Floats, Ints
from gpudive._search import parameters as tuned

RESERVE = 0  # This lane keeps the best node of the last round, for the others to fall back on.
_RULES = (layout.LARGEST_FRACTION, layout.SUREST_ROUNDING, layout.PAPER_SCORE)


class Beam:
    """It works on the lanes' LaneStates, and on their values in the model's terms."""

    def __init__(self, states: np.ndarray, values: Floats, survivors: int, rng: np.random.Generator) -> None:
        """Once each lane's first LP has been solved."""
        self._survivors, self._rng = survivors, rng
        self._caution = 1.0
        self._holding_share = 1.0
        self._holders = np.zeros(
            len(states), bool
        )  # The lanes that have held the whole integers in this round.
        self._rises: list[float] = []
        self._is_single = False  # The last round has fixed one candidate in each lane.
        self._parent_values = values
        self._reserve_value = 0.0
        alive = states["has_failed"] == 0
        self._first_value = float(np.median(values[alive])) if alive.any() else 0.0
        self._first_fractionality = float(np.median(states["fractionality"][alive])) if alive.any() else 0.0
        self.ranking = self._ranked(states, values, alive)  # The lanes that may go on, best first.

    def direct(self, states: np.ndarray, values: Floats, rounds_left: float) -> None:
        """Gives each lane its parent and its style. A lane with nothing left to decide is refilled too."""
        rng, width = self._rng, len(states)
        unfinished = self.ranking[states["fractionality"][self.ranking] > 0]
        best = unfinished[0]
        survivors = unfinished[(unfinished != RESERVE) | (unfinished == best)][: self._survivors]
        parents = np.resize(survivors, width)
        parents[survivors] = survivors
        parents[RESERVE] = best
        states[:] = states[parents]
        self._parent_values, self._reserve_value = values[parents], float(values[best])

        states["parent"] = parents
        states["number"] = rng.integers(2**62, size=width)
        states["is_deciding"] = np.arange(width) != RESERVE
        states["has_retried"] = 0
        states["rule"] = rng.choice(_RULES, width, p=tuned.Batches.RULE_SHARES)
        states["noise"] = rng.choice(tuned.Batches.NOISES, width)
        states["is_contrary"] = rng.random(width) < tuned.Batches.CONTRARY_SHARE
        # After a setback no lane holds the integers that are whole, since they may have caused it.
        states["holds_settled"] = (rng.random(width) < self._holding_share) & (self._caution == 1)
        self._holders = (states["holds_settled"] & states["is_deciding"]) == 1
        share = min(1.0, 2 * self._caution / rounds_left)
        states["share"] = share * rng.choice(tuned.Batches.PACES, width)
        states["retry_share"] = states["share"] * tuned.Batches.RETRY_SHARE
        states["control"]["primal_weight"] = 1  # What the last fixings have done to it would mislead.
        states["control"]["weight_error_sum"] = 0
        self._is_single = share * states["fractionality"][RESERVE] < 1

    def judge(self, states: np.ndarray, values: Floats, can_back_off: bool) -> bool:
        """Ranks the lanes after a round. False at a dead end, where only the reserve is left."""
        alive = states["has_failed"] == 0
        alive[RESERVE] = False
        if self._holders.any():
            succeeded = 1 - float(states["has_retried"][self._holders].mean())
            self._holding_share = max(succeeded, tuned.Batches.LEAST_HOLDING_SHARE)
        rises = values - np.where(states["has_retried"], self._reserve_value, self._parent_values)
        sound = alive & (rises <= self._tolerated_rise())
        if not sound.any() and (self._is_single or not can_back_off):
            sound = alive
        if not sound.any():
            self.ranking = np.array([RESERVE])
            self._caution /= tuned.PdhgDives.SETBACK_CAUTION
            return not (self._is_single or states["has_failed"][RESERVE])
        self.ranking = self._ranked(states, values, sound)
        self._rises.append(abs(float(np.median(rises[sound]))))
        self._caution = min(1.0, tuned.PdhgDives.RECOVERY * self._caution)
        return True

    def _tolerated_rise(self) -> float:
        """A lane whose value rises by more has probably made its LP infeasible."""
        size = abs(self._reserve_value)
        usual = float(np.median(self._rises)) if self._rises else tuned.PdhgDives.FIRST_RISE * size
        return max(tuned.PdhgDives.SETBACK_RISE * usual, tuned.PdhgDives.LEAST_SETBACK * size)

    def _ranked(self, states: np.ndarray, values: Floats, among: Bools) -> Ints:
        """By best projection: the fractionality that is left is priced as that which has gone so far."""
        lanes = np.flatnonzero(among)
        if not len(lanes):
            return lanes
        left = states["fractionality"][lanes]
        gone = max(self._first_fractionality - np.median(left), 0.1 * self._first_fractionality, 1.0)
        price = max(np.median(values[lanes]) - self._first_value, 0) / gone
        return lanes[np.argsort(values[lanes] + price * left, kind="stable")]

"""The one definition of a search that has stalled."""

import math

_REAL_GAIN = 5e-3  # Of the objective. Smaller gains count once they add up to this.
_LEAST_SECONDS = 0.05


class Gains:
    """A search has *stalled* once it has lasted twice as long as it took to make its last real gain."""

    def __init__(self, least_gain: float = _REAL_GAIN) -> None:
        self._least_gain = least_gain
        self.last_at = 0.0  # The seconds at the last real gain.
        self._mark = math.nan  # The objective after it.

    def note(self, seconds: float, objective: float) -> None:
        if not abs(objective - self._mark) <= self._least_gain * abs(objective):
            self.last_at, self._mark = seconds, objective

    def have_stalled(self, seconds: float, ratio: float = 2.0) -> bool:
        """A caller who has more to lose by giving up can ask for a larger `ratio`."""
        return seconds > ratio * self.last_at + _LEAST_SECONDS

"""The seconds that the plug-in may take from SCIP."""

from collections.abc import Callable

# It earns them as a share of SCIP's own time. Low shares protect proofs, and high ones the incumbent.
_FIRST_SHARE, _LEAST_SHARE, _MOST_SHARE = 0.15, 0.02, 3.0
_GROWTH, _DECAY = 2.5, 0.5  # The factors on the share after a call that has won, and after one that has not.
_WORTHWHILE = 2e-3  # A call wins if it gains this share of the objective.
# Below this gap, the share falls in proportion: there is little left to gain, and a proof may be near.
_WIDE_GAP = 0.15
_LOOK_EVERY = 0.05  # Seconds between two looks at the gap. SCIP may call many thousand times a second.


def worth_of(gap: float) -> float:
    """From 0 to 1: how much a better solution is worth searching for."""
    return min(gap / _WIDE_GAP, 1.0)


class Allowance:
    def __init__(self) -> None:
        self.seconds = 0.0  # It is negative while a call that has overrun is being paid for.
        self._share = _FIRST_SHARE
        self._at = 0.0  # SCIP's clock when `seconds` was last brought up to date.

    def earn(self, now: float, gap: Callable[[], float]) -> None:
        if now > self._at + _LOOK_EVERY:
            self.seconds += self._share * worth_of(gap()) * (now - self._at)
            self._at = now

    def settle(self, now: float, gain: float | None) -> None:
        """After a call, with its relative gain. The first call has none to be judged by, and is free."""
        if gain is not None:
            self.seconds = min(self.seconds - (now - self._at), 0.0)
            factor = _GROWTH if gain > _WORTHWHILE else _DECAY
            self._share = min(max(factor * self._share, _LEAST_SHARE), _MOST_SHARE)
        self._at = now

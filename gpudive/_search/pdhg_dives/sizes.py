"""How long and how wide each PDHG dive of a run is."""

from bisect import bisect

from gpudive._kernels import layout
from gpudive._parameters import DEFAULTS, Parameters
from gpudive._search.pdhg_dives.dive import VECTOR_LANE_COST, PdhgDive, Size, pace_of
from gpudive._search.pdhg_dives.lp import DiveLp

_SLOW_ITERATION = 120  # Where an iteration takes more microseconds, an even shorter dive goes before that.
# It is shorter still if it would take more than this share of the time left, down to the shortest pace.
_FIRST_SHARE = 0.25
_GROWTH = 4  # Each step up the ladder multiplies the descent by this.
_MOST_LANES = 64  # More lanes gain next to nothing.
_MOST_HOST_BYTES = 2**30  # All lanes of a dive in host memory may take so many bytes.
# A dive plans for at most this share of the time that is left, so that it can be completed and improved.
_MOST_TIME_LEFT = 0.75


def fitting_width(lp: DiveLp, wanted: float, free_bytes: float = _MOST_HOST_BYTES) -> int:
    """A whole number of a CPU's vectors, or else one lane. Dropping lanes copies half of them."""
    width = int(min(wanted, _MOST_LANES, free_bytes / (1.5 * lp.bytes_per_lane)))
    return max(width - width % layout.SLICE, 1)


class Ladder:
    """A short dive goes first. Later ones get more iterations, and in the end more lanes."""

    def __init__(self) -> None:
        self._last: Size | None = None
        self._climbs = False
        self._tuned = DEFAULTS  # Those of the last dive.
        self._iteration_seconds = self._finishing_seconds = 0.0  # As measured in the last dive.
        self._last_seconds = 0.0  # What a whole dive of the last size would take.

    def next_size(self, lp: DiveLp, seconds_left: float) -> Size:
        own, last, seconds = lp.root_data.tuned, self._last, self._seconds_for_lanes(seconds_left)
        if last is None:
            return Size(_first_iterations(lp, seconds_left), 1, seconds)
        if not self._climbs:
            return last._replace(seconds=seconds)
        if last.iterations >= own.most_iterations:
            width = min(max(_GROWTH * last.width, layout.SLICE), _MOST_LANES)
            fits = self._last_seconds * VECTOR_LANE_COST * width / last.width <= seconds
            return Size(last.iterations, width if fits else last.width, seconds)
        iterations = min(_GROWTH * last.iterations, own.most_iterations)
        following = min(_GROWTH * iterations, own.most_iterations)
        if self._seconds_of(iterations) + self._seconds_of(following) + self._finishing_seconds > seconds:
            # There is time for one more dive, which takes all of it.
            lengths = range(last.iterations, following + 1)
            iterations = lengths[max(bisect(lengths, seconds, key=self._seconds_of) - 1, 0)]
        return Size(iterations, 1, seconds)

    def fits(self, seconds_left: float) -> bool:
        """Whether there is time for a dive that is no shorter than the last."""
        return self._last is None or self._last_seconds <= self._seconds_for_lanes(seconds_left)

    def note(self, dive: PdhgDive, climbs: bool, finishing_seconds: float = 0.0) -> None:
        self._last, self._climbs, self._finishing_seconds = dive.size, climbs, finishing_seconds
        self._tuned = dive.lp.root_data.tuned
        self._iteration_seconds = dive.seconds / max(dive.iterations, 1)
        self._last_seconds = self._seconds_of(dive.size.iterations)

    def _seconds_for_lanes(self, seconds_left: float) -> float:
        return _MOST_TIME_LEFT * seconds_left - self._finishing_seconds

    def _seconds_of(self, iterations: int) -> float:
        return self._iteration_seconds * _whole_length(self._tuned, iterations)


def _whole_length(own: Parameters, iterations: int) -> float:
    """The iterations of a dive whose descent has that many."""
    pace = pace_of(own, iterations)
    return pace.first + iterations + pace.ending


def _first_iterations(lp: DiveLp, seconds_left: float) -> int:
    own, microseconds = lp.root_data.tuned, lp.tables.microseconds_per_iteration
    iterations = own.first_iterations // (_GROWTH if microseconds > _SLOW_ITERATION else 1)
    share = _FIRST_SHARE / (_GROWTH if lp.root_data.is_combinatorial else 1)
    affordable = 1e6 * share * seconds_left / max(microseconds, 1e-3)
    while _whole_length(own, iterations) > affordable and iterations > own.descent.paces[0][0]:
        iterations //= _GROWTH
    return iterations

"""The parameters of the search, as a value that a run is given. Each says what it trades off.

`solve` has no argument for them: a benchmark passes its own through `Options.features`. The shares of time
are in `_search/table.py`, and a number that can be halved or doubled with no effect stands where it is used.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Descent:
    """The course of a PDHG dive. A pair gives a value at the start of the descent and at its end."""

    # For descents of these iterations: those of the first LP, which sets the scales; of a round; of a step of
    # the ending; and the most steps of the ending. Longer rounds see a truer LP, and leave time for fewer.
    paces: tuple[tuple[int, ...], ...] = (
        (93, 80, 15, 20, 4),
        (375, 160, 15, 40, 12),
        (1500, 640, 28, 67, 30),
        (6000, 640, 28, 67, 50),
        (24_000, 2000, 28, 67, 50),
    )
    # The fraction from which an integer goes up. Early rounds take only the surest.
    sloped_threshold: tuple[float, float] = (0.62, 0.29)
    plain_threshold: tuple[float, float] = (0.9, 0.15)
    # The chance to fix a sloped switch "on" is this factor times this power of the progress. Slopes must
    # have merged the small flows before much is fixed.
    up_chance: float = 1.5
    up_power: float = 2.4
    # A slope spreads the set-up cost over the flow plus this share of the usual one. Less freezes the lots.
    margin: tuple[float, float] = (1.35, 0.28)
    # Slopes are this much steeper than the set-up cost, since later fixings add set-ups and seldom save any.
    slope_factor: float = 1.1
    # The primal weight stays within these factors of the first LP's, since every round disturbs its estimate.
    weight_range: tuple[float, float] = (1e-5, 15)
    # Between these shares of the descent, the worse half of the lanes is dropped again and again.
    drops: tuple[float, float] = (0.05, 0.4)
    # So many lanes reach the ending: one vector of a CPU.
    last_width: int = 8


@dataclass(frozen=True)
class Parameters:
    # Factors on the shares of the table's entries, by name. Infinity makes an entry go first.
    share_factors: Mapping[str, float] = field(default_factory=dict)
    # Against the clock, the rows with weights keep this share of the time however many others are urgent.
    least_weighted_share: float = 0.2
    # They get it once a first dive has ended, or after so many seconds without one.
    opening_seconds: float = 0.7
    # The part of the moves' time that goes by recent gains. The rest notices a move whose hour comes later.
    reward_share: float = 0.7
    # Rewards fade by 1/e over this share of the time so far. A longer memory is steadier and slower.
    reward_memory: float = 0.3
    # A move waits until it is owed this share of a task. More keeps long tasks out of short runs.
    caution: float = 0.1

    # The seconds that a slow task may take at first. Longer tasks find more, and hide it for longer.
    first_patience: float = 0.05
    # They grow by this share of the elapsed time, since quick tasks then have less left to find.
    patience_growth: float = 0.04
    # Beyond so many seconds, a task would mostly work on a solution that is out of date.
    most_patience: float = 2.0
    # The seconds of a wave of re-dives without a gain. Longer waves repay their LP; shorter ones see more
    # places.
    wave_seconds: float = 0.016
    # A solution counts as one more independent part for every so many integers in use. Local steps stay short
    # until each part has had its turn.
    integers_in_part: int = 500

    # The seconds that one of `n_dives` buys a cheap move, for each entry and column of the model, and at
    # most.
    # Longer spans make the default call better and slower.
    span_per_entry: float = 1.6e-6
    longest_span: float = 0.12
    # With no more dives, cuts and trees would seldom pay before the run is over.
    few_dives: int = 256

    # Above this gap to the root LP, cuts and new dives have much to gain.
    wide_gap: float = 0.05
    # Above this one, a new solution is likelier to help than a step from the incumbent.
    far_gap: float = 0.75
    # With no more rows and columns, the own simplex is quicker than PDHG, and its dives go first.
    small_lp: int = 6000
    # With more rows and columns, a local step on a copy of the whole model would hardly get past its first
    # LP.
    huge_lp: int = 100_000

    # So many fruitless tasks for each part or worker mark a local optimum. Fewer give up on a valley too
    # soon.
    tasks_at_local_optimum: int = 20
    # The first temperature after that, in recent gains. A hotter annealing leaves deeper valleys.
    heat: float = 0.5
    # That annealing lasts this share of the elapsed time.
    cooling_share: float = 0.5
    # The search begins again on a presolved model with at most this share of the columns or non-zeros.
    restart_share: float = 0.75
    # No cold restart begins sooner. Until then, a lack of gains mostly means that a slow move is at work.
    seconds_before_restarts: float = 4.0

    # The iterations of the first PDHG dive's descent. Fewer give an earlier solution, and a dearer one.
    first_iterations: int = 1500
    # Longer descents gain little, so further time goes to more lanes.
    most_iterations: int = 24_000
    # The iterations of the lanes that open a run of few dives without a time limit.
    batch_iterations: int = 3000
    descent: Descent = Descent()


DEFAULTS = Parameters()

"""Cold restarts: a timed run that is stuck takes turns with new searches that know nothing of its solutions.

On many models, the time that a search needs for a solution has a heavy tail. Its cutoff, its pool and its
penalties tie it to the region where it began, and a search without them often finds in a second what the old
one would miss for minutes.
"""

import math
from dataclasses import replace

import numpy as np

from gpudive._model.problem import Problem
from gpudive._options import Options
from gpudive._result.result import Solution, relative_gap
from gpudive._run.call import Call
from gpudive._run.inner import InnerRun
from gpudive._run.local import Run
from gpudive._run.supervisor import Watch
from gpudive._search import gates
from gpudive._search.progress import Gains

LABEL = "restart"
_LEAST_GAIN = 1e-4  # Of the objective. While the run gains so much now and then, it keeps all the time.
_STALL = 3  # It is stuck once it has lasted this many times as long as those gains did.
_LEAST_GAP = 0.01  # With a smaller certified gap, a restart has too little to find.
_TIME_FOR_RUN = 2  # After a restart, the run has this many times its seconds, for trees that need long.
# A restart lasts at least this share of the run so far. Shorter ones try more regions, and see less of each.
_LEAST_SHARE = 0.1
# Without a solution, the run's first turn is this many times as long, since its dives are still growing.
_TURNS_FOR_FIRST = 2


def may_restart(problem: Problem, options: Options, call: Call) -> bool:
    """Whether a `Run` is the usual search of a linear model, and only the clock limits it."""
    is_usual = options.strategy == "adaptive" and options.features.allows(LABEL) and problem.Q is None
    return is_usual and options.timed and options.n_dives is None and not call.wants_proof(options)


class Restarts:
    """The run pauses for each restart, and then goes on with the restart's best solution in its pool."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._seeds = np.random.default_rng([run.options.seed, 1])
        self._first_turn = run.options.features.parameters.seconds_before_restarts
        self._gains = Gains(_LEAST_GAIN)  # On the scale of `_own_seconds`.
        self._restarted_seconds = 0.0  # Of all restarts together.
        self._under_way: InnerRun | None = None
        self._not_before = self._first_turn  # The run's seconds before which no restart begins.
        self._is_paused = False

    def search(self, watch: Watch) -> None:
        """Goes on until the time is used up, or nothing is left to find."""

        def note_gains(found: Solution | None) -> None:
            watch(found)
            if found:
                self._gains.note(self._own_seconds, found.objective)

        def pause_if_stuck(found: Solution | None) -> None:
            note_gains(found)
            if self._is_paused or self._is_due():
                self._is_paused = True
                self._run.pause()

        self._run.advance(math.inf, pause_if_stuck)
        while self._is_paused and not self._is_over:
            self._is_paused = False
            if self._is_due():  # The last tasks before the pause may have gained.
                self._restart(note_gains)
            if not self._is_over:
                self._run.advance(math.inf, pause_if_stuck)

    @property
    def _own_seconds(self) -> float:
        """The time of the run itself, which stands still during a restart."""
        until = self._under_way.began if self._under_way else self._run.stop.elapsed()
        return until - self._restarted_seconds

    @property
    def _is_over(self) -> bool:
        return self._run.finished or self._run.is_halted or self._run.stop.due()

    @property
    def _least_seconds(self) -> float:
        """Of a restart that begins now."""
        return max(self._first_turn / 4, _LEAST_SHARE * self._run.stop.elapsed())

    def _is_due(self) -> bool:
        run, search = self._run, self._run.search
        if search is None or run.stop.elapsed() < self._not_before:
            return False
        best, bound = run.incumbents.best, run.bound()
        if best is None and self._own_seconds < _TURNS_FOR_FIRST * self._first_turn:
            return False
        is_stuck = run.stalled() and self._gains.have_stalled(self._own_seconds, _STALL)
        gap = relative_gap(best.objective if best else None, bound)
        is_open = gap is None or gap > _LEAST_GAP
        has_time = run.stop.remaining() > 2 * self._least_seconds
        # A restart holds a second copy of the model and of its LPs.
        suits_model = gates.has_integers(search.shared) and gates.is_not_huge(search.shared)
        return is_stuck and is_open and has_time and suits_model

    def _restart(self, watch: Watch) -> None:
        run, least_seconds = self._run, self._least_seconds
        trace = run.incumbents.trace
        seconds_for_first = min(2 * trace[0][0], self._own_seconds) if trace else self._first_turn
        # A GPU keeps the arrays of the paused search, so the restart has the CPU only.
        options = replace(run.options, seed=int(self._seeds.integers(2**31)), device="cpu")
        fresh = InnerRun(run, run.problem, options)

        def take(found: Solution | None) -> bool:
            if found:
                run.incumbents.admit(replace(found, move=LABEL))
            seconds = fresh.stop.elapsed()
            has_ended = fresh.stalled() if fresh.incumbents.best else seconds > seconds_for_first
            return self._is_over or (has_ended and seconds > least_seconds)

        self._under_way = fresh
        fresh.advance(math.inf, fresh.relay_to(watch, take))
        self._take_over(fresh)
        self._under_way = None
        seconds = run.stop.elapsed() - fresh.began
        self._restarted_seconds += seconds
        self._not_before = run.stop.elapsed() + _TIME_FOR_RUN * max(seconds, least_seconds)

    def _take_over(self, fresh: InnerRun) -> None:
        run = self._run
        run.infeasible = fresh.infeasible and run.incumbents.best is None
        for stats in fresh.ledger.moves.values():
            stats.wins = 0  # Its own incumbents need not have been the run's.
        fresh.report_back(1 / run.dive_unit)
        run.add_seconds(fresh.time_split())
        if fresh.incumbents.best:  # Even a worse solution may have better parts.
            run.suggest(LABEL, fresh.incumbents.best.x)

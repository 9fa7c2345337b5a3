"""The loop that each worker follows: take the task that is due, run it, and share what it found."""

import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from gpudive import _native
from gpudive._clock import Clock
from gpudive._options import Options
from gpudive._search import findings, gates
from gpudive._search.activity import Helper, Move
from gpudive._search.budget import Budget
from gpudive._search.devices import Devices
from gpudive._search.entries import Entry
from gpudive._search.helpers.check import CheckRecord
from gpudive._search.records import Task
from gpudive._search.scheduler import Choice, Scheduler
from gpudive._search.shared.state import SharedState
from gpudive._search.turns import Turns
from gpudive._search.unbounded import is_unbounded_at
from gpudive._search.worker import Worker

# A small number of whole dives is spread over so many tasks, so that each can use the last.
_LEAST_TASKS = 24
_PAUSE = 1e-3  # Seconds for which a worker sleeps if no task is due or running. Shorter sleeps burn the GIL.
_LONG_TASK = 0.2  # Seconds. On a huge model, such a task has left much memory free.
_ENDLESS = 1e9  # After so many counted seconds without a task, none will ever be due.

# Runs a task outside the worker's turn. What it returns ends the task in a turn, given its counted seconds,
# and says what to record: the label, the trials, and whether the task has given the incumbent.
_Ending = Callable[[float], tuple[str | None, np.ndarray, bool]]
_Job = Callable[[], _Ending]


class _Stopwatch:
    def __init__(self, clock: Clock) -> None:
        self._clock, self._real, self._counted = clock, time.perf_counter(), clock.now()

    def read(self) -> tuple[float, float]:
        """The real seconds, and those that the search goes by."""
        return time.perf_counter() - self._real, self._clock.now() - self._counted


class Search:
    def __init__(self, shared: SharedState, table: list[Entry], options: Options, devices: Devices) -> None:
        self.shared, self._devices, tuned = shared, devices, shared.tuned
        table = [entry for entry in table if entry.is_essential or options.features.allows(entry.name)]
        self.scheduler = Scheduler(table, tuned)
        self.local_moves = {
            entry.name
            for entry in table
            for each in entry.activities
            if isinstance(each, Move) and each.is_local
        }
        shared.trajectory.is_followed = bool(self.local_moves)
        model = shared.root_data.model
        span = min(tuned.span_per_entry * (model.matrix.nnz + len(model.cost)), tuned.longest_span)
        self._budget = Budget(
            span if options.strategy == "adaptive" else 0.0, options.threads, len(shared.root_data.integers)
        )
        self.allow(0)

    def allow(self, dives: float) -> None:
        self._budget.allow(dives)
        self._largest_task, self._paused = max(1, dives / _LEAST_TASKS), False
        if not self.shared.dives_begun:
            self.shared.dives_allowed = dives

    def pause(self) -> None:
        """Lets the workers finish their tasks, and gives them no more."""
        self._paused = True

    def work(self, worker: Worker, turns: Turns, index: int) -> None:
        """Runs tasks until the dives or the time are used up, or nothing is left to find."""
        shared = self.shared
        while not worker.stop.due():
            with turns.turn(index):
                if self._budget.is_spent or self._paused or index >= shared.workers:
                    return
                if shared.finished or shared.is_outdated:
                    return
                job = self._assign(worker)
                if job is None:
                    self._wait(worker, turns, index)
                    continue
                turns.wake_one(index)
            watch = _Stopwatch(worker.clock)
            end = job()
            seconds, counted = watch.read()
            if seconds > _LONG_TASK and not gates.is_not_huge(shared):
                _native.release_free_memory()
            with turns.turn(index):
                shared.spent += counted
                shared.elapsed += counted / shared.running
                label, trials, has_won = end(counted)
                shared.running -= 1
                shared.note_progress()
                if label:
                    shared.ledger.add(label, trials, has_won, seconds, worker.stop.elapsed())

    def conclude(self, worker: Worker) -> None:
        """Once every worker has returned, shows the user what the last local steps have gained."""
        check = CheckRecord()
        if check.has_task(self.shared):
            check.publish(self.shared, check.run(worker, check.claim(self.shared), 0.0))

    def _wait(self, worker: Worker, turns: Turns, index: int) -> None:
        """No task is due. That changes when another task ends, or else as time passes."""
        shared, clock = self.shared, worker.clock
        if shared.running:
            woken_at = turns.sleep(index, clock.counted(20 * _PAUSE, math.inf))
            clock.work = max(clock.work, woken_at)
            return
        # Whatever the moves were being kept for is not coming.
        shared.has_dived, shared.decomposition.is_building = True, False
        # Counted time passes at once. If no task is due however much does, none ever will be.
        passed = _PAUSE + clock.counted(0, shared.spent / 20)
        shared.spent += passed
        shared.elapsed += passed
        self._paused |= shared.spent > _ENDLESS
        if clock.has_deadline:
            turns.sleep(index, _PAUSE)

    def _assign(self, worker: Worker) -> _Job | None:
        shared = self.shared
        choice = (
            None if self._budget.is_reserved else self.scheduler.choose(shared, self._budget.allows_another)
        )
        if choice is None:
            return None
        shared.running += 1
        worker.root_lp, worker.bounds = shared.root_lp, shared.bounds.columns
        activity = choice.arm.activity
        if isinstance(activity, Helper):
            return self._helper_job(choice, activity, worker)
        assert isinstance(activity, Move)
        return self._move_job(choice, activity, worker)

    def _patience(self, elapsed: float) -> float:
        """The seconds of a slow task.

        They grow with the run, since quick tasks then have less left to find.
        """
        tuned = self.shared.tuned
        return min(
            tuned.first_patience + tuned.patience_growth * elapsed, tuned.most_patience, self._budget.patience
        )

    def _helper_job(self, choice: Choice, helper: Helper, worker: Worker) -> _Job:
        claimed, patience = helper.claim(self.shared), self._patience(self.shared.elapsed)

        def end(news: object, seconds: float) -> tuple[str | None, np.ndarray, bool]:
            helper.publish(self.shared, news)
            self.scheduler.learn(choice, seconds)
            return choice.arm.entry.name if helper.is_listed else None, np.zeros((0, 4)), False

        return lambda: partial(end, helper.run(worker, claimed, patience))

    def _move_job(self, choice: Choice, move: Move, worker: Worker) -> _Job:
        shared, spender = self.shared, None if move.is_whole_dive else choice.arm
        count = move.most_dives(shared, worker)
        if move.is_whole_dive and not move.may_hold_all_dives:
            count = int(min(count, self._largest_task))
        count, held = self._budget.reserve(count, spender)
        patience = self._patience(shared.elapsed_for_each_part if move.is_local else shared.elapsed)
        task = Task(
            name=choice.arm.entry.name,
            first=shared.dives_begun,
            count=count,
            pool=shared.pool.members,
            record=shared.record,
            patience=patience,
            most_patience=min(max(patience, shared.elapsed_for_each_part / 5), self._budget.patience),
            # Longer tasks hold the GIL less, and more of their steps clash with other workers'.
            quick_seconds=min(max(patience / 3, shared.tuned.wave_seconds), 6 * shared.tuned.wave_seconds),
            claimed=move.claim(shared, worker),
        )
        shared.dives_begun += count

        def run() -> _Ending:
            report, label = self._devices.attempt(worker, partial(move.run, worker, task)), move.label(task)
            is_unbounded = report.solution is not None and is_unbounded_at(worker, report.solution)
            checked = findings.checked(shared, report, label)

            def end(seconds: float) -> tuple[str | None, np.ndarray, bool]:
                before = shared.pool.best
                findings.publish(shared, task, report, checked, label)
                move.account(shared, task, report, seconds)
                shared.bounds.unbounded |= is_unbounded and shared.pool.best is not None
                self.scheduler.learn(choice, seconds, report.gain)
                trials = self._budget.settle(held, spender, report.trials, seconds)
                return label, trials, shared.pool.best is not before

            return end

        return run

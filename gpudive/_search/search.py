"""The loop that each worker follows: take the move that is due, run it, and share what it found."""

import math
import time
from dataclasses import dataclass
from functools import partial
from typing import Generic

import numpy as np

from gpudive._clock import Clock
from gpudive._options import Options
from gpudive._search import parameters as tuned
from gpudive._search.budget import Budget
from gpudive._search.devices import Devices
from gpudive._search.findings import Findings, Gate
from gpudive._search.helpers.base import Claim, Helper, News
from gpudive._search.ledger import Ledger
from gpudive._search.moves.base import Move
from gpudive._search.records import Task
from gpudive._search.scheduler import Activity, Arm, Choice, Scheduler
from gpudive._search.shared.state import SharedState
from gpudive._search.turns import Turns
from gpudive._search.unbounded import is_unbounded_at
from gpudive._search.worker import Worker


@dataclass(frozen=True)
class _HelperJob(Generic[Claim, News]):
    helper: Helper[Claim, News]
    claimed: Claim
    patience: float


@dataclass(frozen=True)
class _MoveJob:
    arm: Arm
    by_merit: bool
    task: Task
    held: int  # The dives that the budget holds for it.

    @property
    def spender(self) -> Arm | None:
        return None if self.arm.move.is_whole_dive else self.arm


class _Stopwatch:
    def __init__(self, clock: Clock) -> None:
        self._clock, self._real, self._counted = clock, time.perf_counter(), clock.now()

    def read(self) -> tuple[float, float]:
        """The real seconds, and those that the search goes by."""
        return time.perf_counter() - self._real, self._clock.now() - self._counted


class Search:
    def __init__(
        self,
        shared: SharedState,
        activities: list[Activity],
        options: Options,
        gate: Gate,
        ledger: Ledger,
        devices: Devices,
    ) -> None:
        self.shared, self.ledger = shared, ledger
        self._gate, self._devices = gate, devices
        left_out, integers = options.features.without_moves, len(shared.root_data.integers)
        chosen = [each for each in activities if each.essential or each.name not in left_out]
        self._moves = [each for each in chosen if isinstance(each, Move)]
        self.scheduler = Scheduler(chosen, integers)
        model = shared.root_data.model
        span = min(
            tuned.Tasks.SPAN_PER_ENTRY * (model.matrix.nnz + len(model.cost)), tuned.Tasks.LONGEST_SPAN
        )
        self._budget = Budget(span if options.strategy == "adaptive" else 0.0, options.threads, integers)
        self._running = 0  # Tasks under way.
        self.allow(0)

    def allow(self, dives: float) -> None:
        self._budget.allow(dives)
        self._largest_task, self._paused = max(1, dives / tuned.Tasks.LEAST_TASKS), False
        if not self.shared.dives_begun:
            self.shared.dives_allowed = dives

    def pause(self) -> None:
        """Lets the workers finish their tasks, and gives them no more."""
        self._paused = True

    def rest(self) -> None:
        """Once every worker has returned."""
        for move in self._moves:
            move.rest()

    def work(self, worker: Worker, turns: Turns, index: int) -> None:
        """Runs tasks until the dives or the time are used up, or nothing is left to find."""
        shared = self.shared
        while not worker.stop.due():
            with turns.turn(index):
                if self._budget.is_spent or self._paused or index >= shared.workers:
                    return
                if shared.finished or shared.is_outdated:
                    return
                job = self._assign(worker, index)
                if job is None:
                    self._wait(worker, turns, index)
                    continue
                turns.wake_one(index)
            if isinstance(job, _HelperJob):
                self._run_helper(job, worker, turns, index)
            else:
                self._run_move(job, worker, turns, index)

    def _run_helper(self, job: _HelperJob[Claim, News], worker: Worker, turns: Turns, index: int) -> None:
        helper, watch = job.helper, _Stopwatch(worker.clock)
        news = helper.run(worker, job.claimed, job.patience)
        seconds, counted = watch.read()
        with turns.turn(index):
            self._end_task(counted)
            helper.publish(self.shared, news, counted)
            if helper.is_listed:
                self.ledger.add(helper.name, np.zeros((0, 4)), False, seconds, worker.stop.elapsed())

    def _run_move(self, job: _MoveJob, worker: Worker, turns: Turns, index: int) -> None:
        shared, move, watch = self.shared, job.arm.move, _Stopwatch(worker.clock)
        report = self._devices.attempt(worker, partial(move.run, worker, job.task))
        unbounded = report.solution is not None and is_unbounded_at(worker, report.solution)
        findings = Findings(move, job.task, report)
        # Merging and the check take time in proportion to the model, so they happen between two turns.
        while True:
            with turns.turn(index):
                if findings.are_ready(shared):
                    seconds, counted = watch.read()
                    won = self._absorb(job, findings, counted)
                    shared.bounds.unbounded |= unbounded and shared.pool.best is not None
                    trials = self._budget.settle(job.held, job.spender, report.trials, counted)
                    self.ledger.add(move.label(job.task), trials, won, seconds, worker.stop.elapsed())
                    return
            findings.prepare(shared.root_data, self._gate)

    def _absorb(self, job: _MoveJob, findings: Findings, seconds: float) -> bool:
        """Returns whether the task gave a new incumbent."""
        shared, before, busy_workers = self.shared, self.shared.pool.best, self._running
        self._end_task(seconds)
        findings.publish(shared, self._gate, busy_workers)
        job.arm.move.account(shared, job.task, findings.report, seconds)
        has_won = shared.pool.best is not before
        if job.by_merit:
            if not (findings.gain or shared.has_few_dives):
                seconds = max(seconds, tuned.Scheduling.LEAST_CHARGE)
            self.scheduler.learn(job.arm, findings.gain, seconds, findings.report.verdict, has_won)
        return has_won

    def _end_task(self, seconds: float) -> None:
        self.shared.spent += seconds
        self.shared.elapsed += seconds / self._running
        self._running -= 1

    def _wait(self, worker: Worker, turns: Turns, index: int) -> None:
        """No move can run now. That changes when another task ends, or else as time passes."""
        shared, clock = self.shared, worker.clock
        if self._running:
            woken_at = turns.sleep(index, clock.counted(tuned.Tasks.LONG_PAUSE, math.inf))
            clock.work = max(clock.work, woken_at)
            return
        # Whatever the workers were being kept for is not coming.
        shared.has_dived, shared.decomposition.builders = True, 0
        # Counted time passes at once. If no move is due however much does, none ever will be.
        passed = tuned.Tasks.PAUSE + clock.counted(0, tuned.Tasks.IDLE_GROWTH * shared.spent)
        shared.spent += passed
        shared.elapsed += passed
        self._paused |= shared.spent > tuned.Tasks.ENDLESS
        if clock.has_deadline:
            turns.sleep(index, tuned.Tasks.PAUSE)

    def _assign(self, worker: Worker, index: int) -> _HelperJob | _MoveJob | None:
        shared, budget = self.shared, self._budget
        worker.root_lp, worker.bounds = shared.root_lp, shared.bounds.columns
        if budget.is_reserved:
            return None
        chosen = self.scheduler.choose(
            shared, worker, budget.allows_another, index < shared.decomposition.builders
        )
        if chosen is None:
            return None
        self._running += 1
        # Slow tasks may take longer as the run does, since quick ones then have less left to find.
        patience = min(
            tuned.Tasks.FIRST_PATIENCE + tuned.Tasks.PATIENCE_GROWTH * shared.elapsed,
            tuned.Tasks.MOST_PATIENCE,
            budget.patience,
        )
        if isinstance(chosen, Helper):
            return _HelperJob(chosen, chosen.claim(shared), patience)
        return self._assign_move(chosen, worker, patience)

    def _assign_move(self, chosen: Choice, worker: Worker, patience: float) -> _MoveJob:
        shared, (arm, by_merit) = self.shared, chosen
        count = arm.move.most_dives(shared, worker)
        if arm.move.is_whole_dive:
            most = count if arm.move.may_hold_all_dives else self._largest_task
            count, held = self._budget.reserve(int(min(count, most)), None)
        else:
            count, held = self._budget.reserve(count, arm)
        longest = tuned.Tasks.LONGEST_SHARE * shared.elapsed
        task = Task(
            first=shared.dives_begun,
            count=count,
            current=shared.trajectory.current,
            pool=shared.pool.members,
            size=int(arm.size),
            patience=min(arm.effort * patience, max(patience, longest), self._budget.patience),
            temperature=shared.trajectory.temperature(shared.elapsed),
            claimed=arm.move.claim(shared),
        )
        shared.dives_begun += count
        return _MoveJob(arm, by_merit, task, held)

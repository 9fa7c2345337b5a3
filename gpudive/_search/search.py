"""The shared state of a search, and the loop that each worker follows."""

import math
import time
from collections import deque
from collections.abc import Callable
from functools import partial

from gpudive._kernels import layout
from gpudive._model.tolerances import OPTIMALITY
from gpudive._search import moves
from gpudive._search.devices import Devices
from gpudive._search.features import Features
from gpudive._search.leads import Lead, follow
from gpudive._search.ledger import Ledger
from gpudive._search.moves import Move
from gpudive._search.pool import Pool, Solution
from gpudive._search.records import Report, Task
from gpudive._search.repair import Repair
from gpudive._search.scheduler import Arm, Scheduler
from gpudive._search.terrain import Terrain
from gpudive._search.turns import Turns
from gpudive._search.unbounded import is_unbounded_at
from gpudive._search.walk import Walk
from gpudive._search.worker import Worker

_PLAIN_SHARE = 0.2  # Of the time, for dives from the root while there is no solution. Repairs get the rest.
_LEAST_TASKS = 24  # A small number of dives is spread over at least this many neighbourhoods.


class Search:
    def __init__(
        self,
        terrain: Terrain,
        strategy: str,
        features: Features,
        accept: Callable[[Solution, str], bool],
        ledger: Ledger,
        leads: deque[Lead],
    ) -> None:
        """`accept` checks a new best solution on the user's model. Any thread may add to `leads`."""
        self.terrain, self.ledger, self.leads = terrain, ledger, leads
        self.pool = Pool(terrain.integers)
        self.unbounded = False
        self._accept, self._paper, self._features = accept, strategy == "paper", features
        self._scheduler = Scheduler(
            [move for move in moves.IMPROVERS if move.name not in features.without_moves],
            len(terrain.integers),
        )
        self._walk = Walk(terrain.model)
        self._openings = list(moves.OPENINGS)
        self._number = self._opened = 0
        self._repairing = 0.0  # The part of the clock that repairs took.
        self._clock = 0.0  # Seconds of all workers; estimated from their work, in a run without a time limit.
        self.allow(0)

    def allow(self, dives: float) -> None:
        self._left, self._largest_task, self._paused = dives, max(1, dives / _LEAST_TASKS), False
        if dives == 1 and not self._number:
            del self._openings[:-1]  # An only dive should be the careful one.
        elif dives < math.inf and not self._number:
            self._openings = [*moves.OPENINGS, moves.PATIENT]

    def pause(self) -> None:
        """Lets the workers finish their tasks, and gives them no more."""
        self._paused = True

    @property
    def finished(self) -> bool:
        return self.optimal or self.unbounded or self.terrain.infeasible

    @property
    def optimal(self) -> bool:
        best = self.pool.best
        return best is not None and best.objective - self.terrain.bound <= OPTIMALITY * max(
            abs(best.objective), 1e-3
        )

    def work(self, worker: Worker, repair: Repair, devices: Devices, turns: Turns, index: int) -> None:
        """Runs tasks until the dives or the time are used up, or nothing is left to find."""
        while not worker.stop.due():
            # Against the clock, a solution from outside is work enough until the root LP is solved.
            if not (worker.timed and (self.leads or self.pool.best)) and not self.terrain.rooted.wait(0.01):
                continue
            with turns.turn(index):
                if self._left <= 0 or self._paused or self.finished:
                    return
                arm = self._choose(repair)
                task = self._task(arm, worker.width)
            began, work = time.perf_counter(), worker.work
            report = devices.attempt(worker, self.pool.best, partial(arm.move.run, worker, task))
            unbounded = report.solution is not None and is_unbounded_at(worker, report.solution)
            seconds = time.perf_counter() - began
            with turns.turn(index):
                won = self._absorb(arm, task, report, seconds if worker.timed else (worker.work - work) / 1e6)
                self.unbounded |= unbounded and self.pool.best is not None
                self.ledger.add(arm.move.name, report.trials, won, seconds, worker.stop.elapsed())

    def _choose(self, repair: Repair) -> Arm:
        if self.leads:
            lead = self.leads.popleft()
            return Arm(Move(lead.source, partial(follow, lead, repair)))
        if self._paper:
            return Arm(moves.PAPER)
        # After a failed opening, the next one waits until the repair has found a solution.
        if (
            self._openings
            and self.terrain.rooted.is_set()
            and (self.pool.best or (not self._opened and repair.x is None))
        ):
            return Arm(self._openings.pop(0))
        if self._walk.wants_restart:
            self._walk.wants_restart = False
            return Arm(moves.RESTART)
        if self.pool.best and len(self.terrain.integers):
            return self._scheduler.choose()
        plain = self._repairing > (1 - _PLAIN_SHARE) * self._clock or "repair" in self._features.without_moves
        return Arm(moves.ROOT if plain else repair.move)

    def _task(self, arm: Arm, width: int) -> Task:
        wanted = width if arm.move in (moves.PAPER, moves.ROOT) and self.pool.best else arm.move.dives
        count = int(min(wanted, self._left, self._largest_task))
        self._left -= count
        self._number += count
        # Slow moves may take longer as the run does, since there is then less left for quick ones to find.
        patience = min(0.05 + 0.02 * self._clock, 2.0)
        heat = self._walk.temperature(self._clock) if self._features.annealing else 0.0
        return Task(
            self._number - count, count, self._walk.current, self.pool.members, int(arm.size), patience, heat
        )

    def _absorb(self, arm: Arm, task: Task, report: Report, seconds: float) -> bool:
        """Returns whether the task gave a new incumbent."""
        self._left += task.count - len(report.trials)
        self._clock += seconds
        self._repairing += seconds * (arm.move.name == "repair")
        self._opened += arm.move in moves.OPENINGS
        found, origin, before = report.solution, task.centre, self.pool.best
        gain = origin.objective - found.objective if found and origin and found.beats(origin) else 0.0
        local = arm.move.size > 0
        if found and origin and gain and local:
            found = self._walk.merged(origin, found)
        if found and self.pool.wants(found):
            if found.beats(before) and not self._accept(found, arm.move.name):
                report.trials[:, 0] = layout.ERROR
                found = report.last = None
            else:
                self.pool.add(found)
        best = self.pool.best
        if best is not before and not (local and task.temperature):
            self._walk.current = best
        if arm.move is moves.RESTART and found:
            self._walk.current = found
        if origin and best and local:
            self._walk.step(
                origin, report.last if best is before or task.temperature else None, gain, best, self._clock
            )
        if arm.running:
            too_hard = None if report.too_hard is None else report.too_hard or seconds > task.patience
            self._scheduler.learn(arm, gain, seconds, too_hard)
        return best is not before

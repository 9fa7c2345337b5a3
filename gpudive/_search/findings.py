"""Takes what a task has found into the shared stores."""

from typing import Protocol

from gpudive._kernels import layout
from gpudive._result import result
from gpudive._search import parameters as tuned
from gpudive._search.moves.base import Move
from gpudive._search.records import OUTCOME, Report, Task
from gpudive._search.shared.infeasible_points import InfeasiblePoint
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import SharedState


class Gate(Protocol):
    """The way from the search's solutions to the user."""

    def check(self, solution: Solution, move: str) -> result.Solution | None:
        """On the user's model. Any thread may call it."""

    def admit(self, checked: result.Solution) -> None: ...


class Findings:
    """`prepare` works outside of the worker's turn, on what `are_ready` has seen in the turn before."""

    def __init__(self, move: Move, task: Task, report: Report) -> None:
        self.report = report
        self._move, self._task = move, task
        self._is_local = move.size > 0
        self._origin = task.current if self._is_local else task.incumbent  # What the task set out to beat.
        found, origin = report.solution, self._origin
        self.gain = origin.objective - found.objective if found and origin and found.beats(origin) else 0.0
        self._found, self._last = found, report.last  # These two follow the steps of other workers.
        self._merged_with = self._current = task.current
        self._best: Solution | None = None
        self._merges = 0
        self._checked: result.Solution | None = None
        self._is_checked = False

    def are_ready(self, shared: SharedState) -> bool:
        self._current, self._best = shared.trajectory.current, shared.pool.best
        return not (self._needs_merging or self._needs_check)

    @property
    def _needs_merging(self) -> bool:
        has_step = self._is_local and (self.gain > 0 or self._last is not None)
        return has_step and self._current is not self._merged_with and self._merges < tuned.Tasks.MOST_MERGES

    @property
    def _needs_check(self) -> bool:
        return self._found is not None and self._found.beats(self._best) and not self._is_checked

    def prepare(self, root_data: RootData, gate: Gate) -> None:
        move, task, report, current = self._move, self._task, self.report, self._current
        if self._needs_merging and current:
            self._merges += 1
            self._merged_with = current
            if self.gain and report.solution:
                self._found, self._is_checked = move.merged(root_data, task, report.solution, current), False
            if self.gain and report.last is report.solution:
                self._last = self._found
            elif report.last:
                self._last = move.merged(root_data, task, report.last, current)
        if self._needs_check and self._found:
            self._checked, self._is_checked = gate.check(self._found, move.label(task)), True

    def publish(self, shared: SharedState, gate: Gate, busy_workers: int) -> None:
        report, before = self.report, shared.pool.best
        if self._found and self._found.beats(before):
            self._offer_incumbent(self._found, shared, gate)
        if self._found and shared.pool.wants(self._found):
            shared.pool.add(self._found)
        if report.near_miss is not None:
            shared.infeasible_points.near_miss = report.near_miss
        if report.to_repair is not None:
            shared.infeasible_points.to_repair.append(InfeasiblePoint(shared.root_data, report.to_repair))
        best, trajectory, is_hot = shared.pool.best, shared.trajectory, self._task.temperature > 0
        if best is not before and not (self._is_local and is_hot):
            trajectory.current = best
        if self._origin and best and self._is_local:
            if self._last and (best is before or is_hot):
                trajectory.step(self._origin, self._last, shared.elapsed)
            trajectory.count_task(self.gain, best, shared.elapsed, busy_workers)

    def _offer_incumbent(self, found: Solution, shared: SharedState, gate: Gate) -> None:
        """A solution that has failed the check is dropped, and earns its move nothing."""
        if self._checked is None:
            self.report.trials[:, OUTCOME] = layout.ERROR
            self.report.solution = self.report.last = self._found = self._last = None
            self.gain = 0.0
            return
        gate.admit(self._checked)
        if shared.cutoff - found.objective > tuned.Tasks.LARGE_GAIN * abs(found.objective):
            shared.gained_at = shared.elapsed

"""What the workers do for a GPU: take up its root LP, and complete its sweeps and its walkers' points."""

from gpudive._search.board import Board, RootNews
from gpudive._search.completion import complete_or_steer
from gpudive._search.gpu.pilot import Pilot
from gpudive._search.gpu.shelf import Candidate, Haul, Orders
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.moves.walker import finished
from gpudive._search.pool import Solution
from gpudive._search.records import Report, Task
from gpudive._search.worker import Worker

_ROUND_WORK = 2e4  # The microseconds that a round counts as, where clocks must not depend on timing,
_ROUND_SHARE = 0.2  # and the share of those clocks that rounds get.
_TRIES = 2  # LPs for one candidate. The next candidate is as good a chance as a third.


class _GpuMove(Move):
    def __init__(self, pilot: Pilot) -> None:
        self._pilot, self._shelf = pilot, pilot.shelf


class GpuRound(_GpuMove):
    """Without a time limit, rounds are tasks like any other. That keeps the run reproducible."""

    name = "gpu-round"
    dives = 0

    def __init__(self, pilot: Pilot) -> None:
        super().__init__(pilot)
        self._running = False
        self._seconds = 0.0

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        if worker.timed or self._running or self._pilot.startup.failure:
            return Urgency.NEVER
        return Urgency.NOW if self._seconds <= _ROUND_SHARE * board.clock else Urgency.NEVER

    def claim(self, board: Board) -> Orders:
        self._running = True
        return self._shelf.orders(board)

    def run(self, worker: Worker, task: Task) -> Report:
        worker.work += _ROUND_WORK
        is_ready = self._pilot.startup.wait(worker.stop.due)
        return Report.without_dives(self._pilot.round(task.claimed) if is_ready else Haul())

    def account(self, board: Board, report: Report, seconds: float) -> None:
        self._running = False
        self._seconds += seconds
        self._shelf.stock(report.news)


class GpuRoot(_GpuMove):
    name = "gpu-pdhg"
    dives = 0

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        return Urgency.NOW if self._shelf.root else Urgency.NEVER

    def claim(self, board: Board) -> RootNews | None:
        return self._shelf.take_root()

    def run(self, worker: Worker, task: Task) -> Report:
        return Report.without_dives((task.claimed, worker.stop.elapsed()))

    def account(self, board: Board, report: Report, seconds: float) -> None:
        board.take_estimate(*report.news)


class GpuSweep(_GpuMove):
    name = "gpu-sweep"
    weight = 3.0  # Each is the pick of hundreds.

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        return Urgency.BY_MERIT if self._shelf.candidates else Urgency.NEVER

    def claim(self, board: Board) -> Candidate:
        return self._shelf.take_candidate()

    def run(self, worker: Worker, task: Task) -> Report:
        guide, _, swept = task.claimed
        solution = complete_or_steer(worker, swept, worker.terrain.estimate, 80, _TRIES).solution
        report = Report.of_one(solution, swept.fixings)
        report.news = guide
        return report

    def account(self, board: Board, report: Report, seconds: float) -> None:
        self._shelf.learn(report.news, report.solution is not None)


class GpuWalker(_GpuMove):
    name = "gpu-walker"

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        walked = self._shelf.walked
        if walked is None or walked.objective >= board.cutoff or board.is_aimless:
            return Urgency.NEVER
        return Urgency.BY_MERIT if board.pool.best else Urgency.NOW

    def claim(self, board: Board) -> Solution | None:
        return self._shelf.take_walked()

    def run(self, worker: Worker, task: Task) -> Report:
        return Report.of_one(finished(worker, task.claimed.x, is_first=task.centre is None))


def gpu_moves(pilot: Pilot) -> list[Move]:
    return [GpuRound(pilot), GpuRoot(pilot), GpuWalker(pilot), GpuSweep(pilot)]

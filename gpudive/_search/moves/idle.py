"""What a worker does while no move can run."""

import time

from gpudive._search.board import Board
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Report, Task
from gpudive._search.worker import Worker

_PAUSE = 1e-3  # Seconds.


class Idle(Move):
    name = ""
    essential = True
    dives = 0

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        return Urgency.LAST_RESORT

    def run(self, worker: Worker, task: Task) -> Report:
        worker.work += 1e6 * _PAUSE
        if worker.timed:  # Otherwise it waits for its turn, until the others have done as much work.
            time.sleep(_PAUSE)
        return Report.without_dives()

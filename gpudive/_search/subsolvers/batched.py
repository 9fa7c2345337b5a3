"""Searches a tile of neighbourhoods at once, one in each lane of a batch of dives."""

from dataclasses import replace

from gpudive._kernels import layout
from gpudive._kernels.cpu_lanes import CpuLanes
from gpudive._search import parameters as tuned
from gpudive._search.batched import starts
from gpudive._search.batched.running import finish_best, run_rounds, suits_lanes
from gpudive._search.neighbourhoods.base import Neighbourhood
from gpudive._search.records import Report, Task, Verdict
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import SharedState
from gpudive._search.subsolvers.base import Subsolver
from gpudive._search.worker import Worker


class Batched(Subsolver[None]):
    size = tuned.Batches.FIRST_NEIGHBOURHOOD
    largest_share = 1.0
    size_step = 2.0
    first_seconds = 0.1
    trial_share = tuned.Batches.TRIAL_SHARE

    def weight(self, root_data: RootData) -> float:
        return tuned.Batches.WEIGHT

    def is_ready(self, shared: SharedState, worker: Worker) -> bool:
        return suits_lanes(shared)

    def claim(self) -> None:
        return None

    def run(self, worker: Worker, task: Task[None], neighbourhood: Neighbourhood) -> Report:
        """Neighbourhoods whose LPs promise nothing grow, and those whose dives lose the promise shrink."""
        assert task.current
        device, cutoff = CpuLanes(worker.clock), task.cutoff
        dives = starts.around(
            worker, device, layout.TILE, task.pool, task.current.x, neighbourhood, task.size
        )
        if dives is None or dives.best_value >= cutoff:
            return Report.empty(layout.PRUNED, Verdict.EASY)
        run_rounds(worker, dives, task.patience + tuned.Batches.FIRST_SECONDS, cutoff)
        report = finish_best(worker, task, dives, cutoff)
        has_gained = report.solution is not None and report.solution.beats(task.current)
        return replace(report, verdict=Verdict.CLOSED if has_gained else Verdict.TOO_HARD)

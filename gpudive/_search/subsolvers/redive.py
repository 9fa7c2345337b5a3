"""LP dives on one neighbourhood after another, each from the result of the last."""

from functools import cache

import numpy as np

from gpudive._kernels import layout
from gpudive._search import parameters as tuned
from gpudive._search import styles
from gpudive._search.neighbourhoods.base import Neighbourhood
from gpudive._search.records import Report, Task
from gpudive._search.series import run_series
from gpudive._search.shared.state import SharedState
from gpudive._search.subsolvers.base import Subsolver
from gpudive._search.worker import Worker


class Redive(Subsolver[None]):
    dives = tuned.Redives.MOST_DIVES

    def __init__(self, size: int, first_seconds: float = 0.0, in_clusters: bool = False) -> None:
        self.size, self.first_seconds = size, first_seconds
        self._in_clusters = in_clusters

    def is_ready(self, shared: SharedState, worker: Worker) -> bool:
        return self.size <= max(tuned.Redives.ALWAYS_FITS, len(shared.root_data.integers) / 4)

    def claim(self) -> None:
        return None

    def run(self, worker: Worker, task: Task[None], neighbourhood: Neighbourhood) -> Report:
        assert task.current
        x = task.current.x
        table = _drawn_styles(self._in_clusters)
        first = int(worker.rng.integers(len(table) - task.count))
        chosen = task.numbered(table[first : first + task.count].copy().view(layout.STYLE)[:, 0])
        shape = neighbourhood.shape(worker.root_lp, x, task.pool, worker.rng)
        return run_series(worker, task, shape, chosen)


@cache
def _drawn_styles(in_clusters: bool) -> np.ndarray:
    """As rows of words. Taking a stretch of these is far quicker than drawing each task's anew."""
    choices = styles.FROM_CURRENT | ({"cluster": tuned.Redives.CLUSTER_SIZES} if in_clusters else {})
    drawn = styles.drawn(choices, 8 * tuned.Redives.MOST_DIVES, np.random.default_rng(0))
    return drawn.view(np.int64).reshape(len(drawn), -1)

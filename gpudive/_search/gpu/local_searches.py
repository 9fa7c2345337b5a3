"""A few local searches on a GPU. They start from rest, and follow the incumbent."""

import numpy as np

from gpudive._kernels.cuda import compiler
from gpudive._kernels.cuda.lanes import CudaLanes
from gpudive._kernels.cuda.local_searches import CudaLocalSearches
from gpudive._search.gpu.engine import Engine
from gpudive._search.gpu.queue import Orders, RoundResults
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData

# This share of the local searches moves to a new incumbent in a round, which costs a pass.
_FRESH_SHARE = 0.25
_LONGEST_CHAINS = (0, 3, 8)  # The local searches take turns at these limits on a compound move.
TIME_SLICE = 20_000  # Entries that each search touches in a round, at an effort of one.


class LocalSearchEngine(Engine):
    entry = compiler.SEARCHES

    def __init__(self, stream: CudaLanes, rng: np.random.Generator) -> None:
        super().__init__(stream, rng)
        self.searches: CudaLocalSearches | None = None
        self._origins: list[Solution | None] = []  # The incumbent that each has last started from.

    def round(self, orders: Orders, effort: float) -> RoundResults:
        root_data = orders.root_lp.root_data
        with self._stream.active():
            self.searches = searches = self.searches or self._at_rest(root_data)
            states, best, bar = searches.states, orders.best, orders.local_search_bar
            for slot in np.flatnonzero(self._rng.random(searches.width) < _FRESH_SHARE):
                if best and best is not self._origins[slot]:
                    searches.place(int(slot), np.clip(best.x, root_data.lower, root_data.upper))
                    self._origins[slot] = best
            states["budget"] = int(effort * TIME_SLICE)
            states["cutoff"] = root_data.cost_to_beat(bar) if bar < np.inf else np.inf
            searches.launch()
            self._stream.wait()
            found = np.flatnonzero(states["solutions"])
            if not len(found):
                return RoundResults()
            x = searches.point(int(found[np.argmin(states["cutoff"][found])]))
        return RoundResults(point=Solution(x, root_data.model.objective(x)))

    def _at_rest(self, root_data: RootData) -> CudaLocalSearches:
        searches = CudaLocalSearches(self._stream, root_data.kernel_model, root_data.subproblem)
        searches.states["number"] = self._rng.integers(2**62, size=searches.width)
        searches.states["longest_chain"] = np.resize(_LONGEST_CHAINS, searches.width)
        for slot in range(searches.width):
            searches.place(slot, np.clip(root_data.rest, root_data.lower, root_data.upper))
        self._origins = [None] * searches.width
        return searches

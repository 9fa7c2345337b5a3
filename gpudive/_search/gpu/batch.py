"""One model's PDHG, fix-and-propagate dives and local searches on a GPU, round by round."""

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.cuda.lane import Lane
from gpudive._kernels.cuda.pdhg import CudaPdhg
from gpudive._kernels.cuda.searches import CudaSearches
from gpudive._lp.pdhg import FINISHED, PdhgLp
from gpudive._model.types import Floats
from gpudive._search import fixing
from gpudive._search import parameters as tuned
from gpudive._search.gpu import guides
from gpudive._search.gpu.guides import Guide
from gpudive._search.gpu.queue import Candidate, Orders, RoundResults
from gpudive._search.shared.lp_points import RootLp, RootNews
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData

ITERATIONS = 200  # Of PDHG in a round.


class GpuBatch:
    def __init__(self, root_lp: RootLp, lane: Lane, rng: np.random.Generator) -> None:
        root_data = root_lp.root_data
        self._lane, self._rng, self._subproblem = lane, rng, root_data.subproblem
        self._guides: dict[Guide, Floats] = {}  # (n,) Those that the device has, as the CPU knows them.
        self._fetched: set[tuple[Guide, float]] = set()
        self._best: Solution | None = None
        self._reported = 0  # PDHG's iterations at its last news.
        self._pdhg_lp: PdhgLp | None = None
        with lane.active():
            if root_lp.needs_lp_point and not root_data.relaxation.infeasible:
                self._pdhg_lp = PdhgLp(root_data.relaxation, root_data.subproblem, root_lp.lp_point)
                self.pdhg = CudaPdhg(lane, self._pdhg_lp.solver)
            self.searches = searches = CudaSearches(
                lane, root_data.kernel_model, root_data.subproblem.around(root_lp.x), len(Guide)
            )
            if self._pdhg_lp:
                self.pdhg.feed(searches, self._pdhg_lp.columns, root_lp.linked)
            self._set_guide(Guide.ALL_ON, fixing.all_on(root_lp))
            self._set_guide(Guide.CHEAPEST, fixing.cheapest(root_data))
            searches.set_start("incumbent", np.clip(root_data.rest, root_data.lower, root_data.upper))
        searches.states["number"] = rng.integers(2**62, size=searches.width)
        searches.states["fresh"] = layout.AT_INCUMBENT
        searches.states["cutoff"] = np.inf
        self._is_behind = np.zeros(searches.width, bool)  # They have not started from the incumbent yet.

    def round(self, orders: Orders, time_slice: int) -> RoundResults:
        """Each search touches about `time_slice` entries. The host waits for that, and again for the best."""
        searches = self.searches
        with self._lane.active():
            solves_root = self._launch_pdhg(orders.root_lp)
            self._send_news(orders)
            self._direct_local_searches(orders, time_slice)
            searches.place_local_searches()
            self._renew_dives(orders.root_lp.root_data)
            searches.launch_fix_prop(time_slice)
            searches.launch_local_searches()
            self._lane.wait()
            return self._collect(orders, solves_root and self._has_root_news())

    def _launch_pdhg(self, root_lp: RootLp) -> bool:
        if not (self._pdhg_lp and root_lp.needs_lp_point and self.pdhg.error > FINISHED):
            return False
        self.pdhg.launch(ITERATIONS)
        self.pdhg.snapshot()
        self._guides[Guide.SNAPSHOT] = root_lp.guide
        return True

    def _set_guide(self, guide: Guide, x: Floats) -> None:
        self._guides[guide] = x
        self.searches.set_guide(guide, x[self._subproblem.free])

    def _send_news(self, orders: Orders) -> None:
        root_data, best = orders.root_lp.root_data, orders.best
        if (
            orders.root_lp.guided
            and not orders.root_lp.needs_lp_point
            and self._guides.get(Guide.ROOT) is not orders.root_lp.guide
        ):
            self._guides.pop(Guide.SNAPSHOT, None)
            self._set_guide(Guide.ROOT, orders.root_lp.guide)
            self.searches.set_start("relaxed", orders.root_lp.x)
        if best and best is not self._best:
            self._best = best
            self._set_guide(Guide.INCUMBENT, best.x)
            self.searches.set_start("incumbent", np.clip(best.x, root_data.lower, root_data.upper))
            self._is_behind[:] = True

    def _direct_local_searches(self, orders: Orders, time_slice: int) -> None:
        """Without an incumbent, local searches take up near misses. With one, they return to it."""
        searches, states = self.searches, self.searches.states
        due = self._rng.random(searches.width) < max(tuned.Gpu.FRESH_SHARE, 1 / searches.width)
        states["budget"] = time_slice
        states["cutoff"] = (
            orders.root_lp.root_data.cost_to_beat(orders.local_search_bar)
            if orders.local_search_bar < np.inf
            else np.inf
        )
        if orders.best:
            states["fresh"][due & self._is_behind] = layout.AT_INCUMBENT
            self._is_behind &= ~due
        elif searches.ended.any():
            broken = searches.results["broken"]
            is_near = searches.ended & (broken <= np.quantile(broken[searches.ended], tuned.Gpu.NEAR_MISS))
            states["fresh"][due & is_near] = layout.AT_ROUNDING

    def _renew_dives(self, root_data: RootData) -> None:
        searches = self.searches
        vacant = searches.results["stage"] != layout.UNDER_WAY
        searches.styles[vacant] = guides.drawn(root_data, list(self._guides), int(vacant.sum()), self._rng)
        searches.results["stage"][vacant] = layout.NEW

    def _collect(self, orders: Orders, with_root: bool) -> RoundResults:
        searches, root_data, results = self.searches, orders.root_lp.root_data, RoundResults()
        slots = {
            guide: slot for guide in self._guides if (slot := self._pick_dive(orders, guide)) is not None
        }
        bounds = {guide: searches.rounded_bounds(slot) for guide, slot in slots.items()}
        found = np.flatnonzero(searches.states["solutions"])
        point = searches.point(found[np.argmin(searches.states["cutoff"][found])]) if len(found) else None
        if with_root:
            self.pdhg.hand_back()
        if slots or len(found) or with_root:
            self._lane.wait()

        for guide, slot in slots.items():
            result = searches.results[slot]
            rounding = fixing.rounding_from(
                root_data, self._subproblem, self._guides[guide], bounds[guide], result
            )
            results.candidates.append(Candidate(guide, float(result["cost"]), rounding))
        if point is not None:
            results.point = Solution(point.copy(), root_data.model.objective(point))
        if with_root and (pdhg_lp := self._pdhg_lp):
            self._reported = self.pdhg.iterations
            results.root = RootNews(
                pdhg_lp.lp_point_with_reaches(), root_data.bound_from(pdhg_lp), self._reported
            )
        return results

    def _pick_dive(self, orders: Orders, guide: Guide) -> int | None:
        searches, results = self.searches, self.searches.results
        is_sound = searches.ended & (results["broken"] == 0)
        slots = np.flatnonzero(is_sound & (searches.styles["guide"] == guide))
        slots = slots[np.argsort(results["cost"][slots], kind="stable")]
        for slot in slots[int(orders.aims[guide] * (len(slots) - 1)) :]:
            cost = float(results["cost"][slot])
            if not cost < orders.bars[guide]:
                break
            # A model without costs gives all fix-and-propagate dives the same.
            if (guide, cost) not in self._fetched or orders.best is None:
                self._fetched.add((guide, cost))
                return int(slot)
        return None

    def _has_root_news(self) -> bool:
        return self.pdhg.iterations >= tuned.Gpu.NEWS_GROWTH * self._reported or self.pdhg.error <= FINISHED

"""Fix-and-propagate dives, local searches and PDHG on the device: against the CPU, and as one batch."""

import numpy as np
import pytest

from gpudive._cli.doctor import comparison, samples
from gpudive._kernels import layout
from gpudive._kernels.cuda import searches
from gpudive._search.gpu import batch
from gpudive._search.gpu.guides import Guide
from gpudive._search.gpu.queue import Orders
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution
from tests.conftest import problem_of
from tests.kernels.cuda import double
from tests.kernels.test_engine import queens

MODELS = {"switches": samples.covering, "choices": samples.assignment, "conflicts": lambda: queens(6)}


def orders_for(root_data, best=None):
    open_bars = np.full(len(Guide), np.inf)
    return Orders(
        RootLp.unsolved(root_data), best, np.zeros(len(Guide)), open_bars, best.objective if best else np.inf
    )


def gpu_batch_on(root_data):
    return batch.GpuBatch(RootLp.unsolved(root_data), comparison.engine_lane(), np.random.default_rng(0))


def fly(root_data, rounds, time_slice):
    """The results of each round, with the best whole point sent back as the incumbent."""
    gpu_batch, results, best = gpu_batch_on(root_data), [], None
    for _ in range(rounds):
        results.append(gpu_batch.round(orders_for(root_data, best), time_slice))
        whole = [found.rounding.lower for found in results[-1].candidates if root_data.model.integer.all()]
        for solution in [
            results[-1].point,
            *(Solution(x, root_data.model.objective(x)) for x in whole),
        ]:
            best = solution if solution and solution.beats(best) else best
    return results


@pytest.mark.parametrize("work", comparison.COMPARISONS)
@pytest.mark.parametrize(("model", "threads"), [("switches", 2), ("choices", 3), ("conflicts", 5)])
def test_a_team_of_any_size_agrees_with_the_cpu(any_device, work, model, threads, monkeypatch):
    if isinstance(any_device, double.Device):
        any_device.threads = threads
        monkeypatch.setattr(comparison, "FIRST_TIME_SLICE", 1000)
    compared = comparison.COMPARISONS[work](samples.root_data_of(MODELS[model]()), comparison.engine_lane())
    assert compared.agree and compared.cpu_rate > 0


@pytest.mark.cuda_emulated
class TestTheBatch:
    def test_its_roundings_are_solutions(self, quick):
        root_data = samples.root_data_of(samples.assignment(5))
        candidates = [candidate for found in fly(root_data, 20, 20_000) for candidate in found.candidates]
        assert {Guide.SNAPSHOT, Guide.INCUMBENT} <= {candidate.guide for candidate in candidates}
        for candidate in candidates:
            x = candidate.rounding.lower
            assert (x == x.round()).all() and root_data.model.excess(x).max() <= 1e-9
            assert candidate.cost + root_data.held_cost == pytest.approx(root_data.model.objective(x))

    def test_its_local_searches_bring_back_ever_better_solutions(self, quick):
        root_data = samples.root_data_of(samples.covering())
        points = [found.point for found in fly(root_data, 12, 10_000) if found.point]
        assert all(root_data.model.excess(solution.x).max() <= 1e-6 for solution in points)
        assert len(points) > 1 and np.all(np.diff([solution.objective for solution in points]) < 0)

    def test_pdhg_solves_the_root_and_its_snapshot_is_the_cpus_guide(self, quick):
        root_data = samples.root_data_of(problem_of("transport", 0.1))
        gpu_batch = gpu_batch_on(root_data)
        news = [gpu_batch.round(orders_for(root_data), 100).root for _ in range(60)]
        last, value = [item for item in news if item][-1], RootLp.solved(root_data).value
        assert gpu_batch.pdhg.error <= 1e-5 and last.iterations == gpu_batch.pdhg.iterations
        assert root_data.model.objective(last.lp_point.x) == pytest.approx(value, rel=1e-4)
        assert last.bound <= value + 1e-9 * abs(value)
        guides = gpu_batch.searches.subproblem.members["current"].memory.reshape(len(Guide), -1)
        assert np.array_equal(
            guides[Guide.SNAPSHOT],
            RootLp.unsolved(root_data).guide_from(last.lp_point.x)[root_data.subproblem.free],
        )

    def test_a_round_waits_once_and_its_transfers_do_not_grow_with_its_steps(self, quick):
        root_data, seen = samples.root_data_of(samples.covering(10)), []
        nothing = Orders(
            RootLp.unsolved(root_data), None, np.zeros(len(Guide)), np.full(len(Guide), -np.inf), -1e30
        )
        for time_slice in (1000, 100_000):
            gpu_batch = gpu_batch_on(root_data)
            gpu_batch.round(nothing, time_slice)
            gpu_batch.round(nothing, time_slice)
            gpu_batch.round(nothing, time_slice)
            quick.traffic, quick.events = [], []
            before = gpu_batch.pdhg.iterations
            gpu_batch.round(nothing, time_slice)  # PDHG's news is not due in this one.
            assert gpu_batch.pdhg.iterations - before >= 100
            assert [kind for kind, _ in quick.events].count("wait") == 1
            seen.append((list(quick.traffic), gpu_batch.searches.states["steps"].sum()))
        assert seen[0][0] == seen[1][0] and seen[1][1] > 10 * seen[0][1]

    def test_a_launch_ends_with_its_time_slice_and_the_next_goes_on(self, quick):
        root_data = samples.root_data_of(samples.covering(10))
        gpu_batch = gpu_batch_on(root_data)
        gpu_batch.round(orders_for(root_data), 500)
        before = gpu_batch.searches.results.copy()
        gpu_batch.round(orders_for(root_data), 500)
        after = gpu_batch.searches.results
        assert (after["stage"] == layout.UNDER_WAY).all() and (after["fixings"] > before["fixings"]).all()

    def test_local_searches_return_to_the_incumbent(self, quick):
        root_data = samples.root_data_of(samples.covering())
        x = [found.point for found in fly(root_data, 5, 20_000) if found.point][-1].x
        best, gpu_batch = Solution(x, root_data.model.objective(x)), gpu_batch_on(root_data)
        gpu_batch.round(orders_for(root_data), 0)
        for _ in range(100):
            gpu_batch.round(orders_for(root_data, best), 0)
        assert (gpu_batch.searches._local_searches.members["x"].memory.reshape(-1, len(x)) == x).all()

    def test_a_thousand_are_in_flight_where_memory_allows(self, quick, monkeypatch):
        monkeypatch.undo()
        with quick.installed(monkeypatch):
            root_data = samples.root_data_of(samples.assignment())
            roomy = gpu_batch_on(root_data)
            roomy.round(orders_for(root_data), 100)
            assert {("run_fix_prop", 1024, 0), ("run_local_searches", 1024, 0)} <= set(quick.runs)
            assert roomy.searches.threads == searches.WARP
            del roomy
            quick.capacity = 3e6  # Less than the device reports as free.
            tight = gpu_batch_on(root_data).searches
            assert 1 < tight.width < 100 and tight.threads == searches.BLOCK

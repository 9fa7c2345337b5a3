"""Batched dives, local searches and PDHG on the device: against the CPU, and as the engines of a search."""

import numpy as np
import pytest

from gpudive._cli.doctor import comparison, samples
from gpudive._clock import WorkClock
from gpudive._kernels import layout
from gpudive._kernels.cuda import lanes
from gpudive._model.deadline import NO_LIMIT
from gpudive._search import parameters as tuned
from gpudive._search.batched import starts
from gpudive._search.gpu.dives import DiveEngine
from gpudive._search.gpu.queue import Orders
from gpudive._search.gpu.root import RootEngine
from gpudive._search.gpu.walkers import WalkerEngine
from gpudive._search.shared.lp_points import RootLp
from tests.conftest import problem_of
from tests.kernels.cuda import double
from tests.kernels.test_engine import queens
from tests.search.test_batched import finished, worker_on

MODELS = {"switches": samples.covering, "choices": samples.assignment, "conflicts": lambda: queens(6)}


def orders_for(root_lp, best=None):
    return Orders(root_lp, 0, [best] if best else [], best.objective if best else np.inf)


def engine(kind):
    return kind(comparison.engine_stream(), np.random.default_rng(0))


def walk(root_data, rounds, effort):
    """The walkers' solutions, each of which is sent back as the incumbent."""
    walkers, root_lp, points = engine(WalkerEngine), RootLp.unsolved(root_data), []
    for _ in range(rounds):
        point = walkers.round(orders_for(root_lp, points[-1] if points else None), effort).point
        points += [point] if point else []
    return points


def short_dive(root_lp, device):
    """Runs every pass, on an LP that has shrunk too. Returns the lanes' states and the best one's point."""
    dives = starts.from_root(worker_on(root_lp), device, 2 * layout.TILE, None)
    while dives.rounds < 3 and dives.can_decide:
        dives.round(2)
    return dives.block.lanes.states.tolist(), [end.lp_point.x.tolist() for end in dives.ends(1)]


@pytest.mark.parametrize("work", comparison.COMPARISONS)
@pytest.mark.parametrize(("model", "threads"), [("switches", 2), ("choices", 3), ("conflicts", 5)])
def test_a_team_of_any_size_agrees_with_the_cpu(any_device, work, model, threads, short_solves, monkeypatch):
    if isinstance(any_device, double.Device):
        any_device.threads = threads
        monkeypatch.setattr(comparison, "TIME_SLICE", 1000)
    root_data = samples.root_data_of(MODELS[model]())
    compared = comparison.COMPARISONS[work](root_data, comparison.engine_stream())
    assert compared.agree and compared.cpu_rate > 0


@pytest.mark.cuda_emulated
def test_whole_batches_agree_with_the_cpu_to_the_bit_at_the_real_block_size(emulated, short_solves):
    emulated.threads = lanes.THREADS
    root_lp = RootLp.solved(samples.root_data_of(samples.covering()))
    on_cpu = short_dive(root_lp, comparison.CpuInParts(WorkClock(NO_LIMIT)))
    assert short_dive(root_lp, comparison.engine_stream()) == on_cpu
    assert "carry_over_lanes" in {name for name, _, _ in emulated.runs}


@pytest.mark.cuda_emulated
class TestTheEngines:
    def test_the_best_lanes_can_be_finished_and_later_batches_start_around_the_incumbent(self, quick):
        root_lp = RootLp.solved(samples.root_data_of(samples.covering(2)))
        dives, best, roots = engine(DiveEngine), None, []
        while len(roots) < 2:
            for end, root, _ in dives.round(orders_for(root_lp, best), 1).candidates[:1]:
                best = finished(root_lp, end, root)
                roots.append(len(root.free))
                assert root_lp.root_data.model.excess(best.x).max() <= 1e-6
        assert roots[1] < roots[0]

    def test_its_local_searches_bring_back_ever_better_solutions(self, quick):
        root_data = samples.root_data_of(samples.covering())
        points = walk(root_data, 12, 0.5)
        assert all(root_data.model.excess(solution.x).max() <= 1e-6 for solution in points)
        assert len(points) > 1 and np.all(np.diff([solution.objective for solution in points]) < 0)

    def test_local_searches_return_to_the_incumbent(self, quick):
        root_data = samples.root_data_of(samples.covering())
        best, walkers = walk(root_data, 5, 1)[-1], engine(WalkerEngine)
        for _ in range(100):
            walkers.round(orders_for(RootLp.unsolved(root_data), best), 0)
        assert (walkers.searches._batch.members["x"].memory.reshape(-1, len(best.x)) == best.x).all()

    def test_pdhg_solves_the_root_and_then_gives_its_memory_back(self, quick):
        root_data = samples.root_data_of(problem_of("transport", 0.1))
        root, orders = engine(RootEngine), orders_for(RootLp.unsolved(root_data))
        results = [root.round(orders, 1) for _ in range(60)]
        last, value = (
            [each.root for each in results if each and each.root][-1],
            RootLp.solved(root_data).value,
        )
        assert root_data.model.objective(last.lp_point.x) == pytest.approx(value, rel=1e-4)
        assert last.bound <= value + 1e-9 * abs(value)
        assert results[-1] is None and not quick.arrays

    def test_a_round_is_one_graph_and_one_wait_and_moves_no_lane(self, quick):
        root_lp = RootLp.solved(samples.root_data_of(samples.covering(4)))
        batch = starts.from_root(worker_on(root_lp), comparison.engine_stream(), 32, None)
        batch.round(100)
        quick.traffic, quick.events = [], []
        batch.round(100)
        assert [kind for kind, _ in quick.events] == ["wait"] and all(
            pinned for _, _, pinned in quick.traffic
        )
        states, integers = batch.block.lanes.states.nbytes, 4 * len(batch.block.integers)
        assert sum(size for _, size, _ in quick.traffic) <= 2 * (states + integers) + 100

    def test_hundreds_of_lanes_run_where_memory_allows(self, quick, monkeypatch):
        monkeypatch.setattr(tuned.Gpu, "MOST_LANES", 512)
        orders, widths = orders_for(RootLp.solved(samples.root_data_of(samples.assignment()))), []
        for quick.free, quick.capacity in ((2**30, np.inf), (2e6, np.inf), (2**30, 4e5)):
            dives = engine(DiveEngine)
            dives.round(orders, 1)
            widths.append(dives.dives.block.lanes.width)
            del dives
        assert widths[0] == 512 and 16 < widths[1] < 256 and 16 <= widths[2] < 128

"""PDHG, its dives and local searches on the device: against the CPU, and as the engines of a search."""

from dataclasses import replace

import numpy as np
import pytest

import gpudive
from gpudive._cli.doctor import comparison, samples
from gpudive._kernels import layout
from gpudive._kernels.lanes import Lanes
from gpudive._lp.pdhg import PdhgLp
from gpudive._parameters import Parameters
from gpudive._search.gpu import dives as gpu_dives
from gpudive._search.gpu.dives import DiveEngine
from gpudive._search.gpu.local_searches import LocalSearchEngine
from gpudive._search.gpu.queue import Orders
from gpudive._search.gpu.root import RootEngine
from gpudive._search.pdhg_dives.dive import Size
from gpudive._search.shared.lp_points import RootLp
from tests.conftest import problem_of
from tests.kernels.cuda import double
from tests.kernels.cuda.conftest import SHORT_SOLVES
from tests.kernels.test_engine import queens
from tests.search.test_pdhg_dives import ends_of, finished, lp_of

MODELS = {"switches": samples.covering, "choices": samples.assignment, "conflicts": lambda: queens(6)}


def orders_for(root_lp, best=None):
    return Orders(root_lp, 0, [best] if best else [], best.objective if best else np.inf, np.inf)


def engine(kind):
    return kind(comparison.engine_stream(), np.random.default_rng(0))


def walk(root_data, rounds, effort):
    """The local searches' solutions, each of which is sent back as the incumbent."""
    searcher, root_lp, points = engine(LocalSearchEngine), RootLp.unsolved(root_data), []
    for _ in range(rounds):
        point = searcher.round(orders_for(root_lp, points[-1] if points else None), effort).point
        points += [point] if point else []
    return points


def short_dive(root_data, device=None):
    """Runs every pass. Returns the lanes' states and the best one's point."""
    dive, ends = ends_of(root_data, Size(6, 2 * layout.SLICE), device=device)
    return dive.lanes.states.tobytes(), ends[-1].lp_point.x.tolist()


def next_dive(dives, orders):
    """The engine's next dive, and its ends."""
    ends, dive = [dives.round(orders, 1).end], dives.dive
    while dives.dive:
        ends.append(dives.round(orders, 1).end)
    return dive, [end for end in ends if end]


@pytest.mark.parametrize("work", comparison.COMPARISONS)
@pytest.mark.parametrize(("model", "threads"), [("switches", 2), ("choices", 3), ("conflicts", 5)])
def test_a_team_of_any_size_agrees_with_the_cpu(any_device, work, model, threads, short_solves, monkeypatch):
    if isinstance(any_device, double.Device):
        any_device.threads = threads
        monkeypatch.setattr(comparison, "TIME_SLICE", 1000)
    root_data = samples.root_data_of(MODELS[model]())
    compared = comparison.COMPARISONS[work](root_data, comparison.engine_stream())
    assert compared.agree and compared.cpu_rate > 0


def test_whole_dives_agree_with_the_cpu_to_the_bit(any_device):
    if isinstance(any_device, double.Device):
        any_device.threads = 1
    root_data = samples.root_data_of(problem_of("lots", 0.05))
    on_cpu, on_gpu = (
        ends_of(root_data, Size(1500, 16), device=device)[1] for device in (None, comparison.engine_stream())
    )
    assert np.array_equal(*([end.lp_point.x for end in ends] for ends in (on_cpu, on_gpu)))


def test_a_long_row_is_summed_in_short_pieces_on_both_devices(any_device, short_solves):
    n = 15_000
    problem = gpudive.Problem(np.linspace(1, 2, n), np.ones((1, n)), n / 3, upper=1)
    root_data = samples.root_data_of(problem)
    assert np.diff(lp_of(root_data).members["slice_start"]).max() <= 256
    assert comparison.compare_pdhg(root_data, comparison.engine_stream()).agree


@pytest.mark.cuda_emulated
class TestTheEngines:
    def test_one_short_lane_goes_first_and_then_longer_ones_fill_the_card(self, quick, monkeypatch):
        monkeypatch.setattr(gpu_dives, "_LANE_ENTRIES", 4e4)
        root_data = samples.root_data_of(samples.covering(), Parameters(first_iterations=100))
        dives, orders = engine(DiveEngine), orders_for(RootLp.solved(root_data))
        (first, _), (second, ends) = next_dive(dives, orders), next_dive(dives, orders)
        assert first.size[:2] == (100, 1) and second.size.iterations == 400 and second.size.width >= 8
        assert root_data.model.excess(finished(root_data, ends[-1]).x).max() <= 1e-6
        assert not quick.unpooled

    def test_its_local_searches_bring_back_ever_better_solutions(self, quick):
        root_data = samples.root_data_of(samples.covering())
        points = walk(root_data, 12, 0.5)
        assert all(root_data.model.excess(solution.x).max() <= 1e-6 for solution in points)
        assert len(points) > 1 and np.all(np.diff([solution.objective for solution in points]) < 0)

    def test_local_searches_return_to_the_incumbent(self, quick):
        root_data = samples.root_data_of(samples.covering())
        best, searcher = walk(root_data, 5, 1)[-1], engine(LocalSearchEngine)
        for _ in range(100):
            searcher.round(orders_for(RootLp.unsolved(root_data), best), 0)
        assert (searcher.searches._batch.members["x"].memory.reshape(-1, len(best.x)) == best.x).all()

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

    def test_many_epochs_are_one_wait_and_move_no_lane(self, quick):
        root_data = samples.root_data_of(samples.covering(4))
        solver = PdhgLp(
            root_data.relaxation, root_data.subproblem, RootLp.unsolved(root_data).lp_point
        ).solver
        lanes = Lanes.of_solver(comparison.engine_stream(), solver).selected([0] * 8)
        lanes.iterate(1)
        quick.traffic, quick.events = [], []
        lanes.iterate(3)
        assert [kind for kind, _ in quick.events] == ["wait"]
        assert quick.traffic == [(way, lanes.states.nbytes, True) for way in ("in", "out")]

    def test_the_lanes_follow_the_free_memory(self, quick, short_solves, monkeypatch):
        monkeypatch.setattr(gpu_dives, "_LANE_ENTRIES", 1e9)
        root_data = samples.root_data_of(
            samples.assignment(), tuned=replace(SHORT_SOLVES, first_iterations=2)
        )
        orders, widths = orders_for(RootLp.solved(root_data)), []
        for quick.free in (2**30, 60 * lp_of(root_data).bytes_per_lane, 0):
            dives = engine(DiveEngine)
            widths.append([next_dive(dives, orders)[0].size.width for _ in range(2)])
        assert widths == [[1, 64], [1, 16], [1, 1]]

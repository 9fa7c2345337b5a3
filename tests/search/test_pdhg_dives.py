"""PDHG dives on the CPU: their lanes, their decisions, their lengths and their place in a run."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

import gpudive
from gpudive import _native
from gpudive._cli.doctor import samples
from gpudive._clock import WorkClock
from gpudive._kernels.cpu_lanes import CpuLanes
from gpudive._model.deadline import NO_LIMIT
from gpudive._model.presolve import Presolved
from gpudive._parameters import Descent, Parameters
from gpudive._search.moves.pdhg_dive import DiveFromRoot
from gpudive._search.pdhg_dives.dive import PdhgDive, Size
from gpudive._search.pdhg_dives.finishing import finish
from gpudive._search.pdhg_dives.lp import DiveLp
from gpudive._search.pdhg_dives.sizes import Ladder, fitting_width
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from gpudive._search.steering import _blamed_by
from gpudive._search.worker import Worker
from tests.conftest import problem_of
from tests.features import WITHOUT_SIMPLEX, solve_with


def lp_of(root_data):
    return DiveLp(root_data, root_data.subproblem, RootLp.unsolved(root_data).lp_point)


def ends_of(root_data, size, seed=0, device=None):
    dive = PdhgDive(lp_of(root_data), device or CpuLanes(NO_LIMIT), size, seed)
    return dive, [end for end in dive.stages() if end]


def finished(root_data, end):
    worker = Worker(RootLp.unsolved(root_data), np.random.default_rng(0), WorkClock(NO_LIMIT))
    return finish(worker, end, has_floor=False).solution


def best_cost(root_data, size, seed=0):
    solutions = [finished(root_data, end) for end in ends_of(root_data, size, seed)[1]]
    return min(solution.objective for solution in solutions if solution)


def single_item(periods=24, demand=10.0, setup=80.0, minimum=0.0):
    """Lot sizing with a holding cost of 1 and no bound on a lot. Columns: lots, stocks, set-ups."""
    identity = np.eye(periods)
    balance = np.hstack([identity, np.eye(periods, k=-1) - identity, 0 * identity])
    off = np.hstack([identity, 0 * identity, 0 * identity])
    least = np.hstack([identity, 0 * identity, -minimum * identity])
    return gpudive.Problem(
        np.repeat([0, 1, setup], periods),
        np.vstack([balance, off, least]),
        np.repeat([demand, -np.inf, 0], periods),
        np.repeat([demand, 0, np.inf], periods),
        upper=np.repeat([np.inf, np.inf, 1], periods),
        integer=np.repeat([0, 0, 1], periods),
        indicators=[(periods + t, 2 * periods + t, 0) for t in range(periods)],
    )


def test_slopes_merge_the_small_lots_that_the_lp_would_make():
    """A lot in every period costs 1,920. The optimum, one in every fourth, costs 840."""
    assert best_cost(RootData(Presolved(single_item()).model, 0), Size(1500)) < 2 / 3 * 1920


def test_a_lane_takes_back_an_off_that_leaves_no_way_to_meet_demand():
    """The first lot is a tenth of its minimum in the LP, so it rounds off, and nothing can be late."""
    root_data = RootData(Presolved(single_item(minimum=100), reduce=False).model, 0)
    x = ends_of(root_data, Size(1500))[1][-1].lp_point.x
    assert root_data.model.excess(x).max() < 1


def test_a_lane_takes_back_an_on_that_does_not_fit():
    """Ten lots of at least 6 share 35 hours. Each would like to be 3.5, which rounds on."""
    n = 10
    problem = gpudive.Problem(
        np.repeat([0, 100, 1], n),
        np.block([[np.eye(n), np.eye(n), -np.eye(n)], [np.ones((1, n)), np.zeros((1, 2 * n))]]),
        [*[3.5] * n, -np.inf],
        [*[3.5] * n, 35],
        lower=np.repeat([6, 0, 0], n),
        semicontinuous=np.repeat([1, 0, 0], n),
    )
    root_data = RootData(Presolved(problem, reduce=False).model, 0)
    end = ends_of(root_data, Size(1500))[1][-1]
    assert 4 <= end.lp_point.x[root_data.model.switches.binary].sum() <= 5


@pytest.mark.parametrize(
    "problem",
    [problem_of("transport", 0.2), problem_of("lots", 0.2), samples.covering(4), samples.assignment(3)],
    ids=["transport", "lots", "general integers", "binaries alone"],
)
def test_lanes_are_dropped_and_the_best_one_ends_in_a_solution(problem):
    root_data = samples.root_data_of(problem)
    dive, ends = ends_of(root_data, Size(1500, 24))
    solutions = [solution for end in ends if (solution := finished(root_data, end))]
    assert dive.lanes.width == Descent().last_width
    assert solutions and all(root_data.model.excess(each.x).max() <= 1e-6 for each in solutions)


def test_the_end_depends_on_the_seed_and_not_on_the_threads(lots):
    root_data, threaded = samples.root_data_of(lots), CpuLanes(NO_LIMIT, _native.ThreadPool(2))
    first, again, other = (
        ends_of(root_data, Size(400, 32), seed, device)[1][-1].lp_point.x
        for seed, device in ((0, None), (0, threaded), (1, None))
    )
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_more_iterations_and_more_lanes_give_cheaper_plans(lots):
    root_data = samples.root_data_of(lots)
    short, long, wide = (
        np.mean([best_cost(root_data, size, seed) for seed in range(4)])
        for size in (Size(200), Size(6000), Size(6000, 32))
    )
    assert wide < long < short


def test_a_dive_that_is_out_of_time_shortens_its_descent_and_still_ends(lots):
    root_data = samples.root_data_of(lots)
    dive, ends = ends_of(root_data, Size(10**7, seconds=0))
    assert dive.iterations < 10_000 and ends[-1].is_last


def test_the_ladder_goes_from_short_to_long_and_then_to_wide(lots):
    lp, ladder, sizes = lp_of(samples.root_data_of(lots)), Ladder(), []
    for climbs in (True, False, True, True, True, True, True):
        sizes.append(ladder.next_size(lp, np.inf))
        ladder.note(PdhgDive(lp, None, sizes[-1], 0), climbs)
    assert [size[:2] for size in sizes] == [
        *product([1500, 6000, 6000, 24_000], [1]),
        *product([24_000], [8, 32, 64]),
    ]


def test_the_lanes_fit_the_memory_and_the_vectors(lots):
    lp = lp_of(samples.root_data_of(lots))
    assert [fitting_width(lp, wanted) for wanted in (4, 20, 64, 1000)] == [1, 16, 64, 64]
    assert [fitting_width(lp, 64, lanes * lp.bytes_per_lane) for lanes in (0, 30)] == [1, 16]


def test_the_default_call_starts_a_lane_for_each_dive_where_simplex_is_slow(lots, monkeypatch):
    widths, usual = [], PdhgDive.stages
    monkeypatch.setattr(PdhgDive, "stages", lambda dive: widths.append(dive.size.width) or usual(dive))
    first, second = (solve_with(WITHOUT_SIMPLEX, lots, workers=2) for _ in range(2))
    assert widths[0] == 64 and len(first.dives) == 64 and first.moves["pdhg-dive"].wins
    assert np.array_equal(first.x, second.x)


def test_a_slight_lack_of_goods_costs_a_lane_only_a_few_of_its_trucks():
    """Each of 80 trucks takes 10 to 12 units, and 785 are there. The LP's proof blames all of them alike."""
    n = 80
    problem = gpudive.Problem(
        -np.ones(n), np.ones((1, n)), row_upper=785, lower=10, upper=12, semicontinuous=True
    )
    root_data = RootData(Presolved(problem, reduce=False).model, seed=0)
    worker = Worker(RootLp.unsolved(root_data), np.random.default_rng(0), WorkClock(NO_LIMIT))
    y, z, on, _ = root_data.model.switches
    point, proof = np.zeros(len(root_data.lower)), np.zeros(len(root_data.model.row_lower))
    point[y], point[z], proof[0] = 10, on, -1
    counts = [np.count_nonzero(_blamed_by(worker, point, proof, False, margin)) for margin in (2.5, np.inf)]
    assert counts == [4, n]


def test_a_first_dive_is_shorter_where_little_time_is_left(lots):
    lp = lp_of(samples.root_data_of(lots))
    lengths = [Ladder().next_size(lp, seconds).iterations for seconds in (1e-3, 1e3)]
    assert lengths == [Descent().paces[0][0], Parameters().first_iterations]


@pytest.mark.parametrize(("workers", "has_deadline", "urgent"), [(2, True, 3), (1, True, 1), (2, False, 1)])
def test_without_a_solution_longer_dives_follow_at_once_if_other_workers_go_on(workers, has_deadline, urgent):
    shared = SimpleNamespace(
        workers=workers,
        has_deadline=has_deadline,
        has_few_dives=False,
        has_floor=False,
        wants_lanes=False,
        tuned=Parameters(),
        pool=SimpleNamespace(best=None),
        root_data=SimpleNamespace(is_combinatorial=False, relaxation=SimpleNamespace(size=20_000)),
    )
    move, answers = DiveFromRoot(devices=None), []
    for _ in range(5):
        answers.append(move.is_promising(shared))
        move.claim(shared, worker=None)
    assert answers == [True] * urgent + [False] * (5 - urgent)

"""PDHG against simplex, and the bounds and feasible points that come from it."""

import subprocess
import sys

import numpy as np
import pytest

import gpudive
from gpudive import _native
from gpudive._lp.pdhg import PdhgLp
from gpudive._model.presolve import Presolved
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from tests.conftest import ROOT, problem_of
from tests.lp.test_simplex import random_lp

NEVER = _native.Stop(np.inf)
ALONE = _native.ThreadPool(0)


def started(problem):
    root_data = RootData(Presolved(problem, reduce=False).model, 0)
    return root_data, PdhgLp(root_data.relaxation, root_data.subproblem, RootLp.unsolved(root_data).lp_point)


@pytest.mark.parametrize("seed", range(40))
def test_it_reaches_the_optimum_and_every_bound_on_the_way_is_valid(seed):
    root_data, pdhg_lp = started(random_lp(seed))
    optimum, lp = RootLp.solved(root_data).simplex_root.objective, pdhg_lp.lp
    box = np.maximum(lp.lower, -100), np.minimum(lp.upper, 100)
    assert np.abs(RootLp.solved(root_data).x).max() < 100
    for iterations in (40, 200, 100_000):
        converged = pdhg_lp.solver.run(iterations, 1e-5, NEVER, ALONE)
        bound = _native.dual_bound(lp, pdhg_lp.solver.dual(), *box)
        assert bound <= optimum + 1e-7
    assert converged and pdhg_lp.solver.objective == pytest.approx(optimum, rel=1e-3, abs=1e-2)


def test_a_price_that_points_to_a_missing_bound_gives_no_bound():
    _, pdhg_lp = started(problem_of("lots", 0.1))
    lp = pdhg_lp.lp
    assert _native.dual_bound(lp, np.zeros(lp.rows), lp.lower, lp.upper) > -np.inf
    assert _native.dual_bound(lp, np.zeros(lp.rows), lp.lower - np.inf, lp.upper) == -np.inf


def test_its_point_becomes_feasible_to_the_checks_tolerance():
    root_data, pdhg_lp = started(problem_of("supply-setup", 0.1))
    pdhg_lp.solver.run(200, 1e-3, NEVER, ALONE)
    assert root_data.model.excess(pdhg_lp.lp_point().x).max() > 1e-4
    x = RootLp.unsolved(root_data).x
    x[pdhg_lp.columns] = pdhg_lp.solver.make_feasible(pdhg_lp.lp, 20_000, NEVER, ALONE)
    assert root_data.model.excess(x).max() <= 4e-7


def test_a_warm_start_needs_fewer_iterations():
    root_data, cold = started(problem_of("supply-setup", 0.1))
    assert cold.solver.run(10**5, 1e-4, NEVER, ALONE)
    warm = PdhgLp(root_data.relaxation, root_data.subproblem, cold.lp_point_with_reaches())
    assert warm.solver.run(10**5, 1e-3, NEVER, ALONE) and warm.solver.iterations < cold.solver.iterations / 2


def test_threads_do_not_change_the_result():
    problem = problem_of("supply-setup", 5)
    (_, alone), (_, shared) = started(problem), started(problem)
    assert len(alone.lp.value) > 100_000  # Fewer entries would get one thread.
    alone.solver.run(80, 0, NEVER, ALONE)
    shared.solver.run(80, 0, NEVER, _native.ThreadPool(1))
    assert (alone.solver.primal() == shared.solver.primal()).all()


_WITHOUT_ROOM_FOR_A_STACK = """
import resource
from tests.lp.test_pdhg import ALONE, NEVER, _native, problem_of, started

problem = problem_of("supply-setup", 5)
(_, alone), (_, shared) = started(problem), started(problem)
alone.solver.run(80, 0, NEVER, ALONE)
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 3 * 2**20, resource.RLIM_INFINITY))
shared.solver.run(80, 0, NEVER, _native.ThreadPool(3))
assert (alone.solver.primal() == shared.solver.primal()).all()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space as Linux does")
def test_it_goes_on_alone_where_no_thread_can_be_started():
    subprocess.run([sys.executable, "-c", _WITHOUT_ROOM_FOR_A_STACK], cwd=ROOT, check=True)


@pytest.mark.parametrize("noise", [1e-4, 1e-2, 1.0])
def test_inexact_prices_are_mended_into_a_bound_although_columns_are_unbounded(noise):
    """Stock may be carried along a chain without limit, so prices that rise too fast along it prove
    nothing."""
    rng, periods = np.random.default_rng(0), 40
    chain = np.eye(periods, k=-1) - np.eye(periods)
    costs, demand = np.r_[rng.uniform(1, 9, periods), np.full(periods, 0.1)], rng.uniform(1, 5, periods)
    root_data, pdhg_lp = started(gpudive.Problem(costs, np.c_[np.eye(periods), chain], demand, demand))
    root, lp = RootLp.solved(root_data).simplex_root, pdhg_lp.lp
    prices = root.prices * (1 + noise * rng.uniform(0, 1, lp.rows))
    assert np.isinf(lp.upper[lp.reduced_costs(prices) < 0]).any()
    bound = _native.dual_bound(lp, prices, lp.lower, lp.upper)
    assert (1 - 3 * noise) * root.objective <= bound <= root.objective + 1e-9

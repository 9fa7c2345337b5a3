"""What cannot be interrupted is bounded beforehand, or runs in a process that ends with the run.

The calls here would outlast a test's time-out if they were not cut short.
`python -m bench overruns` has the times.
"""

import _thread
import math
import os
import shutil
import subprocess
import sys
import threading
import time
from unittest.mock import Mock

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

import gpudive
from bench.overruns import knapsack, sparse_quadratic
from gpudive import _apart, _native
from gpudive._apart import Abandoned, Host, call_apart, call_in_time
from gpudive._lp import highs
from gpudive._mip.solver import Solver
from gpudive._model.blocks import decompose
from gpudive._model.deadline import NO_LIMIT, OutOfTime
from gpudive._model.presolve import Presolved
from gpudive._partners.proof import prover, schedule
from gpudive._quadratic.form import ConvexForm
from gpudive._quadratic.squares import squares_of
from gpudive._search.shared.root_data import RootData
from tests.runs.test_faults import own_threads


@pytest.fixture
def children(monkeypatch):
    """The processes that the test starts. Each must have ended when the test does."""
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1])
    yield started
    assert all(process.returncode is not None for process in started) and not own_threads()


def ask_twice(host, question):
    os.write(1, b"noise")
    os.write(2, b"noise")
    return host.pop(question) + host.pop(question), os.getpid()


def test_a_call_apart_talks_to_its_host_and_prints_nothing(children, capfd):
    answer, process = call_apart(ask_twice, Host([1, 20, 300]), -1, stop=NO_LIMIT)
    assert (answer, process) == (320, children[0].pid) and capfd.readouterr() == ("", "")


def test_an_error_apart_is_raised_here(children):
    with pytest.raises(ValueError, match="domain"):
        call_apart(math.sqrt, -1, stop=NO_LIMIT)


@pytest.mark.parametrize("seconds", [0.01, 1.5])
def test_the_stop_ends_a_call_apart_at_any_stage(children, seconds):
    with pytest.raises(Abandoned):
        call_apart(time.sleep, 1e6, stop=_native.Stop(seconds))


@pytest.mark.parametrize("executable", ["", os.path.join(os.devnull, "python"), shutil.which("false")])
def test_where_no_python_can_be_started_the_call_is_made_here(monkeypatch, children, executable):
    monkeypatch.setattr(sys, "executable", executable)
    assert call_apart(os.getpid, stop=NO_LIMIT) == os.getpid()


def test_a_brief_call_stays_here_and_an_endless_one_is_not_made(children):
    assert call_in_time(os.getpid, seconds=0.01, stop=NO_LIMIT) == os.getpid()
    for seconds, stop in ((math.inf, NO_LIMIT), (10, _native.Stop(10))):
        with pytest.raises(Abandoned):
            call_in_time(time.sleep, 1e6, seconds=seconds, stop=stop)
    assert not children


class Deaf(Solver):
    name = "scip"

    def solve(self):
        self.raise_bound(0.9 * self.assignment.model.objective(self.assignment.start))
        self.exchange()
        time.sleep(1e6)


class Crashing(Solver):
    name = "scip"

    def solve(self):
        os.kill(os.getpid(), 9)


def prove_with(kind, model, monkeypatch, **options):
    monkeypatch.setattr(prover, "LARGEST_IN_PROCESS", 0)
    monkeypatch.setattr(schedule, "SMALL_MODEL", 10**9)
    monkeypatch.setattr(schedule, "ScipSolver", kind)
    return gpudive.solve(model, 4, workers=1, prove=True, **options)


@pytest.mark.parametrize("by_ctrl_c", [False, True])
def test_a_deaf_prover_ends_with_the_run_and_its_bound_stands(lots, monkeypatch, children, by_ctrl_c):
    take_bound = prover.Prover.take_bound

    def end_the_run(self, bound):
        reply = take_bound(self, bound)
        threading.Timer(0.05, _thread.interrupt_main if by_ctrl_c else self.run.stop.request).start()
        return reply

    monkeypatch.setattr(prover.Prover, "take_bound", end_the_run)
    result = prove_with(Deaf, lots, monkeypatch)
    assert result.bound == pytest.approx(0.9 * result.objective) and result.interrupted == by_ctrl_c
    assert len(children) == 1


def test_a_prover_that_crashes_costs_one_warning_at_the_callers_line(lots, monkeypatch, children):
    with pytest.warns(gpudive.GpudiveWarning, match="process ended") as caught:
        result = prove_with(Crashing, lots, monkeypatch)
    assert result.status == "feasible" and [warning.filename for warning in caught] == [__file__]


_UNGUARDED = """
import gpudive
from gpudive._partners.proof import prover

prover.LARGEST_IN_PROCESS = 0
print("once")
model = gpudive.Problem([5, 7, 9, 4], [[3, 5, 7, 2]], 0, 11, upper=1, integer=True, maximize=True)
result = gpudive.solve(model, 1, prove=True)
print(result.status, *result.moves)
"""


def test_a_script_needs_no_guard_for_a_prover_apart(write):
    lines = subprocess.check_output([sys.executable, write("script.py", _UNGUARDED)], text=True).splitlines()
    assert len(lines) == 2 and lines[1].startswith("optimal") and "scip" in lines[1]


def test_a_very_long_row_never_goes_to_highs_and_still_gets_a_solution_and_a_bound(monkeypatch):
    monkeypatch.setattr(highs, "load", Mock(side_effect=AssertionError))
    result = gpudive.solve(knapsack(45_000), 4, workers=1)
    assert result.status in ("feasible", "optimal") and result.gap < 0.01


def test_a_very_long_row_that_few_columns_can_meet_still_goes_to_simplex():
    costs = np.random.default_rng(0).uniform(1, 2, 45_000)
    result = gpudive.solve(
        gpudive.Problem(costs, np.ones((1, len(costs))), row_lower=3, upper=1), 1, workers=1
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(np.sort(costs)[:3].sum()))


def _grid(side):
    path = sparse.diags_array([-1.0, 2.5, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return sparse.csr_array(sparse.kronsum(path, path))


@pytest.mark.parametrize("matrix", [_grid(60), sparse_quadratic(1500).Q])
def test_the_predicted_work_of_a_factorisation_is_near_the_true_one(matrix):
    factors = splu(
        sparse.csc_array(matrix), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
    true = ((np.diff(factors.L.indptr) - 1.0) ** 2).sum()
    start, index = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
    assert 0.5 * true < _native.cholesky_operations(start, index, np.inf, NO_LIMIT) < 2 * true
    assert _native.cholesky_operations(start, index, 0.1 * true, NO_LIMIT) == np.inf


def test_an_objective_that_is_too_large_to_factorise_gets_a_solution_and_no_bound(monkeypatch):
    monkeypatch.setattr(_apart, "_BRIEF_SECONDS", 0)
    monkeypatch.setattr(_apart, "_MOST_UNTIMED_SECONDS", 0)
    with pytest.warns(gpudive.GpudiveWarning, match="tested for convexity"):
        result = gpudive.solve(sparse_quadratic(300), 8, workers=1)
    assert (result.status, result.bound) == ("feasible", None) and result.objective < 0


def test_a_dominant_diagonal_gives_convexity_and_squares_without_a_factorisation():
    matrix, no_time = _grid(15), _native.Stop(0)
    form = ConvexForm(gpudive.Problem(-np.ones(225), Q=matrix), no_time)
    diagonal, forms, has_rest = squares_of(form.Q, form.is_convex, no_time)
    assert form.has_bounds and not has_rest and (diagonal >= 0).all()
    assert (forms.T @ forms).toarray() + np.diag(diagonal) == pytest.approx(matrix.toarray())


def test_a_run_that_finds_nothing_in_time_returns_zero_if_that_is_a_solution():
    result = gpudive.solve(knapsack(50), time_limit=1e-9)
    assert (result.status, result.objective, result.solutions[0].move) == ("feasible", 0, "zero")


def test_each_step_of_the_preparation_hears_the_stop(lots):
    model, over = Presolved(lots).model, _native.Stop(0)
    for step in (
        lambda: Presolved(lots, stop=over),
        lambda: RootData(model, 0, stop=over),
        lambda: decompose(model, over),
    ):
        with pytest.raises(OutOfTime):
            step()

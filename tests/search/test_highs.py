"""HiGHS as a subsolver of a stalled search, in a process of its own."""

import sys

import numpy as np
import psutil
import pytest

import gpudive
from gpudive import _native
from gpudive._api import solve_problem
from gpudive._options import Features, Options
from gpudive._run.call import Call
from gpudive._search import parameters as tuned
from gpudive._search.strategies import activities_of


@pytest.fixture(autouse=True)
def stalled_at_once(monkeypatch):
    monkeypatch.setattr(tuned.Progress, "STALL", 0)
    monkeypatch.setattr(tuned.Progress, "LEAST_STALL", 0)
    monkeypatch.setattr(tuned.Highs, "WHOLE_DELAY", 0)


def run_with(problem, name, is_over, seconds=100):
    others = tuple({move.name for move in activities_of("adaptive")} - {name})
    options = Options(time_limit=seconds, workers=2, features=Features(without_moves=others))
    stop = _native.Stop(seconds)
    return solve_problem(problem, options, stop, Call(lambda found: is_over(found) and stop.request()))


@pytest.mark.parametrize("name", ["highs-nearby", "highs-rins", "highs-whole"])
def test_its_solution_is_checked_and_named_and_its_process_ends_with_the_run(lots, name):
    before = psutil.Process().children()
    result = run_with(lots, name, lambda found: found.move == name)
    assert result.moves[name].wins and not gpudive.check(lots, result)
    assert psutil.Process().children() == before


def test_the_search_goes_on_where_no_process_can_be_started(lots, monkeypatch):
    monkeypatch.setattr(sys, "executable", "")
    monkeypatch.setattr(tuned.Highs, "LEAST_SECONDS_LEFT", 0)
    result = run_with(lots, "highs-nearby", lambda found: False, seconds=1.5)
    assert result.status == "feasible" and result.moves["highs-nearby"].tries == 1


@pytest.mark.parametrize(("largest", "is_used"), [(10, False), (10**6, True)])
def test_it_does_not_get_the_whole_of_a_huge_model(lots, monkeypatch, largest, is_used):
    monkeypatch.setattr(tuned.Highs, "LARGEST_WHOLE", largest)
    monkeypatch.setattr(tuned.Highs, "LEAST_WHOLE", 0.1)
    monkeypatch.setattr(tuned.Highs, "LEAST_SECONDS_LEFT", 0)
    result = run_with(lots, "highs-whole", lambda found: False, seconds=1.5)
    assert ("highs-whole" in result.moves) == is_used


def test_a_run_without_a_time_limit_never_uses_it(lots):
    result = gpudive.solve(lots, 300, workers=2)
    assert np.isfinite(result.objective) and not any(name.startswith("highs") for name in result.moves)

"""Cold restarts. The runs here lack most moves, so that they are surely stuck; their restarts have all."""

import signal
import threading
from dataclasses import replace

import pytest

import gpudive
from gpudive import _api
from gpudive._options import Features, Options
from gpudive._parameters import Parameters
from gpudive._run import restarts
from gpudive._run.call import Call
from gpudive._run.inner import InnerRun
from tests.search.test_long_runs import plan_with_set_ups, soon
from tests.tiny import assert_feasible

SOON = Parameters(seconds_before_restarts=0.1)


@pytest.fixture
def begun(monkeypatch):
    """The restarts so far."""
    runs = []

    def with_all_moves(outer, problem, options):
        runs.append(InnerRun(outer, problem, replace(options, features=soon("refutation"))))
        return runs[-1]

    monkeypatch.setattr(restarts, "InnerRun", with_all_moves)
    return runs


def solve_stuck(problem, moves, **call):
    features = Features(only_moves=("restart", "root-simplex", *moves), parameters=SOON)
    return _api.solve_model(problem, Options(time_limit=60, workers=2, features=features), Call(**call))


@pytest.mark.parametrize("maximize", [False, True])
def test_a_restart_improves_a_stuck_run_and_its_dives_are_on_record(lots, begun, maximize, monkeypatch):
    sense, found, stuck = -1 if maximize else 1, [], []
    problem = lots.replace(c=sense * lots.c, maximize=maximize, offset=1000.0)
    monkeypatch.setattr(_api, "Restarts", lambda run: stuck.append(run) or restarts.Restarts(run))

    def has_taken_it_up(progress):
        return bool(stuck) and "restart" in stuck[0].ledger.moves

    result = solve_stuck(problem, ["fix-and-propagate"], on_incumbent=found.append, stop=has_taken_it_up)
    assert_feasible(problem, result.x)
    assert found[0].move != "restart" and "restart" in {each.move for each in found}
    assert sense * result.objective <= sense * begun[0].incumbents.best.objective + 1e-6
    assert result.trace == [(each.seconds, each.objective) for each in found]
    assert result.trace == sorted(result.trace) and sense * result.bound <= sense * result.objective
    assert len(result.dives) == sum(stats.tries for stats in result.moves.values())
    assert result.moves["redive"].tries and not result.moves["redive"].wins and result.moves["restart"].wins
    reached = [sense * dive.objective for dive in result.dives if dive.move == "lp-dive" and dive.objective]
    assert sense * result.objective - 1e-6 <= min(reached) < sense * result.objective + abs(result.objective)


def test_a_run_without_a_solution_gets_one_from_a_restart(begun):
    problem = plan_with_set_ups(hours=24)
    result = solve_stuck(problem, [], stop=lambda progress: progress.objective is not None)
    assert result.solutions[0].move == "restart" and not gpudive.check(problem, result)


def test_a_restart_can_prove_the_model_infeasible(begun):
    result = solve_stuck(plan_with_set_ups(hours=19.5), [])
    assert begun and result.status == "infeasible"


def test_ctrl_c_during_a_restart_ends_the_whole_run_with_its_best_solution(lots, begun):
    found = []

    def interrupt(solution):
        found.append(solution)
        if [each.move for each in found].count("restart") == 1 and solution.move == "restart":
            signal.raise_signal(signal.SIGINT)

    result = solve_stuck(lots, ["fix-and-propagate"], on_incumbent=interrupt)
    assert result.stop_reason == "interrupt" and len(begun) == 1
    assert result.objective <= found[-1].objective
    assert "gpudive" not in [thread.name for thread in threading.enumerate()]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"time_limit": 9, "n_dives": 10**6},
        {"time_limit": 9, "gap": 0.01},
        {"time_limit": 9, "strategy": "paper"},
        {"time_limit": 9, "features": Features(only_moves=("redive",))},
    ],
)
def test_runs_that_count_dives_close_a_gap_or_choose_moves_do_not_restart(lots, options):
    assert restarts.may_restart(lots, Options(time_limit=9), Call())
    assert not restarts.may_restart(lots, Options(**options), Call())


def test_a_run_that_is_to_prove_optimality_does_not_restart(lots):
    assert not restarts.may_restart(lots, Options(time_limit=9), Call(prove=True))

"""The least that a run returns, and the quantities that it returns for its decisions."""

import json
import threading

import numpy as np
import pytest

import gpudive
from gpudive import _native
from gpudive._api import solve_problem
from gpudive._options import Options
from gpudive._run import final_lp
from gpudive._run.local import Run
from tests.conftest import problem_of


@pytest.fixture(scope="module")
def supply():
    """Its demand may go unmet at a price, so it is feasible with every switch off, but not at zero."""
    return problem_of("supply-setup", 0.2)


def best_for_its_decisions(problem, result):
    decisions = {problem.names[j]: result.x[j] for j in np.flatnonzero(problem.integer)}
    exact = gpudive.solve(problem.fix(decisions), workers=1)
    assert exact.status == "optimal"
    return exact.objective


def test_the_first_incumbent_has_every_switch_off_and_costs_no_dive(supply):
    found = []
    result = gpudive.solve(supply, 1, workers=1, on_incumbent=found.append)
    assert gpudive.check(supply, np.zeros(len(supply.c)))
    assert found[0].move == "floor" and not found[0].x[supply.integer].any()
    assert len(result.dives) == 1


def test_a_model_that_needs_a_switch_has_no_floor():
    found = []
    gpudive.solve(problem_of("transport", 0.1), 8, workers=1, on_incumbent=found.append)
    assert found and all(solution.move != "floor" for solution in found)


@pytest.mark.parametrize("family", ["supply-setup", "lots", "network", "plan"])
@pytest.mark.parametrize("dives", [4, 16])
def test_no_lp_gains_on_the_returned_quantities(family, dives):
    problem = problem_of(family, 0.2)
    result = gpudive.solve(problem, dives, workers=1)
    assert result.quantities_optimal is True
    assert result.objective == pytest.approx(best_for_its_decisions(problem, result), rel=1e-7)


def wasteful_run(maximize=False):
    """It has found only a plan that buys 9 where 5 would do."""
    sign = -1 if maximize else 1
    problem = gpudive.Problem(
        [2 * sign, 3 * sign],
        [[1, 1]],
        5,
        lower=[4, 1],
        semicontinuous=True,
        maximize=maximize,
        row_names=["demand"],
    )
    run = Run(problem, Options(), _native.Stop(np.inf))
    assert run.incumbents.offer(np.array([9.0, 0.0]), "start")
    return run


@pytest.mark.parametrize("sign", [1, -1])
def test_the_prices_belong_to_the_returned_point(sign):
    run, seen = wasteful_run(maximize=sign < 0), []
    result = final_lp.finished(run, run.result(), seen.append)
    assert result.x.tolist() == [5, 0] and result.prices == {"demand": 2 * sign}
    assert [objective for _, objective in result.trace] == [18 * sign, 10 * sign]
    assert [found.objective for found in seen if found] == [18 * sign, 10 * sign]


def test_a_result_says_so_if_no_time_was_left():
    run = wasteful_run()
    run.options = Options(time_limit=1e-9)
    result = final_lp.finished(run, run.result(), lambda found: None)
    assert result.objective == 18 and result.quantities_optimal is False
    assert "final LP did not finish" in result.summary()
    assert json.loads(result.to_json())["quantities_optimal"] is False


def test_a_run_that_is_stopped_returns_at_once_and_says_so(lots):
    stop = threading.Event()
    result = gpudive.solve(lots, time_limit=600, stop=stop, on_incumbent=lambda found: stop.set())
    assert result.stop_reason == "stop" and result.quantities_optimal is False


def test_the_search_leaves_the_time_that_is_kept_back(lots, monkeypatch):
    monkeypatch.setattr(final_lp, "seconds_to_keep_back", lambda problem, limit: limit)
    result = solve_problem(lots, Options(time_limit=3600), _native.Stop(3600))
    assert result.stop_reason == "time_limit" and result.quantities_optimal is True


def test_time_is_kept_back_only_where_the_lp_can_finish(lots):
    kept = [final_lp.seconds_to_keep_back(lots, limit) for limit in (1e-4, 1, 100)]
    assert kept[0] == 0 and 0 < kept[1] <= 0.08 and kept[1] <= kept[2] < 1

"""`relax`, and a solution's rows by name."""

import json
import time

import gurobipy as gp
import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

import gpudive
from gpudive._cli import main


def test_only_the_mistyped_row_moves_and_no_further_than_it_must(mistyped):
    relaxed = gpudive.relax(mistyped, rows="demand*", relative=True)
    assert relaxed.changes == {"demand3": pytest.approx(110 - 40_000)}
    assert not gpudive.check(relaxed.problem, relaxed.result) and "demand3" in relaxed.summary()


def test_weights_choose_what_gives(plan):
    problem = plan(demand=(60, 30, 20, 40, 10, 30))
    assert gpudive.relax(problem, rows={"demand*": 5, "line*": 1}).changes == {"line0": pytest.approx(10)}
    assert gpudive.relax(problem, rows={"demand*": 1, "line*": 5}).changes == {"demand0": pytest.approx(-10)}


def test_bounds_may_give_instead(plan):
    relaxed = gpudive.relax(plan(demand=(10, 45, 45, 45, 45, 45), least=45, silo=20), [], ["make*"])
    assert relaxed.changes == {"make0": pytest.approx(-15)}


def test_a_feasible_model_is_solved_as_it_is(plan):
    relaxed = gpudive.relax(plan(), prove=True)
    assert relaxed.changes == {} and relaxed.minimal
    assert relaxed.result.objective == pytest.approx(gpudive.solve(plan(), prove=True).objective)


def test_rows_that_cannot_help_and_a_pattern_that_matches_nothing(mistyped):
    assert gpudive.relax(mistyped, rows="line0").result.status == "infeasible"
    with pytest.raises(ValueError, match="demnad"):
        gpudive.relax(mistyped, rows="demnad*")


def test_the_command(mistyped, tmp_path, capsys):
    mistyped.write(tmp_path / "plan.mps.gz")
    assert main(["relax", str(tmp_path / "plan.mps.gz"), "--rows", "demand*", "--relative", "--json"]) == 0
    assert list(json.loads(capsys.readouterr().out)["changes"]) == ["demand3"]


def test_activities_slacks_and_frames(plan):
    result = gpudive.solve(plan())
    made = result.values["make0"]
    assert (result.activities["line0"], result.slacks["line0"]) == (made, 50 - made)
    assert result.to_frame().loc["make0", "value"] == made
    assert result.to_frame("rows").loc["demand1", "activity"] == pytest.approx(30)


def test_a_row_with_crossed_sides_gives():
    relaxed = gpudive.relax(gpudive.Problem([1], [[1]], 5, 2, upper=2))
    assert relaxed.changes == {"r0": pytest.approx(-3)} and relaxed.result.objective == pytest.approx(2)


@pytest.mark.parametrize("costs", [[1, 100], [100, 1]])
@pytest.mark.parametrize("kind", [{}, {"integer": True}, {"semicontinuous": True, "lower": 2}])
@pytest.mark.parametrize("sign", [1, -1])
def test_of_equally_small_changes_it_takes_the_one_with_the_best_objective(costs, kind, sign):
    problem = gpudive.Problem(
        sign * np.array(costs), [[1, 0], [0, 1], [1, 1]], [-np.inf, -np.inf, 30], [10, 10, np.inf],
        row_names=["cap_a", "cap_b", "demand"], maximize=sign < 0, **kind,
    )  # fmt: skip
    relaxed = gpudive.relax(problem, rows="cap*", workers=1)
    assert relaxed.changes == {"cap_a" if costs[0] == 1 else "cap_b": 10}
    assert relaxed.result.objective == sign * 1020


@pytest.mark.parametrize("sign", [1, -1])
def test_a_switchs_bound_may_move_past_zero(sign):
    ends, sides = sorted([2 * sign, 5 * sign]), sorted([-9 * sign, -sign])
    problem = gpudive.Problem([1], [[1]], *sides, lower=ends[0], upper=ends[1], semicontinuous=True)
    assert gpudive.relax(problem, rows=None, bounds="*", workers=1).changes == {"x0": -3 * sign}


def test_one_typo_among_many_lots_is_one_change():
    rng, items, periods = np.random.default_rng(0), 40, 25
    n = items * periods
    stock = sparse.kron(sparse.eye_array(items), sparse.eye_array(periods, k=-1) - sparse.eye_array(periods))
    hours = sparse.kron(np.ones((1, items)), sparse.eye_array(periods))
    demand = rng.integers(5, 30, n).astype(float)
    demand[n // 2 + 9] = 1e9
    problem = gpudive.Problem(
        rng.uniform(0.2, 5, 2 * n),
        sparse.block_array([[sparse.eye_array(n), stock], [hours, None]]),
        np.append(demand, np.full(periods, -np.inf)),
        np.append(demand, np.full(periods, 60.0 * items)),
        lower=np.append(rng.integers(20, 60, n), np.zeros(n)),
        upper=np.repeat([200, np.inf], n),
        semicontinuous=np.repeat([True, False], n),
    )
    assert list(gpudive.relax(problem, n_dives=8, workers=1).changes) == [f"r{n // 2 + 9}"]


def test_a_librarys_indexed_constraints_may_be_given_as_they_are():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], bounds=(0, 5))
    model.need = pyo.Constraint([1, 2], rule=lambda m, i: m.x[i] >= 4 * i)
    model.cost = pyo.Objective(expr=model.x[1] + model.x[2])
    for rows in (model.need, [model.need], [model.need[2]]):
        assert gpudive.relax(model, rows=rows, workers=1).changes == {"need[2]": -3}
    assert gpudive.relax(model, rows=None, bounds=model.x, workers=1).changes == {"x[2]": 3}
    with gp.Env(params={"OutputFlag": 0}) as env, gp.Model(env=env) as other:
        x = other.addVars([1, 2], ub=5)
        need = other.addConstrs((x[i] >= 4 * i for i in (1, 2)), "need")
        assert gpudive.relax(other, rows=need, workers=1).changes == {"need[2]": -3}


def test_a_stop_rule_is_not_taken_for_ctrl_c(mistyped):
    result = gpudive.relax(mistyped, stop=lambda progress: True).result
    assert result.stop_reason == "stop" and not result.interrupted


def test_a_stopped_relaxation_is_not_called_optimal_because_one_of_its_steps_was(mistyped):
    def stop_once_the_step_has_ended(progress):
        time.sleep(0.2)
        return True

    result = gpudive.relax(mistyped, stop=stop_once_the_step_has_ended).result
    assert (result.status, result.stop_reason, result.interrupted) == ("feasible", "stop", False)

"""What users of each ecosystem expect of any solver there."""

import subprocess
import sys

import cvxpy as cp
import linopy
import numpy as np
import pulp
import pytest

import gpudive


def test_cvxpys_cones_get_the_duals_that_clarabel_gives():
    x, t, found = cp.Variable(2), cp.Variable(), []
    constraints = [cp.SOC(t, x), t <= 2, cp.sum_squares(x - 1) <= 9, x[0] == 1]
    for solver in (gpudive.CVXPY(workers=1), "CLARABEL"):
        cp.Problem(cp.Maximize(np.array([3, 4]) @ x), constraints).solve(solver=solver)
        duals = [*constraints[0].dual_value, *(each.dual_value for each in constraints[1:])]
        found.append(np.concatenate([np.ravel(dual) for dual in duals]))
    assert found[0] == pytest.approx(found[1], abs=1e-3) and found[0][0] > 1


def test_a_saved_pulp_solver_loads_in_another_process(tmp_path):
    gpudive.PulpSolver(timeLimit=7, n_dives=3).toJson(tmp_path / "solver.json")
    script = (
        "import gpudive, pulp; s = pulp.getSolverFromJson('solver.json'); print(s.timeLimit, s.optionsDict)"
    )
    ran = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert ran.stdout.startswith("7 {") and "'n_dives': 3" in ran.stdout, ran.stderr
    assert isinstance(pulp.getSolver("GPUDIVE"), gpudive.PulpSolver)


def buying(most):
    model = linopy.Model()
    x = model.add_variables(0, name="x")
    model.add_constraints(x >= 1, name="idle")
    model.add_constraints(x >= 3, name="need")
    model.add_constraints(x <= most, name="cap")
    model.add_objective(2 * x)
    return model


def test_linopy_keeps_its_files_and_the_solver_has_the_bound(tmp_path):
    solver = gpudive.register_linopy(workers=1)
    buying(5).solve("gpudive", problem_fn=tmp_path / "m.lp", solution_fn=tmp_path / "s.sol", keep_files=True)
    assert gpudive.solve(tmp_path / "m.lp").objective == 6 and "x 3.0" in (tmp_path / "s.sol").read_text()
    assert (solver.result.bound, solver.result.gap) == (6, 0)


def test_linopy_names_the_constraints_that_clash():
    gpudive.register_linopy(workers=1)
    model = buying(2)
    assert model.solve("gpudive") == ("warning", "infeasible")
    assert sorted(model.compute_infeasibilities()) == [1, 2] and "cap" in model.format_infeasibilities()

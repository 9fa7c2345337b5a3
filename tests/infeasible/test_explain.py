"""`explain`, and what a run without a solution says."""

import json

import numpy as np
import pulp
import pytest

import gpudive
from gpudive._clash.members import Members
from gpudive._clash.witnesses import needed_members
from gpudive._cli import main


def test_a_mistyped_demand_is_named_with_its_number_and_a_chain(mistyped):
    clash = gpudive.explain(mistyped)
    assert (clash.status, clash.minimal) == ("infeasible", True) and "demand3" in clash.rows
    assert "40000" in clash.summary() and clash.chain and "demand5" not in clash.rows
    assert gpudive.solve(clash.problem).status == "infeasible"


def test_crossed_bounds_are_a_clash_of_one_member_and_the_cause_of_the_run(plan):
    problem = plan().replace(lower={"stock2": 500})
    clash = gpudive.explain(problem)
    assert (clash.rows, clash.bounds, clash.minimal) == ([], ["stock2"], True)
    assert "stock2" in gpudive.solve(problem).summary()


def test_a_minimum_lot_that_fits_no_silo(plan):
    clash = gpudive.explain(plan(least=45, silo=20))
    assert clash.rows == ["demand0"] and clash.bounds == ["make0", "stock0"] and clash.minimal


def test_a_clash_that_only_integrality_causes():
    rows = [[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 0], [0, 0, 1, 1]]
    problem = gpudive.Problem(np.zeros(4), rows, 1, 1, upper=1, integer=True)
    clash = gpudive.explain(problem)
    assert clash.rows == ["r0", "r1", "r2"] and clash.minimal


def test_a_set_is_named_by_its_variables():
    problem = gpudive.Problem([0, 0, 0], np.eye(3)[:2], 1, cardinality=[([0, 1, 2], 1)])
    assert gpudive.explain(problem).sets == [["x0", "x1", "x2"]]


def test_a_feasible_model_is_said_to_be(plan):
    clash = gpudive.explain(plan())
    assert (clash.status, clash.rows) == ("feasible", []) and "has a solution" in clash.summary()
    with pytest.raises(ValueError, match="no clash"):
        clash.write("clash.lp")


def test_without_time_nothing_is_called_minimal(mistyped):
    clash = gpudive.explain(mistyped, time_limit=1e-9)
    assert clash.status in ("infeasible", "undecided") and not clash.minimal


def test_a_front_ends_model_keeps_its_names():
    model = pulp.LpProblem("buy")
    amount = model.add_variable("amount", 0, 5)
    model += amount
    model += amount >= 12, "need"
    clash = gpudive.explain(model)
    assert (clash.rows, clash.bounds) == (["need"], ["amount"])


def test_an_unbounded_run_names_its_ray():
    problem = gpudive.Problem([-1, 0, 1], [[1, -1, 0]], 0, 0, names=["sell", "buy", "idle"])
    summary = gpudive.solve(problem).summary()
    assert "sell rises" in summary and "buy rises" in summary and "idle" not in summary


def test_a_run_without_a_solution_names_broken_rows(plan):
    result = gpudive.solve(plan(), time_limit=1e-9)
    assert result.status == "no_solution" and "demand0" in result.summary()


def test_the_command_writes_the_clash_as_a_model(mistyped, tmp_path, capsys):
    mistyped.write(tmp_path / "plan.lp")
    assert main(["explain", str(tmp_path / "plan.lp"), "--json", "--output", str(tmp_path / "c.lp")]) == 4
    rows = json.loads(capsys.readouterr().out)["rows"]
    assert "demand3" in rows and gpudive.read(tmp_path / "c.lp").row_names == rows


def test_info_names_what_often_hurts(tmp_path, capsys):
    problem = gpudive.Problem(
        [1, 1, 1],
        [[1, -1e9, 0], [1e-6, 0, 1e5]],
        row_upper=0,
        lower=[0, 0, 500],
        upper=[np.inf, 1, 50],
        integer=[False, True, False],
        row_names=["link", "blend"],
    )
    problem.write(tmp_path / "m.mps")
    assert main(["info", str(tmp_path / "m.mps")]) == 0
    shown = "".join(capsys.readouterr())
    assert all(part in shown for part in ("huge M: 'link'", "mixed sizes: 'blend'", "crossed bounds: 'x2'"))


@pytest.mark.parametrize(("rows", "needed"), [(3, 4), (4, 0)])
def test_one_factorisation_shows_a_linear_clash_to_be_minimal(rows, needed):
    """The fourth row clashes with the first alone, which makes the others needless."""
    matrix, sides = [[1, 1, 0], [-1, 0, 1], [0, -1, 0], [-1, -1, 0]], [4, 0, -1, -1]
    problem = gpudive.Problem(
        np.zeros(3), matrix[:rows], sides[:rows], lower=-np.inf, upper=[np.inf, np.inf, 1]
    )
    members = Members(problem)
    assert len(needed_members(members.part(members.all()))) == needed


def test_a_clash_that_needs_many_rows_leads_with_the_one_that_stands_out():
    """Pairs of plants share 1,000 hours. The mistyped order fits by itself, and not with the 59 others."""
    n = 60
    demands = np.where(np.arange(n) == 17, 900.0, 2.0)
    rows = np.vstack([np.tile(np.eye(n), 2), np.ones(2 * n)])
    problem = gpudive.Problem(np.zeros(2 * n), rows, [*demands, -np.inf], [*demands, 1000])
    clash = gpudive.explain(problem)
    assert len(clash.rows) > 50 and clash.suspect == clash.rows[0] == "r17"
    assert clash.summary().startswith("Look first at row r17") and "900" in clash.summary().split("\n")[0]

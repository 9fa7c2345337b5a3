"""`relax`, and a solution's rows by name."""

import json

import pytest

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

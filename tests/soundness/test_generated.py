"""A quick slice of the generated models, and checks on the generator and the reference themselves."""

import subprocess
import sys
from dataclasses import replace
from math import inf

import pytest

import gpudive
from tests.conftest import ROOT
from tests.soundness.clashes import judge_explanation, judge_writing
from tests.soundness.cones import judge_cones
from tests.soundness.disguise import Disguise
from tests.soundness.generator import MOST_COLUMNS, draw
from tests.soundness.judge import judge, judge_all, judge_quadratic
from tests.soundness.reference import optimum
from tests.soundness.series import judge_goals, judge_series
from tests.soundness.sketch import Column, Row, Sketch
from tests.soundness.structured import draw_structured
from tests.soundness.witness import judge_structured

SLICE = 100


@pytest.mark.parametrize("first", range(0, 2 * SLICE, SLICE))
def test_no_status_value_or_bound_is_wrong_and_proofs_settle_nearly_all(first):
    faults, counts = judge_all(range(first, first + SLICE), [judge])
    assert faults == []
    assert min(counts["adaptive, proved: settled"], counts["paper, proved: settled"]) >= 0.97 * SLICE
    assert counts["tightened, proved: settled"] >= 0.97 * SLICE and counts["cuts checked"] > 0
    assert counts["adaptive: optimum found"] >= 0.85 * counts["truly optimal"] > 0


def test_the_same_with_quadratic_objectives():
    faults, counts = judge_all(range(40), [judge_quadratic])
    assert faults == [] and counts["quadratic, proved: settled"] >= 38
    assert counts["quadratic, proved: optimum found"] == counts["quadratic, truly optimal"] > 20


def test_a_solver_carries_nothing_false_through_a_series_of_edits():
    faults, counts = judge_all(range(60), [judge_series])
    assert faults == [] and counts["series: remembered"] > 30


def test_goals_in_order_reach_the_exact_optimum_of_the_last_one():
    faults, counts = judge_all(range(80), [judge_goals])
    assert faults == [] and counts["goals: settled"] >= 0.9 * counts["goals"] > 15


def test_explanations_are_infeasible_and_minimal_by_the_reference():
    faults, counts = judge_all(range(250), [judge_explanation])
    assert faults == [] and counts["explanations confirmed as minimal"] > 15


def test_a_written_model_has_the_same_answer():
    assert judge_all(range(80), [judge_writing]) == ([], {"written": 80})


def test_risk_limits_against_all_choices_of_holdings():
    faults, counts = judge_all(range(15), [judge_cones])
    assert faults == [] and counts["cones: optimum found"] == counts["cones: with a solution"] > 5


def test_an_incumbent_that_leaves_a_helper_column_open_passes_to_the_next_tangents():
    faults, counts = judge_all([30072], [judge_quadratic])
    assert faults == [] and counts["quadratic, proved: settled"] == 1


def test_a_root_lp_that_highs_alone_takes_for_unbounded_is_not_called_so():
    faults, counts = judge_structured(5085)
    assert faults == [] and counts["structured"] == 1


def test_a_root_lp_whose_rows_highs_sees_as_empty_does_not_crash():
    assert judge_all([30181], [judge_structured])[0] == []


@pytest.mark.parametrize("seed", [1355, 2006, 13484, 31772, 36014])
def test_a_model_on_which_scip_alone_goes_wrong(seed):
    faults, counts = judge_all([seed], [judge])
    assert faults == [] and counts["adaptive, proved: settled"] == 1


def test_an_optimum_that_uses_more_of_an_integer_than_is_of_use():
    assert judge(500554)[0] == []


def test_the_generator_reaches_every_feature_and_size():
    sketches = [draw(seed) for seed in range(400)]
    assert {1, MOST_COLUMNS} <= {len(sketch.columns) for sketch in sketches}
    assert {row.when[1] for sketch in sketches for row in sketch.rows if row.when} == {0, 1}
    assert {kind for sketch in sketches for kind, _, _ in sketch.logic} == {"and", "or"}
    assert any(
        sketch.sos2 and sketch.cardinality and any(column.semi for column in sketch.columns)
        for sketch in sketches
    )


@pytest.mark.parametrize(
    ("columns", "rows", "truth"),
    [
        ([Column(2, 20, semi=True), Column(3, 5, semi=True)], [Row({0: 1, 1: 1}, 12)], 36),
        ([Column(-1, -inf), Column(0, 0, 1, True)], [Row({0: 3}, upper=1, when=(1, 0))], -inf),
        ([Column(-1, -inf), Column(0, 0, 0, True)], [Row({0: 3}, upper=1, when=(1, 0))], -1 / 3),
        ([Column(-1), Column(0, 0, 9, True)], [Row({1: 2}, 3, 3)], None),
    ],
)
def test_the_reference_on_models_whose_answers_are_plain(columns, rows, truth):
    assert optimum(Sketch(columns, rows)) == truth


def test_the_command_runs_a_range_of_seeds():
    command = [sys.executable, "-m", "tests.soundness", "1000", "1005"]
    assert "0  faults" in subprocess.check_output(command, cwd=ROOT, text=True)


@pytest.mark.parametrize("first", range(0, 30, 10))
def test_no_disguise_leads_to_a_false_claim_or_a_message(first, capfd):
    faults, counts = judge_all(range(first, first + 10), [judge_structured])
    assert faults == [] and counts["structured"] >= 8 and capfd.readouterr() == ("", "")


@pytest.mark.parametrize("seed", [7, 120, 267])
def test_a_disguise_under_which_a_prover_needs_its_numbers_scaled(seed):
    assert judge_structured(seed)[0] == []


def test_the_structured_generator_reaches_its_size_and_every_disguise():
    sketches = [draw_structured(seed) for seed in range(100)]
    assert 350 < max(len(sketch.columns) for sketch in sketches) <= 400
    disguises = [Disguise(sketch, seed) for seed, sketch in enumerate(sketches)]
    assert set.union(*(each.kinds for each in disguises)) == {"costs", "columns", "rows", "signs", "shifts"}
    units = [each.cost_unit for each in disguises]
    assert (
        min(units) < 1e-7
        and max(units) > 1e10
        and {each.sketch.maximize for each in disguises} == {True, False}
    )


def test_the_witness_refutes_a_false_bound(monkeypatch):
    solve = gpudive.solve

    def boasting(model, **options):
        result = solve(model, **options)
        return replace(
            result, bound=result.objective + (-0.5 if model.maximize else 0.5) * abs(result.objective)
        )

    monkeypatch.setattr(gpudive, "solve", boasting)
    assert (
        all("a false bound" in fault for fault in judge_structured(0)[0]) and len(judge_structured(0)[0]) == 2
    )


@pytest.mark.parametrize("seed", [572, 2373, 2512, 11017, 13429])
def test_pdhg_does_not_follow_a_ray_to_a_solution_that_holds_only_by_rounding(seed):
    assert judge(seed)[0] == []

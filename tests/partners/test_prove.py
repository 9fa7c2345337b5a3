"""Proofs, and stops at a certified gap."""

import json

import pyscipopt
import pytest

import gpudive
from gpudive._cli import main
from gpudive._mip.highs import HighsSolver
from gpudive._mip.solver import Outcome
from gpudive._partners.proof import prover, schedule
from tests.conftest import EXAMPLE, problem_of


def test_a_proof_that_runs_out_of_time_still_tightens_the_bound(lots):
    dived, proved = gpudive.solve(lots), gpudive.solve(lots, 64, time_limit=3, prove=True)
    assert (
        proved.status == "feasible"
        and dived.bound - 1e-6 <= proved.bound < proved.objective
        and "scip" in proved.moves
    )


def test_a_failure_inside_scip_costs_one_warning(lots, monkeypatch):
    class Failing(pyscipopt.Model):
        def optimizeNogil(self):
            raise Exception("SCIP: error in LP solver!")

    monkeypatch.setattr(pyscipopt, "Model", Failing)
    monkeypatch.setattr(prover, "LARGEST_IN_PROCESS", 10**9)
    with pytest.warns(gpudive.GpudiveWarning, match="error in LP solver"):
        result = gpudive.solve(lots, 2, prove=True)
    assert result.status == "feasible" and result.bound < result.objective


@pytest.fixture(scope="module")
def small():
    return problem_of("transport", 0.02)


@pytest.mark.parametrize(
    "limits", [{"workers": 1}, {"workers": 1, "time_limit": 200}, {"workers": 3, "time_limit": 200}]
)
def test_a_run_ends_at_the_gap_and_is_not_called_optimal(lots, limits):
    result = gpudive.solve(lots, gap=0.2, **limits)
    assert result.status == "feasible" and 0 < result.gap <= 0.2 and result.seconds < 150


def test_without_a_time_limit_a_stop_at_the_gap_is_reproducible(small):
    first, second = (gpudive.solve(small, 20, gap=0.002, workers=2) for _ in range(2))
    assert first.gap <= 0.002 and (first.objective, first.bound) == (second.objective, second.bound)


@pytest.mark.parametrize("limit", [None, 200])
def test_both_provers_reach_the_optimum_of_the_plain_model(small, monkeypatch, limit):
    results = {}
    for name, size, suits in (("plain", 10**9, False), ("scip", 0, False), ("highs", 0, True)):
        monkeypatch.setattr(schedule, "SMALL_MODEL", size)
        monkeypatch.setattr(schedule, "suits_highs", lambda model, suits=suits: suits)
        results[name] = gpudive.solve(small, 300, time_limit=limit, workers=1, gap=0)
    assert {result.status for result in results.values()} == {"optimal"}
    assert results["highs"].moves["highs"].tries == results["scip"].moves["scip"].tries == 1
    assert [result.objective for result in results.values()] == pytest.approx(
        [results["plain"].objective] * 3
    )


@pytest.mark.parametrize("name", ["highs", "scip"])
def test_a_prover_in_another_process_stops_where_one_in_this_process_does(small, monkeypatch, name):
    monkeypatch.setattr(schedule, "SMALL_MODEL", 0)
    monkeypatch.setattr(schedule, "suits_highs", lambda model: name == "highs")
    results = []
    for largest in (0, 10**9):
        monkeypatch.setattr(prover, "LARGEST_IN_PROCESS", largest)
        results.append(gpudive.solve(small, 2, workers=1, gap=0.02))
    apart, here = results
    assert apart.gap <= 0.02 and apart.moves[name].tries == 1
    assert (apart.objective, apart.bound) == (here.objective, here.bound)


def test_a_prover_that_is_cut_short_claims_no_more_than_it_has_shown(lots, monkeypatch):
    monkeypatch.setattr(schedule, "suits_highs", lambda model: False)
    result = gpudive.solve(lots, 4, time_limit=2, gap=0)
    assert result.status == "feasible" and result.bound < 0.99 * result.objective


def test_a_bound_that_a_solution_refutes_is_dropped_and_scip_is_asked(small, monkeypatch):
    def boast(self):
        return Outcome("optimal", 2 * self.assignment.model.objective(self.assignment.start))

    monkeypatch.setattr(schedule, "SMALL_MODEL", 0)
    monkeypatch.setattr(schedule, "suits_highs", lambda model: True)
    monkeypatch.setattr(prover, "LARGEST_IN_PROCESS", 10**9)
    monkeypatch.setattr(HighsSolver, "solve", boast)
    result = gpudive.solve(small, 2, prove=True)
    assert result.status == "optimal" and result.moves["scip"].tries == 1
    assert max(bound for _, bound in result.bound_trace) == result.objective


@pytest.mark.parametrize("gap", [-0.1, "1%", True, float("nan"), float("inf")])
def test_a_wrong_gap_is_refused(lots, gap):
    with pytest.raises(ValueError, match="gap must be a number"):
        gpudive.solve(lots, gap=gap)


def test_the_command_takes_a_gap_and_its_json_has_the_bound_over_time(capsys):
    assert main(["solve", str(EXAMPLE), "--gap", "0.01", "--json", "--quiet"]) == 0
    stored = json.loads(capsys.readouterr().out)
    assert stored["gap"] <= 0.01 and stored["bound_trace"][-1][1] == stored["bound"]

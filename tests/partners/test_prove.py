"""Proofs after the dives."""

import pyscipopt
import pytest

import gpudive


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
    with pytest.warns(gpudive.GpudiveWarning, match="error in LP solver"):
        result = gpudive.solve(lots, 2, prove=True)
    assert result.status == "feasible" and result.bound < result.objective

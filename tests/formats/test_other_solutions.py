"""Solution files that HiGHS, CPLEX and Gurobi write and read themselves, and CBC's."""

import cplex
import gurobipy
import highspy
import pytest

import gpudive

BEST = {"a": 0, "b": 12, "c": 0}


@pytest.fixture
def model(tmp_path):
    problem = gpudive.Problem([5, 3, 9], [[1, 1, 1]], 12, upper=20, integer=True, names=list(BEST))
    problem.write(tmp_path / "m.lp")
    return str(tmp_path / "m.lp")


def is_kept(model, path):
    result = gpudive.solve(model, start=path)
    return result.start.status == "kept" and result.trace[0][1] == 36 and not gpudive.check(model, path)


def in_highs(model):
    peer = highspy.Highs()
    peer.silent()
    peer.readModel(model)
    return peer


@pytest.mark.parametrize("style", [0, 1, 4])
def test_highs_to_gpudive(model, tmp_path, style):
    peer = in_highs(model)
    peer.run()
    peer.writeSolution(str(tmp_path / "s.sol"), style)
    assert is_kept(model, tmp_path / "s.sol")


def test_gpudive_to_highs(model, tmp_path):
    gpudive.solve(model).write(tmp_path / "s.sol", "highs")
    peer = in_highs(model)
    assert peer.readSolution(str(tmp_path / "s.sol"), 0) == highspy.HighsStatus.kOk
    assert list(peer.getSolution().col_value) == list(BEST.values())


def test_cplex_both_ways(model, tmp_path):
    gpudive.solve(model).write(tmp_path / "start.xml")
    peer = cplex.Cplex(model)
    peer.MIP_starts.read(str(tmp_path / "start.xml"))
    assert peer.MIP_starts.get_starts(0)[0].val == list(BEST.values())
    peer.solve()
    peer.solution.write(str(tmp_path / "s.sol"))
    assert is_kept(model, tmp_path / "s.sol")


@pytest.mark.parametrize("name", ["s.json", "s.sol"])
def test_gurobi_both_ways(model, tmp_path, name):
    gpudive.solve(model).write(tmp_path / "start.mst")
    peer = gurobipy.read(model)
    peer.read(str(tmp_path / "start.mst"))
    peer.update()
    assert {each.VarName: each.Start for each in peer.getVars()} == BEST
    peer.optimize()
    peer.write(str(tmp_path / name))
    assert is_kept(model, tmp_path / name)


def test_cbc_to_gpudive(model, tmp_path):
    (tmp_path / "s.sol").write_text("Optimal - objective value 36.00000000\n      1 b       12      3\n")
    assert is_kept(model, tmp_path / "s.sol")


def test_xml_with_entities_is_refused(model, tmp_path):
    text = '<?xml version="1.0"?><!DOCTYPE x [<!ENTITY e "12">]><CPLEXSolution/>'
    (tmp_path / "s.sol").write_text(text)
    with pytest.raises(gpudive.ModelError, match="document type"):
        gpudive.check(model, tmp_path / "s.sol")

"""`Problem.write`, read back here and by SCIP and HiGHS."""

import highspy
import numpy as np
import pyscipopt
import pytest

import gpudive
from bench.portfolios import portfolio


def buying(**more):
    return gpudive.Problem(
        [2, 3, 9, -1],
        [[1, 1, 1, 0], [1, 0, 0, 1]],
        [12, 1],
        [np.inf, 30.5],
        lower=[20, 5, 0, -3],
        upper=[90, 90, 90, 4],
        integer=[False, False, False, True],
        semicontinuous=[True, True, False, False],
        offset=7,
        **more,
    )


def by_scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal()


@pytest.mark.parametrize("name", ["m.lp", "m.mps", "m.lp.gz", "m.mps.bz2", "m.mps.xz", "m.lp.zip"])
def test_the_arrays_come_back(name, tmp_path):
    problem = buying(Q=np.diag([1, 0.1, 0, 0]))
    problem.write(tmp_path / name)
    back = gpudive.read(tmp_path / name)
    for part in ("c", "lower", "upper", "integer", "semicontinuous", "offset", "names"):
        assert np.array_equal(getattr(back, part), getattr(problem, part))
    assert np.array_equal(back.Q.toarray(), problem.Q.toarray())


@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
def test_scip_and_highs_find_the_same_optimum(name, tmp_path):
    buying().write(tmp_path / name)
    peer = highspy.Highs()
    peer.silent()
    peer.readModel(str(tmp_path / name))
    peer.run()
    assert by_scip(tmp_path / name) == pytest.approx(39) == peer.getObjectiveValue()


@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
def test_a_risk_limit_and_a_limit_on_holdings_come_back(name, tmp_path):
    problem = portfolio(6, 1, most=3, risk_share=1.2)
    problem.write(tmp_path / name)
    expected = pytest.approx(gpudive.solve(problem, prove=True).objective, rel=1e-4)
    assert gpudive.solve(tmp_path / name, prove=True).objective == expected == by_scip(tmp_path / name)


@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
def test_goals_in_order_come_back(name, tmp_path):
    goals = [gpudive.Objective([0, 0, 1, 0], tolerance=0.5), gpudive.Objective([2, 3, 0, 1], maximize=True)]
    buying().replace(objectives=goals, offset=0).write(tmp_path / name)
    assert np.abs(gpudive.solve(tmp_path / name, prove=True).objectives) == pytest.approx([0, 334])


def test_a_name_that_does_not_fit_gets_a_warning_and_a_stated_substitute(tmp_path):
    with pytest.warns(gpudive.GpudiveWarning, match="'a b'.*'a_b#2'"):
        buying(names=["a b", "a_b", "end", "x[1]"]).write(tmp_path / "m.lp")
    assert gpudive.read(tmp_path / "m.lp").names == ["a_b#2", "a_b", "_end", "x(1)"]
    assert "x(1) stands for 'x[1]'" in (tmp_path / "m.lp").read_text()


def test_an_unknown_ending_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(ValueError, match="must end in"):
        buying().write(tmp_path / "m.txt")
    assert not list(tmp_path.iterdir())

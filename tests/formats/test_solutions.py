"""Solution files."""

import numpy as np
import pyscipopt
import pytest

import gpudive
from tests.conftest import ROOT
from tests.formats.samples import LP, MPS, OPTIMUM, SAVED


def mps(bounds, head="NAME m\n", cost=1, rest=""):
    columns = f"COLUMNS\n x cost {cost} need 1\n y cost 50 need 1\n"
    return f"{head}ROWS\n N cost\n G need\n{columns}RHS\n rhs need 0.5\n{rest}BOUNDS\n{bounds}\nENDATA\n"


class TestSolutionFiles:
    def test_odd_names_stay_text(self, tmp_path):
        names = ["name_1", "#2", "two words", "new\nline 5", "[bold]", "é", "{x}", "=obj="]
        problem = gpudive.Problem(np.ones(len(names)), lower=np.arange(1, 9), names=names)
        gpudive.solve(problem).write(tmp_path / "x.sol")
        assert len((tmp_path / "x.sol").read_text(encoding="utf-8").splitlines()) == 9
        assert not gpudive.check(problem, tmp_path / "x.sol")

    @pytest.mark.parametrize("text", [LP, MPS], ids=["lp", "mps"])
    def test_scip_accepts_a_solution_whose_indicator_is_slack(self, write, tmp_path, text):
        path = write("m.lp" if text is LP else "m.mps", text.replace("café", "name"))
        result = gpudive.solve(path, 1, start={"pump": 14, "open": 1}, workers=1)
        first = gpudive.solve(path, 1, start={"pump": 10, "open": 1, "name": 4}, workers=1)
        for found in (result, first):
            found.write(tmp_path / "x.sol")
            model = pyscipopt.Model()
            model.hideOutput()
            model.readProblem(str(path))
            solution = model.readSolFile(str(tmp_path / "x.sol"))
            assert model.checkSol(solution, original=True) and model.getSolObjVal(solution) == pytest.approx(
                found.objective
            )

    @pytest.mark.parametrize("saved", SAVED)
    def test_every_way_of_saving_gives_the_same_solution(self, write, saved):
        text = "solution status: optimal\nobjective value: 43\ncafé  10 \t(obj:3)\ncrates  2\n"
        assert (
            gpudive.solve(write("m.lp", LP), 1, start=write("x.sol", SAVED[saved](text))).trace[0][1]
            == OPTIMUM
        )

    @pytest.mark.parametrize(
        ("text", "cause"),
        [
            ("tea 1\n", "line 1.*'tea'"),
            ("pump 1,5\n", "'1,5'"),
            ("pump 1\npump 2\n", "two values"),
            ('{"format_version": 9}', "version is 9"),
        ],
    )
    def test_a_bad_solution_file_is_named(self, write, text, cause):
        with pytest.raises(gpudive.ModelError, match=cause):
            gpudive.check(write("m.lp", LP), write("x.sol", text))

    @pytest.mark.parametrize("name", ["version1.sol", "version1.json"])
    def test_stored_solutions_of_every_format_version_still_open(self, write, name):
        assert (
            gpudive.solve(write("m.lp", LP), 1, start=ROOT / "tests" / "data" / name).trace[0][1] == OPTIMUM
        )

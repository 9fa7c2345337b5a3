"""What solvers have added to LP and MPS, names that can be read in two ways, and archives."""

import io
import zipfile

import numpy as np
import pyscipopt
import pytest

import gpudive
from gpudive import _native
from gpudive._formats.files import read_file
from gpudive._run import loading
from gpudive._scip.view import view
from tests.formats.samples import EXTENDED, LP, MPS, OPTIMUM, SAVED, lp
from tests.formats.test_models import mps, optimum


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", EXTENDED)
def test_a_file_has_its_optimum_in_any_case_and_encoding(write, name):
    text, expected = EXTENDED[name]
    for content in (text, SAVED["utf16"](text.upper()), SAVED["cr"](text.lower())):
        assert optimum(write("model", content)) == expected


@pytest.mark.parametrize("name", ["max", "abs", "curve", "beyond a curve", "objective curve"])
def test_results_starts_and_checks_know_only_the_users_variables(write, tmp_path, name):
    text, expected = EXTENDED[name]
    path = write("m.lp", text)
    result = gpudive.solve(path, workers=1, prove=True)
    assert set(result.values) <= set("abdy")
    result.write(tmp_path / "best.sol")
    assert gpudive.check(path, tmp_path / "best.sol") == []
    assert gpudive.solve(path, 1, start=result).trace[0][1] == pytest.approx(expected)
    if "y" in result.values:
        assert "does not hold" in gpudive.check(path, result.values | {"y": result.values["y"] + 1})[0]


@pytest.mark.parametrize(
    ("objective", "rest", "names", "is_guess"),
    [
        ("2 a-b + c", " a-b + c >= 1\nBounds\n a-b <= 4", ["a-b", "c"], False),
        ("2x + 3y", " 2x + 3y >= 1\nGenerals\n 2x", ["2x", "3y"], True),
        ("3 2030_build + c", " 2030_build + c >= 1", ["2030_build", "c"], False),
        ("2 milk-skim + 3 milk-whole", " milk-skim - milk-whole >= 1", ["milk-skim", "milk-whole"], True),
        ("2030_build + 2040_build", " 2030_build >= 1", ["2030_build", "2040_build"], True),
        ("2x + 3y", " 4x + 5y >= 1", ["x", "y"], False),
        ("3 x + 2y", " x + 2y >= 1", ["x", "y"], False),
        ("x + y", " x-y >= 1", ["x", "y"], False),
        ("north-east", " north+east>=1", ["north", "east"], False),
        ("-x +2 y", " a==b-c: x -y >= 1", ["x", "y"], False),
        ("x[1, 2] + 2e-3z", " c:x[1, 2]-z>=-1", ["x[1, 2]", "z"], False),
    ],
)
def test_the_file_as_a_whole_decides_what_is_a_name(write, recwarn, objective, rest, names, is_guess):
    assert gpudive.read(write("m.lp", lp(f"Min\n {objective}", rest))).names == names
    assert [("one name" in str(warning.message)) for warning in recwarn] == [True] * is_guess


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lp("Min\n x + z", " x + z-w >= 1"), "line 4.*'z-w' may be one name or several"),
        (lp("Min\n y", "General Constraints\n g: y = EXP ( x )"), "line 5.*nonlinear general constraint 'g'"),
        (lp("Min\n y", "General Constraints\n y = ABS ( x , z )"), "line 5.*one argument"),
        (lp("Min\n y", "General Constraints\n y = PWL ( x ) : (1, 0) (0, 1)"), "line 5.*backwards"),
        (lp("Min\n __pwl(y)", ""), "line 2.*PWLObj"),
        (lp("Min\n [ y ^ 3 ] / 2", ""), "line 2.*nonlinear term"),
        (lp("Min\n y", "Bounds\n y >= inf"), "line 5.*lower bound of 'y'"),
        (mps("GENCONS\n NL g\n    x"), "line 12.*nonlinear general constraint 'g'"),
        (mps("INDICATORS\n IF need x 1"), "line 12.*'x' is not binary"),
    ],
)
def test_a_refusal_has_the_line_and_says_what_was_expected(write, text, cause):
    with pytest.raises(
        gpudive.ModelError, match=f"{cause}.*expected|expected.*{cause.split('*')[-1]}"
    ) as caught:
        gpudive.read(write("model", text))
    assert cause.split(".")[0] in str(caught.value)


@pytest.mark.parametrize(
    ("text", "warning", "expected"),
    [
        (mps("").replace(" y cost", " x need 1\n y cost"), "line 7.*twice", 0.25),
        (mps("PWLOBJ\n x 0 0\n x 1 3"), "line 12.*replaces its linear", 1.5),
        (mps(" UP b spare 4"), "line 11.*'spare'.*not in the COLUMNS", 0.5),
    ],
)
def test_a_doubtful_line_gets_a_warning(write, text, warning, expected):
    with pytest.warns(gpudive.GpudiveWarning, match=warning):
        assert optimum(write("m.mps", text)) == expected


@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
def test_scip_takes_the_solution_of_a_file_with_indicators_and_squares(write, tmp_path, name):
    text = LP.replace("+ 10", "+ [ - 0.2 pump ^2 ] / 2 + 10").replace("pump <= 0", "pump = 0")
    if name == "m.mps":
        text = MPS.replace("L  idle", "E  idle").replace("INDICATORS", "QUADOBJ\n pump pump -0.2\nINDICATORS")
    path = write(name, text.replace("é", "e"))
    gpudive.solve(path, workers=1).write(tmp_path / "best.sol")
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    assert model.checkSol(model.readSolFile(str(tmp_path / "best.sol")), original=True)
    assert gpudive.check(path, tmp_path / "best.sol") == []


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return packed.getvalue()


def test_a_zip_archive_holds_one_model_within_the_limits(write):
    archive = zipped({"plans/m.lp": LP, "__MACOSX/plans/._m.lp": "\0", "notes.txt": "Hello"})
    assert optimum(write("m.zip", archive)) == OPTIMUM
    for content, limit, cause in (
        (archive, 100, "limit of 100 bytes"),
        (zipped({"m.lp": " " * 2**27}), None, "limit of"),
        (zipped({"a.lp": LP, "b.mps": MPS}), None, "holds 2 files"),
        (archive[:-30], None, "damaged or truncated"),
    ):
        with pytest.raises(gpudive.ModelError, match=cause):
            gpudive.read(write("m.zip", content), max_bytes=limit)


@pytest.fixture
def long_line(write):
    return write("long.lp", lp("Min\n " + "+".join(f"x{j}" for j in range(200_000)), " x0 >= 1"))


def test_a_read_looks_at_the_clock_all_along_even_inside_one_line(long_line):
    polls = []
    assert len(read_file(long_line, None, lambda: polls.append(1)).c) == 200_000 and len(polls) > 10


def test_the_time_limit_ends_a_read(long_line, monkeypatch):
    monkeypatch.setattr(loading, "_GRACE_SECONDS", 0)
    result = gpudive.solve(long_line, time_limit=1e-6)
    assert (result.status, result.interrupted, result.moves) == ("no_solution", False, {})


def test_ctrl_c_ends_a_copy_out_of_scip():
    model = pyscipopt.Model()
    model.addMatrixVar(30_000)

    def press():
        raise KeyboardInterrupt

    result = loading.load_in_time(lambda _: view(model, poll=press), _native.Stop(np.inf), None)
    assert (result.status, result.interrupted) == ("no_solution", True)

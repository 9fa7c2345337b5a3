"""What a nightly job needs: spreadsheets, provenance, resuming, exit codes, and a container's quota."""

import json
import math

import openpyxl
import pytest

import gpudive
from gpudive import _cores
from tests.cli.test_commands import run
from tests.conftest import EXAMPLE
from tests.week import models


def test_a_workbook_has_a_sheet_for_each_family_and_reads_back(tmp_path):
    problem, path = models.problem(), tmp_path / "plan.xlsx"
    gpudive.solve(problem).write(path)
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["setup", "make", "late"]
    assert list(book["make"].values)[:2] == [
        ("name", "index_1", "index_2", "value"),
        ("make[a,1]", "a", 1, 8),
    ]
    assert not gpudive.check(problem, path)
    book["make"]["D2"] = 7
    book.save(path)
    assert "demand[a,1]" in gpudive.check(problem, path)[0]


def test_names_stay_text_in_a_workbook_and_values_keep_their_digits(tmp_path):
    names = ["=1+1", "007", "#N/A", "a\x01_x0041_", "x[=A1]", "X[2]", "a/b:" + 40 * "c" + "[1]", "history[1]"]
    problem, path = gpudive.Problem([1] * 8, lower=0.1 + 0.2, names=names), tmp_path / "plan.xlsx"
    result = gpudive.solve(problem)
    result.write(path)
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.column == 1} == {"s"} and "f" not in {
        c.data_type for c in cells
    }
    assert gpudive.solve(problem, start=path).start.status == "kept"
    assert sum(cell.value == 0.1 + 0.2 for cell in cells) == 8


def test_a_broken_workbook_is_named(write):
    with pytest.raises(gpudive.ModelError, match=r"plan\.xlsx: the workbook is malformed"):
        gpudive.check(EXAMPLE, write("plan.xlsx", "name,value"))


def test_the_json_says_what_was_solved_and_how():
    problem = models.problem()
    edits = [problem, models.problem(), problem.replace(c={"late": 4}), problem.stay_near({"make": 1}, 0, 1)]
    stored = [json.loads(gpudive.solve(each, seed=3, workers=2).to_json()) for each in edits]
    assert (stored[0]["seed"], stored[0]["workers"], stored[0]["version"]) == (3, 2, gpudive.__version__)
    prints = [each["fingerprint"] for each in stored]
    assert prints[0] == prints[1] and len(set(prints)) == 3


@pytest.mark.parametrize("name", ["best.sol", "best.json", "best.xlsx", "best.csv.gz"])
def test_resume_starts_from_the_file_once_it_exists_and_never_makes_it_worse(capsys, tmp_path, name):
    def solve(*options):
        code, out, _ = run(capsys, "solve", EXAMPLE, "--json", "--resume", tmp_path / name, *options)
        assert code == 0
        return json.loads(out)

    first, second = solve("--dives", 200), solve("--dives", 1, "--seed", 1, "--output", tmp_path / "copy.sol")
    assert first["start"] is None and second["start"]["status"] == "kept"
    assert second["objective"] <= first["objective"] and not gpudive.check(EXAMPLE, tmp_path / "copy.sol")


def test_resume_leaves_a_file_that_it_cannot_read(capsys, write):
    path = write("notes.txt", "not a plan at all")
    assert run(capsys, "solve", EXAMPLE, "--resume", path)[0] == 3 and path.read_text() == "not a plan at all"


@pytest.mark.parametrize(
    ("options", "code"),
    [(["--target", 0], 7), (["--target", 1e12], 0), (["--gap", 0.9], 0), (["--gap", 0.9, "--target", 0], 0)],
)
def test_a_missed_goal_has_its_own_exit_code(capsys, options, code):
    assert run(capsys, "solve", EXAMPLE, "--dives", 8, *options)[0] == code


def test_a_missed_gap_has_that_code_too(capsys, tmp_path, lots):
    lots.write(tmp_path / "lots.lp")
    gpudive.solve(tmp_path / "lots.lp", 4).write(tmp_path / "plan.sol")
    options = ["--gap", 1e-9, "--stall", 0.2, "--resume", tmp_path / "plan.sol"]
    assert run(capsys, "solve", tmp_path / "lots.lp", *options)[0] == 7


def test_a_run_without_a_plan_says_that_an_older_file_is_there(capsys, tmp_path, write):
    gpudive.Problem([1], [[1]], 2, upper=1).write(tmp_path / "none.lp")
    code, _, err = run(
        capsys, "solve", tmp_path / "none.lp", "--quiet", "--output", write("plan.sol", "x0 1")
    )
    assert code == 4 and "plan.sol is an older file" in err and (tmp_path / "plan.sol").read_text() == "x0 1"


@pytest.mark.parametrize(
    ("groups", "files", "quota"),
    [
        ("0::/", {"cpu.max": "250000 100000\n"}, 2.5),
        ("0::/", {"cpu.max": "max 100000\n"}, math.inf),
        ("0::/pod/job", {"pod/cpu.max": "100000 100000", "pod/job/cpu.max": "400000 100000"}, 1),
        (
            "3:cpu,cpuacct:/docker/1f",
            {"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"},
            0.5,
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, math.inf),
    ],
)
def test_a_containers_quota_is_read(tmp_path, groups, files, quota):
    for name, text in {
        "proc/self/cgroup": groups,
        **{f"sys/fs/cgroup/{k}": v for k, v in files.items()},
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert _cores.cpu_quota(tmp_path) == quota


def test_the_default_workers_keep_to_the_quota(monkeypatch, lots):
    monkeypatch.setattr(_cores, "cpu_quota", lambda: 0.5)
    assert gpudive.solve(lots, 1).workers == 1

"""A solution file has the format of its ending, reads back, and replaces an older one without harm."""

import csv
import gzip
import json
import os

import numpy as np
import pytest

import gpudive
from gpudive._cli import main

NAMES = ["plant north", "=A1", "007", "größe", "a,b;c", "# x", "'q", "tab\there", "name", "v(obj:1)"]


@pytest.fixture(scope="module")
def odd():
    problem = gpudive.Problem(np.ones(len(NAMES)), lower=np.arange(len(NAMES)) / 4, names=NAMES)
    return problem, gpudive.solve(problem)


@pytest.mark.parametrize("name", ["s.sol", "s.mst", "s.xml", "s.csv", "s.json", "S.CSV", "s.csv.gz", "s.txt"])
@pytest.mark.parametrize("writer", ["result", "solution", "highs"])
def test_every_name_reads_back(odd, name, writer, tmp_path):
    problem, result = odd
    (result if writer == "result" else result.solutions[0]).write(
        tmp_path / name, {"highs": "highs"}.get(writer)
    )
    assert gpudive.check(problem.fix(result.values), tmp_path / name) == []


def test_the_ending_names_the_format(odd, tmp_path):
    _, result = odd
    for name in ("s.json", "s.csv", "s.sol.gz"):
        result.write(tmp_path / name)
    assert json.loads((tmp_path / "s.json").read_text("utf-8"))["values"] == result.values
    rows = list(csv.reader((tmp_path / "s.csv").read_text("utf-8-sig").splitlines()))
    assert rows[:4] == [["name", "value"], ["plant north", "0.0"], ["'=A1", "0.25"], ["'007", "0.5"]]
    assert gzip.decompress((tmp_path / "s.sol.gz").read_bytes()).startswith(b"objective value:")


@pytest.mark.parametrize("name", ["old.csv", "old.json"])
def test_scips_text_under_such_an_ending_still_opens(name, write):
    assert (
        gpudive.check(
            gpudive.Problem([1], lower=2, names=["a"]), write(name, "objective value: 2.0\na 2.0\n")
        )
        == []
    )


@pytest.mark.parametrize(
    "content",
    [
        "name;value\r\ngröße;2,5\r\n'007;1\r\n;\r\n".encode("utf-8-sig"),
        "Name\tValue\t\ngröße\t2.5\t\n007\t1\t\n".encode("utf-16"),
    ],
)
def test_a_csv_file_opens_as_a_spreadsheet_saves_it(content, write):
    problem = gpudive.Problem([1, 1], lower=[2.5, 1], upper=[2.5, 1], names=["größe", "007"])
    assert gpudive.check(problem, write("s.csv", content)) == []


@pytest.mark.skipif(os.name != "posix", reason="modes")
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_rewritten_file_keeps_its_mode(odd, mode, write):
    for path, written in ((write("s.sol", ""), odd[1]), (write("m.mps", ""), gpudive.Problem([1]))):
        path.chmod(mode)
        written.write(path)
        assert path.stat().st_mode & 0o777 == mode and path.stat().st_size


@pytest.mark.parametrize(
    "arguments",
    [["relax", "--output", "o.lp", "--write", "./o.lp"], ["solve", "--output", "o.png", "--plot", "o.png"]],
)
def test_two_outputs_cannot_share_a_file(arguments, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    gpudive.Problem([1], [[1]], 2).write("m.lp")
    assert main([arguments[0], "m.lp", *arguments[1:]]) == 2 and "file of its own" in capsys.readouterr().err


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
@pytest.mark.parametrize("command", ["solve", "relax"])
def test_a_full_disk_leaves_the_values_on_standard_output(command, tmp_path, capsys):
    gpudive.Problem([1], [[1]], 2, names=["make"]).write(tmp_path / "m.lp")
    assert main([command, str(tmp_path / "m.lp"), "--output", "/dev/full"]) == 3
    assert "make 2.0" in capsys.readouterr().out


def test_info_keeps_each_label_apart_from_its_value(tmp_path, capsys):
    gpudive.Problem([1]).write(tmp_path / "m.lp")
    main(["info", str(tmp_path / "m.lp")])
    assert "quadratic constraints  0" in capsys.readouterr().out

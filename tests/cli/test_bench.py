"""The command `bench`."""

import csv
import json

import pytest

import gpudive
from gpudive._cli import benchmark
from tests.cli.test_commands import run
from tests.conftest import EXAMPLE


def rows_in(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_it_reports_each_seed_and_their_spread(capsys, tmp_path):
    options = ["--seeds", 3, "--dives", 4, "--workers", 1, "--strategy", "paper", "--out", tmp_path]
    code, out, err = run(capsys, "bench", EXAMPLE, *options)
    objectives = [gpudive.solve(EXAMPLE, 4, seed, workers=1, strategy="paper").objective for seed in range(3)]
    assert code == 0 and "dives/s" in out and "[3/3] supply_chain.lp, gpudive, seed 2" in err
    assert [float(row["objective"]) for row in rows_in(tmp_path / "runs.csv")] == objectives
    (summary,) = rows_in(tmp_path / "summary.csv")
    assert [float(summary[name]) for name in ("least", "median", "greatest")] == sorted(objectives)
    assert (tmp_path / "gaps.png").read_bytes().startswith(b"\x89PNG")


def test_peers_solve_the_same_model_and_names_stay_text(capsys, tmp_path):
    gpudive.Problem([5, 4], [[2, 3]], row_upper=7, upper=2, integer=True, maximize=True).write(
        tmp_path / "=$a$.lp.xz"
    )
    peers = ["scip", "highs", "scip-concurrent", "highs-parallel"]
    options = ["--seeds", 1, "--time-limit", 60, "--out", tmp_path, "--json", "--against", *peers]
    code, out, _ = run(capsys, "bench", tmp_path / "=$a$.lp.xz", *options)
    assert code == 0 and {
        row["solver"]: row["median"] for row in json.loads(out)["summary"]
    } == dict.fromkeys(["gpudive", *peers], pytest.approx(14))
    assert rows_in(tmp_path / "runs.csv")[0]["model"] == "'=$a$.lp.xz"


def test_a_peer_that_cannot_take_a_model_gets_no_score(capsys, tmp_path):
    gpudive.Problem([-1, -1], upper=1, cardinality=[([0, 1], 1)]).write(tmp_path / "set.lp")
    options = ["--seeds", 1, "--out", tmp_path, "--json", "--against", "highs"]
    own, peer = json.loads(run(capsys, "bench", tmp_path / "set.lp", *options)[1])["summary"]
    assert own["median"] == -1 and (peer["runs"], peer["score"]) == (0, None)


def test_finished_runs_outlast_a_bad_model_and_ctrl_c(capsys, tmp_path, write, monkeypatch):
    options = ["--seeds", 2, "--dives", 2, "--out", tmp_path]
    assert run(capsys, "bench", EXAMPLE, write("bad.lp", "Minimize\n x +* y"), *options)[0] == 3
    assert len(rows_in(tmp_path / "runs.csv")) == 2

    def solve_once(problem, options):
        if options.seed:
            raise KeyboardInterrupt
        return gpudive.solve(problem, 2)

    monkeypatch.setattr(benchmark, "solve_model", solve_once)
    assert run(capsys, "bench", EXAMPLE, *options)[0] == 130 and len(rows_in(tmp_path / "runs.csv")) == 1


def test_a_missing_model_is_named_before_any_run(capsys, tmp_path):
    code, _, err = run(capsys, "bench", EXAMPLE, tmp_path / "none.lp", "--out", tmp_path / "out")
    assert code == 3 and "none.lp" in err and "seed" not in err

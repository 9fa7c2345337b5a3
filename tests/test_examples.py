"""The scripts in examples/ run, and print the right answers."""

import re
import runpy

import matplotlib
import numpy as np
import pytest

import gpudive
from tests.conftest import ROOT


@pytest.fixture
def run(tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    return lambda name: runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")


def test_the_efficient_frontier(run, tmp_path):
    found = run("efficient_frontier.py")
    assert (np.array(found["limited"]) >= np.array(found["free"]) - 1e-6).all()
    assert found["limited"][0] > 1.05 * found["free"][0] and (tmp_path / "frontier.png").exists()


def test_the_week_keeps_its_promises_and_leaves_a_workbook(run, tmp_path, capsys):
    found = run("factory_week.py")
    model, monday, plan = found["model"], found["first_plan"], found["plan"]
    for item in found["items"].index:
        assert model.make[item, 1].value == pytest.approx(monday.values[f"make[{item},1]"], abs=2e-3)
    assert not gpudive.check(model, tmp_path / "plan.xlsx") and not gpudive.check(model, plan)
    assert re.search(r"It costs \+|It cannot be done", capsys.readouterr().out)


def test_pypsa_gets_the_dispatch_and_the_prices(run, tmp_path):
    found = run("pypsa_commitment.py")
    network = found["network"]
    assert network.generators_t.p.sum(axis=1).values == pytest.approx(network.loads_t.p["town"].values)
    assert set(found["prices"].round(6)) == {25, 60, 120} and (tmp_path / "dispatch.png").exists()
    network.optimize.solve_model(solver_name="highs", output_flag=False)
    assert network.objective == pytest.approx(found["result"].objective, rel=1e-4)


def test_oemof_keeps_the_minimum_load(run, capsys):
    run("oemof_minimum_load.py")
    assert re.search(r"cost 1460, boiler \[0.0, 0.0, 6.0, 9.0, 10.0, 5.0\]", capsys.readouterr().out)

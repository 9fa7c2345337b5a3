"""Prices and reduced costs, against what a small change of a side or a bound really does."""

import csv

import numpy as np
import pytest

import gpudive
from gpudive._cli import main
from tests.formats.samples import EXTENDED, lp

STEP = 1e-3


def plan(seed, maximize, is_quadratic, sides=0.0, floor=0.0):
    rng, sense = np.random.default_rng(seed), -1 if maximize else 1
    return gpudive.Problem(
        sense * np.r_[rng.uniform(1, 5, 5), 90, 0.3],
        np.c_[rng.uniform(0.2, 1, (4, 6)), np.zeros(4)],
        rng.uniform(8, 12, 4) + sides,
        Q=sense * is_quadratic * np.diag(np.r_[rng.uniform(0.1, 0.3, 6), 0]),
        lower=[3, 3, 3, 0, 0, floor, 0],
        upper=[9, 9, 9, 20, 20, 20, 1],
        semicontinuous=[1, 1, 1, 0, 0, 0, 0],
        integer=[0, 0, 0, 0, 0, 0, 1],
        indicators=[(3, 6, 0)],
        cardinality=[([3, 4], 1)],
        maximize=maximize,
    )


@pytest.mark.parametrize("is_quadratic", [False, True])
@pytest.mark.parametrize(("seed", "maximize"), [(0, False), (1, True)])
def test_they_predict_a_small_change(seed, maximize, is_quadratic):
    def solve(**change):
        return gpudive.solve(plan(seed, maximize, is_quadratic, **change), 8, workers=1, prove=True)

    result = solve()
    assert any(result.prices.values())
    for i, price in enumerate(result.prices.values()):
        slope = (solve(sides=STEP * np.eye(4)[i]).objective - result.objective) / STEP
        assert slope == pytest.approx(price, abs=0.01)
    assert (solve(floor=STEP).objective - result.objective) / STEP == pytest.approx(
        result.reduced_costs["x5"], rel=1e-3
    )


def test_they_have_the_files_own_names_and_signs(write):
    rows = " on: z = 1 -> x >= 4\n same: z = 1 -> y = 1\n span: 2 <= w <= 3"
    result = gpudive.solve(write("m.lp", lp("Min\n 2 x + 3 y + 5 w - 99 z", rows, "Binaries\n z")))
    assert result.prices == {"on": 2, "same": 3, "span": 5}


def test_a_piecewise_linear_cost_is_priced_on_its_piece(write):
    result = gpudive.solve(write("m.lp", EXTENDED["objective curve"][0]), prove=True)
    assert result.prices == {"#1": pytest.approx(0.5)} and result.reduced_costs.keys() == {"a", "b"}


def test_without_a_solution_there_are_none():
    result = gpudive.solve(gpudive.Problem([1], [[1]], -2, -1))
    assert result.prices == result.reduced_costs == {}


def test_names_stay_text_in_a_spreadsheet(write, tmp_path):
    names = ["=A1", "007", "TRUE", "mar-1", 'a,"b"', "café"]
    rows, entries = ("".join(line.format(name) for name in names) for line in (" G {}\n", " x {} 1\n"))
    model = write("m.mps", f"ROWS\n N o\n{rows}COLUMNS\n x o 2\n{entries}RHS\n r 007 3\nENDATA\n")
    assert main(["solve", str(model), "--quiet", "--prices", str(tmp_path / "prices.csv")]) == 0
    with open(tmp_path / "prices.csv", encoding="utf-8-sig", newline="") as file:
        table = list(csv.DictReader(file))
    assert [row["name"] for row in table] == ["'=A1", "'007", "'TRUE", "'mar-1", 'a,"b"', "café", "x"]
    assert (table[1]["kind"], float(table[1]["value"]), table[-1]["kind"]) == ("price", 2, "reduced_cost")

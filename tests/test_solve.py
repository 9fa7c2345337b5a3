"""`solve` and its result."""

import json
import threading

import numpy as np
import pyscipopt
import pytest

import gpudive
from bench.generators import FAMILIES, generate
from gpudive import _native
from gpudive._options import Options
from gpudive._run import Run
from gpudive._search import moves
from gpudive._search.features import Features
from gpudive._search.worker import Worker
from tests.conftest import EXAMPLE, problem_of


def scip_reading(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    return model


def test_the_example_gets_close_to_its_optimum_and_scip_accepts_the_file(tmp_path):
    result = gpudive.solve(EXAMPLE, 500, workers=1)
    result.write(tmp_path / "x.sol")
    model = scip_reading(EXAMPLE)
    model.readSol(str(tmp_path / "x.sol"))
    model.presolve()
    assert model.getPrimalbound() <= result.objective + 1e-6 and model.checkSol(
        model.readSolFile(str(tmp_path / "x.sol")), original=True
    )
    model.optimize()
    assert result.bound <= model.getObjVal() <= result.objective + 1e-6 <= 1.01 * model.getObjVal()


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_gets_a_checked_solution_from_64_dives(family):
    problem = problem_of(family, 0.2)
    result = gpudive.solve(problem, workers=2)
    assert result.status == "feasible" and len(result.dives) == 64 and not gpudive.check(problem, result)


def test_the_result_is_consistent(lots):
    seen = []
    result = gpudive.solve(lots, 400, on_incumbent=seen.append)
    seconds, objectives = zip(*result.trace, strict=True)
    assert [found.objective for found in seen] == list(objectives) == sorted(set(objectives), reverse=True)
    assert (
        list(seconds) == sorted(seconds)
        and objectives[-1] == result.objective
        and seen[-1].values == result.values
    )
    assert result.values == dict(zip(lots.names, result.x, strict=True))
    assert result.gap == pytest.approx(1 - result.bound / result.objective)
    assert sum(stats.tries for stats in result.moves.values()) == len(result.dives) == 400
    assert sum(stats.wins for stats in result.moves.values()) == len(result.trace)
    assert all((dive.objective is not None) == (dive.outcome == "feasible") for dive in result.dives)
    pool = [solution.objective for solution in result.solutions]
    assert (
        len(pool) > 1 and pool == sorted(pool) and not any(gpudive.check(lots, s) for s in result.solutions)
    )
    assert "feasible" in result.summary() and "nearby" in result._repr_html_()
    assert json.loads(result.to_json())["values"] == result.values


@pytest.mark.parametrize(("strategy", "dives"), [("adaptive", 1500), ("paper", 6)])
@pytest.mark.parametrize("workers", [1, 3])
def test_the_same_seed_gives_the_same_run(lots, strategy, dives, workers):
    first, second = (gpudive.solve(lots, dives, 5, workers=workers, strategy=strategy) for _ in range(2))
    assert (first.x == second.x).all() and [d[:5] for d in first.dives] == [d[:5] for d in second.dives]


def test_seeds_matter_and_the_search_beats_plain_dives(lots):
    objectives = {gpudive.solve(lots, 200, seed, workers=1).objective for seed in range(3)}
    assert len(objectives) > 1 and max(objectives) < gpudive.solve(lots, 8, strategy="paper").objective


@pytest.mark.parametrize("name", sorted({move.name for move in moves.IMPROVERS} - {"root"}))
def test_each_move_improves_on_its_own(lots, name):
    """Every move gets the same pool: the results of a few single dives."""
    others = tuple({move.name for move in moves.IMPROVERS} - {name})
    options = Options(workers=1, features=Features(without_moves=others))
    run = Run(lots, options, _native.Stop(np.inf))
    for seed in range(3):
        run.suggest("start", gpudive.solve(lots, 1, seed, workers=1, strategy="paper").x)
    run.advance(16 if name.startswith("polish") else 600, lambda found: None)
    tried = run.result().moves
    assert tried[name].wins and tried.keys() == {"start", "root", name} and tried["root"].tries <= 3


def test_workers_overlap_without_a_time_limit(lots, monkeypatch):
    # Neither of the first two dives can end until the other has begun.
    both, dive = threading.Barrier(2, timeout=30), Worker.dive_from_root

    def meeting(worker, *arguments):
        report = dive(worker, *arguments)
        both.wait()
        return report

    monkeypatch.setattr(Worker, "dive_from_root", meeting)
    assert len(gpudive.solve(lots, 2, workers=2, strategy="paper").dives) == 2


def test_repair_finds_what_plain_dives_cannot():
    problem = problem_of("transport", 0.5)
    assert gpudive.solve(problem, 2, strategy="paper").status == "no_solution"
    assert gpudive.solve(problem, 300, workers=1).moves["repair"].wins == 1


def test_a_time_limit_alone_dives_past_64_and_dives_end_it_sooner():
    assert len(gpudive.solve(EXAMPLE, time_limit=1).dives) > 64
    assert len(gpudive.solve(EXAMPLE, 10, time_limit=1000).dives) == 10


def test_a_scip_model_is_left_unchanged(tmp_path):
    model = generate("lots", 0.1)
    model.writeProblem(str(tmp_path / "before.cip"), verbose=False)
    result = gpudive.solve(model)
    model.writeProblem(str(tmp_path / "after.cip"), verbose=False)
    assert (tmp_path / "before.cip").read_text() == (tmp_path / "after.cip").read_text()
    assert model.getStageName() == "PROBLEM" and not model.getNSols()
    assert not any("slack" in name for name in result.values)


def test_a_plain_lp_is_optimal_in_the_users_sense():
    result = gpudive.solve(
        gpudive.Problem([3, 2], [[1, 1], [1, 3]], row_upper=[4, 6], upper=[3, 9], offset=10, maximize=True)
    )
    assert (result.status, result.objective, result.bound, result.gap) == ("optimal", 21, 21, 0)


def test_an_unbounded_relaxation_is_not_an_unbounded_model():
    rows = {"A": [[1, 0], [1, 0]], "row_upper": [4, 3e6], "indicators": [(0, 1, 0), (1, 1, 1)]}
    problem = gpudive.Problem(
        [1, -7], **rows, lower=[-np.inf, 0], upper=[np.inf, 1], integer=[0, 1], maximize=True
    )
    result = gpudive.solve(problem)
    assert (result.status, result.objective, result.bound) == ("feasible", 3e6 - 7, None)


def test_no_solution_has_no_values(tmp_path):
    result = gpudive.solve(gpudive.Problem([1], [[1]], 1, 2, lower=3, semicontinuous=True))
    assert (result.status, result.objective, result.x, result.values, result.gap) == (
        "infeasible",
        None,
        None,
        {},
        None,
    )
    with pytest.raises(ValueError, match="no solution to write"):
        result.write(tmp_path / "x.sol")


@pytest.fixture(scope="module")
def good(lots):
    return gpudive.solve(lots, 2000)


class TestStart:
    @pytest.mark.parametrize("form", ["mapping", "array", "result", "sol", "json"])
    def test_a_feasible_start_is_the_first_incumbent(self, lots, good, form, tmp_path):
        good.write(tmp_path / "x.sol")
        (tmp_path / "x.json").write_text(good.to_json())
        start = {"mapping": good.values, "array": good.x, "result": good}.get(form, tmp_path / f"x.{form}")
        assert gpudive.solve(lots, 1, start=start).trace[0][1] == good.objective

    def test_a_partial_or_noisy_start_is_completed(self, lots, good):
        binaries = {name: value for name, value in good.values.items() if name.endswith("_on")}
        for start in (binaries, good.x + 1e-3):
            assert gpudive.solve(lots, 1, start=start).objective <= good.objective + 1e-6

    def test_a_start_with_wrong_decisions_is_repaired(self, lots, good):
        start = dict(good.values) | dict.fromkeys(lots.names[:30], 0)
        assert gpudive.check(lots, start)
        first = []
        gpudive.solve(lots, 30, workers=1, start=start, on_incumbent=first.append)
        assert first[0].move == "repair" and np.mean(np.isclose(first[0].x, good.x)) > 0.7

    @pytest.mark.parametrize(
        ("start", "cause"), [({"nope": 1}, "'nope'"), ([1, 2], "shape"), ({"y0": "x"}, "not a number")]
    )
    def test_a_bad_start_is_named(self, lots, start, cause):
        with pytest.raises(gpudive.ModelError, match=cause):
            gpudive.solve(lots, start=start)


@pytest.mark.parametrize(
    "option",
    [
        {"n_dives": 0},
        {"n_dives": 1.5},
        {"seed": -1},
        {"time_limit": np.nan},
        {"workers": 0},
        {"device": "tpu"},
        {"strategy": "x"},
        {"cuopt": "host"},
    ],
)
def test_a_wrong_option_is_named(lots, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        gpudive.solve(lots, **option)


def test_the_plot_shows_every_move(lots, tmp_path):
    result = gpudive.solve(lots, 300)
    figure = result.plot(tmp_path / "run.png")
    assert [label.get_text().split()[0] for label in figure.axes[1].get_yticklabels()] == list(result.moves)
    assert sum(len(dots.get_offsets()) for dots in figure.axes[1].collections) == 300
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")

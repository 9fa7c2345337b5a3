"""A user's scoring rule, and runs of only some moves."""

import runpy

import numpy as np
import pytest

import gpudive
from gpudive._scip import library
from tests.conftest import EXAMPLE, ROOT, problem_of

paper_rule = runpy.run_path(str(ROOT / "examples" / "own_rule.py"))["paper_rule"]


def choices(result):
    return [dive._replace(seconds=0) for dive in result.dives]


def with_integers():
    rng = np.random.default_rng(0)
    rows = rng.integers(1, 20, (6, 30))
    kinds = {"integer": np.arange(30) < 20, "semicontinuous": np.arange(30) >= 15}
    lower, upper = np.where(kinds["semicontinuous"], 3, 0), np.where(np.arange(30) < 8, 1, 9)
    return gpudive.Problem(rng.integers(0, 9, 30), rows, 333.5, 400, lower=lower, upper=upper, **kinds)


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("model", [lambda: EXAMPLE, lambda: problem_of("lots", 0.05), with_integers])
def test_the_papers_rule_written_by_a_user_makes_the_same_choices(model, workers):
    own = gpudive.solve(model(), n_dives=40, seed=2, workers=workers, score=paper_rule)
    built_in = gpudive.solve(model(), n_dives=40, seed=2, workers=workers, strategy="paper")
    assert len(own.dives) > 1 and own.solutions
    assert sorted(choices(own), key=repr) == sorted(choices(built_in), key=repr)


def test_another_rule_makes_other_choices_and_sees_many_lanes_without_a_copy():
    seen = []

    def all_on(c):
        seen.append((len(set(c.lane)), c.value.flags.owndata, c.xp))
        return np.full(len(c.value), -np.inf), np.ones(len(c.value), int)

    own = gpudive.solve(EXAMPLE, 33, workers=1, score=all_on)
    assert max(seen, key=lambda call: call[0]) == (16, False, np) and not gpudive.check(EXAMPLE, own)
    assert own.objective != gpudive.solve(EXAMPLE, 33, workers=1, strategy="paper").objective
    table = own.to_frame("dives")
    assert table.depth.tolist() == [dive.depth for dive in own.dives] and len(table) == 33
    assert list(table.columns) == ["outcome", "objective", "depth", "lp_solves", "move", "seconds"]


@pytest.mark.parametrize("has_c_interface", [True, False])
def test_the_candidates_have_the_numbers_of_the_model_and_of_its_lp(has_c_interface, monkeypatch):
    """The LP has the first variable at 6, below its minimum of 7, and the second at 1.5."""
    if not has_c_interface:
        monkeypatch.setattr(library, "available", lambda: False)
    rows = [[1, 0, 1, 0], [1, 0, 0, 1], [0, 2, 0, 0.5]]
    problem = gpudive.Problem(
        [1, 3, 4, 10], rows, [6, -np.inf, 3], [np.inf, 9, np.inf], lower=[7, 0, 0, 0], upper=[20, 9, 9, 9],
        semicontinuous=[1, 0, 0, 0], integer=[0, 1, 0, 0],
    )  # fmt: skip
    seen = []

    def note(c):
        seen.append({name: getattr(c, name).tolist() for name in vars(c) if name != "xp"})
        return c.value, c.is_switch

    gpudive.solve(problem, 1, workers=1, score=note, presolve=False)
    first = {name: [values[k] for k in np.argsort(seen[0]["is_switch"])] for name, values in seen[0].items()}
    assert first["is_switch"] == [False, True] and first["value"] == pytest.approx([1.5, 6])
    assert (first["minimum"], first["cost"], first["reduced_cost"]) == ([0, 7], [3, 1], [0, 0])
    assert (first["down_locks"], first["up_locks"], first["fraction"][0]) == ([1, 1], [0, 1], 0.5)


def test_a_switch_without_flow_has_a_reduced_cost():
    rows = [[1, -20, 0], [0, 1, 1], [1, 0, 1]]
    problem = gpudive.Problem(
        [5, 1, 9], rows, [-np.inf, 0.5, -9], [0, np.inf, 99], upper=[20, 1, 1], integer=[0, 1, 0]
    )
    seen = []

    def note(c):
        seen.append((c.value[0], c.fraction[0], c.fixed_cost[0], c.reduced_cost[0]))
        return c.value, c.value

    gpudive.solve(problem, 1, score=note, presolve=False)
    assert seen[0] == (0, 0.5, 1, 5)


@pytest.mark.parametrize(
    ("rule", "error", "words"),
    [
        (lambda c: 1 / 0, ZeroDivisionError, "raised by the score rule"),
        (lambda c: c.value, TypeError, r"must return \(scores, directions\)"),
        (lambda c: (c.value[:, None], c.is_switch), ValueError, r"scores of shape \(\d+, 1\)"),
        (lambda c: (c.value, True), ValueError, r"directions of shape \(\)"),
        (lambda c: (c.value, ["up"] * len(c.value)), TypeError, "must be numbers"),
        (lambda c: (np.nan * c.value, c.is_switch), ValueError, "returned NaN"),
        ("paper", TypeError, "score must be a function"),
    ],
)
def test_a_broken_rule_gets_a_clear_error(rule, error, words):
    with pytest.raises(error, match=words):
        gpudive.solve(EXAMPLE, score=rule, workers=2)


@pytest.mark.parametrize("moves", [["lp-dive"], ["fix-and-propagate", "redive"], ["pdhg-dive"], ["paper"]])
def test_only_the_named_moves_run(moves):
    result = gpudive.solve(problem_of("lots", 0.1), 24, moves=moves)
    assert {dive.move for dive in result.dives} == set(moves) and result.solutions


def test_a_wrong_move_is_answered_with_the_nearest():
    with pytest.raises(ValueError, match="the nearest is 'annealing'"):
        gpudive.Solver(moves=["anneal"])
    with pytest.raises(ValueError, match="without other moves"):
        gpudive.solve(EXAMPLE, score=paper_rule, moves=["redive"])

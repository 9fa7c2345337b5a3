"""What a run returns."""

import json

import pytest

import gpudive
from gpudive._result.dives import MoveStats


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
    assert "feasible" in result.summary() and "redive" in result._repr_html_()
    assert json.loads(result.to_json())["values"] == result.values


def test_the_columns_of_the_summary_line_up_beside_a_long_label(lots):
    result = gpudive.solve(lots, 8)
    result.moves["a-move-with-a-very-long-label"] = next(iter(result.moves.values()))
    table = result.summary().split("\n\n")[-1].splitlines()
    assert len(table) == len(result.moves) + 1
    assert len({len(line) for line in table}) == 1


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


def test_the_plot_shows_every_move(lots, tmp_path):
    result = gpudive.solve(lots, 300)
    figure = result.plot(tmp_path / "run.png")
    assert [label.get_text().split()[0] for label in figure.axes[1].get_yticklabels()] == [
        name for name, stats in result.moves.items() if stats.tries
    ]
    assert sum(len(dots.get_offsets()) for dots in figure.axes[1].collections) == 300
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


def test_a_short_summary_lists_only_the_moves_that_won_most_often(lots):
    result = gpudive.solve(lots, 8)
    result.moves.clear()
    result.moves.update({f"move{wins}": MoveStats(9, wins, 1.0) for wins in (0, 3, 1, 7, 2, 5, 4)})
    table = result.summary(all_moves=False).split("\n\n")[-1].splitlines()
    assert [line.split()[0] for line in table[1:]] == ["move7", "move5", "move4", "move3", "move2"]

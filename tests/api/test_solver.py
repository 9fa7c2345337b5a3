"""A Solver that remembers."""

import pickle
import threading
from pathlib import Path

import numpy as np
import pytest

import gpudive
from gpudive._run import memory


def first_of(solver, problem, **options):
    seen = []
    result = solver.solve(problem, on_incumbent=seen.append, **options)
    assert not gpudive.check(problem, result)
    return seen[0], result


def shuffled(problem, rng):
    """The same model, with its variables and its rows in another order."""
    columns, rows = rng.permutation(len(problem.c)), rng.permutation(len(problem.row_names))
    i, z, value = problem.indicators.T
    by_column = {
        name: getattr(problem, name)[columns] for name in ("c", "lower", "upper", "integer", "semicontinuous")
    }
    return gpudive.Problem(
        A=problem.A[rows][:, columns],
        row_lower=problem.row_lower[rows],
        row_upper=problem.row_upper[rows],
        indicators=np.c_[np.argsort(rows)[i], np.argsort(columns)[z], value],
        names=[problem.names[j] for j in columns],
        row_names=[problem.row_names[k] for k in rows],
        **by_column,
    )


def test_the_next_model_starts_at_the_last_plan_whatever_its_order_even_after_pickling(lots):
    solver = gpudive.Solver(n_dives=300, workers=1)
    yesterday = solver.solve(lots)
    first, _ = first_of(
        pickle.loads(pickle.dumps(solver)), shuffled(lots, np.random.default_rng(0)), n_dives=2
    )
    assert (first.move, first.objective) == ("memory", pytest.approx(yesterday.objective))


def test_a_changed_model_gets_a_better_plan_from_few_dives_than_from_cold(lots):
    solver = gpudive.Solver(workers=1)
    solver.solve(lots, 1000)
    changed = lots.replace(row_lower=1.02 * lots.row_lower, row_upper=1.02 * lots.row_upper)
    assert solver.solve(changed, 4).objective < gpudive.solve(changed, 4, workers=1).objective


def test_an_unrelated_model_is_solved_as_from_cold_and_displaces_nothing(lots):
    other = gpudive.Problem(np.arange(1, 31), np.ones((1, 30)), 7.5, lower=2, upper=3, semicontinuous=True)
    solver = gpudive.Solver(n_dives=8, workers=1)
    solver.solve(lots)
    result = solver.solve(other)
    assert "memory" not in result.moves and np.array_equal(result.x, gpudive.solve(other, 8, workers=1).x)
    assert first_of(solver, lots)[0].move == "memory"


def test_its_memory_is_bounded():
    solver, sizes = gpudive.Solver(n_dives=2, workers=1), []
    for k in range(6 * memory.MOST_SOLUTIONS):
        names = [f"family{k // (memory.MOST_SOLUTIONS + 1)}_{j}" for j in range(200)]
        solver.solve(
            gpudive.Problem(np.arange(1, 201), np.ones((1, 200)), 1 + k, upper=1, integer=True, names=names)
        )
        sizes.append(len(pickle.dumps(solver)))
    assert sizes[-1] <= 1.1 * max(sizes[: (memory.MOST_SOLUTIONS + 1) * memory.MOST_FAMILIES])


def test_options_are_checked_at_once_and_a_calls_own_go_first(lots):
    with pytest.raises(TypeError, match="no option 'dives'"):
        gpudive.Solver(dives=3)
    with pytest.raises(ValueError, match="time_limit"):
        gpudive.Solver(time_limit=-1)
    assert len(gpudive.Solver(n_dives=50).solve(lots, 3).dives) == 3


def test_a_front_ends_solver_object_remembers_too():
    import pulp

    model, solver = pulp.LpProblem("m"), gpudive.PulpSolver()
    x = [model.add_variable(f"x{j}", cat="Binary") for j in range(4)]
    model += pulp.lpSum((j + 1) * each for j, each in enumerate(x))
    model += pulp.lpSum(x) >= 2
    for _ in range(2):
        model.solve(solver)
    assert solver.result.solutions[0].move == "memory"


def test_an_option_that_cannot_be_pickled_does_not_cost_the_memory(lots):
    solver = gpudive.Solver(n_dives=8, stop=threading.Event())
    solver.solve(lots)
    with pytest.warns(gpudive.GpudiveWarning, match="'stop' cannot be pickled"):
        again = pickle.loads(pickle.dumps(solver))
    assert first_of(again, lots)[0].move == "memory"


def test_a_solver_that_release_1bd8609_has_pickled_remembers_its_solution():
    tests = Path(__file__).parents[1]
    solver = pickle.loads((tests / "data/solver-1bd8609.pickle").read_bytes())
    seen = []
    solver.solve(tests.parent / "examples/supply_chain.lp", on_incumbent=seen.append)
    assert (seen[0].move, seen[0].objective) == ("memory", pytest.approx(63997.5))


@pytest.mark.parametrize("name", ["Problem", "Slacks", "Epigraph"])
def test_the_parts_of_a_start_that_release_1bd8609_has_pickled_keep_their_names(name):
    assert pickle.loads(f"cgpudive._model.problem\n{name}\n.".encode()).__name__ == name

"""An edited model equals the one that is built directly, and `stay_near` charges what `changes` lists."""

import numpy as np
import pytest

import gpudive

N, M = 5, 4
SENSES = {"<=": (False, True), ">=": (True, False), "=": (True, True)}


def solved(problem):
    return gpudive.solve(problem, 2, workers=1, prove=True)


def drawn(rng):
    """The arguments of a model with conditional rows, and the same as an LP file. Its binary is x0."""
    A, sides, senses = rng.integers(1, 4, (M, N)), rng.integers(8, 40, M), rng.choice(list(SENSES), M)
    A[:, 0], conditions = 0, {i: int(rng.integers(2)) for i in range(M) if rng.random() < 0.6}
    cost, limits = rng.integers(-4, 5, N), np.array([SENSES[sense] for sense in senses])

    def terms(values):
        return " ".join(f"{value:+} x{j}" for j, value in enumerate(values) if value or values is cost)

    rows = [
        f" r{i}: {f'x0 = {conditions[i]} -> ' if i in conditions else ''}{terms(A[i])} {senses[i]} {sides[i]}"
        for i in range(M)
    ]
    bounds = [f" {2 if j < 3 else 0} <= x{j} <= 9" for j in range(1, N)]
    text = ["Minimize", f" obj: {terms(cost)}", "Subject To", *rows, "Bounds", *bounds]
    arguments = {
        "c": cost,
        "A": A,
        "row_lower": np.where(limits[:, 0], sides, -np.inf),
        "row_upper": np.where(limits[:, 1], sides, np.inf),
        "lower": np.array([0, 2, 2, 0, 0.0]),
        "upper": np.array([1, 9, 9, 9, 9.0]),
        "integer": np.arange(N) == 0,
        "semicontinuous": np.isin(np.arange(N), (1, 2)),
        "indicators": [(i, 0, value) for i, value in conditions.items()],
    }
    return arguments, "\n".join([*text, "Binaries", " x0", "Semi-Continuous", " x1 x2", "End", ""])


@pytest.mark.parametrize("seed", range(40))
def test_a_chain_of_edits_on_a_file_gives_the_model_that_is_built_directly(seed, write):
    rng = np.random.default_rng(seed)
    arguments, text = drawn(rng)
    edited = gpudive.read(write("m.lp", text))
    for _ in range(6):
        label, i, j = rng.choice(["row_lower", "row_upper", "c"]), rng.integers(M), rng.integers(N)
        if label == "c":
            arguments["c"][j] = value = rng.integers(-4, 5)
            edited = edited.replace(c={f"x{j}": value})
        else:
            choices = [-np.inf, 3, 12] if label == "row_lower" else [np.inf, 25, 50]
            arguments[label][i] = value = rng.choice(choices)
            edited = edited.replace(**{label: {f"r{i}": value}})
        own, built = solved(edited), solved(gpudive.Problem(**arguments))
        assert (own.status, own.objective) == (built.status, pytest.approx(built.objective))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("fixes_first", [False, True])
def test_each_change_is_charged_and_listed_whenever_a_switch_is_fixed(seed, fixes_first):
    rng = np.random.default_rng(seed)
    problem = gpudive.Problem(
        rng.integers(1, 9, N), np.ones((1, N)), 25, lower=5, upper=20, semicontinuous=True
    )
    plan, values = solved(problem), {f"x{j}": rng.choice([0, 7]) for j in rng.choice(N, 2, replace=False)}
    edited = problem.fix(values).stay_near(plan, 3) if fixes_first else problem.stay_near(plan, 3).fix(values)
    result = solved(edited)
    changed = [problem.names[j] for j in np.flatnonzero((result.x > 0) != (plan.x > 0))]
    assert result.changes(plan) == changed
    assert result.objective == pytest.approx(problem.c @ result.x + 3 * len(changed))


@pytest.mark.parametrize("name", ["p.sol", "p.mst", "p.csv", "p.json", "p.xml"])
@pytest.mark.parametrize(("demand", "planned"), [(25, 50), (105, 215)], ids=["one is off", "all are on"])
def test_a_variable_that_a_file_lacks_is_free_and_one_that_it_has_off_is_not(name, demand, planned, tmp_path):
    kinds = {"row_lower": demand, "upper": 100, "semicontinuous": True}
    solved(gpudive.Problem([2, 3], [[1, 1]], lower=5, names=["a", "b"], **kinds)).write(tmp_path / name)
    later = gpudive.Problem([2, 3, -1], [[1, 1, 0]], lower=5, names=["a", "b", "new"], **kinds)
    assert solved(later.stay_near(tmp_path / name, 300)).objective == planned - 100
    cheap_b = solved(later.replace(c={"b": 1.9}).stay_near(tmp_path / name, 300))
    assert cheap_b.changes(tmp_path / name) == []


def test_a_sparse_file_of_an_earlier_release_still_means_zero(write):
    problem = gpudive.Problem([2, 1], [[1, 1]], 25, lower=5, upper=100, semicontinuous=True, names=["a", "b"])
    assert solved(problem.stay_near(write("p.sol", "objective value: 50.0\na 25.0\n"), 300)).objective == 50


def test_stay_near_starts_from_its_plan(lots):
    plan = gpudive.solve(lots, 200, workers=1)
    result = gpudive.solve(lots.stay_near(plan, 100), 1, workers=1)
    assert result.objective <= plan.objective + 1e-6 and result.start is None


def test_different_rows_of_one_name_stay_apart_and_a_range_stays_one():
    A = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 1]]
    problem = gpudive.Problem([-1, -2, -3], A, [-np.inf] * 3 + [1], [1, 2, 3, np.inf], row_names=["cap"] * 4)
    result = solved(problem)
    assert result.activities == {"cap": 1, "cap#2": 2, "cap#3": 3}
    assert result.prices == {"cap": -1, "cap#2": -2, "cap#3": -3}
    assert solved(problem.replace(row_upper={"cap#2": 5})).x.tolist() == [1, 5, 3]
    broken = problem.replace(lower={"x1": 4})
    assert gpudive.explain(broken).rows == ["cap#2"]
    assert gpudive.relax(broken, rows="cap").changes == {"cap#2": 2}

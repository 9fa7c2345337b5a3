"""Tiny random models in every formulation, and their true answers by enumeration."""

from itertools import product

import highspy
import numpy as np

import gpudive

_LP_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-10,
}
FORMS = (
    "sc",
    "indicator",
    "indicator_on_0",
    "two_indicators",
    "big_m",
    "big_m_on_0",
    "shared",
    "rows",
    "sets",
    "plain",
)


class Draft:
    def __init__(self):
        self.columns, self.rows, self.indicators, self.cardinality, self.sos2 = [], [], [], [], []

    def column(self, cost, lower=0.0, upper=np.inf, integer=False, semi=False):
        self.columns.append((cost, lower, upper, integer, semi))
        return len(self.columns) - 1

    def row(self, terms, lower=-np.inf, upper=np.inf, when=None):
        if when:
            self.indicators.append((len(self.rows), *when))
        self.rows.append((terms, lower, upper))

    def problem(self, **more):
        cost, lower, upper, integer, semi = zip(*self.columns, strict=True)
        matrix = np.zeros((len(self.rows), len(cost)))
        for i, (terms, _, _) in enumerate(self.rows):
            matrix[i, list(terms)] = list(terms.values())
        sides = [[row[k] for row in self.rows] for k in (1, 2)]
        return gpudive.Problem(
            cost, matrix, *sides, lower=lower, upper=upper, integer=integer, semicontinuous=semi,
            indicators=self.indicators, cardinality=self.cardinality, sos2=self.sos2, **more,
        )  # fmt: skip


def random_problem(seed, form, harsh=False):
    """With `harsh`: big Ms of 1e9, costs from 1e-6 to 1e9, and minimums near the tolerance."""
    rng, draft = np.random.default_rng([seed, FORMS.index(form)]), Draft()
    sense = rng.choice([1, -1])

    def cost(low=-2):
        return (
            sense * float(rng.integers(low, 9)) * (10.0 ** rng.choice([-6, -3, 0, 0, 4, 8]) if harsh else 1)
        )

    ys, zs = [], []
    for _ in range(rng.integers(1, 4)):
        integer = rng.random() < 0.2
        minimum = float(rng.integers(1, 6)) if integer or not harsh else rng.choice([2e-6, 1e-5, 1e-3, 2.0])
        upper = minimum + rng.integers(0, 5) if integer or rng.random() < 0.4 else np.inf
        if form == "sc":
            low, high = (minimum, upper) if rng.random() < 0.7 else (-upper, rng.choice([-minimum, 2]))
            ys.append(draft.column(cost(), low, high, integer, semi=True))
            continue
        y = draft.column(cost(), -3 if form in ("rows", "sets") and rng.random() < 0.3 else 0, upper, integer)
        ys.append(y)
        if form in ("sets", "plain"):
            continue
        z = zs[0] if form == "shared" and zs else draft.column(cost(-1), 0, 1, True)
        zs.append(z)
        on = int(not form.endswith("on_0"))
        if form == "rows":
            side = float(rng.integers(-2, 8))
            terms = {j: float(rng.choice([-2, -1, 1, 3])) for j in ys}
            draft.row(
                terms,
                *[(side, side), (side, np.inf), (-np.inf, side)][rng.integers(3)],
                (z, int(rng.integers(2))),
            )
            continue
        if form.startswith("big_m"):
            big = 1e9 if harsh else 20.0
            draft.row({y: 1, z: -big if on else big}, upper=0 if on else big)
        else:
            draft.row({y: 1}, upper=0, when=(z, 1 - on))
        if form == "two_indicators":
            draft.row({y: 1}, lower=minimum, when=(z, on))
        elif rng.random() < 0.8:
            draft.row({y: 1, z: -minimum if on else minimum}, lower=0 if on else minimum)
    others = [draft.column(cost(), rng.choice([0, -2]), 3, True) for _ in range(rng.integers(2))]
    others += [draft.column(cost(1), 0, rng.choice([np.inf, 4])) for _ in range(rng.integers(3))]
    if form == "sets":
        members = list(rng.permutation(ys + others))
        draft.sos2.append(members) if rng.random() < 0.4 else draft.cardinality.append(
            (members, rng.integers(1, 3))
        )
    for _ in range(rng.integers(1, 4)):
        terms = {j: float(rng.choice([-1, 1, 1, 2, 3])) for j in ys + others + zs[:2] if rng.random() < 0.7}
        side = float(rng.integers(1, 12))
        draft.row(
            terms or {ys[0]: 1},
            *[(side, side), (side, np.inf), (side, np.inf), (-np.inf, side), (side, side + 3)][
                rng.integers(5)
            ],
        )
    return draft.problem(maximize=sense < 0, offset=float(rng.integers(-5, 5)))


def _domains(problem):
    """For each variable, the intervals whose union is its domain, with integers one by one."""
    in_sets = {j for columns in [*problem.sos2, *(c for c, _ in problem.cardinality)] for j in columns}
    for j, (lower, upper) in enumerate(zip(problem.lower, problem.upper, strict=True)):
        pieces = [(v, v) for v in np.arange(lower, upper + 1)] if problem.integer[j] else [(lower, upper)]
        yield {*pieces, (0, 0)} if problem.semicontinuous[j] or j in in_sets else pieces


def _minimum(cost, matrix, *limits):
    """Of an LP: None if it is proved infeasible, and minus infinity if it is proved unbounded."""
    highs, (rows, columns) = highspy.Highs(), np.nonzero(matrix)
    for name, value in _LP_OPTIONS.items():
        highs.setOptionValue(name, value)
    starts = np.searchsorted(rows, np.arange(len(matrix) + 1))
    highs.passModel(
        len(cost), len(matrix), len(rows), 2, 1, 0.0, cost, *limits,
        starts, columns, matrix[rows, columns], np.zeros(len(cost), int),
    )  # fmt: skip
    highs.run()
    statuses = highspy.HighsModelStatus
    answers = {
        statuses.kOptimal: highs.getObjectiveValue(),
        statuses.kInfeasible: None,
        statuses.kUnbounded: -np.inf,
    }
    return answers[highs.getModelStatus()]  # Any other status is no answer, and fails the test.


def optimum(problem):
    """The optimal objective: None if infeasible, and infinite if unbounded."""
    sense, matrix, best = -1 if problem.maximize else 1, problem.A.toarray(), None
    for bounds in product(*_domains(problem)):
        lower, upper = np.array(bounds).T
        used = (lower != 0) | (upper != 0)
        if any(used[columns].sum() > k for columns, k in problem.cardinality):
            continue
        if any(used[columns].any() and np.ptp(np.flatnonzero(used[columns])) > 1 for columns in problem.sos2):
            continue
        active = np.ones(len(matrix), bool)
        for row, binary, value in problem.indicators:
            active[row] = lower[binary] == value
        fixed = np.where(
            lower == upper, lower, 0
        )  # Taken out by hand, so that no big M reaches the LP solver.
        shift = matrix[active] @ fixed
        sides = problem.row_lower[active] - shift, problem.row_upper[active] - shift
        lp = matrix[active] * (lower < upper), lower, upper, *sides
        if _minimum(0 * problem.c, *lp) is None:
            continue
        value = _minimum(sense * problem.c, *lp)
        assert value is not None
        best = value if best is None else min(best, value)
    return None if best is None else sense * best + problem.offset


def assert_feasible(problem, x):
    """A second opinion on the product's own check."""
    assert (x[problem.integer] == np.round(x[problem.integer])).all()
    inside = (x >= problem.lower - 1e-6) & (x <= problem.upper + 1e-6)
    assert (inside | (problem.semicontinuous & (x == 0))).all()
    activity = problem.A @ x
    holds = (activity >= problem.row_lower - 1e-6) & (activity <= problem.row_upper + 1e-6)
    holds |= np.isclose(activity, problem.row_upper, rtol=1e-9) | np.isclose(
        activity, problem.row_lower, rtol=1e-9
    )
    for row, binary, value in problem.indicators:
        holds[row] |= x[binary] != value
    assert holds.all()
    assert all(np.count_nonzero(x[columns]) <= k for columns, k in problem.cardinality)

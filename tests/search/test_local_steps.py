"""Local steps on the shared solution: each kind improves it, and steps of several workers add up."""

import math

import numpy as np
import pytest

import gpudive
from gpudive import _native
from gpudive._kernels.tables import KernelModel
from gpudive._model.restated import Restated
from gpudive._native import Shape, Subsolver
from gpudive._options import Features, Options
from gpudive._run.gate import FormOutlet
from gpudive._run.local import Run
from gpudive._search.moves.lns import Annealing, Lns, Neighbourhood, Redive, TreeSearch
from gpudive._search.records import Task
from tests.conftest import problem_of
from tests.features import only


def search_from(problem, start, workers=1):
    """A search that has its root LP and the start, and has done nothing else."""
    features = Features(presolve=False, only_moves=("root-simplex", "redive"))
    run = Run(problem, Options(workers=workers, features=features), _native.Stop(math.inf))
    run.suggest("start", start)
    run.advance(1, lambda found: None)
    run.search.shared.has_dived = True
    return run


def begun(move, run, worker=0, patience=0.05):
    """A task that has run, and has not been committed."""
    shared, own = run.search.shared, run._workers[worker]
    own.root_lp = shared.root_lp
    task = Task(
        "step", 0, 64, shared.pool.members, shared.record, patience, patience, 0.016, move.claim(shared, own)
    )
    return move, task, move.run(own, task)


def commit(run, move, task, report):
    move.account(run.search.shared, task, report, 0.0)


@pytest.fixture(scope="module")
def poor_plan(lots):
    return gpudive.solve(lots, 1, workers=1, strategy="paper")


@pytest.mark.parametrize(
    "make",
    [
        lambda where: Redive(where, size=30),
        lambda where: Annealing(where, patience=1, sweeps=3, heat=0.02),
        lambda where: TreeSearch(where),
        lambda where: TreeSearch(where, Subsolver.CONFLICT_TREE),
    ],
    ids=["re-dive", "annealing", "sub-MIP", "conflict tree"],
)
@pytest.mark.parametrize("shape", [shape for shape in Shape if shape is not Shape.GIVEN])
@pytest.mark.parametrize("spread", [8, math.inf])
def test_any_neighbourhood_goes_with_any_subsolver(lots, poor_plan, shape, spread, make):
    run = search_from(lots, poor_plan.x)
    move = make(Neighbourhood(shape, math.inf if shape is Shape.RELEASE else spread))
    shared = run.search.shared
    for attempt in range(8):
        if shared.record >= shared.cutoff - 1:
            commit(run, *begun(move, run, patience=0.05 * 2**attempt))
    x = shared.trajectory.solution.record()
    assert shared.record == pytest.approx(run.form.model.objective(x)) and shared.record < shared.cutoff - 1
    assert not gpudive.check(lots, run.form.restore(x))


class Given(Lns):
    """Solves for these columns exactly."""

    def __init__(self, *columns):
        super().__init__(Neighbourhood(Shape.GIVEN, spread=0))
        self._columns = np.array(columns, np.int32)

    def _search(self, worker, task):
        self._make_steps(worker, task, Subsolver.SUB_MIP, given=self._columns, step_budget=1e6)


def items(values, capacity, idle=0):
    """The last row is a capacity. With `idle` further items, it is a long row."""
    n = len(values) + idle
    rows = [np.ones(n), np.ones(n)]  # The first keeps the items from being the capacity's slacks.
    return gpudive.Problem(
        [*np.negative(values), *[1] * idle], rows, row_upper=[n, capacity], upper=1, integer=True
    )


@pytest.mark.parametrize("idle", [0, 300], ids=["short row", "long row"])
@pytest.mark.parametrize(("capacity", "cost"), [(2.5, -5), (1.5, -4)])
@pytest.mark.parametrize("order", [1, -1])
def test_steps_that_fit_together_add_up_and_otherwise_the_better_one_stays(idle, capacity, cost, order):
    run = search_from(items([1, 4, 9], capacity, idle), np.zeros(3 + idle), workers=2)
    solution = run.search.shared.trajectory.solution
    solution.reset_to(np.zeros(3 + idle))  # The search has polished its start.
    for task in [begun(Given(0), run, 0), begun(Given(1), run, 1)][::order]:
        commit(run, *task)
    assert solution.cost == cost


def shared_at(problem, x):
    model = Restated(problem).model
    tables = KernelModel(model)
    return _native.SharedSolution(tables.table, model.lower, model.upper, np.array(x, float)), tables


def test_a_crossover_takes_each_separate_part_from_the_cheaper_parent():
    pairs = gpudive.Problem([1, 2, 1, 5], [[1, 1, 0, 0], [0, 0, 1, 1]], 1, 1, upper=1, integer=True)
    for one, other in ([1, 0, 0, 1], [0, 1, 1, 0]), ([0, 1, 1, 0], [1, 0, 0, 1]):
        solution, _tables = shared_at(pairs, one)
        solution.recombine(np.array(other, float))
        assert solution.record().tolist() == [1, 0, 1, 0] and solution.record_cost == 2


def test_the_record_outlasts_any_number_of_moves_uphill():
    solution, _tables = shared_at(items([1, 4, 9], 2), [0, 1, 1])
    for step in range(20):
        solution.move_to(np.eye(3)[step % 3])
    assert solution.record().tolist() == [0, 1, 1] and solution.cost == -4


def test_a_record_that_fails_the_check_is_never_returned_and_the_search_goes_back(
    lots, poor_plan, monkeypatch
):
    run = search_from(lots, poor_plan.x)
    before = run.result().objective
    monkeypatch.setattr(FormOutlet, "check", lambda *_: None)
    run.advance(40, lambda found: None)
    assert run.ledger.local_steps and run.result().objective == before
    assert run.search.shared.record == pytest.approx(run.search.shared.cutoff)


def test_a_step_does_no_more_work_on_a_large_model_than_on_a_small_one():
    """Work is counted, so this does not depend on the machine."""
    rates = []
    for scale in (1, 16):
        features = only("local-search", "redive", span_per_entry=1, longest_span=0.02)
        run = Run(problem_of("lots", scale), Options(workers=1, features=features), _native.Stop(math.inf))
        while run.incumbents.best is None:
            run.advance(1, lambda found: None)
        move, clock = Redive(Neighbourhood(Shape.NEARBY, spread=6), size=25), run._workers[0].clock
        work, steps = clock.work, run.ledger.local_steps
        for _ in range(10):
            commit(run, *begun(move, run))
        rates.append((run.ledger.local_steps - steps) / (clock.work - work))
    assert rates[1] > 0.5 * rates[0]

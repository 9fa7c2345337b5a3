"""Any neighbourhood goes with any subsolver."""

import numpy as np
import pytest

import gpudive
from gpudive._clock import WorkClock
from gpudive._model.deadline import NO_LIMIT
from gpudive._model.presolve import Presolved
from gpudive._search.moves.lns import Lns
from gpudive._search.neighbourhoods.chains import Chains
from gpudive._search.neighbourhoods.core import Core
from gpudive._search.neighbourhoods.crossover import Crossover
from gpudive._search.neighbourhoods.nearby import Nearby
from gpudive._search.neighbourhoods.regret import Regret
from gpudive._search.neighbourhoods.release import Release
from gpudive._search.neighbourhoods.rins import Rins
from gpudive._search.neighbourhoods.rows import Rows
from gpudive._search.neighbourhoods.union import Union
from gpudive._search.records import Task
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData
from gpudive._search.subsolvers.annealing import Annealing
from gpudive._search.subsolvers.redive import Redive
from gpudive._search.subsolvers.sub_mip import ConflictSearch, SubMip
from gpudive._search.worker import Worker


@pytest.fixture(scope="module")
def start(lots):
    form = Presolved(lots, reduce=False)
    x = form.lift(gpudive.solve(lots, 1, workers=1, strategy="paper").x)
    return form, RootLp.solved(RootData(form.model, 0)), Solution(x, form.model.objective(x))


@pytest.mark.parametrize(
    "subsolver",
    [Redive(30), SubMip(1), ConflictSearch(1), ConflictSearch(1, uses_lp=True), Annealing(1, 3, 0.02)],
    ids=lambda each: type(each).__name__,
)
@pytest.mark.parametrize(
    "neighbourhood",
    [Nearby(6), Regret(6), Chains(True), Rins(10), Union(), Release(False), Rows(), Core(), Crossover()],
    ids=lambda each: type(each).__name__,
)
def test_the_pair_improves_a_poor_solution(lots, start, neighbourhood, subsolver):
    form, root_lp, current = start
    move, worker = (
        Lns("pair", neighbourhood, subsolver),
        Worker(root_lp, np.random.default_rng(0), WorkClock(NO_LIMIT)),
    )
    tasks = (Task(0, move.dives, current, [current], move.size, 0.1, 0.0, move.claim(None)) for _ in range(8))
    found = next(
        solution
        for task in tasks
        if (solution := move.run(worker, task).solution) and solution.beats(current)
    )
    assert not gpudive.check(lots, form.restore(found.x))

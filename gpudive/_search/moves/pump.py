"""A feasibility pump: PDHG finds the LP point nearest to a rounding, and a sweep rounds that again."""

from dataclasses import replace

import numpy as np

from gpudive._kernels import layout
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats
from gpudive._search.board import Board
from gpudive._search.completion import complete_or_steer
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Report, Task
from gpudive._search.sweeping import sweep
from gpudive._search.terrain import Terrain
from gpudive._search.worker import Worker

_ROUNDS = 15  # In one task.
_ITERATIONS = 120
_FADING = 0.8  # Of the true costs' weight, in each round.
_NEAR = 0.5  # A distance at which a rounding is worth an exact LP.


class _State:
    def __init__(self, worker: Worker) -> None:
        terrain = worker.terrain
        self.rough = worker.rough_lp(
            terrain.region, replace(terrain.estimate, column_reach=None), terrain.relaxation
        )
        self.x, self.cost_weight = terrain.x, 1.0
        self.rounding: Floats | None = None


class Pump(Move):
    name = "pump"
    first_seconds = 0.3

    def __init__(self) -> None:
        self._states: dict[Worker, _State] = {}

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        fits = board.terrain.guided and len(board.terrain.integers) and not board.pool.best
        return Urgency.BY_MERIT if fits else Urgency.NEVER

    def run(self, worker: Worker, task: Task) -> Report:
        terrain, rng = worker.terrain, worker.rng
        state = self._states.get(worker) or self._states.setdefault(worker, _State(worker))
        for rounds in range(_ROUNDS):
            swept = sweep(
                worker,
                terrain.region,
                terrain.guide_from(state.x),
                threshold=rng.uniform(0.2, 0.6),
                order=layout.MOST_USED,
            )
            distances = np.abs(swept.point - state.x)[terrain.integers]
            repeats = state.rounding is not None and (swept.point == state.rounding)[terrain.integers].all()
            if __import__("os").environ.get("V"):
                print("  pump", swept.broken, distances.sum(), repeats, worker.stop.elapsed())
            if not swept.broken and (distances.sum() < _NEAR or repeats):
                found = complete_or_steer(worker, swept, state.rough.estimate(), _ITERATIONS, 2).solution
                if found:
                    return Report.of_one(found, swept.fixings, rounds)
            if worker.stop.due():
                break
            state.rounding = swept.point
            target = _perturbed(terrain, swept.point, state.x, rng) if repeats else swept.point
            _project(worker, state, target)
        return Report.of_one(None, lp_solves=_ROUNDS)


def _perturbed(terrain: Terrain, rounding: Floats, x: Floats, rng: np.random.Generator) -> Floats:
    """Breaks a cycle: some of the integers that are furthest from the LP go its way."""
    integers = terrain.integers
    distances = np.abs(x - rounding)[integers] * rng.uniform(0.3, 1, len(integers))
    moved = integers[
        np.argsort(-distances)[: rng.integers(1, 2 + np.count_nonzero(distances > layout.SETTLED))]
    ]
    target = rounding.copy()
    target[moved] += np.sign(x - rounding)[moved]
    return target


def _project(worker: Worker, state: _State, target: Floats) -> None:
    terrain, rough = worker.terrain, state.rough
    y, z, on, _ = terrain.model.switches
    pull = (
        np.where(target <= terrain.lower, 1.0, np.where(target >= terrain.upper, -1.0, 0.0))
        * terrain.model.integer
    )
    closed = (target[z] != on) & ~terrain.linked[z]
    pull[y[closed]] = 1 / np.maximum(terrain.expected[y[closed]], FEASIBILITY)
    state.cost_weight *= _FADING
    costs = rough.lp.cost
    scale = np.sqrt(len(terrain.integers)) / max(float(np.sqrt((costs**2).sum())), FEASIBILITY)
    rough.solver.set_costs(pull[rough.columns] + state.cost_weight * scale * costs)
    rough.solver.start_at(rough.solver.primal(), rough.solver.dual())
    worker.iterate(rough, _ITERATIONS, 1e-5)
    state.x = rough.estimate().x

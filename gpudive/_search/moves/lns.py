"""Large neighbourhood search on the shared solution. The steps themselves are in native/steps/."""

import math
from abc import abstractmethod
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._model.tolerances import margin
from gpudive._model.types import Floats, Ints
from gpudive._native import Shape, Subsolver
from gpudive._search import gates, styles
from gpudive._search.activity import Move
from gpudive._search.records import OBJECTIVE, Report, Task
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_MOST_TRIALS = 2048  # In one task, which limits it on a tiny model.
_USUAL_SPREAD = 12.0  # It stands in for an infinite one on a model with too many continuous columns.
_NO_STYLES, _NO_COLUMNS = np.zeros(0, np.int64), np.zeros(0, np.int32)


class Neighbourhood(NamedTuple):
    """See the struct of that name in native/steps/neighbourhood.h."""

    shape: Shape
    spread: float = math.inf
    coupling_delay: float = 1.0
    with_pool: bool = False  # Its reference is another solution, and not the root LP's point.


class Guidance(NamedTuple):
    """What a step knows of each column, beside its value."""

    lower: Floats  # With the bounds that the rows and the cutoff imply.
    upper: Floats
    rest: Floats
    reluctance: Floats  # This and the next three are explained at `RootLp`.
    expected: Floats
    lp_x: Floats
    stakes: Floats
    reference: Floats


class Order(NamedTuple):
    """What native/steps/local_steps.cpp is told. Budgets are estimated microseconds."""

    guidance: Guidance
    shape: Shape
    spread: float
    coupling_delay: float
    most_trials: int
    seed: int
    subsolver: Subsolver
    step_budget: float
    task_budget: float = 0.0  # No step starts after this.
    size: float = 0.0  # The integers of the first neighbourhood.
    given: Ints = _NO_COLUMNS
    styles: np.ndarray = _NO_STYLES  # A Style for each re-dive, as words.
    temperature: float = 0.0  # How far uphill re-dives may move the solution, on average.
    heat: float = 0.0  # This and the next are an annealing's: see the struct Cooling.
    sweeps: float = 0.0
    plateau: float = 0.0  # The step of the objective, if it has only whole values.


@dataclass
class Steps:
    """One task. `run` fills in its outcomes."""

    copy: _native.WorkingCopy
    temperature: float
    memory: Any  # What the move knew of its earlier tasks when this one began.
    outcomes: list[_native.StepsOutcome] = field(default_factory=list)


class Lns(Move[Steps]):
    is_local = True

    def __init__(self, neighbourhood: Neighbourhood) -> None:
        self._neighbourhood = neighbourhood

    def has_task(self, shared: SharedState) -> bool:
        copies_model = self._neighbourhood.shape in (Shape.EVERYTHING, Shape.RELEASE)
        return not copies_model or gates.is_not_huge(shared)

    def most_dives(self, shared: SharedState, worker: Worker) -> int:
        return _MOST_TRIALS

    def claim(self, shared: SharedState, worker: Worker) -> Steps:
        assert shared.trajectory.solution
        worker.copy = worker.copy or _native.WorkingCopy(shared.trajectory.solution)
        worker.copy.catch_up()
        return Steps(worker.copy, shared.trajectory.temperature(shared.elapsed), self._recall(shared))

    def _recall(self, shared: SharedState) -> Any:
        """What `_search` may know of the move's earlier tasks.

        Other workers change the move while it runs.
        """

    @abstractmethod
    def _search(self, worker: Worker, task: Task[Steps]) -> None:
        """Makes the task's steps, by calls of `_make_steps`."""

    def _learn(self, steps: Steps, has_gained: bool) -> None:
        """Adapts the move to the outcomes of a task."""

    def _make_steps(self, worker: Worker, task: Task[Steps], subsolver: Subsolver, **members: Any) -> None:
        """`members` are the further ones of an `Order`."""
        root_data, root_lp, own = worker.root_data, worker.root_lp, self._neighbourhood
        reference = root_lp.guide
        if own.with_pool:  # Better solutions are likelier.
            reference = task.pool[1 + min(worker.rng.integers(len(task.pool) - 1, size=2))].x
        guidance = Guidance(
            worker.bounds.lower,
            worker.bounds.upper,
            root_data.rest,
            root_lp.reluctance,
            root_lp.expected,
            root_lp.x,
            root_lp.stakes,
            reference,
        )
        spread = min(own.spread, _USUAL_SPREAD) if root_data.has_many_continuous else own.spread
        order = Order(
            guidance, own.shape, spread, own.coupling_delay, task.count, worker.seed(), subsolver, **members
        )
        is_tree = subsolver in (Subsolver.SUB_MIP, Subsolver.CONFLICT_TREE)
        with worker.clock.metered("sub_mip" if is_tree else "lp") as meter:
            outcome = task.claimed.copy.run_steps(
                order, worker.host.table, worker.own_simplex, worker.stop, meter
            )
        worker.clock.work += 150
        task.claimed.outcomes.append(outcome)

    def run(self, worker: Worker, task: Task[Steps]) -> Report:
        self._search(worker, task)
        model, outcomes = worker.root_data.model, task.claimed.outcomes
        trials = np.concatenate([outcome.trials for outcome in outcomes]).reshape(-1, 4)
        trials[:, OBJECTIVE] += model.offset
        gain, runner_up = sum(outcome.gain for outcome in outcomes), outcomes[-1].take_runner_up()
        solution = Solution(runner_up, model.objective(runner_up)) if len(runner_up) else None
        return Report(trials, solution, gain=gain if gain > margin(task.record) else 0.0)

    def account(self, shared: SharedState, task: Task[Steps], report: Report, seconds: float) -> None:
        shared.trajectory.commit(task.claimed.copy, task.name)
        shared.ledger.local_steps += sum(outcome.steps for outcome in task.claimed.outcomes)
        weight = 1 / max(shared.running, shared.parts, 2)
        if (
            left := shared.trajectory.count_task(report.gain, shared.elapsed, weight)
        ) and left.objective > shared.cutoff:
            shared.pool.offer(left)
        self._learn(task.claimed, report.gain > 0)


class Redive(Lns):
    """LP dives on one neighbourhood after another, each from the result of the last."""

    def __init__(self, neighbourhood: Neighbourhood, size: int) -> None:
        super().__init__(neighbourhood)
        self._size = size

    def _search(self, worker: Worker, task: Task[Steps]) -> None:
        table, wave_budget = _drawn_styles(), 1e6 * worker.tuned.wave_seconds
        first = int(worker.rng.integers(len(table) - task.count))
        chosen = task.numbered(table[first : first + task.count].copy().view(layout.STYLE)[:, 0])
        self._make_steps(
            worker,
            task,
            Subsolver.REDIVE,
            size=self._size,
            step_budget=wave_budget,
            task_budget=1e6 * task.quick_seconds,
            styles=chosen.view(np.int64),
            temperature=task.claimed.temperature,
        )


@cache
def _drawn_styles() -> np.ndarray:
    """As rows of words. Taking a stretch of these is far quicker than drawing each task's anew."""
    drawn = styles.drawn(styles.FROM_CURRENT, 4 * _MOST_TRIALS, np.random.default_rng(0))
    return drawn.view(np.int64).reshape(len(drawn), -1)


class Annealing(Lns):
    """Flips and swaps integers over one warm LP. It takes as many as its time allows `sweeps` flips for."""

    def __init__(self, neighbourhood: Neighbourhood, patience: float, sweeps: float, heat: float) -> None:
        """`patience` is the factor on the time that a slow task may take."""
        super().__init__(neighbourhood)
        self._patience, self._sweeps, self._heat = patience, sweeps, heat
        # A neighbourhood's integers times its flips per second. Larger LPs flip more slowly.
        self._pace = 1e6
        self.first_seconds = 0.05 * max(0, patience - 2)

    def _recall(self, shared: SharedState) -> float:
        return self._pace

    def _search(self, worker: Worker, task: Task[Steps]) -> None:
        # It leaves some of the time that is left, so that it can cool down.
        seconds = max(min(self._patience * task.patience, 0.7 * worker.stop.remaining()), 1e-4)
        self._make_steps(
            worker,
            task,
            Subsolver.ANNEALING,
            size=max(20, math.sqrt(task.claimed.memory * seconds / self._sweeps)),
            step_budget=1e6 * seconds,
            heat=self._heat,
            # On a small model, the flips run out before the time does. A long run allows more of them.
            sweeps=3 * self._sweeps + 1000 * seconds * task.patience,
        )

    def _learn(self, steps: Steps, has_gained: bool) -> None:
        if steps.outcomes[0].pace or not steps.outcomes[0].is_closed:
            self._pace = math.sqrt(self._pace * max(steps.outcomes[0].pace, self._pace / 10))


class TreeSearch(Lns):
    """A tree with limited work. Its neighbourhood grows when it closes, and shrinks when it does not."""

    first_seconds = 0.03

    def __init__(
        self,
        neighbourhood: Neighbourhood,
        subsolver: Subsolver = Subsolver.SUB_MIP,
        patience: float = 1,
        size: int = 30,
    ) -> None:
        """`patience` is the factor on the time that a slow task may take."""
        super().__init__(neighbourhood)
        self._subsolver, self._patience, self.size = subsolver, patience, size
        self._effort = 1.0  # A further factor, which grows while its trees end unfinished and gain nothing.

    def _recall(self, shared: SharedState) -> tuple[float, float]:
        self.size = min(self.size, len(shared.root_data.integers))
        return self.size, self._effort

    def _search(self, worker: Worker, task: Task[Steps]) -> None:
        size, effort = task.claimed.memory
        budget = 1e6 * self._patience * min(effort * task.patience, task.most_patience)
        self._make_steps(
            worker,
            task,
            self._subsolver,
            size=size,
            step_budget=budget,
            task_budget=min(budget / 2, 1e6 * task.quick_seconds) * (size < len(worker.root_data.integers)),
            plateau=worker.root_data.objective_step,
        )

    def _learn(self, steps: Steps, has_gained: bool) -> None:
        self.size = max(1.0, self.size * steps.outcomes[0].size / steps.memory[0])
        if has_gained:
            self._effort = max(1.0, self._effort / 2)
        elif not steps.outcomes[0].is_closed:
            self._effort = min(1.1 * self._effort, 100.0)

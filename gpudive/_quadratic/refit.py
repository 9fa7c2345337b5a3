"""Gives each new solution of the tangents the best continuous values under the true objective."""

from typing import NamedTuple

from gpudive._model.types import Floats
from gpudive._quadratic.continuous import refitted
from gpudive._quadratic.form import ConvexForm
from gpudive._quadratic.outer import OuterApproximation, TangentForm
from gpudive._result import result
from gpudive._run.supervisor import BaseRun
from gpudive._search import parameters as tuned
from gpudive._search.helpers.base import Helper
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class Refitted(NamedTuple):
    points: list[Floats]  # Of the convex form: the QP's solution if there is one, and the start.
    checked: result.Solution | None

    @classmethod
    def of(cls, x: Floats, convex: ConvexForm, run: BaseRun) -> "Refitted":
        better = refitted(convex, x, run.stop)
        if better is None:
            return cls([x], None)
        return cls([better, x], run.incumbents.checked(convex.restore(better), QpRefit.name))

    def publish(self, outer: OuterApproximation, run: BaseRun) -> None:
        outer.visited = self.points
        if self.checked and run.incumbents.admit(self.checked):
            run.ledger.count_win(QpRefit.name)


class QpRefit(Helper[Solution, Refitted]):
    """Its solutions go to the user alone. By the tangents, they are dearer than those that they come from."""

    name = "qp"
    essential = True

    def __init__(
        self, run: BaseRun, convex: ConvexForm, outer: OuterApproximation, form: TangentForm
    ) -> None:
        self._run, self._convex, self._outer, self._form = run, convex, outer, form
        self._last: Solution | None = None
        self._running = False
        self._seconds = 0.0
        self._longest = 1e-3

    def has_news(self, shared: SharedState) -> bool:
        has_time = self._run.stop.remaining() > self._longest  # PIQP cannot be interrupted.
        return shared.pool.best is not self._last and has_time

    def is_due(self, shared: SharedState, worker: Worker) -> bool:
        return (
            not self._running
            and self._seconds <= tuned.QpRefit.SHARE * shared.elapsed
            and self.has_news(shared)
        )

    def claim(self, shared: SharedState) -> Solution:
        assert shared.pool.best
        self._running, self._last = True, shared.pool.best
        return self._last

    def run(self, worker: Worker, claimed: Solution, patience: float) -> Refitted:
        worker.clock.work += 2000 + 3 * (self._convex.Q.nnz + self._convex.model.matrix.nnz)
        with worker.clock.timing("qp"):
            return Refitted.of(self._form.convex_point(claimed.x), self._convex, self._run)

    def publish(self, shared: SharedState, news: Refitted, seconds: float) -> None:
        self._running = False
        self._seconds += seconds
        self._longest = max(self._longest, seconds)
        news.publish(self._outer, self._run)

"""Gives each new solution of the tangents the best continuous values under the true objective."""

from typing import NamedTuple

from gpudive._model.types import Floats
from gpudive._quadratic.continuous import refitted
from gpudive._quadratic.form import ConvexForm
from gpudive._quadratic.outer import OuterApproximation, TangentForm
from gpudive._result import result
from gpudive._run.supervisor import BaseRun
from gpudive._search.activity import Helper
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

    def __init__(
        self, run: BaseRun, convex: ConvexForm, outer: OuterApproximation, form: TangentForm
    ) -> None:
        self._run, self._convex, self._outer, self._form = run, convex, outer, form
        self._last: Solution | None = None
        self._longest = 1e-3

    def has_task(self, shared: SharedState) -> bool:
        has_time = self._run.stop.remaining() > self._longest  # PIQP cannot be interrupted.
        return shared.pool.best is not self._last and has_time

    def is_untried(self, shared: SharedState) -> bool:
        return self._last is None

    def claim(self, shared: SharedState) -> Solution:
        assert shared.pool.best
        self._last = shared.pool.best
        return self._last

    def run(self, worker: Worker, claimed: Solution, patience: float) -> Refitted:
        worker.clock.work += 2000 + 3 * (self._convex.Q.nnz + self._convex.model.matrix.nnz)
        began = worker.stop.elapsed()
        with worker.clock.timing("qp"):
            news = Refitted.of(self._form.convex_point(claimed.x), self._convex, self._run)
        self._longest = max(self._longest, worker.stop.elapsed() - began)
        return news

    def publish(self, shared: SharedState, news: Refitted) -> None:
        news.publish(self._outer, self._run)

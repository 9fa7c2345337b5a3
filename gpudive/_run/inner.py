"""A run on behalf of another one, such as a restart or a round of an outer approximation."""

from collections.abc import Callable

from gpudive import _native
from gpudive._model.problem import Problem
from gpudive._options import Options, as_time_limit
from gpudive._result.result import Solution
from gpudive._run.local import Run
from gpudive._run.supervisor import BaseRun, Watch


class InnerRun(Run):
    """It has the time that `outer` has left. The caller of `outer` hears of it only through `outer`."""

    def __init__(self, outer: BaseRun, problem: Problem, options: Options) -> None:
        super().__init__(problem, options, _native.Stop(as_time_limit(outer.stop.remaining())))
        self._outer = outer
        self.began = outer.stop.elapsed()  # On the outer run's clock.

    def relay_to(self, watch: Watch, take: Callable[[Solution | None], bool]) -> Watch:
        """A watch for this run that keeps the outer run's `watch` informed, and ends this run when it is due.

        `take` gets each incumbent, and None in between, and returns whether this run has done enough.
        """

        def relay(found: Solution | None) -> None:
            has_done_enough = take(found)
            self._outer.pass_on_news(watch)
            watch(None)
            if has_done_enough or self._outer.stop.due():
                self.is_stopped = True
                self.stop.request()

        return relay

    def report_back(self, unit: float) -> None:
        """Hands the outer run this one's dives and its Ctrl-C.

        `unit` turns an objective of this run's model into one of the outer run's ledger.
        """
        self._outer.interrupted |= self.interrupted
        self._outer.ledger.take_over(self.ledger, unit * self.dive_unit, self.began)

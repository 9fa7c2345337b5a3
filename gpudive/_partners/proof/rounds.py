"""A round of an outer approximation: a run on the linear model of its present tangents."""

from collections.abc import Callable
from dataclasses import replace

from gpudive import _native
from gpudive._model.problem import Problem
from gpudive._options import Options
from gpudive._partners.proof.schedule import Proof
from gpudive._result.result import Result, Solution
from gpudive._run.local import Run
from gpudive._run.supervisor import BaseRun, Watch


class Round(Run):
    """It has the time that `outer` has left, and half of its gap, since the tangents' error adds to that."""

    def __init__(self, outer: BaseRun, linear: Problem, options: Options) -> None:
        seconds, gap = max(outer.stop.remaining(), 1e-6), options.gap and options.gap / 2
        own = replace(options, time_limit=seconds if options.timed else None, gap=gap, absolute_gap=None)
        super().__init__(linear, own, _native.Stop(seconds))
        self._outer, self._began = outer, outer.stop.elapsed()

    def play(
        self,
        dives: float,
        unit: float,
        watch: Watch,
        take: Callable[[Solution | None], bool],
        wants_proof: Callable[[], bool],
    ) -> Result:
        """Dives, calls a prover if that is wanted then, and adds the record of both to the outer run's.

        `unit` turns an objective of the linear model into one of the outer run's ledger. `take` gets each
        incumbent, and None in between, and returns whether the outer run needs no more of this round.
        """
        outer = self._outer

        def pass_on(found: Solution | None) -> None:
            is_over = take(found)
            outer.pass_on_news(watch)
            watch(None)
            if is_over or outer.stop.due():
                self.is_stopped = True
                self.stop.request()

        self.advance(dives, pass_on)
        if wants_proof():
            with Proof(self) as proof:
                result = proof.conclude(pass_on)
        else:
            result = self.result()
        provers = {name: stats for name, stats in result.moves.items() if name in ("scip", "highs")}
        outer.interrupted |= self.interrupted
        outer.ledger.take_over(self.ledger, unit * self.dive_unit, self._began)
        outer.ledger.extend([], provers)
        return result

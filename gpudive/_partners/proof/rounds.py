"""A round of an outer approximation: a run on the linear model of its present tangents."""

from collections.abc import Callable
from dataclasses import replace

from gpudive._model.problem import Problem
from gpudive._options import Options
from gpudive._partners.proof.schedule import Proof
from gpudive._result.result import Result, Solution
from gpudive._run.inner import InnerRun
from gpudive._run.supervisor import BaseRun, Watch


class Round(InnerRun):
    """It has half of the gap of `outer`, since the tangents' error adds to that."""

    def __init__(self, outer: BaseRun, linear: Problem, options: Options) -> None:
        own = options.with_seconds(outer.stop.remaining())
        super().__init__(outer, linear, replace(own, gap=options.gap and options.gap / 2, absolute_gap=None))

    def play(
        self,
        dives: float,
        unit: float,
        watch: Watch,
        take: Callable[[Solution | None], bool],
        wants_proof: Callable[[], bool],
    ) -> Result:
        """Dives, calls a prover if that is wanted then, and adds the record of both to the outer run's.

        `take` is that of `relay_to`, and `unit` that of `report_back`.
        """
        relay = self.relay_to(watch, take)
        self.advance(dives, relay)
        if wants_proof():
            with Proof(self) as proof:
                result = proof.conclude(relay)
        else:
            result = self.result()
        self.report_back(unit)
        provers = {name: stats for name, stats in result.moves.items() if name in ("scip", "highs")}
        self._outer.ledger.extend([], provers)
        return result

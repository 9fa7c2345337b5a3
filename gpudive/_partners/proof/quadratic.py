"""A proof for a quadratic objective: its tangents are solved to the end, and refined, until they meet it."""

import math
from dataclasses import replace

from gpudive._partners.proof.rounds import Round
from gpudive._partners.proof.schedule import DIVING_SHARE
from gpudive._quadratic.run import QuadraticRun
from gpudive._result.bounds import tightest
from gpudive._result.result import Result, Solution
from gpudive._run.supervisor import BaseRun, Watch

_DIVES = 16  # On the tangents of each round, for a prover's cuts and first solution.


def _prove_round(run: QuadraticRun, watch: Watch) -> None:
    """Takes the refined tangents to a proof, as a linear problem of their own."""
    standing, columns = run.standing(), len(run.convex.model.cost)
    linear, tangents = Round(run, run.outer.refined_model(standing), run.options), run.outer.tangents
    unit = run.convex.user_objective(1 / tangents.scale)
    if standing.best is not None:
        linear.suggest("start", tangents.extended(standing.best))

    def take(found: Solution | None) -> bool:
        if found:
            run.incumbents.offer(run.convex.restore(found.x[:columns]), found.move)
        return run.options.timed and run.is_settled

    result = linear.play(_DIVES, unit / run.dive_unit, watch, take, wants_proof=lambda: True)
    run.add_seconds(result.time_split)
    if result.bound is not None:
        run.raise_bound(unit * result.bound)
    run.infeasible = result.status == "infeasible" and run.incumbents.best is None
    x = None if result.x is None else result.x[:columns]
    if x is not None and not run.stop.due():
        run.refit(x)
    run.end_round(x, result.status == "unbounded")


class QuadraticProof:
    """It has the methods of `Proof`."""

    def __init__(self, run: BaseRun) -> None:
        self._run = run
        self._local = run if isinstance(run, QuadraticRun) else None

    def bound(self) -> float | None:
        return tightest((run.bound() for run in (self._run, self._local) if run), self._run.problem.maximize)

    def tend(self) -> None:
        run = self._run
        is_due = run.stalled() or run.stop.elapsed() > DIVING_SHARE * run.options.seconds
        if is_due and not (self._local and self._local.has_tree):
            run.stop.request()

    def conclude(self, watch: Watch) -> Result:
        run, dived = self._run, self._run.result()
        run.stop.extend(run.options.seconds - run.stop.elapsed())
        if run.is_halted or run.stop.due() or dived.status not in ("feasible", "no_solution"):
            return dived
        if self._local is None:  # The dives ran on other machines.
            self._local = QuadraticRun(run.problem, run.options, run.stop)
            self._local.incumbents, self._local.ledger = run.incumbents, run.ledger
            if dived.x is not None:
                self._local.suggest("islands", dived.x)
        local = self._local
        local.leaves_tangents_to_prover, local.outer.is_exhausted = True, False
        while not (local.finished or local.interrupted or run.is_halted or run.stop.due()):
            if local.has_tree:
                local.advance(math.inf, watch)
            else:
                _prove_round(local, watch)
        local.pass_on_news(watch)
        result = local.result()
        return replace(result, bound=self.bound()) if result.status == "feasible" else result

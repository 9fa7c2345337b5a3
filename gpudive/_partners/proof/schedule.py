"""Decides when each prover starts, and what its claims amount to."""

from dataclasses import replace
from types import TracebackType

import numpy as np

from gpudive._mip.highs import HighsSolver, suits_highs
from gpudive._mip.scip import ScipSolver
from gpudive._model.deadline import OutOfTime
from gpudive._model.errors import warn
from gpudive._options import DEFAULT_DIVES
from gpudive._partners.proof.prover import Prover
from gpudive._partners.proof.statement import plain, tightened
from gpudive._result.bounds import tightest
from gpudive._result.dives import MoveStats
from gpudive._result.result import Result, settled_bound
from gpudive._run.supervisor import BaseRun, Watch

SMALL_MODEL = 100  # Columns. Below this, a proof that rests on nothing of ours costs no more time.
_EARLY = 1.0  # Seconds after the root LP at which a prover takes one of several cores, at the latest.
DIVING_SHARE = 0.5  # On a single core, the dives get this share of the time limit before the prover.
# The first and the second prover are due once the run has lasted this many times as long as its gains did.
_STALL, _LONG_STALL = 2, 4
_LEAST_SECONDS = 2.0  # Between the starts of the two.
# Where the dives have no bound: how far below the incumbent each attempt's floor lies, in multiples of it.
_FLOOR_DEPTHS = (1e2, 1e4, 1e6)
# For so long the dives do not count as stalled: on a large model, seconds can pass between two gains.
_SECONDS_PER_DECISION, _SECONDS_PER_ENTRY = 2e-3, 2e-4
# Within this share of that time, a prover would hardly get past its root, so the dives keep the only core
# until they have a solution.
_NO_START = 0.2
_POLL_SECONDS = 0.01


class Proof:
    """With a time limit, provers work beside the dives. Without, they follow them, to be reproducible."""

    def __init__(self, run: BaseRun) -> None:
        self._run = run
        self._provers: list[Prover] = []
        self._began = 0.0
        decisions = np.count_nonzero(run.problem.integer | run.problem.semicontinuous)
        self._least_seconds = _SECONDS_PER_DECISION * int(decisions) + _SECONDS_PER_ENTRY * run.problem.A.nnz

    def __enter__(self) -> "Proof":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._dismiss()

    def bound(self) -> float | None:
        return tightest([self._run.bound(), *(p.bound for p in self._provers)], self._run.problem.maximize)

    @property
    def _is_settled(self) -> bool:
        best = self._run.incumbents.best
        if best and self._run.options.accepts(best.objective, self.bound()):
            return True
        return any(prover.proves_optimum or prover.proves_infeasibility for prover in self._provers)

    def tend(self) -> None:
        """Called many times a second while the dives of a timed run go on."""
        run = self._run
        if run.stop.due():
            return
        if self._is_settled or any(p.ended.is_set() and not p.is_out_of_time for p in self._provers):
            run.stop.request()
        elif self._is_due() and self._start_next():
            run.release_core()

    def _is_due(self) -> bool:
        run, now = self._run, self._run.stop.elapsed()
        if self._provers:
            has_core = len(self._provers) < min(run.options.threads, 2)
            is_idle = run.options.threads > 2 or self._has_stalled(_LONG_STALL)
            return has_core and is_idle and now > self._began + _LEAST_SECONDS
        if run.options.threads == 1 and run.incumbents.best is None and now < _NO_START * self._least_seconds:
            return False
        if now > DIVING_SHARE * run.options.seconds:
            return True
        if run.options.threads > 1 and run.rooted_at is not None and now > _EARLY + 2 * run.rooted_at:
            return True
        return self._has_stalled(_STALL)

    def _has_stalled(self, ratio: float) -> bool:
        run = self._run
        return run.stop.elapsed() > self._least_seconds and run.stalled(ratio) and not run.is_tightening

    def _start_next(self) -> bool:
        """HiGHS if it can take the model, and then SCIP. False if both have been started."""
        run, names = self._run, [prover.name for prover in self._provers]
        if "scip" in names:
            return False
        statement = tightened(run) if len(run.problem.c) >= SMALL_MODEL else None
        if statement is None:
            return self._start_plain(_FLOOR_DEPTHS[0] if run.bound() is None else None)
        kind = HighsSolver if not names and suits_highs(statement.model) else ScipSolver
        self._start(Prover(run, kind, statement))
        return True

    def _start_plain(self, floor_depth: float | None) -> bool:
        """SCIP on the model as it was read. False if time runs out before that is ready."""
        try:
            statement = plain(self._run)
        except OutOfTime:
            return False
        self._start(Prover(self._run, ScipSolver, statement, floor_depth))
        return True

    def _start(self, prover: Prover) -> None:
        self._provers.append(prover)
        self._began = self._run.stop.elapsed()
        prover.start()

    def _await(self, watch: Watch) -> None:
        def wait() -> None:
            for prover in list(self._provers):
                while not prover.ended.wait(_POLL_SECONDS):
                    if self._run.stop.due() or (self._run.options.timed and self._is_settled):
                        return

        self._run.supervise(wait, watch)

    def _dismiss(self) -> None:
        for prover in self._provers:
            while prover.thread.is_alive():
                try:
                    prover.interrupt()
                    prover.thread.join(_POLL_SECONDS)
                except KeyboardInterrupt:  # A second Ctrl-C must not lose what the first one kept.
                    self._run.interrupted = True

    def _can_go_on(self) -> bool:
        run = self._run
        is_open = not run.is_halted and not run.stop.due() and not self._is_settled
        return is_open and run.result().status in ("feasible", "no_solution")

    def conclude(self, watch: Watch) -> Result:
        """After the dives: lets the provers use the time that is left."""
        run = self._run
        run.stop.extend(run.options.seconds - run.stop.elapsed())
        try:
            if self._can_go_on():
                self._fill_cores()
                self._await(watch)
            self._retry(watch)
        except KeyboardInterrupt:
            run.interrupted = True
        self._dismiss()
        run.pass_on_news(watch)
        return self._verdict(run.result())

    def _fill_cores(self) -> None:
        options = self._run.options
        while len(self._provers) < (min(options.threads, 2) if options.timed else 1) and self._start_next():
            pass

    def _retry(self, watch: Watch) -> None:
        """While the checked solutions do not bear out the last claim, asks SCIP more carefully."""
        run, depths = self._run, list(_FLOOR_DEPTHS[1:])
        while self._can_go_on():
            last = self._provers[-1]
            if last.last is not None and (last.rejected or last.status == "floored"):
                # An LP can clean up what leans on a solver's tolerances, and only our own test proves a ray.
                run.suggest(last.name, last.last)
                run.resume()
                run.advance(DEFAULT_DIVES, watch)
            if not self._can_go_on() or (
                last.statement.is_plain and not (last.status == "floored" and depths)
            ):
                return
            floor_depth = depths.pop(0) if last.status == "floored" else None
            if last.is_out_of_time or not self._start_plain(floor_depth):
                return
            self._await(watch)

    def _verdict(self, dived: Result) -> Result:
        run, status = self._run, dived.status
        if status in ("feasible", "no_solution"):
            if any(prover.proves_optimum for prover in self._provers):
                status = "optimal"
            elif any(prover.proves_infeasibility for prover in self._provers):
                status = "infeasible"
            elif self._provers and not self._is_settled and not run.is_halted:
                _warn_of_claim(self._provers[-1])
        moves = dived.moves | {"scip": MoveStats()} if self._provers else dived.moves
        for name in {prover.name for prover in self._provers}:
            own = [prover for prover in self._provers if prover.name == name]
            seconds = sum(prover.seconds or prover.stop.elapsed() for prover in own)
            moves[name] = MoveStats(len(own), sum(prover.wins for prover in own), seconds)
        bound = settled_bound(run.problem, status, run.incumbents.best, self.bound())
        return replace(dived, status=status, bound=bound, moves=moves)


def _warn_of_claim(prover: Prover) -> None:
    if prover.status.startswith("failed"):
        warn(f"the proof {prover.status}; the result is the dives'")
    elif prover.is_untrusted:
        warn("the costs differ too much in size for a prover's tolerances, so its bounds are not used")
    elif prover.statement.is_plain and (prover.is_refuted or prover.status not in ("unknown", "floored")):
        warn(f"SCIP ends as {prover.status}, but the checked solutions do not bear that out")

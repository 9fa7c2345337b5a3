"""Builds whole plans block by block, in rounds of `Negotiation` that all workers share."""

import numpy as np

from gpudive._kernels import layout
from gpudive._lp.root import expected_work
from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.blocks import solving
from gpudive._search.blocks.negotiation import Negotiation, Turn
from gpudive._search.blocks.structure import Blocks
from gpudive._search.helpers.base import Helper
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class Rounds:
    """What `Negotiate` shares with the move that checks its plans."""

    def __init__(self) -> None:
        self.negotiation: Negotiation | None = None
        self.finished: list[Floats] = []  # Plans that have not been checked yet.
        self.has_won = False  # In this round.


class Negotiate(Helper[Turn, tuple[int, Floats | None]]):
    """A task solves one block. It is no dive: the plan that a pass ends with is."""

    name = "block-dive"

    def __init__(self, rounds: Rounds) -> None:
        self._rounds = rounds
        self._rng = np.random.default_rng(0)
        self._share = tuned.Plans.TRIAL_SHARE
        self._first_pass_is_eager = False
        self._debt = 0.0  # Seconds that it has had beyond its share,
        self._debt_at = 0.0  # at this time on the shared clock.

    def builds_plans(self, shared: SharedState) -> bool:
        return True

    def is_due(self, shared: SharedState, worker: Worker) -> bool:
        blocks, negotiation = shared.decomposition.blocks, self._rounds.negotiation
        if blocks is None or self._rounds.finished or self._debt_now(shared) > 0:
            return False
        if negotiation is None:
            if not _has_time_for_plan(shared, worker):
                shared.decomposition.builders = 0  # The workers that were waiting for a plan are free again.
                return False
            has_quick_dives = expected_work(shared.root_data.relaxation) < tuned.Plans.SLOW_ROOT
            if has_quick_dives and not (shared.has_dived or shared.decomposition.builders):
                return False
            # The root LP must say what the columns are worth that no block decides.
            return shared.lp_points.is_settled or not len(blocks.held)
        if negotiation.has_ended:
            return len(blocks.linking) > 0 or shared.pool.best is None
        has_room = negotiation.running < _most_at_once(blocks)
        return negotiation.has_turns and has_room

    def _debt_now(self, shared: SharedState) -> float:
        if shared.decomposition.builders:
            return 0.0
        negotiation, share = self._rounds.negotiation, self._share
        if negotiation and not negotiation.passes and self._first_pass_is_eager:
            share = tuned.Plans.EAGER_SHARE
        elif shared.decomposition.planned_at and not shared.pays_penalties:
            share *= (
                tuned.Plans.SHARE_WITHOUT_PENALTY
            )  # Solving the blocks again without prices then gains more.
        return self._debt - share * (shared.spent - self._debt_at)

    def claim(self, shared: SharedState) -> Turn:
        negotiation = self._rounds.negotiation
        if negotiation is None or negotiation.has_ended:
            negotiation = self._begin_round(shared)
        return negotiation.next_turn()

    def _begin_round(self, shared: SharedState) -> Negotiation:
        rounds, blocks, best = self._rounds, shared.decomposition.blocks, shared.pool.best
        assert blocks
        last = rounds.negotiation
        if last is None:
            self._rng = np.random.default_rng(shared.root_data.subproblem.members["seed"])
            if shared.decomposition.builders:
                shared.decomposition.builders, self._share = _most_at_once(blocks), tuned.Plans.EAGER_SHARE
            is_slow = expected_work(shared.root_data.relaxation) >= tuned.Plans.SLOW_ROOT
            self._first_pass_is_eager = (
                is_slow and blocks.count >= tuned.Plans.MANY_BLOCKS and blocks[0].suits_annealing
            )
        else:
            self._first_pass_is_eager = False
            self._share = float(
                np.clip(
                    self._share * (2 if rounds.has_won else 0.5),
                    tuned.Plans.LEAST_SHARE,
                    tuned.Plans.MOST_SHARE,
                )
            )
        level = last.next_level if last and shared.is_far_above_bound else 1.0
        if best and (last or not shared.wants_new_plan):
            rounds.negotiation = Negotiation(blocks, best.x, True, level)
        else:
            root_data = shared.root_data
            x = np.where(
                root_data.model.integer, np.ceil(shared.root_lp.x - layout.SETTLED), shared.root_lp.x
            )
            rounds.negotiation = Negotiation(blocks, np.clip(x, root_data.lower, root_data.upper), False, 1.0)
        rounds.negotiation.begin_pass(self._rng)
        rounds.has_won = False
        return rounds.negotiation

    def run(self, worker: Worker, turn: Turn, patience: float) -> tuple[int, Floats | None]:
        block = turn.plan.blocks[turn.number]
        model, start = turn.model(), turn.plan.values(block)
        if turn.is_solved:
            cutoff = turn.terms.cost(turn.plan, block, start)
            found = solving.improve(worker, block, model, start, cutoff, turn.effort)
        else:
            found = solving.construct(worker, block, model, turn.effort)
        return turn.number, found.x

    def publish(self, shared: SharedState, news: tuple[int, Floats | None], seconds: float) -> None:
        negotiation = self._rounds.negotiation
        assert negotiation
        # Time that it has left unused is not saved up for long.
        self._debt = max(self._debt_now(shared), -tuned.Plans.MOST_CREDIT * shared.spent) + seconds
        self._debt_at = shared.spent
        negotiation.end_turn(*news)
        if negotiation.has_turns or negotiation.running:
            return
        plan = negotiation.end_pass()
        if plan is not None:
            self._rounds.finished.append(plan)
        if negotiation.has_ended:
            shared.decomposition.builders = 0
        else:
            negotiation.begin_pass(self._rng)


def _has_time_for_plan(shared: SharedState, worker: Worker) -> bool:
    """A pass that the time limit cuts short gives nothing."""
    assert shared.decomposition.blocks
    seconds = solving.pass_seconds(
        shared.decomposition.blocks.count, sum(shared.root_data.model.matrix.shape)
    )
    workers = min(shared.workers, _most_at_once(shared.decomposition.blocks))
    return (
        seconds
        < (1 if shared.decomposition.builders else tuned.Plans.EAGER_SHARE)
        * workers
        * worker.stop.remaining()
    )


def _most_at_once(blocks: Blocks) -> int:
    return max(2, blocks.count // tuned.Plans.BLOCKS_PER_WORKER) if len(blocks.linking) else blocks.count

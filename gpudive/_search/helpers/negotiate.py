"""Builds whole plans block by block, in rounds of `Negotiation` that all workers share."""

import numpy as np

from gpudive._kernels import layout
from gpudive._lp.root import expected_work
from gpudive._model.types import Floats
from gpudive._search.activity import Helper
from gpudive._search.blocks import solving
from gpudive._search.blocks.negotiation import Negotiation, Turn
from gpudive._search.blocks.structure import Blocks
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

# The passes without progress after which the blocks stop bargaining. With fewer, tight plans are left with
# shortages; with more, a model that has no plan without them gets its first good one later.
_PATIENCE = 128


class Rounds:
    """What `Negotiate` shares with the move that checks its plans."""

    def __init__(self) -> None:
        self.negotiation: Negotiation | None = None
        self.finished: list[Floats] = []  # Plans that have not been checked yet.
        self.has_won = False  # In this round.
        self.has_hope = False  # Whether the last round has won, or this one is likely to.

    def are_urgent(self, shared: SharedState) -> bool:
        return shared.decomposition.is_building or bool(self.finished)

    def are_promising(self, shared: SharedState) -> bool:
        return self.has_hope


class Negotiate(Helper[Turn, tuple[int, Floats | None]]):
    """A task solves one block. It is no dive: the plan that a pass ends with is."""

    at_once = np.inf

    def __init__(self, rounds: Rounds) -> None:
        self._rounds = rounds
        self._rng = np.random.default_rng(0)
        self._began = 0.0  # When the present round did.

    def has_task(self, shared: SharedState) -> bool:
        blocks, negotiation = shared.decomposition.blocks, self._rounds.negotiation
        if blocks is None or self._rounds.finished:
            return False
        if negotiation is None:
            is_due = _has_slow_dives(shared) or shared.has_dived or shared.decomposition.is_building
            # The root LP must say what the columns are worth that no block decides.
            has_values = shared.lp_points.is_settled or not len(blocks.held)
            return is_due and has_values and has_time_for_plan(shared, blocks)
        if negotiation.has_ended:
            return len(blocks.linking) > 0 or shared.pool.best is None
        return negotiation.has_turns and negotiation.running < _most_at_once(blocks)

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
            # With many blocks, a pass takes far less than one dive on the whole LP.
            is_quicker = _has_slow_dives(shared) and blocks.count >= 32 and blocks.suit_annealing[0]
            rounds.has_won = is_quicker or shared.decomposition.is_building
        self._began = shared.stop.elapsed()
        if best and (last or not shared.wants_new_plan):
            # From a solution, bargaining is worth its time only if that is a plan of penalties.
            rounds.negotiation = Negotiation(blocks, best.x, True, _PATIENCE * shared.needs_construction)
        else:
            root_data = shared.root_data
            x = np.where(
                root_data.model.integer, np.ceil(shared.root_lp.x - layout.SETTLED), shared.root_lp.x
            )
            rounds.negotiation = Negotiation(
                blocks, np.clip(x, root_data.lower, root_data.upper), False, _PATIENCE
            )
        rounds.negotiation.begin_pass(self._rng)
        rounds.has_hope, rounds.has_won = rounds.has_won, False
        return rounds.negotiation

    def run(self, worker: Worker, turn: Turn, patience: float) -> tuple[int, Floats | None]:
        block = turn.plan.blocks[turn.number]
        model, start = turn.model(), turn.plan.values(block)
        if turn.is_solved:
            cutoff = turn.terms.cost(turn.plan, block, start)
            found = solving.improve(worker, block, model, start, cutoff, turn.effort)
        else:
            found = solving.construct(worker, block, model, turn.effort)
        return turn.number, found

    def publish(self, shared: SharedState, news: tuple[int, Floats | None]) -> None:
        negotiation = self._rounds.negotiation
        assert negotiation
        negotiation.end_turn(*news)
        if negotiation.has_turns or negotiation.running:
            return
        # Bargaining takes at most half of the time. After it, the round needs about a dozen whole passes, and
        # its plan some local steps.
        seconds = shared.stop.elapsed() - self._began
        pass_seconds = seconds / negotiation.turns * negotiation.plan.blocks.count
        plan = negotiation.end_pass(has_time=shared.stop.remaining() > max(seconds, 20 * pass_seconds))
        if plan is not None:
            self._rounds.finished.append(plan)
        if negotiation.has_ended:
            shared.decomposition.is_building = False
        else:
            negotiation.begin_pass(self._rng)


def _has_slow_dives(shared: SharedState) -> bool:
    return expected_work(shared.root_data.relaxation) >= 1e6


def has_time_for_plan(shared: SharedState, blocks: Blocks) -> bool:
    """A pass that the time limit cuts short gives nothing.

    Unless it is urgent, it has only part of the time.
    """
    seconds = solving.pass_seconds(blocks.count, sum(shared.root_data.model.matrix.shape))
    workers = min(shared.workers, _most_at_once(blocks))
    return seconds < workers * shared.stop.remaining() / (1 if shared.decomposition.is_building else 4)


def _most_at_once(blocks: Blocks) -> int:
    """With more, too many blocks would be solved without knowing of each other."""
    return max(2, blocks.count // 8) if len(blocks.linking) else blocks.count

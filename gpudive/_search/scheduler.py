"""Gives work to the moves that pay on this model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gpudive._search import parameters as tuned
from gpudive._search.helpers.base import Helper
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Verdict
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

Activity = Helper | Move


class Habit(NamedTuple):
    """How a move has done on earlier models."""

    reward: float
    seconds: float
    size: float
    usual: float


Habits = dict[tuple[str, int], Habit]  # By the move's name, and its place among those of that name.


@dataclass(eq=False)
class Arm:
    move: Move
    largest: float  # The most that `size` may grow to.
    size: float = 0.0
    reward: float = 0.0  # What its gains have earned it. It fades as the run goes on.
    earned: float = 0.0  # The same, without the fading.
    seconds: float = 0.0  # The time that it has taken, which fades as its reward does.
    share: float = 0.0  # Of the time, when last it could run.
    debt: float = 0.0  # Seconds that it has had beyond its share.
    fruitful: float = 0.0  # Its seconds up to its last incumbent.
    fruitless: float = 0.0  # Its seconds since.
    effort: float = 1.0  # The factor on its tasks' patience. It grows while they end too soon to gain.
    running: int = 0
    usual: float = 0.0  # The seconds of its last task.

    def __post_init__(self) -> None:
        self.size, self.usual = min(self.move.size, self.largest), self.move.first_seconds

    def weight(self) -> float:
        """Its move's weight, less what a long time without an incumbent has worn off."""
        return self.move.weight / (1 + self.fruitless / (self.move.endurance + self.fruitful))

    def adapt(self, verdict: Verdict, has_gained: bool) -> None:
        factor = {
            Verdict.EASY: tuned.Scheduling.FAST_GROWTH,
            Verdict.CLOSED: tuned.Scheduling.GROWTH,
            Verdict.TOO_HARD: tuned.Scheduling.SHRINKING,
        }[verdict]
        self.size = max(1.0, min(self.largest, self.size * factor**self.move.size_step))
        if has_gained:
            self.effort = max(1.0, self.effort / tuned.Scheduling.EFFORT_RELIEF)
        elif verdict is Verdict.TOO_HARD:
            self.effort = min(self.effort * tuned.Scheduling.EFFORT_GROWTH, tuned.Scheduling.MOST_EFFORT)

    def wait(self) -> float:
        """The seconds until its next task is due."""
        return (
            self.debt
            + self.running * max(self.usual, tuned.Scheduling.LEAST_TASK)
            + tuned.Scheduling.CAUTION * self.usual
        ) / self.share


class Choice(NamedTuple):
    arm: Arm
    by_merit: bool  # If so, `Scheduler.learn` must hear how the task did.


class Scheduler:
    """Takes the first helper or move that is urgent. Otherwise, moves share the time by reward per second."""

    def __init__(self, activities: Sequence[Activity], integers: int) -> None:
        self._in_order = [
            Arm(each, each.largest_share * max(integers, 1)) if isinstance(each, Move) else each
            for each in activities
        ]
        self._arms = [arm for arm in self._in_order if isinstance(arm, Arm)]
        self._spent = 0.0
        self._usual_gain = 0.0

    def _by_key(self) -> dict[tuple[str, int], Arm]:
        arms: dict[tuple[str, int], Arm] = {}
        for arm in self._arms:
            arms[arm.move.name, sum(name == arm.move.name for name, _ in arms)] = arm
        return arms

    def habits(self) -> Habits:
        return {
            key: Habit(arm.earned, arm.fruitful + arm.fruitless, arm.size, arm.usual)
            for key, arm in self._by_key().items()
            if arm.fruitful + arm.fruitless > 0
        }

    def adopt(self, habits: Habits) -> None:
        """Starts from what has paid on earlier models. That fades as any reward does."""
        for key, arm in self._by_key().items():
            if habit := habits.get(key):
                arm.earned = arm.reward = tuned.Scheduling.INHERITED * habit.reward
                arm.seconds = tuned.Scheduling.INHERITED * habit.seconds
                arm.size, arm.usual = min(habit.size, arm.largest), habit.usual

    def choose(
        self, shared: SharedState, worker: Worker, may_dive: bool, only_builds: bool
    ) -> Helper | Choice | None:
        """`may_dive` says that the budget allows a move, and `only_builds` asks for work on a first plan."""
        allows_cheap_moves = may_dive and not shared.saves_dives(worker.clock)
        candidates = []
        for each in self._in_order:
            if only_builds and not (each.move if isinstance(each, Arm) else each).builds_plans(shared):
                continue
            if isinstance(each, Helper):
                if each.is_due(shared, worker):
                    return each
            elif may_dive if each.move.is_whole_dive else allows_cheap_moves:
                urgency = each.move.urgency(shared, worker)
                if urgency == Urgency.NOW:
                    return Choice(each, by_merit=False)
                if urgency == Urgency.BY_MERIT:
                    candidates.append(each)
        if not candidates:
            return None
        self._share_among(candidates, forgets=not shared.has_few_dives)
        arm = min(candidates, key=Arm.wait)
        arm.running += 1
        return Choice(arm, by_merit=True)

    def learn(
        self, arm: Arm, gain: float, seconds: float, verdict: Verdict | None, has_won: bool = False
    ) -> None:
        self._spent += seconds
        fade = math.exp(-seconds / (tuned.Scheduling.MEMORY * self._spent + tuned.Scheduling.LEAST_MEMORY))
        for other in self._arms:
            other.reward *= fade
            other.seconds *= fade
            other.debt = (other.debt - other.share * seconds) * fade**tuned.Scheduling.FORGIVENESS
        arm.debt += seconds
        arm.running -= 1
        arm.seconds += seconds
        arm.usual = seconds
        arm.fruitless += seconds
        if has_won:
            arm.fruitful, arm.fruitless = arm.fruitful + arm.fruitless, 0.0
        if gain > 0:
            # Gains shrink by orders of magnitude during a run, so each is judged against recent ones.
            self._usual_gain += (
                tuned.Scheduling.GAIN_WEIGHT * (gain - self._usual_gain) if self._usual_gain else gain
            )
            reward = (gain / self._usual_gain) ** tuned.Scheduling.GAIN_POWER
            arm.reward += reward
            arm.earned += reward
        if verdict is not None:
            arm.adapt(verdict, gain > 0)

    def _share_among(self, arms: list[Arm], forgets: bool) -> None:
        rates = [arm.reward / (arm.seconds + tuned.Scheduling.PRIOR_SECONDS) for arm in arms]
        weights = [arm.weight() for arm in arms]
        # Old gains say little, so the weights share more of the time the longer there has been none.
        # A run of few dives ends before any gain is old.
        rewards = sum(arm.reward for arm in arms)
        trust = rewards / (rewards + tuned.Scheduling.HALF_TRUST) if forgets else float(rewards > 0)
        even_share = 1 - (1 - tuned.Scheduling.EVEN_SHARE) * trust
        per_weight, per_rate = even_share / sum(weights), (1 - even_share) / (sum(rates) + 1e-300)
        for arm in self._arms:
            arm.share = 0.0
        for arm, weight, rate in zip(arms, weights, rates, strict=True):
            arm.share = per_weight * weight + per_rate * rate

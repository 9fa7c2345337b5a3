"""Gives out all the time of a search, by its table."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gpudive._parameters import Parameters
from gpudive._search.activity import Activity, Move
from gpudive._search.entries import Entry, Gate, Percent
from gpudive._search.shared.state import Phase, SharedState

_FAVOUR = 3
# A running task counts at least so many seconds, which keeps all workers from taking one move. So does one
# that has gained nothing: shorter tasks are mostly Python, which holds up the other workers.
_LEAST_TASK = 0.008


class Habit(NamedTuple):
    """How a move has done on earlier models."""

    reward: float
    seconds: float
    size: float
    usual: float


Habits = dict[tuple[str, int], Habit]  # By the entry's name, and the move's place in it.


@dataclass(eq=False)
class Arm:
    """One activity of an entry, and its record."""

    entry: Entry
    activity: Activity
    last_seconds: float  # Of its last task.
    running: int = 0
    share: float = 0.0  # Of the time that the weights divide, when last it could run.
    debt: float = 0.0  # Seconds that it has had beyond that share.
    reward: float = 0.0  # What its gains have earned it. This and the next fade as the run goes on.
    seconds: float = 0.0
    total_reward: float = 0.0
    total_seconds: float = 0.0


class Choice(NamedTuple):
    arm: Arm
    by_weight: bool


def _can_wait(urgent: Arm) -> bool:
    """An urgent dive, unlike a start or a helper, may be the first of many that keep all else waiting."""
    return not isinstance(urgent.entry.shares, Percent)


def _all_hold(gates: Sequence[Gate], shared: SharedState) -> bool:
    for gate in gates:  # noqa: SIM110  Every worker waits for this, and `all` takes three times as long.
        if not gate(shared):
            return False
    return True


class Scheduler:
    def __init__(self, table: Sequence[Entry], tuned: Parameters) -> None:
        self._tuned = tuned
        self._rows = [
            (entry, [Arm(entry, each, each.first_seconds) for each in entry.activities]) for entry in table
        ]
        self._arms = [arm for _, arms in self._rows for arm in arms]
        self._rows_by_phase = [
            [
                (entry, arms, share)
                for entry, arms in self._rows
                if (share := entry.shares[phase] * tuned.share_factors.get(entry.name, 1)) or entry.first_if
            ]
            for phase in Phase
        ]
        # Seconds of each fixed share that are not used yet.
        self._owed = {entry.name: 0.0 for entry in table}
        self._owed_at = 0.0  # The search's `spent` when those were last brought up to date.
        self._owed_to_weights = 0.0  # Seconds of their least share that the weights have not had yet.
        self._spent = 0.0  # By weight.
        self._usual_gain = 0.0

    def choose(self, shared: SharedState, may_dive: bool) -> Choice | None:
        """The next task. `may_dive` says that the budget allows a move."""
        phase, passed = shared.phase, shared.spent - self._owed_at
        self._owed_at = shared.spent
        seconds_left, may_step = shared.stop.remaining(), may_dive and not shared.saves_dives
        urgent: Arm | None = None
        owed: Arm | None = None
        weighted: list[tuple[Arm, float]] = []
        for entry, arms, usual_share in self._rows_by_phase[phase]:
            share, is_fixed = usual_share, isinstance(entry.shares, Percent)
            for gate in entry.favoured_if:
                share *= _FAVOUR if gate(shared) else 1
            if is_fixed and share < math.inf:
                self._owed[entry.name] += share / 100 * passed
            if not _all_hold(entry.needs, shared):
                continue
            for arm in arms:
                activity = arm.activity
                is_allowed = not activity.costs_dives or (may_dive if activity.is_whole_dive else may_step)
                if not (is_allowed and arm.running < activity.at_once and activity.has_task(shared)):
                    continue
                if share == math.inf or (entry.first_if and entry.first_if(shared)):
                    urgent = urgent or arm
                elif (
                    not share
                    or (seconds := activity.expected_seconds(shared, arm.last_seconds)) > seconds_left
                ):
                    continue
                elif not is_fixed:
                    weighted.append((arm, share / len(arms)))
                elif self._owed[entry.name] >= seconds / 2:
                    owed = owed or arm
        if shared.has_deadline and phase is not Phase.NO_SOLUTION and not shared.is_opening:
            self._owed_to_weights += self._tuned.least_weighted_share * passed
        if weighted and self._owed_to_weights > 0 and (urgent is None or _can_wait(urgent)):
            urgent = owed = None
        chosen = urgent or owed or self._most_behind(weighted, forgets=not shared.has_few_dives)
        if chosen is None:
            return None
        chosen.running += 1
        return Choice(chosen, by_weight=not (urgent or owed))

    def _most_behind(self, weighted: list[tuple[Arm, float]], forgets: bool) -> Arm | None:
        """Shares the time, partly by weight and mostly by recent reward per second."""
        if not weighted:
            return None
        rates = [arm.reward / (arm.seconds + 0.02) for arm, _ in weighted]
        # Old gains say little, so the weights share more of the time the longer there has been none. A run of
        # few dives ends before any gain is old.
        rewards = sum(arm.reward for arm, _ in weighted)
        trust = rewards / (rewards + 0.2) if forgets else float(rewards > 0)
        by_reward = self._tuned.reward_share * trust
        per_weight, per_rate = (
            (1 - by_reward) / sum(w for _, w in weighted),
            by_reward / (sum(rates) + 1e-300),
        )
        for arm in self._arms:
            arm.share = 0.0
        for (arm, weight), rate in zip(weighted, rates, strict=True):
            arm.share = per_weight * weight + per_rate * rate
        return min((arm for arm, _ in weighted), key=self._wait)

    def _wait(self, arm: Arm) -> float:
        """The seconds until the arm's next task is due."""
        running = arm.running * max(arm.last_seconds, _LEAST_TASK)
        return (arm.debt + running + self._tuned.caution * arm.last_seconds) / arm.share

    def learn(self, choice: Choice, seconds: float, gain: float = 0.0) -> None:
        """Takes note of a task that has ended."""
        arm = choice.arm
        arm.running -= 1
        arm.last_seconds = seconds
        if not choice.by_weight:
            self._owed[arm.entry.name] -= seconds
            return
        seconds = seconds if gain else max(seconds, _LEAST_TASK / 2)
        self._spent += seconds
        self._owed_to_weights = max(self._owed_to_weights - seconds, -seconds)
        fade = math.exp(-seconds / (self._tuned.reward_memory * self._spent + 0.2))
        forgiveness = fade**0.2  # Debts fade more slowly than rewards, or long tasks would be favoured.
        for other in self._arms:
            other.reward *= fade
            other.seconds *= fade
            other.debt = (other.debt - other.share * seconds) * forgiveness
        arm.debt += seconds
        arm.seconds += seconds
        arm.total_seconds += seconds
        if gain > 0:
            # Gains shrink by orders of magnitude during a run, so each is judged against recent ones. The
            # power keeps one lucky gain from taking all the time.
            self._usual_gain += 0.1 * (gain - self._usual_gain) if self._usual_gain else gain
            reward = (gain / self._usual_gain) ** 0.85
            arm.reward += reward
            arm.total_reward += reward

    def _moves(self) -> Iterator[tuple[tuple[str, int], Arm, Move]]:
        for entry, arms in self._rows:
            for place, arm in enumerate(arms):
                if isinstance(arm.activity, Move):
                    yield (entry.name, place), arm, arm.activity

    def habits(self) -> Habits:
        return {
            key: Habit(arm.total_reward, arm.total_seconds, move.size, arm.last_seconds)
            for key, arm, move in self._moves()
            if arm.total_seconds > 0
        }

    def adopt(self, habits: Habits) -> None:
        """Starts with half of each move's record on an earlier model. That fades as any reward does."""
        for key, arm, move in self._moves():
            if habit := habits.get(key):
                arm.total_reward = arm.reward = habit.reward / 2
                arm.seconds, arm.last_seconds = habit.seconds / 2, habit.usual
                move.size = move.size and (habit.size or move.size)

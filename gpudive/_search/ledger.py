"""The record of a run's dives, kept as arrays because there can be millions."""

from gpudive._model.types import Floats
from gpudive._result.dives import MoveStats
from gpudive._search.records import OBJECTIVE


class Ledger:
    def __init__(self) -> None:
        self.waves: list[tuple[str, float, Floats]] = []  # The move, when it ended, and its trials.
        self.moves: dict[str, MoveStats] = {}
        self.dives = 0
        self.local_steps = 0  # The neighbourhoods that have been searched.

    def add(self, move: str, trials: Floats, won: bool, seconds: float, now: float) -> None:
        self.extend(
            [(move, now, trials)] if len(trials) else [], {move: MoveStats(len(trials), int(won), seconds)}
        )

    def extend(self, waves: list[tuple[str, float, Floats]], moves: dict[str, MoveStats]) -> None:
        self.waves += waves
        for move, more in moves.items():
            self.moves.setdefault(move, MoveStats()).add(more)
            self.dives += more.tries

    def count_win(self, move: str) -> None:
        self.extend([], {move: MoveStats(0, 1, 0.0)})

    def rescale(self, factor: float) -> None:
        for _, _, trials in self.waves:
            trials[:, OBJECTIVE] *= factor

    def take_over(self, other: "Ledger", factor: float, delay: float) -> None:
        """Leaves `other` empty. Its objectives are multiplied by `factor`, and its times get `delay`."""
        other.rescale(factor)
        self.extend([(move, ended + delay, trials) for move, ended, trials in other.waves], other.moves)
        other.waves, other.moves, other.dives = [], {}, 0

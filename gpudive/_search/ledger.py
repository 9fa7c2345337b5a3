"""The record of a run's dives, kept as arrays because there can be millions."""

from dataclasses import dataclass

from gpudive._model.types import Floats


@dataclass
class MoveStats:
    tries: int = 0  # Dives, or sub-MIPs.
    wins: int = 0  # New incumbents.
    seconds: float = 0.0  # Summed over workers.


class Ledger:
    def __init__(self) -> None:
        self.waves: list[tuple[str, float, Floats]] = []  # The move, when it ended, and its trials.
        self.moves: dict[str, MoveStats] = {}
        self.dives = 0

    def add(self, move: str, trials: Floats, won: bool, seconds: float, now: float) -> None:
        self.waves.append((move, now, trials))
        stats = self.moves.setdefault(move, MoveStats())
        stats.tries += len(trials)
        stats.wins += won
        stats.seconds += seconds
        self.dives += len(trials)

"""The record of a run's dives and moves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, overload

from gpudive._model.types import Floats

# By their codes in a table of trials: the kernels' enum Outcome, and one of the host's.
OUTCOMES = ("running", "feasible", "infeasible", "cutoff", "error", "stopped", "violated")
TIME_PARTS = ("lp", "kernels", "sub_mip", "fix_and_propagate", "local_search", "pdhg", "cuts", "qp")


@dataclass
class MoveStats:
    """One move's `tries` (dives or sub-MIPs), `wins` (new incumbents) and `seconds` on all workers."""

    tries: int = 0
    wins: int = 0
    seconds: float = 0.0

    def add(self, more: "MoveStats") -> None:
        self.tries += more.tries
        self.wins += more.wins
        self.seconds += more.seconds


class Dive(NamedTuple):
    """The record of one dive.

    Attributes:
        outcome: "feasible", "infeasible", "cutoff", "violated", "stopped" or "error".
        objective: that of its solution, or None without one.
        depth, lp_solves: how many fixings it made, and how many LPs it solved.
        move: the name of the move that it belongs to.
        seconds: when it ended, from the start of the run.
    """

    outcome: str
    objective: float | None
    depth: int
    lp_solves: int
    move: str
    seconds: float


class DiveLog(Sequence[Dive]):
    """A list of dives that is built when it is first read."""

    def __init__(self, waves: list[tuple[str, float, Floats]], factor: float) -> None:
        self._waves, self._factor = list(waves), factor  # `factor` turns objectives into the user's.

    @cached_property
    def _dives(self) -> list[Dive]:
        dives = []
        for move, seconds, trials in self._waves:
            for code, objective, depth, solves in trials.tolist():
                outcome = OUTCOMES[int(code)]
                value = self._factor * objective + 0.0 if outcome == "feasible" else None
                dives.append(Dive(outcome, value, int(depth), int(solves), move, seconds))
        return dives

    def __len__(self) -> int:
        return sum(len(trials) for _, _, trials in self._waves)

    @overload
    def __getitem__(self, index: int) -> Dive: ...
    @overload
    def __getitem__(self, index: slice) -> list[Dive]: ...
    def __getitem__(self, index: int | slice) -> Dive | list[Dive]:
        return self._dives[index]

    def __iter__(self) -> Iterator[Dive]:
        return iter(self._dives)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<{len(self)} dives>"

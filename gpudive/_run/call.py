"""The arguments of `solve` that say who watches a run and who takes part in it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gpudive._options import Options
from gpudive._result.result import Solution
from gpudive._run.memory import Memory
from gpudive._run.progress import StopRule


@dataclass(frozen=True)
class Call:
    on_incumbent: Callable[[Solution], object] | None = None
    display: bool = False
    start: Any = None
    prove: bool = False
    cuopt: str | None = None
    client: Any = None
    stop: StopRule | None = None  # It is asked many times a second.
    memory: Memory | None = None  # Of earlier runs. This run adds to it.

    def __post_init__(self) -> None:
        if self.on_incumbent is not None and not callable(self.on_incumbent):
            raise TypeError(f"on_incumbent must be a function, not {type(self.on_incumbent).__name__}")

    def wants_proof(self, options: Options) -> bool:
        """Whether the user has asked for optimality or for a gap, either of which needs a bound."""
        return self.prove or options.has_gap

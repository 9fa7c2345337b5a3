"""The options of a run, which validate themselves."""

import math
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

from gpudive._cores import usable_cores
from gpudive._model.arguments import is_amount
from gpudive._parameters import Parameters

_DEVICE = re.compile(r"auto|cpu|cuda(:[0-9]{1,4})?")
STRATEGIES = ("adaptive", "paper")
DEFAULT_DIVES = 64
MOST_WORKERS = 1024


def as_time_limit(seconds: float) -> float:
    """The time that is left may be zero or less, which a time limit must not be."""
    return max(seconds, 1e-6)


def _current_gpu() -> int:
    """This thread's choice. A program that has not imported CuPy has made none."""
    try:
        return sys.modules["cupy"].cuda.runtime.getDevice()
    except Exception:  # Whatever is wrong with CUDA is reported where a GPU is needed.
        return 0


@dataclass(frozen=True)
class Features:
    """The parts of the search that a run uses, and its parameters."""

    presolve: bool = True
    without_moves: tuple[str, ...] = ()  # Names from the table of the search, as are the next.
    only_moves: tuple[str, ...] | None = None
    score: Callable[[Any], Any] | None = None  # A user's rule, which takes the place of the paper's.
    parameters: Parameters = field(default_factory=Parameters)

    def allows(self, name: str) -> bool:
        return name not in self.without_moves and (self.only_moves is None or name in self.only_moves)


@dataclass(frozen=True)
class Options:
    n_dives: int | None = None
    seed: int = 0
    time_limit: float | None = None
    workers: int | None = None
    device: str = "auto"
    strategy: str = "adaptive"
    features: Features = field(default_factory=Features)
    gap: float | None = None
    absolute_gap: float | None = None  # Only front ends set it.
    callers_gpu: int | None = None  # CUDA's current device is per thread, so it is noted before any starts.

    def __post_init__(self) -> None:
        for name, least in (("n_dives", 1), ("seed", 0), ("workers", 1)):
            value = getattr(self, name)
            if value is None and name != "seed":
                continue
            if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
                raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
        if (self.workers or 0) > MOST_WORKERS:
            raise ValueError(f"workers must be at most {MOST_WORKERS}, not {self.workers}")
        limit = self.time_limit
        if limit is not None and (
            isinstance(limit, bool) or not isinstance(limit, Real) or not float(limit) > 0
        ):
            raise ValueError(f"time_limit must be a positive number of seconds, not {limit!r}")
        for name, gap in (("gap", self.gap), ("the absolute gap", self.absolute_gap)):
            if gap is not None and not is_amount(gap):
                raise ValueError(f"{name} must be a number of at least 0, such as 0.01, not {gap!r}")
        if not (isinstance(self.device, str) and _DEVICE.fullmatch(self.device)):
            raise ValueError(f"device must be one of auto, cpu, cuda, cuda:N, not {self.device!r}")
        if self.strategy not in STRATEGIES:
            raise ValueError(f"strategy must be one of {', '.join(STRATEGIES)}, not {self.strategy!r}")
        if self.callers_gpu is None and self.device in ("cuda", "auto"):
            object.__setattr__(self, "callers_gpu", _current_gpu())

    @property
    def needs_gpu(self) -> bool:
        return self.device.startswith("cuda")

    @property
    def gpu(self) -> int:
        return int(self.device.partition(":")[2] or self.callers_gpu or 0)

    @property
    def has_gap(self) -> bool:
        return self.gap is not None or self.absolute_gap is not None

    def accepts(self, objective: float, bound: float | None) -> bool:
        """Whether the gap that was asked for has been reached. A gap of zero is left to a proof."""
        if not (self.gap or self.absolute_gap) or bound is None or not math.isfinite(bound):
            return False
        allowed = max((self.gap or 0) * max(abs(objective), abs(bound)), self.absolute_gap or 0)
        return abs(objective - bound) <= allowed

    @property
    def timed(self) -> bool:
        return self.time_limit is not None

    @property
    def seconds(self) -> float:
        return math.inf if self.time_limit is None else float(self.time_limit)

    def with_seconds(self, seconds: float) -> "Options":
        """These options for a part of the run. A part has a time limit only if the run has one."""
        return replace(self, time_limit=as_time_limit(seconds)) if self.timed else self

    @property
    def dives(self) -> float:
        return self.n_dives or (math.inf if self.timed else DEFAULT_DIVES)

    @property
    def threads(self) -> int:
        return int(self.workers or usable_cores())

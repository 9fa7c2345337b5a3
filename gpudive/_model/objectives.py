"""Several objectives, which are goals in order of priority."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gpudive._model.arguments import is_amount
from gpudive._model.errors import ModelError
from gpudive._model.types import Floats


@dataclass(frozen=True, eq=False)
class Objective:
    """One goal, `c @ x + offset`. `c` is an array, or a mapping from names in which the rest is zero.

    Later goals may make it worse than its best by the larger of `tolerance`, which is relative, and
    `absolute_tolerance`. Without a `maximize` of its own, it has the problem's sense.
    """

    c: Any
    tolerance: float = 0.0
    _: KW_ONLY
    absolute_tolerance: float = 0.0
    maximize: bool | None = None
    offset: float = 0.0
    name: str = ""
    _takes_tighter: bool = field(default=False, repr=False)  # Of the two tolerances, as HiGHS does.

    def __post_init__(self) -> None:
        for label in ("tolerance", "absolute_tolerance"):
            value = getattr(self, label)
            if not is_amount(value):
                raise ModelError(f"an objective's {label} must be a number of at least 0, not {value!r}")


def worst_allowed(goal: Objective, best: float) -> float:
    allowance = (min if goal._takes_tighter else max)(goal.tolerance * abs(best), goal.absolute_tolerance)
    return best - allowance if goal.maximize else best + allowance


class Prioritised(NamedTuple):
    """An objective as Gurobi, CPLEX and HiGHS state it."""

    name: str
    c: Floats
    offset: float
    priority: float
    weight: float
    absolute_tolerance: float
    tolerance: float


def in_order(parts: Iterable[Prioritised], maximize: bool) -> list[Objective]:
    """The highest priority comes first. Parts of equal priority are blended, under their widest
    tolerances."""
    levels: dict[float, list[Prioritised]] = {}
    for part in sorted(parts, key=lambda part: -part.priority):
        levels.setdefault(part.priority, []).append(part)
    return [_blended(level, maximize) for level in levels.values()]


def _blended(level: list[Prioritised], maximize: bool) -> Objective:
    """A part that stands alone with a negative weight keeps its sign, and gets the opposite sense."""
    sign = -1.0 if len(level) == 1 and level[0].weight < 0 else 1.0
    return Objective(
        sign * np.sum([part.weight * part.c for part in level], axis=0) + 0.0,
        max(0.0, *(part.tolerance for part in level)),
        absolute_tolerance=max(0.0, *(part.absolute_tolerance for part in level)),
        maximize=maximize != (sign < 0),
        offset=sign * sum(part.weight * part.offset for part in level) + 0.0,
        name="+".join(part.name for part in level if part.name),
    )

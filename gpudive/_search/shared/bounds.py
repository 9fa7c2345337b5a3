"""What is proved: a bound on the objective, and bounds on the columns of every improving solution."""

from typing import NamedTuple

import numpy as np

from gpudive._model.box import box_bound
from gpudive._model.types import Floats
from gpudive._search.shared.root_data import RootData


class ColumnBounds(NamedTuple):
    """They hold for every solution that is at least as good as the incumbent. Arrays have the shape (n,)."""

    lower: Floats
    upper: Floats
    fixed_count: int = 0  # The number of integers that the incumbent's cutoff has fixed.

    @classmethod
    def of_root(cls, root_data: RootData) -> "ColumnBounds":
        return cls(root_data.lower, root_data.upper)

    @classmethod
    def for_integers(cls, root_data: RootData, lower: Floats, upper: Floats) -> "ColumnBounds":
        """Continuous columns keep the root's bounds, since tighter ones would only make LPs degenerate."""
        integer = root_data.model.integer
        lower = np.where(integer, np.maximum(lower, root_data.lower), root_data.lower)
        upper = np.where(integer, np.minimum(upper, root_data.upper), root_data.upper)
        if (lower == root_data.lower).all() and (upper == root_data.upper).all():
            return cls.of_root(root_data)
        return cls(lower, upper, int(np.count_nonzero((lower == upper)[root_data.integers])))


class Bounds:
    def __init__(self, root_data: RootData) -> None:
        model = root_data.model
        self.objective = box_bound(model.cost, root_data.lower, root_data.upper, model.offset)
        self.columns = ColumnBounds.of_root(root_data)  # Replaced, never changed, so any thread may read it.
        self.infeasible = root_data.infeasible
        self.unbounded = False

    def raise_objective(self, bound: float) -> None:
        self.objective = max(self.objective, bound)

"""A model and a subproblem, as the kernels see them."""

from copy import copy
from typing import Any

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._model.formulation import Formulation
from gpudive._model.types import Floats


class KernelModel:
    """The struct Model of types.h."""

    def __init__(self, model: Formulation) -> None:
        self.members: dict[str, Any] = _native.ModelTables(model).members()
        self.table = layout.pack("Model", self.members)
        rows, columns = model.matrix.shape
        self._sizes = (columns, rows + len(model.switches.on), int(model.integer.sum()))

    def batch_shapes(self, width: int) -> dict[str, tuple[int, ...]]:
        return layout.batch_shapes(*self._sizes, width)


class Subproblem:
    """The struct Subproblem of types.h: the bounds at which the dives of a wave start."""

    def __init__(
        self,
        model: KernelModel,
        lower: Floats,
        upper: Floats,
        current: Floats,
        seed: int,
        scope: int = layout.ALL_ROWS,
        penalty: Floats | None = None,
    ) -> None:
        self.lower, self.upper = lower, upper  # (n,)
        self.free, self.n_integers, rows = _native.open_lines(model.table, lower, upper)
        self.current = current[self.free]  # Updated in place as a wave improves on it.
        self.members: dict[str, Any] = {
            "seed": seed,
            "n_free": len(self.free),
            "n_integers": self.n_integers,
            "n_rows": len(rows),
            "scope": scope,
            "soft": penalty is not None,
            "free": self.free,
            "rows": rows,
            "lower": lower,
            "upper": upper,
            "current": self.current,
            "penalty": np.zeros(1) if penalty is None else penalty[rows],
        }
        self.table = layout.pack("Subproblem", self.members)

    def around(self, current: Floats) -> "Subproblem":
        """The same subproblem with another current solution."""
        moved = copy(self)
        moved.current = current[self.free]
        moved.members = self.members | {"current": moved.current}
        moved.table = layout.pack("Subproblem", moved.members)
        return moved

    def complete(self, values: Floats) -> Floats:
        """The whole point, from the values of the free columns."""
        x = self.lower.copy()
        x[self.free] = values
        return x

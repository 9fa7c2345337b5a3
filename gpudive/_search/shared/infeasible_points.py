"""Points that still violate rows, from which a repair or a local search can start."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gpudive import _native
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Bools, Floats, Ints
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData

_MOST_ROWS = 8  # One wave works on so many violated rows. More make its LP larger.
# A violation costs this many times the dearest column, so that it is the LP's last resort.
_PENALTY_FACTOR = 100
_MOST_GROWTH = 1e3  # Beyond this factor in all, the LP would be badly scaled.


class InfeasiblePoint:
    """A point under repair, with the prices of its violations. One worker has it at a time."""

    def __init__(self, root_data: RootData, x: Floats | None = None) -> None:
        self._model, self._rest = root_data.model, root_data.rest
        self.restart_from(x)

    def restart_from(self, x: Floats | None) -> None:
        self.x, self.waves = x, 0
        self._penalty: Floats | None = None

    @cached_property
    def _base(self) -> Floats:
        """Far dearer than any column, so that slack is the LP's last resort."""
        matrix = self._model.matrix
        largest = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1]) if matrix.nnz else np.zeros(0)
        return _PENALTY_FACTOR * max(np.abs(self._model.cost).max(initial=0), 1.0) / np.minimum(largest, 1)

    @property
    def penalty(self) -> Floats:
        if self._penalty is None:
            self._penalty = self._base.copy()
        return self._penalty

    def violated(self) -> Ints:
        assert self.x is not None
        return np.flatnonzero(self._model.excess(self.x) > FEASIBILITY)

    def seeds_in(self, rows: Ints, rng: np.random.Generator) -> Ints:
        """For a few of these rows, drawn at random: a column of each, one in use if it has any."""
        assert self.x is not None
        matrix, seeds = self._model.matrix, []
        for row in rng.permutation(rows)[:_MOST_ROWS]:
            columns = matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]
            used = columns[self.x[columns] != self._rest[columns]]
            seeds.append(rng.choice(used if len(used) else columns))
        return np.array(seeds)

    def neighbourhood(self, seeds: Ints, size: int, spread: float, root_lp: RootLp, seed: int) -> Bools:
        """`size` integers near the seeds, and `spread` times as many continuous columns, which may be all."""
        assert self.x is not None
        table, frees_all = root_lp.root_data.kernel_model.table, spread == np.inf
        arrays = self.x, self._rest, root_lp.reluctance, seeds.astype(np.int32)
        free = ~self._model.integer & frees_all
        free[_native.grow(table, *arrays, size, 0 if frees_all else spread, seed)] = True
        return free

    def raise_prices(self, rows: Ints, growth: float) -> None:
        """Rows that stay violated grow dearer, which moves the violation to where it can be removed."""
        self.penalty[rows] = np.minimum(growth * self.penalty[rows], _MOST_GROWTH * self._base[rows])


@dataclass
class InfeasiblePoints:
    to_repair: list[InfeasiblePoint] = field(default_factory=list)  # The last one is taken next.
    in_repair: int = 0  # The number of those that workers have taken.
    near_miss: Floats | None = None  # The last rounding that could not be completed.

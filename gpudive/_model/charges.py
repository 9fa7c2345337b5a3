"""The charges of `stay_near` for quantities that move, which are absolute values in the objective."""

from typing import NamedTuple

import numpy as np

from gpudive._model.types import Floats, Ints


class MoveCharges(NamedTuple):
    """The term `costs @ abs(x[columns] - planned)` of the last objective. Its arrays never change."""

    columns: Ints
    planned: Floats
    costs: Floats  # Negative where that objective is maximised.

    def at(self, x: Floats) -> Floats:
        return self.costs * np.abs(x[self.columns] - self.planned)

    def joined(self, earlier: "MoveCharges | None") -> "MoveCharges":
        if earlier is None:
            return self
        columns = np.append(earlier.columns, self.columns)
        return MoveCharges(
            columns, np.append(earlier.planned, self.planned), np.append(earlier.costs, self.costs)
        )

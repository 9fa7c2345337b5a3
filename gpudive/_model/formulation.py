"""The one form that every model is brought to: minimise over linear rows, integers and switches."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from scipy import sparse

from gpudive._model.types import Bools, Floats, Ints


class Switches(NamedTuple):
    """`variable >= minimum` where `binary == on`, and `variable == 0` elsewhere. All of shape (k,).

    No column is both a `variable` and a `binary`.
    """

    variable: Ints
    binary: Ints
    on: Ints
    minimum: Floats


@dataclass(frozen=True)
class Formulation:
    cost: Floats  # (n,)
    offset: float
    lower: Floats  # (n,)
    upper: Floats  # (n,)
    integer: Bools  # (n,)
    matrix: sparse.csr_array  # (m, n)
    row_lower: Floats  # (m,)
    row_upper: Floats  # (m,)
    switches: Switches

    @classmethod
    def of_members(cls, members: dict[str, Any]) -> "Formulation":
        """From the native core."""
        shape = len(members["row_lower"]), len(members["cost"])
        converted = {
            "integer": members["integer"].astype(bool),
            "matrix": sparse.csr_array(members["matrix"], shape=shape),
            "switches": Switches(*members["switches"]),
        }
        return cls(**members | converted)

    def objective(self, x: Floats) -> float:
        return float((self.cost * x).sum()) + self.offset

    def excess(self, x: Floats) -> Floats:
        """By how much each row is violated; negative where it has room."""
        activity = self.matrix @ x
        return (self.row_lower - activity).clip(min=activity - self.row_upper)

    def switched_off(self, x: Floats) -> Floats:
        """Another solver's solution, without the flow that trickles through its closed switches."""
        y, z, on, _ = self.switches
        x = x.copy()
        x[y[x[z].round() != on]] = 0
        return x

"""The columns on which the current solution pays most, compared with the root LP."""

import numpy as np

from gpudive._model.types import Floats, Ints
from gpudive._search import parameters as tuned
from gpudive._search.neighbourhoods.base import Neighbourhood, Shape
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState


class Regret(Neighbourhood):
    """A solution's distance from the LP's value is mostly a sum over the columns.

    Each term is a cost or reduced cost, times how far the column is from where the LP has it. The largest
    terms show what to change.
    """

    def __init__(self, spread: float) -> None:
        self._spread = spread

    def exists(self, shared: SharedState) -> bool:
        return shared.root_lp.guided

    def shape(self, root_lp: RootLp, x: Floats, pool: list[Solution], rng: np.random.Generator) -> Shape:
        return Shape(regretted(root_lp, x, rng), self._spread)


def regretted(root_lp: RootLp, x: Floats, rng: np.random.Generator) -> Ints:
    """Columns, drawn by their part in the gap."""
    totals = np.cumsum(np.abs(x - root_lp.x) * root_lp.stakes)
    return np.searchsorted(totals, totals[-1] * rng.random(tuned.Seeding.SEEDS)).clip(max=len(x) - 1)

"""The whole model."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.neighbourhoods.base import Neighbourhood, Shape
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState


class Everything(Neighbourhood):
    """For an annealing, whose steps gain most where no column is held, however few it makes of them."""

    def exists(self, shared: SharedState) -> bool:
        return shared.root_data.relaxation.size <= tuned.Annealing.LARGEST_WHOLE_LP

    def shape(self, root_lp: RootLp, x: Floats, pool: list[Solution], rng: np.random.Generator) -> Shape:
        return Shape(root_lp.root_data.integers[:1], np.inf, also_free=np.ones(len(x), bool))

"""The integers of rows that are drawn at random."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search.neighbourhoods.base import Neighbourhood, Shape
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution


class Rows(Neighbourhood):
    def shape(self, root_lp: RootLp, x: Floats, pool: list[Solution], rng: np.random.Generator) -> Shape:
        root_data, matrix = root_lp.root_data, root_lp.root_data.model.matrix
        first_row = rng.random(len(x)) + 1  # A column that is in no row comes last.
        np.minimum.at(
            first_row, matrix.indices, np.repeat(rng.random(matrix.shape[0]), np.diff(matrix.indptr))
        )
        return Shape(root_data.integers[np.argsort(first_row[root_data.integers])], np.inf, is_scattered=True)

"""The check of an LP's ray."""

import numpy as np
import pytest

import gpudive
from gpudive._lp.rays import is_ray
from gpudive._model.presolve import Presolved
from gpudive._search.shared.root_data import RootData


@pytest.mark.parametrize("unit", [1, 1e-6, 1e6])
def test_a_ray_must_keep_each_row_however_small_its_terms_are(unit):
    """Minimise -x with x <= y + z and z <= 5, where y is counted in that unit."""
    rows = [[1, -unit, -1], [0, 1e-8 * unit, -1e-8]]
    problem = gpudive.Problem([-1, 0, 0], rows, [-np.inf, 0], [0, np.inf], upper=[np.inf, np.inf, 5])
    lp = RootData(Presolved(problem, reduce=False).model, seed=0).relaxation
    place = np.argsort(lp.position)

    def holds(*direction):
        ray = np.zeros(3)
        ray[place] = direction
        return is_ray(lp, ray)

    assert holds(1, 1 / unit, 0) and holds(1, 2 / unit, 0)
    assert not holds(1, 0.999 / unit, 0) and not holds(1, 0, 1) and not holds(0, 1, 0)

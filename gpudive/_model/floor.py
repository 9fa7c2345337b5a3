"""Gives a model's objective a floor, so that no relaxation of it is unbounded.

SCIP can drop a node whose LP is unbounded, and then call a wrong value optimal. The restated model minimises
`max(objective, floor)`: it has the same solutions, and a bound above the floor holds for the given model.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gpudive._model.formulation import Formulation


def with_floor(model: Formulation, floor: float) -> Formulation:
    """The last column is the new objective."""
    rows = sparse.vstack([model.matrix, sparse.csr_array(model.cost[None])])
    column = np.append(np.zeros(model.matrix.shape[0]), -1.0)
    return replace(
        model,
        cost=np.append(np.zeros(len(model.cost)), 1.0),
        offset=0.0,
        lower=np.append(model.lower, floor),
        upper=np.append(model.upper, np.inf),
        integer=np.append(model.integer, False),
        matrix=sparse.hstack([rows, sparse.csr_array(column[:, None])], "csr"),
        row_lower=np.append(model.row_lower, -np.inf),
        row_upper=np.append(model.row_upper, -model.offset),
    )

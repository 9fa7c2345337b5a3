"""The cuts of the root LP."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gpudive._lp.tight import Tightening
from gpudive._model.formulation import Formulation
from gpudive._search.shared.root_data import RootData


@dataclass
class CutPool:
    latest: Tightening | None = None  # Replaced, never changed, so any thread may read it.
    is_tightening: bool = False  # Whether the last rounds have closed the gap quickly.
    is_closing_gap: bool = True  # Whether they have closed half as much, or have yet to begin.

    def tightened(self, root_data: RootData) -> Formulation:
        """The model with the binding cuts, for another solver. It keeps every solution that is at least as
        good as the incumbent."""
        model, tight = root_data.model, self.latest
        lower, upper = root_data.lower, root_data.upper
        if tight:
            lower, upper = np.maximum(lower, tight.lower), np.minimum(upper, tight.upper)
        # On other continuous columns, implied bounds would only hinder that solver's own presolve.
        matters = model.integer.copy()
        matters[model.switches.variable] = True
        model = replace(
            model, lower=np.where(matters, lower, model.lower), upper=np.where(matters, upper, model.upper)
        )
        if not (tight and (cuts := tight.lp_point.cuts)):
            return model
        binding = np.flatnonzero(tight.lp_point.cut_prices)
        return replace(
            model,
            matrix=sparse.vstack([model.matrix, cuts.matrix(len(lower))[binding]], "csr"),
            row_lower=np.append(model.row_lower, cuts.sides[binding]),
            row_upper=np.append(model.row_upper, np.full(len(binding), np.inf)),
        )

"""The guides of the fix-and-propagate dives on a GPU, and the styles in which they are followed."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.engine import FIX_PROP_STYLE
from gpudive._search import parameters as tuned
from gpudive._search.shared.root_data import RootData

_UNGUIDED_ORDERS = (layout.BY_COLUMN, layout.AT_RANDOM, layout.CHEAPEST, layout.MOST_ROWS)


class Guide(IntEnum):
    SNAPSHOT = 0  # Of PDHG on the device, which writes the first guide.
    ROOT = 1  # The CPU's: from simplex, or with cuts.
    INCUMBENT = 2
    ALL_ON = 3
    CHEAPEST = 4


def drawn(root_data: RootData, guides: Sequence[Guide], count: int, rng: np.random.Generator) -> np.ndarray:
    """FixPropStyles. Each has some noise, or many fix-and-propagate dives would be the same."""
    styles = np.zeros(count, FIX_PROP_STYLE)
    styles["guide"] = guide = rng.choice(guides, count)
    from_lp, from_incumbent = guide <= Guide.ROOT, guide == Guide.INCUMBENT
    styles["number"] = rng.integers(2**62, size=count)
    styles["budget"] = tuned.Gpu.LEAST_BUDGET + tuned.Gpu.BUDGET_PER_NONZERO * root_data.model.matrix.nnz
    styles["noise"] = rng.choice((0.005, 0.02, 0.1, 0.3), count)
    styles["steered"] = rng.random(count) < 0.5
    styles["threshold"] = np.where(from_lp, rng.choice((0.01, 0.05, 0.25, 0.5), count), 0.5)
    styles["order"] = np.select(
        [from_lp, from_incumbent],
        [rng.choice((layout.MOST_USED, layout.SUREST), count), layout.AT_RANDOM],
        rng.choice(_UNGUIDED_ORDERS, count),
    )
    by_locks = ~from_lp & ~from_incumbent & (rng.random(count) < 0.5)
    styles["lean"] = np.where(by_locks, layout.TO_FEWEST_LOCKS, layout.TO_GUIDE)
    styles["kick"] = (
        from_incumbent * rng.uniform(1, tuned.Gpu.MOST_KICKS, count) / max(len(root_data.integers), 1)
    )
    return styles

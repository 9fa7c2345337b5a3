"""A point of the whole model whose blocks are replaced one at a time."""

from copy import copy

import numpy as np

from gpudive._model.types import Floats
from gpudive._search.blocks.structure import Block, Blocks


class Plan:
    """It keeps the activities of the linking rows, so that a step takes time in proportion to its block."""

    def __init__(self, blocks: Blocks, x: Floats) -> None:
        self.blocks = blocks
        self._x = x.copy()
        self.activity = blocks.linking.matrix @ x

    def snapshot(self) -> "Plan":
        """For another thread to read the shared columns, and a block that stays as it is meanwhile."""
        frozen = copy(self)
        frozen.activity = self.activity.copy()
        return frozen

    def values(self, block: Block) -> Floats:
        return self._x[block.columns]

    def shared(self, block: Block) -> Floats:
        return self._x[block.shared]

    def others(self, block: Block) -> Floats:
        """The activity of the other blocks in the block's linking rows."""
        return self.activity[block.links] - block.usage @ self.values(block)

    def cost_with(self, block: Block, values: Floats, weights: Floats | None = None) -> float:
        """Of the block with these values, and of its linking rows' slacks and weighted violations.

        Without weights, a violation makes it infinite.
        """
        activity = self.others(block) + block.usage @ values
        return block.cost_of(values) + float(self.blocks.linking.costs(activity, block.links, weights).sum())

    def raise_shared(self, block: Block, values: Floats) -> None:
        """Only for columns whose rise breaks no row."""
        self._x[block.shared] = np.maximum(self._x[block.shared], values)
        self.activity = self.blocks.linking.matrix @ self._x

    def put(self, block: Block, values: Floats) -> None:
        self.activity[block.links] = self.others(block) + block.usage @ values
        self._x[block.columns] = values

    def point(self) -> Floats:
        """With the slacks that the blocks need."""
        x = self._x.copy()
        self.blocks.linking.fit_slacks(x)
        return x

"""Runs the kernels on the CPU, in the calling thread and without the GIL."""

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.rule import Rule, offer_at_rest, require_numbers
from gpudive._kernels.tables import KernelModel, Subproblem
from gpudive._model.types import Floats


class CpuBatch:
    """Up to `width` dives in flight."""

    def __init__(self, model: KernelModel, width: int) -> None:
        self.width = width
        self.arrays = layout.allocate_batch(model.batch_shapes(width))
        self.inbox, self.styles, self.progress = (
            self.arrays[name] for name in ("inbox", "style", "progress")
        )
        self.n_changes, self.changes = self.arrays["n_changes"], self.arrays["changes"]
        self.table = layout.pack("Batch", self.arrays)
        self._model = model

    def aim(self, subproblem: Subproblem) -> None:
        """Native code is given the subproblem itself."""

    def tighten(self, lower: Floats, upper: Floats, scope: int = layout.ALL_ROWS) -> bool:
        """Propagates bounds in place, or leaves them and returns False on a conflict. Not during a wave."""
        self.arrays["lower"][0], self.arrays["upper"][0] = lower, upper
        feasible = _native.tighten(self._model.table, self.table, scope)
        lower[:], upper[:] = self.arrays["lower"][0], self.arrays["upper"][0]
        return feasible


class RuledCpuBatch:
    """Dives that a user's rule steers. A native wave calls the methods, as it does those of a CudaBatch."""

    def __init__(self, model: KernelModel, width: int, rule: Rule) -> None:
        self.width, self._model, self._rule = width, model, rule
        self._batch = batch = CpuBatch(model, width)
        self.inbox, self.styles, self.progress = batch.inbox, batch.styles, batch.progress
        self.n_changes, self.changes = batch.n_changes, batch.changes
        self._offer = offer_at_rest(model, width)
        self._offer_table = layout.pack("Offer", self._offer)
        self.reduced_costs = self._offer["lp_reduced_costs"]

    def aim(self, subproblem: Subproblem) -> None:
        self._subproblem = subproblem
        self._tables = self._model.table, subproblem.table, self._batch.table

    def enter(self, slots: int) -> None:
        _native.enter_subproblem(*self._tables, slots)

    def start(self, count: int) -> None:
        self._running = count

    def launch(self) -> None:
        offer = self._offer
        offer["count"][:] = 0
        _native.list_candidates(*self._tables, self._offer_table, self._running)
        if count := int(offer["count"][0]):
            offer["score"][:count], offer["direction"][:count] = self._rule.answer(offer, count, np)
        _native.advance_ruled_dives(*self._tables, self._offer_table, self._running)

    def wait(self) -> None:
        require_numbers(int(self._offer["count"][1]))

    def best(self, slot: int) -> Floats:
        return self._batch.arrays["best"][slot, : len(self._subproblem.free)]

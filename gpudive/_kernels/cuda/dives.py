"""Steps LP dives on a GPU: a block for each dive, a stream for each batch."""

import math
from typing import Any

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.cuda.compiler import Kernels
from gpudive._kernels.cuda.stream import Stream, table_of
from gpudive._kernels.rule import Rule, offer_at_rest, require_numbers
from gpudive._kernels.tables import KernelModel, Subproblem
from gpudive._model.types import Floats

THREADS = 128  # For each dive.
WIDEST = 16  # Dives in a batch. Each has an LP to load, so more only pay in waves that are rarely that long.


class CudaModel:
    """The matrix, uploaded once for all `batches` that a run will have."""

    def __init__(self, model: KernelModel, batches: int, gpu: int, kernels: Kernels) -> None:
        self.source, self.stream = model, Stream(gpu, kernels)
        with self.stream.active():
            self.struct = self.stream.struct("Model", model.members)
            per_dive = sum(math.prod(shape) * 8 for shape in model.batch_shapes(1).values())
            self._fitting = max(1, int(self.stream.usable_bytes() / (batches * per_dive)))
            self.stream.wait()

    def batch(self, widest: int, rule: Rule | None = None) -> "CudaBatch":
        """As wide as memory allows, up to `widest`."""
        stream = Stream(self.stream.gpu, self.stream.kernels)

        def build(width: int) -> CudaBatch:
            return RuledCudaBatch(self, stream, width, rule) if rule else CudaBatch(self, stream, width)

        with stream.active():
            return stream.widest(min(widest, self._fitting), build)


class CudaBatch:
    """Dive state stays on the device. A native wave calls the methods, in the order that they have here."""

    def __init__(self, model: CudaModel, stream: Stream, width: int) -> None:
        n, m = (model.source.members[size] for size in "nm")
        self.width, self._model, self._stream = width, model, stream
        at_rest = layout.allocate_batch(model.source.batch_shapes(width))
        self._table, self._arrays = stream.struct("Batch", at_rest)
        self._subproblem_arrays = {
            name: stream.zeros(max(n, m, 1), dtype)
            for name, (dtype, is_array) in layout.STRUCTS["Subproblem"].items()
            if is_array
        }
        self._subproblem_table = stream.zeros(len(layout.STRUCTS["Subproblem"]), np.dtype(np.int64))
        self.inbox, self.styles, self.progress, self.n_changes, self.changes = (
            stream.pinned(at_rest[name].size, at_rest[name].dtype)
            for name in ("inbox", "style", "progress", "n_changes", "changes")
        )
        self._zero = stream.pinned(1, np.dtype(np.int32))

    def aim(self, subproblem: Subproblem) -> None:
        self._subproblem = subproblem

    def enter(self, slots: int) -> None:
        stream = self._stream
        with stream.active():
            for name, target in self._subproblem_arrays.items():
                stream.upload(target, self._subproblem.members[name])
            stream.upload(
                self._subproblem_table,
                table_of("Subproblem", self._subproblem.members | self._subproblem_arrays),
            )
            stream.launch("enter_subproblem", slots, THREADS, *self._tables())
            stream.wait()

    def start(self, count: int) -> None:
        self._running, stream = count, self._stream
        with stream.active():
            stream.upload(self._arrays["style"], self.styles[: count * layout.STYLE_WORDS])
            stream.upload(self._subproblem_arrays["current"], self._subproblem.current)

    def launch(self) -> None:
        with self._stream.active():
            self._send_inbox()
            self._stream.launch("advance_dives", self._running, THREADS, *self._tables())
            self._fetch_progress()

    def _send_inbox(self) -> None:
        self._stream.upload(
            self._arrays["inbox"], self.inbox[: self._running * (1 + len(self._subproblem.free))]
        )
        self._stream.upload(self._arrays["n_changes"], self._zero)

    def _fetch_progress(self) -> None:
        self._stream.download(
            self._arrays["progress"], self.progress[: self._running * layout.PROGRESS_WORDS]
        )
        self._stream.download(self._arrays["n_changes"], self.n_changes)

    def wait(self) -> None:
        stream = self._stream
        with stream.active():
            stream.wait()
            stream.download(self._arrays["changes"], self.changes[: 4 * int(self.n_changes[0])])
            stream.wait()

    def best(self, slot: int) -> Floats:
        values, stream = np.empty(len(self._subproblem.free)), self._stream
        with stream.active():
            stream.download(self._arrays["best"][slot * self._model.source.members["n"] :], values)
            stream.wait()
        return values

    def _tables(self) -> tuple[Any, Any, Any]:
        return self._model.struct.table, self._subproblem_table, self._table


class RuledCudaBatch(CudaBatch):
    """Dives that a user's rule steers. The rule works on the device's arrays, in the batch's stream."""

    def __init__(self, model: CudaModel, stream: Stream, width: int, rule: Rule) -> None:
        super().__init__(model, stream, width)
        self._rule, at_rest = rule, offer_at_rest(model.source, width)
        self._offer = stream.struct("Offer", at_rest)
        self.reduced_costs = stream.pinned(len(at_rest["lp_reduced_costs"]), np.dtype(np.float64))
        self._counts, self._no_counts = (stream.pinned(2, np.dtype(np.int32)) for _ in range(2))

    def launch(self) -> None:
        stream, offer, tables = self._stream, self._offer.members, (*self._tables(), self._offer.table)
        with stream.active():
            self._send_inbox()
            stream.upload(offer["lp_reduced_costs"], self.reduced_costs)
            stream.upload(offer["count"], self._no_counts)
            stream.launch("list_candidates", self._running, THREADS, *tables)
            stream.download(offer["count"], self._counts)
            stream.wait()
        if count := int(self._counts[0]):
            self._ask_rule(count)
        with stream.active():
            stream.launch("advance_ruled_dives", self._running, THREADS, *tables)
            stream.download(offer["count"], self._counts)
            self._fetch_progress()

    def _ask_rule(self, count: int) -> None:
        stream, offer = self._stream, self._offer.members
        with stream.current():  # An error of the user's is no fault of the device.
            answer = self._rule.answer(offer, count, stream.cupy)
        with stream.active():
            for name, values in zip(("score", "direction"), answer, strict=True):
                if isinstance(values, np.ndarray):
                    stream.upload(offer[name], values.astype(np.float64))
                else:
                    stream.cupy.copyto(offer[name][:count], values)

    def wait(self) -> None:
        super().wait()
        require_numbers(int(self._counts[1]))

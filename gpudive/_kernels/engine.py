"""The state of fix-and-propagate dives and local searches, and their launch on the CPU."""

from typing import Any

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.tables import KernelModel, Subproblem

FIX_PROP_STYLE = layout.record("FixPropStyle")


def fix_prop_sizes(model: KernelModel) -> dict[str, int]:
    """The lengths of one dive's arrays."""
    n, constraints = model.members["n"], model.members["m"] + model.members["k"]
    sizes = dict.fromkeys(("lower", "upper", "latest", "order", "bucket", "decisions", "blame"), n)
    sizes |= {"bucket_start": n + 1, "trail": layout.TRAIL_PER_COLUMN * n}
    return sizes | {"rows": constraints, "queue": constraints, "style": 1, "result": 1}


def local_search_sizes(model: KernelModel) -> dict[str, int]:
    n, constraints = model.members["n"], model.members["m"] + model.members["k"]
    sizes = dict.fromkeys(("x", "best", "flip_gain", "promising", "is_promising"), n)
    sizes |= {"unsaved": n, "is_unsaved": n, "moved_at": 2 * n}
    return sizes | {"tensions": constraints, "violated": constraints, "state": 1}


def local_search_constants(model: KernelModel, subproblem: Subproblem) -> dict[str, Any]:
    """The members that all local searches of a subproblem share."""
    given = model.members
    binary = (given["integrality"] > 0) & (subproblem.upper - subproblem.lower == 1)
    sizes = np.abs(given["row_value"]) * binary[given["row_column"]]
    priced = subproblem.free[given["cost"][subproblem.free] != 0]
    return {
        "n_priced": len(priced),
        "priced": priced,
        "largest_flip": np.maximum.reduceat(sizes, given["row_start"][:-1]) if given["m"] else np.zeros(0),
    }


def _allocate(struct: str, width: int, sizes: dict[str, int]) -> dict[str, Any]:
    """Arrays of the struct's own types, each of shape (width, size)."""
    return {name: np.zeros((width, size), layout.element(struct, name)) for name, size in sizes.items()}


class FixPropBatch:
    """The struct FixPropBatch of engine_types.h, for `width` dives."""

    def __init__(self, model: KernelModel, width: int, stop: _native.Stop | None = None) -> None:
        self.members: dict[str, Any] = _allocate("FixPropBatch", width, fix_prop_sizes(model)) | {
            "stop": stop.flag if stop else np.zeros(1, np.int32),
        }
        self.lower, self.upper, self.blame = (self.members[name] for name in ("lower", "upper", "blame"))
        self._model, self.table = model, layout.pack("FixPropBatch", self.members)

    def run(self, subproblem: Subproblem, styles: np.ndarray) -> np.ndarray:
        """One dive for each style, guided by the subproblem's current solution. Returns their results."""
        self.members["style"][: len(styles), 0] = styles
        _native.run_fix_prop(self._model.table, subproblem.table, self.table, len(styles))
        return self.members["result"][: len(styles), 0].copy()


class LocalSearchBatch:
    """The struct LocalSearchBatch of engine_types.h, for `width` local searches in one subproblem."""

    def __init__(self, model: KernelModel, subproblem: Subproblem, width: int, stop: _native.Stop) -> None:
        self.members: dict[str, Any] = _allocate("LocalSearchBatch", width, local_search_sizes(model))
        self.members |= local_search_constants(model, subproblem) | {"stop": stop.flag}
        self.x, self.best, self.state = self.members["x"], self.members["best"], self.members["state"][:, 0]
        self._model, self._subproblem, self.table = (
            model,
            subproblem,
            layout.pack("LocalSearchBatch", self.members),
        )

    def run(self) -> None:
        _native.run_local_searches(self._model.table, self._subproblem.table, self.table, len(self.state))

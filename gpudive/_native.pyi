"""The compiled core. Its sources are in native/, and a `table` is a struct from _kernels/layout.py."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]

class Stop:
    def __init__(self, seconds: float) -> None: ...
    def request(self) -> None: ...
    def extend(self, seconds: float) -> None: ...
    def elapsed(self) -> float: ...
    def remaining(self) -> float: ...
    def due(self) -> bool: ...

class Presolved:
    infeasible: bool
    kept: Ints
    def take_model(self) -> dict[str, Any]: ...
    def restore(self, x: Floats) -> Floats: ...

def presolve(formulation: Any, reduce: bool) -> Presolved: ...

class Simplex: ...

def lean_simplex() -> Simplex: ...
def soplex(resolve: Callable[[str], int]) -> Simplex: ...

class Forwarder(Simplex):
    def __init__(self, target: Any) -> None: ...

class Basis:
    def __init__(self, columns: Ints, rows: Ints) -> None: ...

class Relaxation:
    infeasible: bool
    offset: float
    size: int
    start: Ints
    index: Ints
    value: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    position: Ints
    def __init__(
        self, model: np.ndarray, region: np.ndarray, lower: Floats, upper: Floats, big_m: Floats
    ) -> None: ...
    def crash(self, x: Floats) -> Basis: ...

class Wave:
    trials: Floats
    best: Floats
    work: float
    work_so_far: float
    lp_seconds: float
    kernel_seconds: float
    def __init__(
        self, batches: Sequence[Any], solvers: list[list[Simplex]], lp: Relaxation, stop: Stop
    ) -> None: ...
    def run(self, model: np.ndarray, region: np.ndarray, plan: Any) -> None: ...

def read_scip(scip: Any, resolve: Callable[[str], int]) -> dict[str, Any]: ...
def enter_region(model: np.ndarray, region: np.ndarray, batch: np.ndarray, slots: int) -> None: ...
def advance_dives(model: np.ndarray, region: np.ndarray, batch: np.ndarray, slots: int) -> None: ...
def tighten(model: np.ndarray, batch: np.ndarray, reach: int) -> bool: ...
def open_part(model: np.ndarray, lower: Floats, upper: Floats) -> tuple[Ints, int, Ints]: ...
def grow(
    model: np.ndarray,
    used: Bools,
    barred: Bools,
    reluctance: Floats,
    seeds: Ints,
    at_once: int,
    integers: int,
    spread: float,
    seed: int,
) -> Ints: ...

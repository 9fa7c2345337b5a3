"""Switches for the ablation in bench/. Users get all of them on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Features:
    presolve: bool = True
    propagation: bool = True
    look_ahead: bool = True
    lean_simplex: bool = True
    annealing: bool = True
    without_moves: tuple[str, ...] = ()

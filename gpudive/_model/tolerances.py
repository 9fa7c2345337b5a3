"""Tolerances of the Python side. Those of the kernels head gpudive/_kernels/types.h."""

FEASIBILITY = 1e-6  # The check on the user's model, in the units of the row or bound.
ROUNDOFF = 1e-11  # It also allows this share of the terms' sizes, unless they are all whole numbers.
OPTIMALITY = 1e-9  # Relative distance to the bound at which a solution counts as optimal.
IMPROVEMENT = 1e-9  # Relative gain below which two objectives are equal.
INFINITY = 1e20  # Bounds and sides from here on are infinite, as in SCIP.


def margin(objective: float) -> float:
    """The least gain that counts as an improvement on `objective`."""
    return IMPROVEMENT * max(abs(objective), 1e-3)

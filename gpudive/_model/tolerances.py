"""Tolerances of the Python side. Those of the kernels head gpudive/_kernels/types.h."""

FEASIBILITY = 1e-6  # The check on the user's model, in the units of the row or bound.
ROUNDOFF = 1e-11  # It also allows this share of the continuous terms' sizes,
COEFFICIENT_ROUNDOFF = 1e-14  # and this share of the integer terms', whose values are exact.
OPTIMALITY = 1e-9  # Relative distance to the bound at which a solution counts as optimal.
IMPROVEMENT = 1e-9  # Relative gain below which two objectives are equal.
LAST_DIGITS = 1e-15  # Of a number: what a few operations in double precision can lose.
INFINITY = 1e20  # Bounds and sides from here on are infinite, as in SCIP.


def margin(objective: float) -> float:
    """The least gain that counts as an improvement on `objective`. A whole unit nearly always does."""
    size = abs(objective)
    return min(IMPROVEMENT * max(size, 1e-3), max(0.25, LAST_DIGITS * size))


def optimality_margin(objective: float, constant: float, step: float) -> float:
    """How far above a bound an optimal objective may be.

    The objective's `constant` does not count. `step` is the smallest cost of an integer, which the margin
    must not hide unless the bound's own rounding errors do.
    """
    size = max(abs(objective - constant), 1e-3)
    return min(OPTIMALITY * size, max(0.1 * step, ROUNDOFF * size)) + LAST_DIGITS * abs(objective)

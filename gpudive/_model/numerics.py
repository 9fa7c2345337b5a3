"""The sizes of a problem's numbers, and those among them that often hurt."""

from collections.abc import Callable

import numpy as np

from gpudive._model.decisions import binaries
from gpudive._model.problem import Problem
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Bools, Floats

_HUGE_M = (
    1 / FEASIBILITY
)  # With this M, a binary within a solver's tolerance of zero lets a whole unit through.
_WILD_RATIO = 1e8  # Between a row's coefficients. The smaller terms then vanish in the larger ones' rounding.
_MOST_NAMED = 5


def _range(*arrays: Floats) -> list[float] | None:
    sizes = np.abs(np.concatenate(arrays))
    sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
    return [float(sizes.min()), float(sizes.max())] if len(sizes) else None


def ranges_of(problem: Problem) -> dict[str, list[float] | None]:
    """The least and the largest size of each kind of number, without zeros and infinities."""
    return {
        "costs": _range(problem.c, *(goal.c for goal in problem.objectives)),
        "coefficients": _range(problem.A.data),
        "sides": _range(problem.row_lower, problem.row_upper),
        "bounds": _range(problem.lower, problem.upper),
    }


def _named(chosen: Bools, in_words: Callable[[int], str], more: str) -> list[str]:
    places = np.flatnonzero(chosen)
    rest = [f"and {len(places) - _MOST_NAMED:,} more {more}"] if len(places) > _MOST_NAMED else []
    return [*map(in_words, places[:_MOST_NAMED].tolist()), *rest]


def hazards_of(problem: Problem) -> list[str]:
    matrix, names, rows = problem.A, problem.names, problem._stated_row_names()
    sizes, row_of = np.abs(matrix.data), np.repeat(np.arange(len(rows)), np.diff(matrix.indptr))
    is_binary = binaries(problem)[matrix.indices]
    least, most, of_binaries, of_others = np.full(len(rows), np.inf), *np.zeros((3, len(rows)))
    np.minimum.at(least, row_of, sizes)
    np.maximum.at(most, row_of, sizes)
    np.maximum.at(of_binaries, row_of, sizes * is_binary)
    np.maximum.at(of_others, row_of, sizes * ~is_binary)
    has_huge_m = (of_others > 0) & (of_binaries >= _HUGE_M * of_others)

    def crossed(name: str, lower: float, upper: float) -> str:
        return f"'{name}' is to be at least {lower:.10g} and at most {upper:.10g}"

    return [
        *_named(
            problem.lower > problem.upper,
            lambda j: f"crossed bounds: {crossed(names[j], problem.lower[j], problem.upper[j])}",
            "crossed bounds",
        ),
        *_named(
            problem.row_lower > problem.row_upper,
            lambda i: f"crossed sides: {crossed(rows[i], problem.row_lower[i], problem.row_upper[i])}",
            "crossed sides",
        ),
        *_named(
            has_huge_m,
            lambda i: f"huge M: '{rows[i]}' has {of_binaries[i]:.3g} on a binary; an indicator needs no M",
            "rows with a huge M",
        ),
        *_named(
            ~has_huge_m & (most >= _WILD_RATIO * least),
            lambda i: f"mixed sizes: '{rows[i]}' has coefficients from {least[i]:.3g} to {most[i]:.3g}",
            "rows with mixed sizes",
        ),
    ]

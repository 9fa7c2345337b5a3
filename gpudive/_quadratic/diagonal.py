"""Splits off a diagonal that leaves a matrix positive definite. A larger one gives stronger perspectives."""

import numpy as np
from scipy import linalg

from gpudive._model.types import Floats

_KEPT_BACK = 0.01  # Of the diagonal, so that the rest is definite beyond doubt.
_BARRIER_DECAY = 0.5


def _inverse(matrix: Floats) -> Floats | None:
    """None unless it is positive definite."""
    factor, failure = linalg.lapack.dpotrf(matrix, lower=True)
    if failure:
        return None
    triangle = linalg.lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    return triangle + np.tril(triangle, -1).T


class Diagonal:
    """`values` is valid at any time, and `improve` raises its weighted sum."""

    def __init__(self, matrix: Floats) -> None:
        own = matrix.diagonal()
        self._coupled = np.flatnonzero(np.count_nonzero(matrix, axis=1) > 1)
        self._sizes = own[self._coupled]
        self._unit = matrix[np.ix_(self._coupled, self._coupled)] / np.sqrt(
            np.outer(self._sizes, self._sizes)
        )
        self._own = own
        self._shares = self._first_shares()
        self._barrier = 0.3

    @property
    def values(self) -> Floats:
        values = self._own.copy()
        values[self._coupled] = (1 - _KEPT_BACK) * self._shares * self._sizes
        return values

    def _first_shares(self) -> Floats:
        """In proportion to the part of each variance that the other columns do not explain."""
        inverse = _inverse(self._unit) if len(self._unit) else None
        if inverse is None or inverse.diagonal().max() > 1e9:
            return np.zeros(len(self._unit))
        unexplained = 1 / inverse.diagonal()
        relative = self._unit / np.sqrt(np.outer(unexplained, unexplained))
        lowest = linalg.eigvalsh(relative, subset_by_index=(0, 0), check_finite=False)[0]
        return 0.98 * max(lowest, 0) * unexplained

    def improve(self, weights: Floats) -> None:
        """One Newton step on `weights @ values`, with a logarithmic barrier that fades from step to step."""
        shares = self._shares
        gains = weights[self._coupled] * self._sizes
        inverse = _inverse(self._unit - np.diag(shares)) if shares.any() and gains.any() else None
        if inverse is None:
            return
        pull = gains * len(shares) / (self._barrier * (gains @ shares))
        gradient = pull - inverse.diagonal() + 1 / shares
        curvature = inverse**2 + np.diag(shares**-2.0)
        factor, failure = linalg.lapack.dpotrf(curvature, lower=True)
        if failure:
            return
        step = linalg.cho_solve((factor, True), gradient, check_finite=False)
        for length in 0.5 ** np.arange(12):
            beyond = shares + 1.25 * length * step  # Staying clear of the boundary keeps later steps long.
            if beyond.min() > 0 and not linalg.lapack.dpotrf(self._unit - np.diag(beyond), lower=True)[1]:
                self._shares = shares + length * step
                self._barrier *= _BARRIER_DECAY if length >= 0.5 else 1
                return

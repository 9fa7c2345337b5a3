"""CVXPY's conic form as a Problem: `b - A @ x` is zero, then not negative, then in second-order cones."""

from typing import Any

import numpy as np
from cvxpy import settings as keys
from scipy import sparse

from gpudive._model.extended import with_columns, with_rows
from gpudive._model.problem import Problem
from gpudive._model.quadratic_rows import QuadraticRow, rows_of_terms
from gpudive._model.types import Floats

_DENSE_SHARE = 0.1
_LONG_ROW = 30  # Entries. The square of a longer sum would be a large dense matrix, unless it is one of many.


def problem_of(data: dict[str, Any], dimensions: Any) -> Problem:
    """Its first variables and rows are CVXPY's."""
    n, linear = len(data[keys.C]), dimensions.zero + dimensions.nonneg
    matrix, sides = sparse.csr_array(data[keys.A]), np.asarray(data[keys.B], float)
    lower, upper = (
        np.full(n, default if data.get(key) is None else data[key], float)
        for key, default in ((keys.LOWER_BOUNDS, -np.inf), (keys.UPPER_BOUNDS, np.inf))
    )
    binary = np.array(data[keys.BOOL_IDX], int)
    lower[binary], upper[binary] = lower[binary].clip(min=0), upper[binary].clip(max=1)
    problem = Problem(
        data[keys.C],
        matrix[:linear],
        np.where(np.arange(linear) < dimensions.zero, sides[:linear], -np.inf),
        sides[:linear],
        Q=data.get(keys.P),
        lower=lower,
        upper=upper,
        integer=np.isin(np.arange(n), [*binary, *data[keys.INT_IDX]]),
    )
    cones, first = _Cones(n), linear
    for size in dimensions.soc:
        cones.add(-matrix[first : first + size], sides[first : first + size])
        first += size
    return cones.added_to(problem) if dimensions.soc else problem


class _Cones:
    """An entry of a cone that must stand alone gets a variable, which a row defines."""

    def __init__(self, n: int) -> None:
        self._n = n
        self._rows: list[QuadraticRow] = []
        self._radii: list[int] = []  # The variables that bound a norm, and so are not negative.
        self._definitions: list[tuple[sparse.csr_array, float, float]] = []  # Terms, constant, lower bound.

    def _variable_for(self, terms: sparse.csr_array, constant: float, least: float) -> int:
        self._definitions.append((terms, constant, least))
        return self._n + len(self._definitions) - 1

    def add(self, terms: sparse.csr_array, constants: Floats) -> None:
        """The first entry of `terms @ x + constants` is at least the norm of the others."""
        name, radius, radius_constant = f"cone{len(self._rows)}", terms[[0]], float(constants[0])
        rest = np.arange(1, len(constants))
        # CVXPY states `|v|² <= t` as `|(1 - t, 2 v)| <= 1 + t`. The squares of t then cancel.
        mirrors = len(rest) > 0 and radius.nnz > 0 and (terms[[1]] + radius).count_nonzero() == 0
        mirrors = mirrors and radius_constant + constants[1] > 0
        if mirrors:
            factor = radius_constant + constants[1]
            linear = [(int(j), -2 * factor * a) for j, a in zip(radius.indices, radius.data, strict=True)]
            side, rest = radius_constant**2 - constants[1] ** 2, rest[1:]
            products: list[tuple[int, float]] = []
        elif radius.nnz == 0 and radius_constant >= 0:
            linear, side, products = [], radius_constant**2, []
        else:
            is_variable = radius.nnz == 1 and radius.data[0] > 0 and radius_constant == 0
            t, factor = (int(radius.indices[0]), float(radius.data[0])) if is_variable else (-1, 1.0)
            if not is_variable or t in terms[rest].indices:
                t, factor = self._variable_for(radius, radius_constant, 0.0), 1.0
            self._radii.append(t)
            linear, side, products = [], 0.0, [(t, -(factor**2))]
        self._add_squares(name, terms[rest], constants[rest], products, linear, side)

    def _add_squares(
        self,
        name: str,
        terms: sparse.csr_array,
        constants: Floats,
        squares: list[tuple[int, float]],
        linear: list[tuple[int, float]],
        side: float,
    ) -> None:
        """Multiplied out, a covariance shows its diagonal again. A few long sums keep variables of their
        own."""
        lengths = np.diff(terms.indptr)
        is_apart = (lengths > _LONG_ROW) & (
            np.count_nonzero(lengths > _LONG_ROW) < _DENSE_SHARE * lengths.max(initial=0)
        )
        squares = squares + [
            (self._variable_for(terms[[k]], constants[k], -np.inf), 1.0) for k in np.flatnonzero(is_apart)
        ]
        terms, constants = terms[np.flatnonzero(~is_apart)], constants[~is_apart]
        columns = np.unique(terms.indices)
        own = terms[:, columns]
        is_dense = own.nnz > _DENSE_SHARE * own.shape[0] * own.shape[1]
        gram = sparse.coo_array(own.toarray().T @ own.toarray() if is_dense else own.T @ own)
        lone, weights = np.reshape(squares, (-1, 2)).T
        products = (
            np.append(columns[gram.row], lone),
            np.append(columns[gram.col], lone),
            np.append(gram.data, weights),
        )
        linear = linear + list(zip(columns.tolist(), (2 * (constants @ own)).tolist(), strict=True))
        self._rows += rows_of_terms(name, products, linear, -np.inf, side - float(constants @ constants))

    def added_to(self, problem: Problem) -> Problem:
        if self._definitions:
            terms, constants, least = zip(*self._definitions, strict=True)
            names = [f"cone_entry{k}" for k in range(len(terms))]
            problem = with_columns(problem, names)
            problem.lower[self._n :] = least
            rows = sparse.hstack([-sparse.vstack(terms), sparse.eye_array(len(terms))])
            problem = with_rows(problem, names, rows, constants, constants)
        problem.lower[self._radii] = problem.lower[self._radii].clip(min=0)
        problem.quadratic_constraints = self._rows
        return problem

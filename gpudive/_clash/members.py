"""A problem's constraints as one list, any part of which makes a problem of its own."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gpudive._model.extended import with_objective
from gpudive._model.names import CheckedNames
from gpudive._model.problem import Problem
from gpudive._model.types import Ints


class Part(NamedTuple):
    """Some members as a problem without an objective, on the variables that they concern."""

    problem: Problem
    rows: Ints  # The member that each of its rows is.
    bounds: Ints  # The member that each of its variables' bounds are, or -1 where they are left out.
    others: Ints  # The members that are its sets and general constraints.


class Members:
    """Numbered in this order: rows, the bounds of each variable, cardinality sets, SOS2 sets, general
    constraints, and quadratic ones. Integrality is no member, and neither is it that an indicator's variable
    is binary.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem = with_objective(problem, np.zeros(len(problem.c)))
        self.first_bound, self.first_other = problem.A.shape[0], sum(problem.A.shape)
        self._groups = [columns for columns, _ in problem.cardinality] + list(problem.sos2)
        self._groups += [np.array(function.columns) for function in problem._functions]
        self._groups += [row.columns for row in problem.quadratic_constraints]
        self._indicator_of = np.full(self.first_bound, -1)
        self._indicator_of[problem.indicators[:, 0]] = np.arange(len(problem.indicators))

    def all(self) -> Ints:
        """Without rows and bounds that allow everything."""
        problem = self.problem
        has_side = np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper)
        has_bound = np.isfinite(problem.lower) | np.isfinite(problem.upper)
        return np.flatnonzero(np.concatenate([has_side, has_bound, np.ones(len(self._groups), bool)]))

    @cached_property
    def incidence(self) -> sparse.csr_array:
        """(members, variables) Where a member concerns a variable."""
        problem, n = self.problem, len(self.problem.c)
        rows, binaries, _ = problem.indicators.T
        conditions = sparse.csr_array((np.ones(len(rows)), (rows, binaries)), shape=problem.A.shape)
        starts = np.cumsum([0, *map(len, self._groups)])
        columns = np.concatenate([np.zeros(0, int), *self._groups])
        groups = sparse.csr_array((np.ones(len(columns)), columns, starts), shape=(len(self._groups), n))
        return sparse.vstack([abs(problem.A) + conditions, sparse.eye_array(n), groups], "csr")

    def split(self, members: Ints) -> tuple[Ints, Ints, Ints]:
        """The rows, the variables, and the places among the sets and general constraints."""
        rows, bounds, others = np.split(
            members, np.searchsorted(members, [self.first_bound, self.first_other])
        )
        return rows, bounds - self.first_bound, others - self.first_other

    def part(self, members: Ints) -> Part:
        """`members` are in rising order, as are all lists of them."""
        whole, (rows, bounded, others) = self.problem, self.split(members)
        columns = np.flatnonzero(np.bincount(self.incidence[members].indices))
        place = np.full(len(whole.c), -1)
        place[columns] = np.arange(len(columns))
        has_bounds = np.isin(columns, bounded, kind="table")
        conditional = np.flatnonzero(self._indicator_of[rows] >= 0)
        _, binaries, values = whole.indicators[self._indicator_of[rows[conditional]]].T
        first_sos2, first_function = len(whole.cardinality), len(whole.cardinality) + len(whole.sos2)
        first_quadratic = first_function + len(whole._functions)
        functions = [
            whole._functions[k - first_function] for k in others if first_function <= k < first_quadratic
        ]
        quadratic = [
            whole.quadratic_constraints[k - first_quadratic] for k in others[others >= first_quadratic]
        ]

        lower = np.where(has_bounds, whole.lower[columns], -np.inf)
        upper = np.where(has_bounds, whole.upper[columns], np.inf)
        logical = [j for function in functions if function.kind in ("and", "or") for j in function.columns]
        typed = place[np.array([*binaries, *logical], int)]
        lower[typed], upper[typed] = np.maximum(lower[typed], 0), np.minimum(upper[typed], 1)
        matrix = whole.A[rows]
        problem = Problem(
            np.zeros(len(columns)),
            sparse.csr_array((matrix.data, place[matrix.indices], matrix.indptr), (len(rows), len(columns))),
            whole.row_lower[rows],
            whole.row_upper[rows],
            lower=lower,
            upper=upper,
            integer=whole.integer[columns],
            semicontinuous=whole.semicontinuous[columns] & has_bounds,
            indicators=np.c_[conditional, place[binaries], values],
            cardinality=[
                (place[self._groups[k]], whole.cardinality[k][1]) for k in others[others < first_sos2]
            ],
            sos2=[place[self._groups[k]] for k in others[(first_sos2 <= others) & (others < first_function)]],
            quadratic_constraints=[row._replace(columns=place[row.columns]) for row in quadratic],
            names=CheckedNames([whole.names[j] for j in columns.tolist()]),
            row_names=CheckedNames([whole.row_names[i] for i in rows.tolist()]),
        )
        problem._functions = [function.renumbered(place.tolist()) for function in functions]
        stated = whole._stated_rows
        problem._stated_rows = {int(k): stated[rows[k]] for k in conditional if rows[k] in stated}
        bounds = np.where(has_bounds, self.first_bound + columns, -1)
        return Part(problem, rows, bounds, self.first_other + others)

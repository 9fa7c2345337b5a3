"""Finds the few moves of an elastic problem that remove its clashes, without solving the whole of it."""

import copy
from collections.abc import Callable

import numpy as np

from gpudive import _native
from gpudive._clash import proofs
from gpudive._clash.members import Members, Part
from gpudive._clash.reasons import Propagation
from gpudive._model.extended import with_objective
from gpudive._model.problem import Problem
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Bools, Floats, Ints

_MOST_CLASHES = 12  # A model with more is short of something everywhere, and has no few wrong numbers.
_TIE_BREAK = 1e-3  # Of equally cheap moves, that of the largest side is taken, since a typo stands out.

Solve = Callable[[Problem], Floats | None]


def with_only(elastic: Problem, moves: Bools) -> Problem:
    """`elastic` has a cost on each move and on nothing else. All other moves are held at zero."""
    narrow = copy.copy(elastic)
    narrow.upper = np.where((elastic.c > 0) & ~moves, 0, elastic.upper)
    return narrow


def likely_moves(elastic: Problem, stop: _native.Stop, solve: Solve) -> Bools | None:
    """Repairs one clash after another at the least cost, until neither propagation nor the LP shows one.

    Returns the moves that this takes, or None if it does not come to an end.
    """
    moves = np.zeros(len(elastic.c), bool)
    for _ in range(_MOST_CLASHES):
        members = Members(with_only(elastic, moves))
        clash = _clash_of(members, stop)
        if clash is None:
            return moves if moves.any() else None
        taken = _cheapest_repair(elastic, members, members.part(clash), solve)
        if moves[taken].all():
            return None
        moves[taken] = True
    return None


def _clash_of(members: Members, stop: _native.Stop) -> Ints | None:
    if stop.due():
        return None
    part = members.part(members.all())
    if stop.due():
        return None
    propagation = Propagation(part.problem)
    verdict = proofs.by_propagation(part, propagation)
    if verdict.is_feasible is None and not stop.due():
        verdict = proofs.by_lp(part, propagation, stop)
    return verdict.core


def _cheapest_repair(elastic: Problem, members: Members, clash: Part, solve: Solve) -> Ints:
    problem, columns = clash.problem, clash.bounds - members.first_bound
    costs = np.where(clash.bounds >= 0, elastic.c[columns.clip(0)], 0)
    problem.upper = np.where(costs > 0, np.inf, problem.upper)
    sides = np.abs(np.nan_to_num([problem.row_lower, problem.row_upper], posinf=0, neginf=0)).max(axis=0)
    sizes = (costs > 0) * (sides @ abs(problem.A))
    x = solve(with_objective(problem, costs * (1 - _TIE_BREAK * sizes / max(sizes.max(initial=0), 1))))
    return columns[:0] if x is None else columns[(costs > 0) & (x > FEASIBILITY)]

"""A digest that tells whether two runs have solved the same model."""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from gpudive._model.problem import Problem


def fingerprint_of(problem: Problem) -> str:
    """SHA-256 over the names, the numbers and the structure, in the model's own order."""
    goals = [
        (goal.c, goal.offset, goal.maximize, goal.tolerance, goal.absolute_tolerance)
        for goal in problem.objectives
    ]
    parts = (
        ("\0".join(problem.names), "\0".join(problem.row_names)),
        (problem.c, problem.Q, problem.offset, problem.maximize, goals),
        (problem.A, problem.row_lower, problem.row_upper, problem.indicators),
        (problem.lower, problem.upper, problem.integer, problem.semicontinuous),
        (problem.cardinality, problem.sos2, problem.quadratic_constraints, problem._functions),
        (problem._on_costs, problem._move_charges),
    )
    digest = hashlib.sha256()
    for piece in _pieces(parts):
        digest.update(len(piece).to_bytes(8, "little") + piece)
    return digest.hexdigest()


def _pieces(part: Any) -> Iterator[bytes]:
    if part is None or isinstance(part, str):
        yield (part or "").encode("utf-8", "surrogatepass")
    elif isinstance(part, list | tuple):
        yield str(len(part)).encode()
        for each in part:
            yield from _pieces(each)
    elif sparse.issparse(part):
        ordered = part.sorted_indices()
        yield from _pieces((ordered.indptr, ordered.indices, ordered.data))
    else:
        yield (np.asarray(part, "<f8") + 0.0).tobytes()

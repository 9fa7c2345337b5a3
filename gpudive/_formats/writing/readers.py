"""What a file has that not all of SCIP, HiGHS, Gurobi and CPLEX read, and that has no other form."""

from typing import NamedTuple

from gpudive._model.data import ModelData
from gpudive._model.decisions import has_gap

# Gurobi takes a bare number in an LP file for a variable. gpudive's reader knows this note.
CONSTANT_NOTE = "The variable {} is fixed at 1, and carries the objective's constant."
_LARGEST_FOR_HIGHS = 1e5  # Of a semi-continuous variable's upper bound.


class Limit(NamedTuple):
    words: str
    is_misread: bool  # Otherwise the other solvers refuse the file.


def limits_of(problem: ModelData, ending: str) -> list[Limit]:
    parts = {
        "indicator constraints": len(problem.indicators),
        "SOS constraints": len(problem.cardinality) + len(problem.sos2),
        "quadratic constraints": len(problem.quadratic_constraints),
    }
    limits = [Limit(f"HiGHS cannot read its {part}.", False) for part, count in parts.items() if count]
    if (problem.upper[has_gap(problem)] > _LARGEST_FOR_HIGHS).any():
        limits.append(Limit("HiGHS caps its semi-continuous variables at 1e5, and says so.", False))
    if len(problem.objectives) > 1:
        words = "Only Gurobi, CPLEX and gpudive read its objectives in order"
        is_mps = ending == ".mps"
        limits.append(
            Limit(f"{words}; SCIP and HiGHS solve for the first alone." if is_mps else f"{words}.", is_mps)
        )
    return limits

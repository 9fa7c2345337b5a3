"""A linopy model, read from its matrices, since linopy's MPS files drop indicators."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from linopy import constants
from scipy import sparse

from gpudive._model.check import objective_of
from gpudive._model.errors import ModelError
from gpudive._model.problem import Problem
from gpudive._model.types import Floats, Ints

_CONDITIONS = {"feasible": "suboptimal", "no_solution": "unknown"}


def load(model: Any) -> tuple[Problem, Callable[[str, Floats | None], None]]:
    if model.is_quadratic:
        raise ModelError("gpudive cannot solve the nonlinear objective of this linopy model")
    parts = model.matrices
    labels, scale = parts.vlabels, parts.var_scaling  # linopy's matrices are in scaled variables.
    column = np.full(max(variable.range[1] for _, variable in model.variables.items()), -1)
    column[labels] = np.arange(len(labels))
    blocks = [block for block in (parts.A, parts.indicator_A) if block is not None]
    side, sense = np.append(parts.b, parts.indicator_b), np.append(parts.sense, parts.indicator_sense)
    indicator_rows = np.arange(len(parts.b), len(side))
    sets = list(_sets(model, column))
    problem = Problem(
        parts.c * scale / model.objective.scaling,
        sparse.vstack(blocks) @ sparse.diags_array(scale) if blocks else None,
        np.where(sense == "<", -np.inf, side),
        np.where(sense == ">", np.inf, side),
        lower=parts.lb / scale,
        upper=parts.ub / scale,
        integer=np.isin(parts.vtypes, ("B", "I")),
        semicontinuous=parts.vtypes == "S",
        indicators=np.c_[indicator_rows, parts.indicator_binvar, parts.indicator_binval],
        cardinality=[(members, 1) for kind, members in sets if kind == 1],
        sos2=[members for kind, members in sets if kind == 2],
        maximize=model.objective.sense == "max",
        names=list(_names(model, column)),
    )

    def store(status: str, x: Floats | None) -> None:
        model.reset_solution()
        solution = None
        if x is not None:
            primal = np.where(column >= 0, (x * scale)[column], np.nan)
            solution = constants.Solution(
                primal, objective=objective_of(problem, x) * model.objective.scaling
            )
        condition = constants.Status.from_termination_condition(_CONDITIONS.get(status, status))
        model.assign_result(constants.Result(condition, solution, solver_name="gpudive"))

    return problem, store


def _names(model: Any, column: Ints) -> list[str]:
    names = [""] * (column.max() + 1)
    for name, variable in model.variables.items():
        labels = variable.labels
        axes = [labels.get_index(dim) for dim in labels.dims]
        for place, label in np.ndenumerate(labels.values):
            if label >= 0:
                keys = ",".join(str(axis[k]) for axis, k in zip(axes, place, strict=True))
                names[column[label]] = f"{name}[{keys}]" if keys else name
    return names


def _sets(model: Any, column: Ints) -> Iterator[tuple[int, Ints]]:
    for name in model.variables.sos:
        variable = model.variables[name]
        labels = variable.labels.transpose(..., variable.attrs["sos_dim"])
        for members in labels.values.reshape(-1, labels.shape[-1]):
            yield int(variable.attrs["sos_type"]), column[members[members >= 0]]

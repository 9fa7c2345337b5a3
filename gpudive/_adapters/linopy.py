"""A linopy model, read from its matrices, since linopy's MPS files drop indicators."""

from collections.abc import Callable, Iterable, Iterator
from itertools import compress, product
from typing import Any

import numpy as np
from linopy import constants
from scipy import sparse

from gpudive._adapters.duals import duals_in_time
from gpudive._model.errors import ModelError
from gpudive._model.names import unique_names
from gpudive._model.problem import Problem
from gpudive._model.types import Floats, Ints
from gpudive._result.result import Result

_CONDITIONS = {"feasible": "suboptimal", "no_solution": "unknown"}


def load(model: Any) -> tuple[Problem, Callable[[Result], None]]:
    """linopy's matrices are scaled, and the problem is not."""
    parts, weight = model.matrices, model.objective.scaling
    scale, scaling = parts.var_scaling, sparse.diags_array(parts.var_scaling)
    column = np.full(max((variable.range[1] for _, variable in model.variables.items()), default=0), -1)
    column[parts.vlabels] = np.arange(len(scale))
    constraints = sorted(model.constraints.items(), key=lambda item: item[1].is_indicator)
    row_labels, row_scale = _labels_and_scales(constraint for _, constraint in constraints)
    blocks = [block for block in (parts.A, parts.indicator_A) if block is not None]
    side, sense = (
        np.append(parts.b, parts.indicator_b) / row_scale,
        np.append(parts.sense, parts.indicator_sense),
    )
    sets = list(_sets(model, column))
    unknown = [
        *(set(parts.vtypes) - set("CBIS")),
        *(set(sense) - set("<>=")),
        *({kind for kind, _ in sets} - {1, 2}),
    ]
    if unknown:
        raise ModelError(f"gpudive cannot solve linopy's variables, signs or sets of type '{unknown[0]}'")
    problem = Problem(
        parts.c * scale / weight,
        sparse.diags_array(1 / row_scale) @ sparse.vstack(blocks) @ scaling if blocks else None,
        np.where(sense == "<", -np.inf, side),
        np.where(sense == ">", np.inf, side),
        Q=None if parts.Q is None else scaling @ parts.Q @ scaling / weight,
        lower=parts.lb / scale,
        upper=parts.ub / scale,
        integer=np.isin(parts.vtypes, ("B", "I")),
        semicontinuous=parts.vtypes == "S",
        indicators=np.c_[np.arange(len(parts.b), len(side)), parts.indicator_binvar, parts.indicator_binval],
        cardinality=[(members, 1) for kind, members in sets if kind == 1],
        sos2=[members for kind, members in sets if kind == 2],
        maximize=model.objective.sense == "max",
        names=unique_names(_names(model.variables.items())),
        row_names=_names(constraints),
    )

    def store(result: Result) -> None:
        model.reset_solution()
        solution = constants.Solution()
        if result.x is not None and result.status != "unbounded":
            solution.primal = np.where(column >= 0, (result.x * scale)[column], np.nan)
            solution.objective = result.objective * weight
        if duals := duals_in_time(result):
            solution.dual = np.full(max((part.range[1] for _, part in constraints), default=0), np.nan)
            solution.dual[row_labels] = duals.rows * weight / row_scale
        condition = constants.Status.from_termination_condition(_CONDITIONS.get(result.status, result.status))
        model.assign_result(constants.Result(condition, solution, solver_name="gpudive"))

    return problem, store


def labels_by_row_name(model: Any) -> dict[str, int]:
    constraints = list(model.constraints.items())
    labels, _ = _labels_and_scales(constraint for _, constraint in constraints)
    return dict(zip(_names(constraints), labels.tolist(), strict=True))


def names_of(part: Any) -> list[str]:
    """The names of a variable or a constraint, or of a selection from one."""
    parts = part.model.constraints if "Constraint" in type(part).__name__ else part.model.variables
    labels = part.labels.values.ravel() if hasattr(part, "labels") else [part.label]
    name = part.name if hasattr(part, "name") else parts.get_label_position(part.label)[0]
    whole = parts[name]
    names = dict(zip(whole.labels.values.ravel()[_is_active(whole)], _names([(name, whole)]), strict=True))
    return [names[label] for label in labels if label in names]


def _is_active(part: Any) -> np.ndarray:
    """For each place of its grid. A frozen constraint's own mask covers only the rows that it stores."""
    has_label = part.labels.values.ravel() >= 0
    mask = part.active_row_mask() if hasattr(part, "active_row_mask") else has_label
    return mask if len(mask) == len(has_label) else has_label


def _labels_and_scales(constraints: Iterable[Any]) -> tuple[Ints, Floats]:
    labels, scales = [np.zeros(0, int)], [np.zeros(0)]
    for constraint in constraints:
        is_active = _is_active(constraint)
        labels.append(constraint.labels.values.ravel()[is_active])
        scales.append(constraint.scaling.values.ravel()[is_active])
    return np.concatenate(labels), np.concatenate(scales)


def _names(parts: Iterable[tuple[str, Any]]) -> list[str]:
    """Of variables or of constraints, in the order of the matrices."""
    names: list[str] = []
    for name, part in parts:
        axes = [list(map(str, part.labels.get_index(dim))) for dim in part.labels.dims]
        places = compress(product(*axes), _is_active(part))
        names += (f"{name}[{','.join(keys)}]" if keys else name for keys in places)
    return names


def _sets(model: Any, column: Ints) -> Iterator[tuple[int, Ints]]:
    for name in model.variables.sos:
        variable = model.variables[name]
        labels = variable.labels.transpose(..., variable.attrs["sos_dim"])
        for members in labels.values.reshape(-1, labels.shape[-1]):
            yield int(variable.attrs["sos_type"]), column[members[members >= 0]]

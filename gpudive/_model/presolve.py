"""The reduced model that the search works on, and the way to and from the user's variables."""

from copy import copy
from dataclasses import replace

import numpy as np

from gpudive import _native
from gpudive._model.deadline import NO_LIMIT, check_time
from gpudive._model.formulation import Formulation
from gpudive._model.problem import Problem
from gpudive._model.restated import Restated
from gpudive._model.types import Floats


class Presolved:
    model: Formulation
    infeasible: bool

    def __init__(self, problem: Problem, reduce: bool = True, stop: _native.Stop = NO_LIMIT) -> None:
        """Raises OutOfTime if the stop comes first."""
        self.problem = problem
        self._whole = Restated(problem)
        check_time(stop)
        self._stages: list[_native.Presolved] = []  # Each has reduced the result of the one before.
        self._kept = np.arange(len(self._whole.model.cost))
        self.row_origins = self._whole.row_origins  # As `Restated` has them.
        stage = _native.presolve(self._whole.model, reduce, stop, 0)
        check_time(stop)
        self._add(stage)
        model = self.model
        # LP tolerances are absolute, so costs that are all tiny would look like none.
        largest = np.abs(model.cost).max(initial=0)
        self._scale = 2.0 ** np.ceil(-np.log2(largest)) if 0 < largest < 1 else 1.0
        self.model = replace(model, cost=model.cost * self._scale, offset=model.offset * self._scale)

    def _add(self, stage: _native.Presolved) -> None:
        self._stages = [*self._stages, stage]
        self.infeasible, self._kept = stage.infeasible, self._kept[stage.kept]
        self.row_origins = self.row_origins[stage.row_origins]
        self.model = Formulation.of_members(stage.take_model())

    def followed_by(self, stage: _native.Presolved) -> "Presolved":
        """A form whose model is the result of that presolve of `model`."""
        form = copy(self)
        form._add(stage)
        return form

    @property
    def is_probed(self) -> bool:
        """Whether a presolve with full probing has followed the first."""
        return len(self._stages) > 1

    def user_objective(self, objective: float) -> float:
        return float((-objective if self.problem.maximize else objective) / self._scale) + 0.0

    def restore(self, x: Floats, rounded: bool = True) -> Floats:
        """A solution of `model` in the user's variables, not yet checked."""
        for stage in reversed(self._stages):
            x = stage.restore(x)
        return self._whole.restore(x, rounded)

    def project(self, x: Floats) -> Floats:
        """The user's values, which may be NaN, on the columns of `model`. What they leave open is NaN."""
        return self._whole.project(x)[self._kept]

    def lift(self, x: Floats) -> Floats:
        """A solution of the user's as one of `model`, which must not have been reduced."""
        return np.nan_to_num(self.project(x))

    def project_bounds(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Bounds on the user's variables, on the columns of `model`."""
        whole = np.full((2, len(self._whole.model.cost)), np.nan)
        whole[:, : len(lower)] = np.sort([lower * self._whole.sign, upper * self._whole.sign], axis=0)
        return whole[0, self._kept], whole[1, self._kept]

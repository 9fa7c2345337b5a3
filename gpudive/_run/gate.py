"""Joins a search to the user's model: the form that it works on, and the way of its solutions back."""

from collections.abc import Callable
from typing import Protocol

from gpudive._model.formulation import Formulation
from gpudive._model.types import Floats
from gpudive._result.result import Solution
from gpudive._run.incumbents import Incumbents
from gpudive._search.shared import pool


class Form(Protocol):
    """A model for a search. `Presolved` is the usual one, and documents each member."""

    model: Formulation
    infeasible: bool

    def user_objective(self, objective: float) -> float: ...

    def restore(self, x: Floats) -> Floats: ...

    def project(self, x: Floats) -> Floats: ...

    def project_bounds(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]: ...


class FormOutlet:
    def __init__(self, form: Form, incumbents: Incumbents, suffices: Callable[[float, float], bool]) -> None:
        """`suffices` takes an objective and a bound in the user's terms."""
        self._form, self._incumbents, self._suffices = form, incumbents, suffices

    def suffices(self, objective: float, bound: float) -> bool:
        return self._suffices(self._form.user_objective(objective), self._form.user_objective(bound))

    def check(self, solution: pool.Solution, move: str) -> Solution | None:
        return self._incumbents.checked(self._form.restore(solution.x), move)

    def admit(self, checked: Solution) -> None:
        self._incumbents.admit(checked)

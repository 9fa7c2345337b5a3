"""A model as validated arrays. All that `Problem` builds on works with this class, and never imports that."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gpudive._model.arguments import (
    columns_of,
    flags_of,
    limits_of,
    matrix_of,
    names_of,
    vector_of,
    with_named_entries,
)
from gpudive._model.charges import MoveCharges
from gpudive._model.errors import ModelError, warn
from gpudive._model.functions import Function
from gpudive._model.names import CheckedNames
from gpudive._model.objectives import Objective
from gpudive._model.quadratic_rows import QuadraticRow, rows_of_argument
from gpudive._model.tolerances import FEASIBILITY, INFINITY
from gpudive._model.types import Floats, Ints


class Slacks(NamedTuple):
    """Variables that SCIP's solutions must state: its own for indicator rows and for a quadratic objective,
    and the one that carries the objective's constant in an LP file."""

    names: Sequence[str] = ()
    rows: Ints = np.zeros(0, int)
    coefficients: Floats = np.zeros(0)
    objective_name: str = ""
    constant_name: str = ""

    @property
    def all_names(self) -> list[str]:
        return [*self.names, *filter(None, (self.objective_name, self.constant_name))]


class Epigraph(NamedTuple):
    """A variable of the user's that stands for a part of the objective, which is in `c` and `Q` already."""

    column: int
    row_name: str
    side: int  # 1 if the variable may exceed the part, -1 if it may fall short, and 0 for neither.
    columns: Ints  # The part is `constant + linear @ v + v @ quadratic @ v / 2`, with `v = x[columns]`.
    quadratic: sparse.csr_array
    linear: Floats
    constant: float

    def value(self, x: Floats) -> float:
        own = x[self.columns]
        return self.constant + float(((self.linear + self.quadratic @ own / 2) * own).sum())


class ModelData:
    """The arrays of a `Problem`, whose docstring explains them, without its edits and its writer."""

    objectives: Sequence[Objective] = ()
    quadratic_constraints: Sequence[QuadraticRow] = ()
    _on_costs: Floats | None = None  # (n,) The last objective's cost of each switch's variable being on.
    _move_charges: MoveCharges | None = None
    _stays_near = False  # Whether the objective holds the charges of `stay_near`.
    _plan: Floats | None = None  # That of `stay_near`, on the first variables. A run starts from it.
    _fixed_switches: Ints = np.zeros(0, int)  # The semi-continuous variables that `fix` has made plain.

    def __init__(
        self,
        c: ArrayLike | None = None,
        A: Any = None,
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        *,
        Q: Any = None,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
        semicontinuous: ArrayLike = False,
        indicators: ArrayLike = (),
        cardinality: Iterable[tuple[ArrayLike, int]] = (),
        sos2: Iterable[ArrayLike] = (),
        offset: float = 0.0,
        maximize: bool = False,
        names: Sequence[str] | None = None,
        row_names: Sequence[str] | None = None,
        objectives: Iterable[Objective] = (),
        quadratic_constraints: Iterable[Any] = (),
    ) -> None:
        goals = _listed(objectives)
        n = _count_variables(c, goals, names, A)
        self.c = vector_of("c", 0.0 if c is None else c, n)  # (n,)
        self.A = matrix_of("A", A, n)  # (m, n)
        self.names = names_of("names", names, "x", n)
        self.row_names = names_of("row_names", row_names, "r", self.A.shape[0])
        self._take_limits(lower, upper, row_lower, row_upper)
        self._take_kinds(integer, semicontinuous, indicators, cardinality, sos2)
        self.offset = float(offset)
        self.maximize = bool(maximize)
        self.Q = self._quadratic(Q)  # (n, n)
        self._take_goals(goals, warns=True)
        self.quadratic_constraints = rows_of_argument(quadratic_constraints, n)
        self._slacks = Slacks()
        self._functions: list[Function] = []
        self._epigraphs: list[Epigraph] = []
        self._stated_rows: dict[int, tuple[str, float]] = {}  # Where a row was restated: its name and sign.
        self._validate()
        if not isinstance(names, CheckedNames):
            self._require_distinct_names()

    def _as_it_stands(self) -> Self:
        """A copy that later edits of the attributes leave alone. Earlier ones are checked again."""
        n, own = len(self.names), copy.copy(self)
        own.c = vector_of("c", self.c, n)
        own.A = matrix_of("A", self.A, n)
        own.names, own.row_names = list(self.names), list(self.row_names)
        if own.A.shape[0] != len(own.row_names):
            raise ModelError(f"A has {own.A.shape[0]} rows; expected {len(own.row_names)}")
        own._take_limits(self.lower, self.upper, self.row_lower, self.row_upper)
        own._take_kinds(self.integer, self.semicontinuous, self.indicators, self.cardinality, self.sos2)
        own.offset = float(self.offset)
        own.Q = own._quadratic(self.Q)
        own._take_goals(_listed(self.objectives))
        own.quadratic_constraints = rows_of_argument(self.quadratic_constraints, n)
        own._validate()
        return own

    def _stated_row_names(self) -> list[str]:
        """As the user knows them. The halves of a file's indicator row share its name."""
        names = list(self.row_names)
        for i, (name, _) in self._stated_rows.items():
            names[i] = name
        return names

    def _take_limits(
        self, lower: ArrayLike, upper: ArrayLike, row_lower: ArrayLike, row_upper: ArrayLike
    ) -> None:
        self.lower, self.upper = limits_of(("lower", "upper"), lower, upper, self.names)
        self.row_lower, self.row_upper = limits_of(
            ("row_lower", "row_upper"), row_lower, row_upper, self.row_names
        )

    def _take_kinds(
        self,
        integer: ArrayLike,
        semicontinuous: ArrayLike,
        indicators: ArrayLike,
        cardinality: Iterable[tuple[ArrayLike, int]],
        sos2: Iterable[ArrayLike],
    ) -> None:
        n = len(self.c)
        self.integer = flags_of("integer", integer, n)
        self.semicontinuous = flags_of("semicontinuous", semicontinuous, n)
        self.indicators = self._indicators(indicators)  # (k, 3)
        self.cardinality = [(columns_of("cardinality", columns, n), int(k)) for columns, k in cardinality]
        self.sos2 = [columns_of("sos2", columns, n) for columns in sos2]

    def _take_goals(self, goals: list[Objective], warns: bool = False) -> None:
        """`c`, `offset` and `maximize` become those of the first goal."""
        self.objectives = [self._settled(goal, f"objective {k}") for k, goal in enumerate(goals, 1)]
        if not goals:
            return
        if self.Q is not None:
            raise ModelError("objectives in order must be linear, so the problem cannot have a Q too")
        if warns and self.c.any() and not any(np.array_equal(self.c, goal.c) for goal in self.objectives):
            warn("the problem has objectives in order, so its c is not used")
        first = self.objectives[0]
        self.c, self.offset, self.maximize = first.c.copy(), first.offset, bool(first.maximize)

    def _settled(self, goal: Objective, label: str) -> Objective:
        """With an array of its own, and a sense."""
        if isinstance(goal.c, Mapping):
            costs = with_named_entries(label, goal.c, self.names, np.zeros(len(self.c)))
        else:
            costs = vector_of(label, goal.c, len(self.c))
        if not (np.abs(np.append(costs, goal.offset)) < INFINITY).all():
            raise ModelError(f"the costs and the constant of {label} must be finite")
        sense = self.maximize if goal.maximize is None else bool(goal.maximize)
        return replace(goal, c=costs, maximize=sense, offset=float(goal.offset))

    def _quadratic(self, given: Any) -> sparse.csr_array | None:
        if given is None:
            return None
        n = len(self.c)
        matrix = matrix_of("Q", given, n)
        if matrix.shape[0] != n:
            raise ModelError(f"Q has shape {matrix.shape}; expected ({n}, {n})")
        for k in np.flatnonzero(~(np.abs(matrix.data) < INFINITY))[:1]:
            first = self.names[np.searchsorted(matrix.indptr, k, side="right") - 1]
            pair = f"'{first}' and '{self.names[matrix.indices[k]]}'"
            raise ModelError(f"the entry of Q for {pair} is {matrix.data[k]}; it must be finite")
        matrix = sparse.csr_array((matrix + matrix.T) / 2)
        return matrix if matrix.nnz else None

    def _indicators(self, given: ArrayLike) -> Ints:
        table = np.array(given, dtype=float) if np.size(given) else np.zeros((0, 3))
        if table.ndim != 2 or table.shape[1] != 3:
            raise ModelError("indicators must be (row, binary, value) triples")
        wrong = ((table < 0) | (table >= (*self.A.shape, 2)) | (table != np.round(table))).any(axis=1)
        if wrong.any():
            raise ModelError(
                f"indicator {table[wrong][0].tolist()} must name a row, a variable and a value of 0 or 1"
            )
        triples = table.astype(np.int64)
        if len(np.unique(triples[:, 0])) < len(triples):
            raise ModelError("a row can have one indicator only; repeat the row for a second")
        z = triples[:, 1]
        for j in z[~self.integer[z] | (self.lower[z] < 0) | (self.upper[z] > 1)][:1]:
            raise ModelError(f"indicator variable '{self.names[j]}' is not binary")
        return triples

    def _validate(self) -> None:
        for j in np.flatnonzero(~(np.abs(self.c) < INFINITY))[:1]:
            raise ModelError(f"the cost of '{self.names[j]}' is {self.c[j]}; it must be finite")
        for k in np.flatnonzero(~(np.abs(self.A.data) < INFINITY))[:1]:
            row = self.row_names[np.searchsorted(self.A.indptr, k, side="right") - 1]
            raise ModelError(
                f"the coefficient of '{self.names[self.A.indices[k]]}' in '{row}' is {self.A.data[k]}; "
                "it must be finite"
            )
        if self._on_costs is not None:
            has_switch = self.semicontinuous & ((self.lower > FEASIBILITY) | (self.upper < -FEASIBILITY))
            for j in np.flatnonzero((self._on_costs != 0) & ~has_switch)[:1]:
                raise ModelError(
                    f"stay_near charges for the state of '{self.names[j]}', which is no longer a switch; "
                    "call it after the other edits"
                )
        if not abs(self.offset) < INFINITY:
            raise ModelError(f"the objective's constant is {self.offset}; it must be finite")

    def _require_distinct_names(self) -> None:
        if len(set(self.names)) < len(self.names):
            names, counts = np.unique(self.names, return_counts=True)
            raise ModelError(f"two variables are named '{names[counts > 1][0]}'")


SameKind = TypeVar("SameKind", bound=ModelData)  # An edit of a `Problem` is a `Problem` again.


def _listed(objectives: Iterable[Objective]) -> list[Objective]:
    goals: list[Objective] = [objectives] if isinstance(objectives, Objective) else list(objectives)
    for goal in goals:
        if not isinstance(goal, Objective):
            raise ModelError(f"objectives must be gpudive.Objective, not {type(goal).__name__}")
    return goals


def _count_variables(c: ArrayLike | None, goals: list[Objective], names: Sequence[str] | None, A: Any) -> int:
    if c is not None:
        return int(np.size(c))
    if not goals:
        raise TypeError("a Problem needs its costs c, or objectives")
    if names is not None:
        return len(names)
    is_array = not isinstance(goals[0].c, Mapping)
    return int(np.size(goals[0].c) if is_array or A is None else np.shape(A)[-1])

"""Propagates a problem as it is written, and follows the reasons of any bound back to its constraints."""

import heapq
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._kernels.tables import KernelModel
from gpudive._model.builder import NO_ROW
from gpudive._model.helpers import Helpers
from gpudive._model.problem import Problem
from gpudive._model.switches import formulate_literally
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats

Bound = tuple[int, bool]  # A column, and whether its upper bound is meant.


class Step(NamedTuple):
    """One change of a bound."""

    column: int
    is_upper: bool
    value: float
    reason: int  # A row of the formulation or, after those, a switch.


@dataclass
class Support:
    """What a proof rests on, in the terms of the formulation."""

    reasons: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)  # Those whose own bounds it uses.
    steps: list[Step] = field(default_factory=list)  # In the order in which they were taken.


class Propagation:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        builder = formulate_literally(Helpers(problem).problem)
        self.model = model = builder.finish()
        self.sign = builder.sign
        self.row_origins = np.where(builder.row_origins < len(problem.row_lower), builder.row_origins, NO_ROW)
        self.lower, self.upper = model.lower, model.upper
        self.conflict: Support | None = self._crossing()
        self.failed_reason = -1  # The constraint that cannot hold, if propagation has come to one.
        if self.conflict is None:
            self._propagate()

    def _crossing(self) -> Support | None:
        model = self.model
        for j in np.flatnonzero(model.lower > model.upper + 2 * FEASIBILITY)[:1]:
            return Support(columns={int(j)})
        for i in np.flatnonzero(model.row_lower > model.row_upper + 2 * FEASIBILITY)[:1]:
            return Support(reasons={int(i)})
        return None

    def _propagate(self) -> None:
        tables = KernelModel(self.model)
        domain = _native.Domain(tables.table, np.minimum(self.lower, self.upper), self.upper)
        holds = domain.propagate()
        self.lower, self.upper = domain.lower(), domain.upper()
        self._choices = tables.members["row_choice"].copy()
        self._trail, self._earlier = domain.trail(), domain.earlier_bounds().reshape(-1, 2).tolist()
        self._history: dict[int, list[int]] = {}  # The places on the trail of each column's changes.
        for place, (column, _) in enumerate(self._trail):
            self._history.setdefault(column, []).append(place)
        if not holds:
            self.failed_reason = reason = domain.conflict()
            self.conflict = self.support_of(self._premises(reason, self._violated_side(reason)), {reason})

    def _violated_side(self, reason: int) -> bool | None:
        """Whether it is a row's upper side. None for a switch."""
        if reason >= len(self.model.row_lower):
            return None
        return bool(self.activity_range(reason)[0] > self.model.row_upper[reason])

    def _terms(self, i: int) -> tuple[np.ndarray, Floats]:
        matrix = self.model.matrix
        entries = slice(matrix.indptr[i], matrix.indptr[i + 1])
        return matrix.indices[entries], matrix.data[entries]

    def activity_range(self, i: int) -> tuple[float, float]:
        columns, values = self._terms(i)
        ends = np.sort([values * self.lower[columns], values * self.upper[columns]], axis=0)
        return float(ends[0].sum()), float(ends[1].sum())

    def _premises(self, reason: int, on_upper_side: bool | None, but: int = -1) -> list[Bound]:
        """The bounds from which a constraint derives that of the column `but`, or a conflict."""
        rows = len(self.model.row_lower)
        if reason >= rows:
            y, z = (int(part[reason - rows]) for part in self.model.switches[:2])
            return [(j, is_upper) for j in (y, z) if j != but for is_upper in (False, True)]
        columns, values = self._terms(reason)
        if self._choices[reason] >= 0:  # The row has been propagated together with a choice.
            members = {*columns.tolist(), *self._terms(self._choices[reason])[0].tolist()}
            return [(j, is_upper) for j in members for is_upper in (False, True)]
        pairs = zip(columns.tolist(), values.tolist(), strict=True)
        return [(j, (a < 0) == on_upper_side) for j, a in pairs if j != but]

    def _value_after(self, place: int, is_upper: bool) -> float:
        column = self._trail[place][0]
        later = next((each for each in self._history[column] if each > place), None)
        final = self.upper if is_upper else self.lower
        return float(final[column]) if later is None else self._earlier[later][is_upper]

    def support_of(self, bounds: list[Bound], reasons: set[int]) -> Support:
        """Of these bounds as they stand now, together with these constraints."""
        support, rows = Support(set(reasons)), len(self.model.row_lower)
        due: list[tuple[int, bool]] = []  # The latest change comes first.
        seen: set[tuple[int, bool]] = set()

        def require(column: int, is_upper: bool, before: int) -> None:
            for place in reversed(self._history.get(column, ())):
                if place < before and self._value_after(place, is_upper) != self._earlier[place][is_upper]:
                    if (place, is_upper) not in seen:
                        seen.add((place, is_upper))
                        heapq.heappush(due, (-place, is_upper))
                    return
            support.columns.add(column)

        for column, is_upper in bounds:
            require(column, is_upper, len(self._trail))
        while due:
            negated, is_upper = heapq.heappop(due)
            column, reason = self._trail[-negated]
            support.steps.append(Step(column, is_upper, self._value_after(-negated, is_upper), reason))
            support.reasons.add(reason)
            on_upper_side = None
            if reason < rows:
                columns, values = self._terms(reason)
                on_upper_side = bool(values[columns == column][0] > 0) == is_upper
            for premise in self._premises(reason, on_upper_side, but=column):
                require(*premise, -negated)
        support.steps.reverse()
        choices = (self._choices[reason] for reason in support.reasons if reason < rows)
        support.reasons |= {int(choice) for choice in choices if choice >= 0}
        return support

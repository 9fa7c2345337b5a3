"""A PySCIPOpt model as a Problem. The model is only read."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pyscipopt
from scipy import sparse

from gpudive import _native
from gpudive._model.data import Epigraph, Slacks
from gpudive._model.deadline import Poll, never_stop
from gpudive._model.errors import ModelError
from gpudive._model.names import CheckedNames, unique_names
from gpudive._model.problem import Problem
from gpudive._model.quadratic_rows import QuadraticRow, rows_of_terms
from gpudive._model.types import Floats, Ints
from gpudive._scip import library, portable
from gpudive._scip.epigraphs import Columns, Row, epigraphs_of, folded, quadratic_rows_of
from gpudive._scip.portable import ROW_KINDS

_KINDS = (*ROW_KINDS, "indicator", "bounddisjunction", "SOS1", "SOS2", "cardinality", "and", "or")


@dataclass(frozen=True)
class ScipView:
    """A Problem, and where its parts are in `model.getVars()`."""

    problem: Problem
    variables: Ints  # (n,)
    slacks: Ints  # One for each of problem._slacks.
    ignored: list[str]  # Constraints that the problem lacks, described.


def view(model: pyscipopt.Model, *, strict: bool = True, poll: Poll = never_stop) -> ScipView:
    """With `strict=False`, constraints of other kinds are left out: the problem is a relaxation."""
    if model.getStage() in (pyscipopt.SCIP_STAGE.INIT, pyscipopt.SCIP_STAGE.FREE):
        raise ModelError("the PySCIPOpt model holds no problem")
    if library.available():
        raw = SimpleNamespace(**_native.read_scip(model.to_ptr(give_ownership=False), library.address, poll))
    else:
        raw = SimpleNamespace(**portable.read_scip(model))
    for limits in (raw.lower, raw.upper, raw.lhs, raw.rhs):
        limits[np.abs(limits) >= model.infinity()] *= np.inf
    translation = _Translation(raw, model, poll, takes_quadratic_rows=strict)
    if strict and translation.ignored:
        raise ModelError(f"gpudive cannot solve {translation.ignored[0]}")
    return translation.finish(model.getObjoffset(original=True), model.getObjectiveSense() == "maximize")


def _sides_of(row: Row, column: Ints) -> list[QuadraticRow]:
    """`column` is each SCIP variable's place in the problem."""
    own, entries = column[row.columns], row.quadratic.tocoo()
    products = own[entries.row], own[entries.col], entries.data / 2
    return rows_of_terms(row.name, products, zip(own, row.linear, strict=True), row.lower, row.upper)


class _Translation:
    """Gives meaning to the arrays of native/formats/scip_reader.h, which has their layout."""

    def __init__(
        self, raw: SimpleNamespace, model: pyscipopt.Model, poll: Poll, takes_quadratic_rows: bool
    ) -> None:
        self.raw, self.poll = raw, poll
        self.semicontinuous = np.zeros(len(raw.cost), bool)
        others = np.setdiff1d(np.flatnonzero(raw.binds), self.of_kind(*_KINDS), assume_unique=True)
        unsolved = np.union1d(others, self.read_disjunctions())
        poll()
        nonlinear = self.of_kind("nonlinear")
        rows = quadratic_rows_of(model, nonlinear) if len(nonlinear) else {}
        self.epigraphs = self.read_epigraphs(model, rows)
        self.quadratic_rows = {
            i: row for i, row in rows.items() if row and takes_quadratic_rows and i not in self.epigraphs
        }
        self.ignored = [
            f"the {raw.kind_names[raw.kind[i]]} constraint '{raw.row_names[i]}'"
            for i in unsolved
            if i not in self.epigraphs and i not in self.quadratic_rows
        ]
        # Rows that stand for other constraints: (source, literals, coefficients, lower, upper).
        self.extra: list[tuple[int, Ints, Floats, float, float]] = []
        self.read_logic()

    def of_kind(self, *kinds: str) -> Ints:
        wanted = np.array([name in kinds for name in self.raw.kind_names], bool)
        return np.flatnonzero(wanted[self.raw.kind] & (self.raw.binds != 0))

    def literals(self, i: int) -> Ints:
        return self.raw.index[self.raw.start[i] : self.raw.start[i + 1]]

    def read_disjunctions(self) -> Ints:
        """Takes `x <= 0 or x >= s` and its mirror image as semi-continuity; returns the other ones."""
        raw, others = self.raw, []
        for i in self.of_kind("bounddisjunction").tolist():
            k, sides = raw.start[i], raw.lhs[i]
            if sides not in (1, 2) or not raw.index[k] == raw.index[k + 1] >= 0:
                others.append(i)
                continue
            j = raw.index[k]
            below, above = (
                (raw.value[k], raw.value[k + 1]) if sides == 1 else (raw.value[k + 1], raw.value[k])
            )
            if above <= below:
                continue
            if below == 0 <= raw.lower[j]:
                self.semicontinuous[j] |= raw.lower[j] == 0 <= raw.upper[j]
                raw.lower[j] = max(raw.lower[j], above)
            elif above == 0 >= raw.upper[j]:
                self.semicontinuous[j] |= raw.upper[j] == 0 >= raw.lower[j]
                raw.upper[j] = min(raw.upper[j], below)
            else:
                others.append(i)
        return np.array(others, int)

    def read_epigraphs(self, model: pyscipopt.Model, rows: dict[int, Row | None]) -> dict[int, Epigraph]:
        raw = self.raw
        if not rows:
            return {}
        is_unused = np.bincount(np.maximum(raw.index, ~raw.index), minlength=len(raw.cost)) == 0
        columns = Columns(
            -raw.cost if model.getObjectiveSense() == "maximize" else raw.cost,
            np.where(self.semicontinuous, np.minimum(raw.lower, 0), raw.lower),
            np.where(self.semicontinuous, np.maximum(raw.upper, 0), raw.upper),
            is_unused & (raw.integer == 0),
        )
        return epigraphs_of(rows, columns)

    def read_logic(self) -> None:
        for kind in ("and", "or"):
            for i in self.of_kind(kind).tolist():
                # "or" is "and" on the negated literals.
                literals = self.literals(i) if kind == "and" else ~self.literals(i)
                operands = len(literals) - 1
                for k in range(1, operands + 1):
                    self.extra.append((i, literals[[0, k]], np.array([1.0, -1.0]), -np.inf, 0))
                self.extra.append((i, literals, np.r_[-1.0, np.ones(operands)], -np.inf, operands - 1))

    def finish(self, offset: float, maximize: bool) -> ScipView:
        raw, n = self.raw, len(self.raw.cost)
        sources = self.of_kind(*ROW_KINDS)
        row_of = np.full(len(raw.kind) + 1, -1)
        row_of[sources] = np.arange(len(sources))
        found = self.of_kind("indicator")
        binary, slack = raw.index[raw.start[found]], raw.index[raw.start[found] + 1]
        rows = row_of[raw.lhs[found].astype(int)]
        hidden, coefficient = self.hidden_slacks(slack, raw.lhs[found].astype(int), rows >= 0)
        for k in np.flatnonzero(~hidden):  # The slack is a variable like any other, forced to zero.
            rows[k] = len(sources) + len(self.extra)
            self.extra.append((found[k], slack[k : k + 1], np.ones(1), -np.inf, 0))

        self.poll()
        matrix, lower, upper = self.rows(sources)
        self.poll()
        variables = np.argsort(raw.age, kind="stable")
        variables = variables[~np.isin(variables, slack[hidden])]
        column = np.full(n, -1)
        column[variables] = np.arange(len(variables))
        cardinality = [(i, 1) for i in self.of_kind("SOS1")]
        cardinality += [(i, int(raw.rhs[i])) for i in self.of_kind("cardinality")]
        epigraphs = [
            part._replace(column=int(column[part.column]), columns=column[part.columns])
            for part in self.epigraphs.values()
        ]
        cost, quadratic, constant = folded(epigraphs, raw.cost[variables])
        matrix = matrix[:, variables]
        self.poll()
        names = [raw.names[j] for j in variables.tolist()]
        row_names = CheckedNames(raw.row_names[i] for i in sources.tolist() + [row[0] for row in self.extra])
        self.poll()
        names = unique_names(names)
        self.poll()
        problem = Problem(
            cost,
            matrix,
            lower,
            upper,
            Q=quadratic,
            lower=raw.lower[variables],
            upper=raw.upper[variables],
            integer=raw.integer[variables],
            semicontinuous=self.semicontinuous[variables],
            indicators=np.c_[rows, column[np.maximum(binary, ~binary)], binary >= 0],
            cardinality=[(column[self.plain(i)], k) for i, k in cardinality],
            sos2=[column[self.plain(i)] for i in self.of_kind("SOS2")],
            offset=offset + constant,
            maximize=maximize,
            names=names,
            row_names=row_names,
            quadratic_constraints=[
                each for row in self.quadratic_rows.values() for each in _sides_of(row, column)
            ],
        )
        problem._epigraphs = epigraphs
        problem._slacks = Slacks(
            [raw.names[j] for j in slack[hidden].tolist()], rows[hidden], coefficient[hidden]
        )
        return ScipView(problem, variables, slack[hidden], self.ignored)

    def plain(self, i: int) -> Ints:
        if (self.literals(i) < 0).any():
            raise ModelError(
                f"gpudive cannot solve the set '{self.raw.row_names[i]}': it has a negated variable"
            )
        return self.literals(i)

    def hidden_slacks(self, slack: Ints, source: Ints, has_row: np.ndarray) -> tuple[np.ndarray, Floats]:
        """Which slacks do nothing but relax their own row, and their coefficients there."""
        raw, n = self.raw, len(self.raw.cost)
        variable = np.maximum(raw.index, ~raw.index)
        slack = np.maximum(slack, ~slack)
        uses = np.bincount(variable, minlength=n)[slack]  # Its indicator and its row.
        coefficient = np.bincount(variable, raw.value, minlength=n)[slack] - 1.0
        relaxes = np.where(coefficient < 0, raw.lhs[source] == -np.inf, raw.rhs[source] == np.inf)
        unused = (raw.cost[slack] == 0) & (raw.lower[slack] == 0) & (raw.upper[slack] == np.inf)
        for row in self.quadratic_rows.values():
            unused &= ~np.isin(slack, row.columns)
        return has_row & (uses == 2) & (coefficient != 0) & relaxes & unused, coefficient.astype(float)

    def rows(self, sources: Ints) -> tuple[sparse.csr_array, Floats, Floats]:
        raw = self.raw
        sizes = np.diff(raw.start)
        wanted = np.zeros(len(sizes), bool)
        wanted[sources] = True
        entries = np.repeat(wanted, sizes)
        literals = np.concatenate([raw.index[entries], *(row[1] for row in self.extra)])
        values = np.concatenate([raw.value[entries], *(row[2] for row in self.extra)])
        sizes = np.r_[sizes[sources], [len(row[1]) for row in self.extra]].astype(int)
        negated = literals < 0  # a * (1 - x)
        constant = np.bincount(np.repeat(np.arange(len(sizes)), sizes)[negated], values[negated], len(sizes))
        matrix = sparse.csr_array(
            (np.where(negated, -values, values), np.maximum(literals, ~literals), np.r_[0, np.cumsum(sizes)]),
            shape=(len(sizes), len(raw.cost)),
        )
        lower = np.r_[raw.lhs[sources], [row[3] for row in self.extra]] - constant
        return matrix, lower, np.r_[raw.rhs[sources], [row[4] for row in self.extra]] - constant

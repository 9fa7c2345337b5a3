"""A model as plain integers, and the two ways to hand it to gpudive."""

import tempfile
from dataclasses import dataclass, field
from math import inf, isfinite
from pathlib import Path

import numpy as np
import pyscipopt

import gpudive


@dataclass
class Column:
    cost: int
    lower: float = 0
    upper: float = inf
    integer: bool = False
    semi: bool = False  # Zero is allowed, too.

    @property
    def binary(self):
        return self.integer and not self.semi and 0 <= self.lower <= self.upper <= 1


@dataclass
class Row:
    terms: dict
    lower: float = -inf
    upper: float = inf
    when: tuple | None = None  # (binary, value)


@dataclass
class Sketch:
    columns: list = field(default_factory=list)
    rows: list = field(default_factory=list)
    cardinality: list = field(default_factory=list)  # (members, k); SOS1 is k = 1.
    sos2: list = field(default_factory=list)
    logic: list = field(default_factory=list)  # ("and" or "or", resultant, operands)
    offset: int = 0
    maximize: bool = False
    squares: list = field(default_factory=list)  # Terms whose sum is squared, as a cost in either sense.

    def hessian(self):
        roots = np.zeros((len(self.squares), len(self.columns)))
        for i, terms in enumerate(self.squares):
            roots[i, list(terms)] = list(terms.values())
        return (-2 if self.maximize else 2) * roots.T @ roots

    def objective(self, x):
        return self.offset + (np.array([column.cost for column in self.columns]) + self.hessian() @ x / 2) @ x

    def model(self):
        """Only SCIP's models can hold and/or. Either way, column j is named xj."""
        return self._scip_model() if self.logic else self._problem()

    def _problem(self):
        matrix = np.zeros((len(self.rows), len(self.columns)))
        for i, row in enumerate(self.rows):
            matrix[i, list(row.terms)] = list(row.terms.values())
        return gpudive.Problem(
            [column.cost for column in self.columns],
            matrix,
            [row.lower for row in self.rows],
            [row.upper for row in self.rows],
            Q=self.hessian(),
            lower=[column.lower for column in self.columns],
            upper=[column.upper for column in self.columns],
            integer=[column.integer for column in self.columns],
            semicontinuous=[column.semi for column in self.columns],
            indicators=[(i, *row.when) for i, row in enumerate(self.rows) if row.when],
            cardinality=self.cardinality,
            sos2=self.sos2,
            offset=self.offset,
            maximize=self.maximize,
        )

    def _scip_model(self):
        model = pyscipopt.Model()
        model.hideOutput()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "columns.cip")
            path.write_text(self._columns_as_cip())
            model.readProblem(str(path))
        by_name = {variable.name: variable for variable in model.getVars()}
        x = [by_name[f"x{j}"] for j in range(len(self.columns))]
        for row in self.rows:
            total = pyscipopt.quicksum(a * x[j] for j, a in row.terms.items())
            sides = [total >= row.lower] * isfinite(row.lower) + [total <= row.upper] * isfinite(row.upper)
            for side in sides:
                if row.when:
                    model.addConsIndicator(side, x[row.when[0]], activeone=bool(row.when[1]))
                else:
                    model.addCons(side)
        for members, k in self.cardinality:
            variables = [x[j] for j in members]
            model.addConsSOS1(variables) if k == 1 else model.addConsCardinality(variables, k)
        for members in self.sos2:
            model.addConsSOS2([x[j] for j in members])
        for kind, resultant, operands in self.logic:
            add = model.addConsAnd if kind == "and" else model.addConsOr
            add([x[j] for j in operands], x[resultant])
        if self.squares:
            sums = [pyscipopt.quicksum(a * x[j] for j, a in terms.items()) for terms in self.squares]
            cost = model.addVar("squares", obj=-1 if self.maximize else 1)
            model.addCons(cost >= pyscipopt.quicksum(total * total for total in sums))
        return model

    def _columns_as_cip(self):
        """PySCIPOpt has no call that adds a semi-continuous variable."""
        variables, gaps = [], []
        for j, column in enumerate(self.columns):
            lower, upper = column.lower, column.upper
            if column.semi and lower > 0:
                gaps.append(f"bounddisjunction(<x{j}> <= 0, <x{j}> >= {lower})")
                lower = 0
            if column.semi and upper < 0:
                gaps.append(f"bounddisjunction(<x{j}> <= {upper}, <x{j}> >= 0)")
                upper = 0
            kind = "binary" if column.binary else "integer" if column.integer else "continuous"
            variables.append(f"  [{kind}] <x{j}>: obj={column.cost}, original bounds=[{lower:+},{upper:+}]")
        lines = [
            "STATISTICS",
            "  Problem name     : sketch",
            "OBJECTIVE",
            f"  Sense            : {'maximize' if self.maximize else 'minimize'}",
            f"  Offset           : {self.offset:+}",
            "VARIABLES",
            *variables,
            "CONSTRAINTS",
            *(f"  [bounddisjunction] <gap{k}>: {gap};" for k, gap in enumerate(gaps)),
            "END\n",
        ]
        return "\n".join(lines)

    def broken_by(self, x):
        """What the values `x` violate, judged without the product's own check; None if nothing."""
        for j, (column, value) in enumerate(zip(self.columns, x, strict=True)):
            inside = column.lower - 1e-6 <= value <= column.upper + 1e-6
            if not (inside or (column.semi and value == 0)) or (column.integer and value != round(value)):
                return f"column {j}"
        for i, row in enumerate(self.rows):
            activity = sum(a * x[j] for j, a in row.terms.items())
            binds = row.when is None or x[row.when[0]] == row.when[1]
            if binds and not row.lower - 1e-6 <= activity <= row.upper + 1e-6:
                return f"row {i}"
        for members, k in self.cardinality:
            if sum(abs(x[j]) > 1e-6 for j in members) > k:
                return f"the set {members}"
        for members in self.sos2:
            used = [place for place, j in enumerate(members) if abs(x[j]) > 1e-6]
            if used and used[-1] - used[0] > 1:
                return f"the SOS2 set {members}"
        for kind, resultant, operands in self.logic:
            if x[resultant] != (all if kind == "and" else any)(x[j] for j in operands):
                return f"the {kind} of {operands}"
        return None

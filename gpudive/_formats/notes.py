"""What the LP and MPS layers keep from SCIP's readers, because SCIP would refuse or misread it."""

import re

import numpy as np

from gpudive._formats.text import Source
from gpudive._model.problem import Problem

_ALIAS = re.compile(r"%(\d+);")


class Notes:
    """SCIP sees only aliases for names, and no bounds. Dictionaries here are keyed by alias."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.columns: dict[str, str] = {}  # Name to alias.
        self.lower: dict[str, float] = {}
        self.upper: dict[str, float] = {}
        self.integer: set[str] = set()
        self.semicontinuous: set[str] = set()
        self.sets: list[tuple[int, dict[str, float]]] = []  # SOS type, and the weight of each member.
        self.offset = 0.0
        self.maximize = False
        self._names: list[str] = []

    def alias(self, name: str) -> str:
        self._names.append(name)
        return f"%{len(self._names) - 1};"

    def column(self, name: str) -> str:
        return self.columns.get(name) or self.columns.setdefault(name, self.alias(name))

    def restore(self, text: str) -> str:
        """Also inside the names that SCIP derives from ours, and inside its messages."""
        if text[:1] == "%" and text[-1] == ";":
            return self._names[int(text[1:-1])]
        return _ALIAS.sub(lambda match: self._names[int(match[1])], text)

    def apply(self, read: Problem) -> Problem:
        """`read` is what SCIP made of the rest, still under its aliases."""
        place = {alias: j for j, alias in enumerate(read.names)}
        order = [place[alias] for alias in self.columns.values()]
        place = {alias: j for j, alias in enumerate(self.columns.values())}
        rows, binaries, values = read.indicators.T
        sets = [(kind, [place[alias] for alias in sorted(w, key=w.__getitem__)]) for kind, w in self.sets]
        problem = Problem(
            read.c[order],
            read.A[:, order],
            read.row_lower,
            read.row_upper,
            lower=[self.lower.get(alias, 0.0) for alias in place],
            upper=[self.upper.get(alias, np.inf) for alias in place],
            integer=[alias in self.integer for alias in place],
            semicontinuous=[alias in self.semicontinuous for alias in place],
            indicators=np.c_[rows, [place[read.names[z]] for z in binaries], values],
            cardinality=[(columns, 1) for kind, columns in sets if kind == 1],
            sos2=[columns for kind, columns in sets if kind == 2],
            offset=self.offset,
            maximize=self.maximize,
            names=list(self.columns),
            row_names=[self.restore(name) or f"#{i + 1}" for i, name in enumerate(read.row_names)],
        )
        problem._slacks = read._slacks._replace(names=list(map(self.restore, read._slacks.names)))
        return problem

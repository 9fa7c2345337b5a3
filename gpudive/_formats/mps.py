"""Checks an MPS file line by line, and passes its rows and columns on in a form that SCIP reads exactly."""

import math
import re
from collections.abc import Callable

from gpudive._formats.notes import Notes
from gpudive._formats.text import Source

_SENSES = {
    "MAX": True,
    "MAXIMIZE": True,
    "MAXIMISE": True,
    "MIN": False,
    "MINIMIZE": False,
    "MINIMISE": False,
}
_NONLINEAR = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION")
_UNSUPPORTED = ("GENCONS", "PWLOBJ", "PWLNAM", "PWLCON", "SETS")
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_VALUE_NEEDED = ("LO", "UP", "FX", "LI", "UI")
_BOUND_TYPES = (*_VALUE_NEEDED, "FR", "MI", "PL", "BV", "SC", "SI")


class MpsLayer:
    def __init__(self, source: Source, write: Callable[[str], object]) -> None:
        self.source, self.write, self.notes = source, write, Notes(source)
        self.rows: dict[str, str | None] = {}  # Name to alias; None for a free row that is not the objective.
        self.objective: str | None = None
        self.column = ""
        self.in_marker = self.sense_given = self.comment_says_max = False
        self.bounded: set[str] = set()
        self.vectors: dict[str, str] = {}  # The first RHS, RANGES or BOUNDS vector, which is the one used.
        self.later: dict[str, dict[str, str]] = {"RHS": {}, "RANGES": {}, "INDICATORS": {}}  # Lines, by row.
        self.handlers: dict[str, Callable[[list[str]], None]] = {
            "NAME": self.no_section,
            "OBJSENSE": self.sense,
            "OBJSENS": self.sense,
            "OBJNAME": self.objective_name,
            "ROWS": self.row,
            "LAZYCONS": self.row,
            "USERCUTS": self.row,
            "COLUMNS": self.entries,
            "RHS": self.sides,
            "RANGES": self.sides,
            "BOUNDS": self.bound,
            "SOS": self.set_line,
            "INDICATORS": self.indicator,
        }

    def run(self) -> Notes:
        self.write("NAME model\nROWS\n")
        self.section = "NAME"
        for text in self.source.lines():
            self.text, fields = text, text.split()
            if (
                not fields
                or self.text[0] == "*"
                or (fields[0] == "*" and fields[0] not in self.notes.columns)
            ):
                self.comment_says_max |= bool(re.match(r"\*\s*SENSE:\s*MAX", self.text, re.IGNORECASE))
            elif len(fields) == 1 and fields[0].upper().rstrip("\x1a") == "ENDATA":
                return self.finish()
            elif not self.begins_section(fields):
                self.handlers[self.section](fields)
        raise self.source.error("the file ends without ENDATA, so it may be truncated")

    def begins_section(self, fields: list[str]) -> bool:
        if self.text[0] in " \t" and len(fields) > 1 and self.section != "NAME":
            return False
        word = fields[0].upper()
        if word in _NONLINEAR and len(fields) <= 2:
            part = f"constraint '{fields[1]}'" if fields[1:] and fields[1] != self.objective else "objective"
            raise self.source.error(f"gpudive cannot solve the nonlinear {part} ({word})")
        if word in _UNSUPPORTED and len(fields) == 1:
            raise self.source.error(f"gpudive cannot solve the constraints of a {word} section")
        takes_value = not self.rows and word in ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME")
        if word not in self.handlers or (len(fields) > 1 and not takes_value):
            return False
        if self.column and self.handlers[word] in (self.row, self.entries):
            raise self.source.error(f"{word} cannot follow the COLUMNS section")
        self.section = word
        if fields[1:] and word != "NAME":
            self.handlers[word](fields[1:])
        return True

    def fit(self, fields: list[str], *counts: int, spaced: bool = False) -> list[str]:
        """Names with spaces are possible in the fixed format only."""
        if spaced or len(fields) not in counts:
            fields = [field for a, b in _FIXED_FIELDS if (field := self.text[a:b].strip())]
        if len(fields) not in counts or "".join(self.text.split()) != "".join(fields).replace(" ", ""):
            raise self.source.error(
                f"this is not a line of the {self.section} section: '{self.text.strip()[:60]}'"
            )
        return fields

    def has_spaced_name(self) -> bool:
        name = self.text[14:22].strip()
        return " " in name and (name in self.rows or name in self.notes.columns)

    def no_section(self, fields: list[str]) -> None:
        raise self.source.error(f"expected an MPS section such as ROWS, found '{fields[0][:40]}'")

    def sense(self, fields: list[str]) -> None:
        if len(fields) > 1 or fields[0].upper() not in _SENSES:
            raise self.source.error(f"the objective sense is '{' '.join(fields)[:40]}'; expected MIN or MAX")
        self.notes.maximize, self.sense_given = _SENSES[fields[0].upper()], True

    def objective_name(self, fields: list[str]) -> None:
        self.objective = " ".join(fields)

    def row(self, fields: list[str]) -> None:
        if len(fields) == 6 and fields[0] == "N" and fields[2].lstrip("-").isdigit():
            raise self.source.error("gpudive cannot solve a model with several objectives")
        kind, name = self.fit(fields, 2)
        kind = kind.upper()
        if kind not in ("N", "L", "G", "E"):
            raise self.source.error(f"row '{name}' has the type '{kind}'; expected N, L, G or E")
        if name in self.rows:
            raise self.source.error(f"two rows are named '{name}'")
        if kind == "N" and self.objective is None:
            self.objective = name
        if not self.rows:
            self.write(" N cost\n")
        self.rows[name] = (
            "cost" if name == self.objective else None if kind == "N" else self.notes.alias(name)
        )
        if self.rows[name] not in ("cost", None):
            self.write(f" {kind} {self.rows[name]}\n")

    def known_row(self, name: str) -> str | None:
        if name not in self.rows:
            raise self.source.error(f"row '{name}' is not in the ROWS section")
        return self.rows[name]

    def known_column(self, name: str) -> str:
        if name not in self.notes.columns:
            raise self.source.error(f"variable '{name}' is not in the COLUMNS section")
        return self.notes.columns[name]

    def entries(self, fields: list[str]) -> None:
        if len(fields) == 3 and fields[1].upper() in ("'MARKER'", '"MARKER"'):
            marker = fields[2].upper().strip("'\"")
            if marker not in ("INTORG", "INTEND"):
                raise self.source.error(f"gpudive cannot read the marker {fields[2]}")
            self.in_marker = marker == "INTORG"
            return
        if len(fields) not in (3, 5) or fields[1] not in self.rows:
            fields = self.fit(fields, 3, 5, spaced=self.text[14:22].strip() in self.rows)
        if fields[0] != self.column:
            self.begin_column(fields[0])
        for k in range(1, len(fields), 2):
            row, value = self.known_row(fields[k]), self.source.number(fields[k + 1], "a coefficient")
            if row and value:
                self.write(f" {self.alias} {row} {value!r}\n")

    def begin_column(self, name: str) -> None:
        if name in self.notes.columns:
            raise self.source.error(f"the entries of variable '{name}' are not next to each other")
        if not self.column:
            self.write("COLUMNS\n")
        self.column, self.alias = name, self.notes.column(name)
        self.write(f" {self.alias} cost 0\n")  # Declares a variable that has no other entry.
        if self.in_marker:
            self.notes.integer.add(self.alias)

    def in_first_vector(self, name: str) -> bool:
        if self.vectors.setdefault(self.section, name) != name:
            self.source.warn(f"only the first {self.section} vector is used, not '{name}'", self.section)
        return self.vectors[self.section] == name

    def sides(self, fields: list[str]) -> None:
        fields = self.fit(fields, 2, 3, 4, 5, spaced=self.has_spaced_name())
        if not self.in_first_vector(fields.pop(0) if len(fields) % 2 else ""):
            return
        for name, text in zip(fields[::2], fields[1::2], strict=True):
            row = self.known_row(name)
            value = self.source.number(text, f"the {self.section} value of '{name}'", infinite=row != "cost")
            if row == "cost" and self.section == "RHS":
                self.notes.offset = -value
            elif row and row != "cost":
                self.later[self.section][row] = f" set {row} {max(-1e20, min(value, 1e20))!r}\n"

    def bound(self, fields: list[str]) -> None:
        kind, *rest = self.fit(fields, 2, 3, 4, spaced=self.has_spaced_name())
        kind = kind.upper()
        if kind not in _BOUND_TYPES:
            raise self.source.error(f"'{kind[:40]}' is not a bound type")
        # The vector's name may be missing, and so may the value of some types.
        named = len(rest) == 3 or (
            len(rest) == 2 and kind not in _VALUE_NEEDED and rest[1] in self.notes.columns
        )
        if not self.in_first_vector(rest.pop(0) if named else ""):
            return
        notes, name, column = self.notes, rest[0], self.known_column(rest[0])
        if kind in _VALUE_NEEDED and len(rest) < 2:
            raise self.source.error(f"the {kind} bound of '{name}' has no value")
        value = (
            self.source.number(rest[1], f"the {kind} bound of '{name}'", infinite=True)
            if rest[1:]
            else math.inf
        )
        self.bounded.add(column)
        if kind in ("LO", "LI", "FX", "FR", "MI", "BV"):
            notes.lower[column] = {"FR": -math.inf, "MI": -math.inf, "BV": 0.0}.get(kind, value)
        if kind not in ("LO", "LI", "MI"):
            notes.upper[column] = {"FR": math.inf, "PL": math.inf, "BV": 1.0}.get(kind, value)
        if kind in ("LI", "UI", "BV", "SI"):
            notes.integer.add(column)
        if kind in ("SC", "SI"):
            notes.semicontinuous.add(column)
            if len(rest) < 2:
                self.source.warn(
                    f"the {kind} bound of '{name}' has no value; taken as no upper bound", "no value"
                )
            elif value == 0:
                self.source.warn(
                    f"the {kind} bound of '{name}' is 0; taken as written, not as infinity", "zero"
                )

    def set_line(self, fields: list[str]) -> None:
        if fields[0].upper() in ("S1", "S2") and (len(fields) != 2 or fields[0] not in self.notes.columns):
            self.notes.sets.append((int(fields[0][1]), {}))
            return
        fields = fields if len(fields) > 1 and ":" not in fields[-1] else fields[-1].rsplit(":", 1)
        if not self.notes.sets or len(fields) not in (2, 3):
            raise self.source.error("expected a set type (S1 or S2), or a variable and its weight")
        self.notes.sets[-1][1][self.known_column(fields[-2])] = self.source.number(fields[-1], "a weight")

    def indicator(self, fields: list[str]) -> None:
        word, name, binary, text = self.fit(fields, 4)
        row, value = self.known_row(name), self.source.number(text, "an indicator's value")
        if word.upper() != "IF" or value not in (0, 1) or row in (None, "cost"):
            raise self.source.error("expected IF, a constraint, a binary variable and 0 or 1")
        if row in self.later["INDICATORS"]:
            raise self.source.error(f"row '{name}' has two indicators")
        self.later["INDICATORS"][str(row)] = f" IF {row} {self.known_column(binary)} {value:.0f}\n"

    def finish(self) -> Notes:
        source, notes = self.source, self.notes
        source.line = 0
        if not notes.columns:
            raise source.error("the model has no variables")
        if self.objective is not None:
            self.known_row(self.objective)
        if self.comment_says_max and not self.sense_given:
            notes.maximize = True
            source.warn(
                "maximising, as PuLP's '*SENSE:Maximize' comment says; other solvers ignore it", "sense"
            )
        notes.upper |= dict.fromkeys(notes.integer - self.bounded, 1.0)
        for name, column in notes.columns.items():
            if column in notes.semicontinuous and column not in notes.lower:
                notes.lower[column] = 1.0
                convention = "taken as 1, as in SCIP, CPLEX and Xpress (Gurobi and HiGHS take 0)"
                source.warn(
                    f"semi-continuous '{name}' has no lower bound; its minimum is {convention}", "minimum"
                )
            elif notes.upper.get(column, 0) < 0 and column not in notes.lower:
                notes.lower[column] = -math.inf
                source.warn(
                    f"'{name}' has a negative upper bound and no lower one; taken as -infinity", "negative"
                )
        rhs, ranges, indicators = ("".join(lines.values()) for lines in self.later.values())
        binaries = "".join(f" BV set {line.split()[2]}\n" for line in self.later["INDICATORS"].values())
        self.write(f"RHS\n{rhs}RANGES\n{ranges}BOUNDS\n{binaries}INDICATORS\n{indicators}ENDATA\n")
        return notes

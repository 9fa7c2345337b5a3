"""Checks an LP file statement by statement, and passes its rows on in a form that SCIP reads exactly."""

import math
from collections.abc import Callable

from gpudive._formats.lp_tokens import Tokens
from gpudive._formats.notes import Notes
from gpudive._formats.text import Source

Terms = dict[str, float]  # By alias.
_MIRROR = {"<=": ">=", ">=": "<=", "=": "="}
_INFINITY = ("inf", "infinity")


class LpLayer:
    def __init__(self, source: Source, write: Callable[[str], object]) -> None:
        self.source, self.write, self.notes = source, write, Notes(source)
        self.tokens = Tokens(source, self.notes.columns)
        self.binaries: set[str] = set()
        self.conditions: dict[str, None] = {}  # The binaries of indicators, in order.
        self.converses: list[tuple[int, str, str, int, Terms, str, float]] = []  # Need the variables' types.

    def run(self) -> Notes:
        tokens = self.tokens
        if tokens.peek().kind != "section" or tokens.peek().text not in ("min", "max"):
            raise tokens.unexpected("Minimize or Maximize")
        self.notes.maximize = tokens.take("section") == "max"
        self.label()
        terms, self.notes.offset = self.expression("objective")
        self.write(f"Minimize\n cost: {_spell(terms)}\nSubject To\n")
        statements = {"rows": self.constraint, "bounds": self.bound, "sos": self.ordered_set}
        while (section := tokens.expect("section", "+, - or a section such as Subject To")) != "end":
            if section == "unsupported":
                raise self.source.error("gpudive cannot solve partial integers or piecewise-linear sections")
            while tokens.peek().kind != "section":
                statements[section]() if section in statements else self.declaration(section)
        return self.finish()

    def label(self) -> str:
        tokens = self.tokens
        if tokens.peek().kind not in ("name", "number"):
            return ""
        # A label may begin with a digit.
        length = 2 if tokens.peek().kind == "number" and tokens.peek(1).kind == "name" else 1
        if tokens.peek(length).kind != "colon" or tokens.peek(length).line != tokens.peek().line:
            return ""
        return "".join([str(tokens.take(tokens.peek().kind)) for _ in range(length + 1)][:-1])

    def sign(self) -> float | None:
        sign = None
        while text := self.tokens.take("sign"):
            sign = (sign or 1.0) * (-1.0 if text == "-" else 1.0)
        return sign

    def value(self, what: str) -> float:
        sign, tokens = self.sign() or 1.0, self.tokens
        kind = "name" if tokens.peek().text.lower() in (*_INFINITY, "nan") else "number"
        return sign * self.source.number(tokens.expect(kind, f"a number for {what}"), what, infinite=True)

    def sense(self) -> str:
        text = self.tokens.expect("sense", "+, -, <=, >= or =")
        return "<=" if "<" in text else ">=" if ">" in text else "="

    def expression(self, owner: str) -> tuple[Terms, float]:
        tokens, constant, first = self.tokens, 0.0, True
        terms: Terms = {}
        while (sign := self.sign()) is not None or (first and tokens.peek().kind in ("name", "number")):
            first, number = False, tokens.take("number")
            coefficient = (sign or 1.0) * (
                self.source.number(number, f"a coefficient in the {owner}") if number else 1
            )
            name = tokens.take("name")
            if name and name.lower() in (*_INFINITY, "nan"):
                self.source.number(name, f"a coefficient in the {owner}")
            if name:
                alias = self.notes.column(name)
                terms[alias] = terms.get(alias, 0.0) + coefficient
            elif number:
                constant += coefficient
            elif tokens.peek().text != "[":
                raise tokens.unexpected("a number or a variable")
        if tokens.peek().text in ("[", "^", "*"):
            raise self.source.error(f"gpudive cannot solve the nonlinear {owner}")
        return terms, constant

    def constraint(self) -> None:
        tokens, name = self.tokens, self.label()
        owner = f"constraint '{name}'" if name else "constraint"
        condition, arrow = None, "->"
        if (
            tokens.peek(1).text == "="
            and tokens.peek(2).kind == "name"
            and tokens.peek(2).text.lower() != "inf"
        ):
            raise self.source.error(
                f"gpudive cannot solve the {tokens.peek(2).text[:20]} {owner}: it needs a number after ="
            )
        if tokens.peek(1).text == "=" and tokens.peek(3).kind == "arrow":
            binary, _, value = (
                self.notes.column(tokens.expect("name", "a binary")),
                self.sense(),
                self.value(owner),
            )
            if value not in (0, 1):
                raise self.source.error(f"the indicator of {owner} must be 0 or 1")
            condition, arrow = (binary, int(value)), tokens.expect("arrow", "->")
        terms, constant = self.expression(owner)
        sense, sides = self.sense(), []
        if not terms and not self.value_ends_line():  # A range, or a row written from right to left.
            sides.append((_MIRROR[sense], constant))
            terms, constant = self.expression(owner)
            sense = self.sense() if tokens.peek().kind == "sense" else ""
        if sense:
            sides.append((sense, self.value(f"the side of {owner}")))
        if tokens.peek().line == tokens.last.line and tokens.peek(1).kind != "colon":
            raise tokens.unexpected(f"the end of the line after {owner}")
        for sense, side in sides:
            if arrow != "<-":
                self.emit(name, condition, terms, sense, side - constant)
            if condition and arrow != "->":
                if len(sides) > 1:
                    raise self.source.error(f"gpudive cannot solve the two-way indicator on a range, {owner}")
                self.converses.append((self.source.line, name, *condition, terms, sense, side - constant))

    def value_ends_line(self) -> bool:
        at = int(self.tokens.peek().kind == "sign")
        return (
            self.tokens.peek(at).kind == "number"
            and self.tokens.peek(at + 1).line != self.tokens.peek(at).line
        )

    def emit(
        self, name: str, condition: tuple[str, int] | None, terms: Terms, sense: str, side: float
    ) -> None:
        if abs(side) >= 1e20:
            if sense != ("<=" if side > 0 else ">="):
                raise self.source.error(f"the side of constraint '{name}' is {side}, which nothing satisfies")
            return
        if not self.notes.columns:
            raise self.source.error("the model has no variables")
        prefix = f" {self.notes.alias(name)}: " if name else " "
        if condition:
            self.conditions[condition[0]] = None
            prefix += f"{condition[0]} = {condition[1]} -> "
        self.write(
            f"{prefix}{_spell(terms or {next(iter(self.notes.columns.values())): 0.0})} {sense} {side!r}\n"
        )

    def bound(self) -> None:
        tokens, sides = self.tokens, []
        if tokens.peek().kind != "name" or tokens.peek().text.lower() in (*_INFINITY, "nan"):
            value = self.value("a bound")
            sides.append((_MIRROR[self.sense()], value))
        name = tokens.expect("name", "a variable")
        if not sides and tokens.peek().text.lower() == "free" and tokens.take("name"):
            sides = [(">=", -math.inf), ("<=", math.inf)]
        elif not sides or tokens.peek().kind == "sense":
            sides.append((self.sense(), self.value(f"the bound of '{name}'")))
        for sense, value in sides:
            if sense != "<=":
                self.notes.lower[self.notes.column(name)] = value
            if sense != ">=":
                self.notes.upper[self.notes.column(name)] = value

    def declaration(self, section: str) -> None:
        notes, name = self.notes, self.tokens.expect("name", "a variable")
        if name not in notes.columns:
            self.source.warn(f"'{name}' is given a type but appears in no row, bound or objective", "unused")
        alias = notes.column(name)
        if section != "semis":
            notes.integer.add(alias)
        if section == "binaries":
            self.binaries.add(alias)
        if section in ("semis", "semi_integers"):
            notes.semicontinuous.add(alias)
            if self.tokens.peek().kind == "sense":  # Xpress states the minimum here.
                if self.sense() != ">=" or notes.lower.get(alias, 0) != 0:
                    raise self.source.error(
                        f"semi-continuous '{name}' needs one minimum, given as '{name} >= value'"
                    )
                notes.lower[alias] = self.value(f"the minimum of '{name}'")

    def ordered_set(self) -> None:
        tokens = self.tokens
        if tokens.peek(2).kind != "colon":
            self.label()
        kind = self.label().upper()
        if kind not in ("S1", "S2") or not tokens.take("colon"):
            raise tokens.unexpected("S1:: or S2::")
        weights = {}
        while tokens.peek(1).kind == "colon" and tokens.peek(2).kind in ("number", "sign"):
            name = self.label()
            weights[self.notes.column(name)] = self.value(f"the weight of '{name}'")
        self.notes.sets.append((int(kind[1]), weights))

    def converse(self, name: str, binary: str, value: int, terms: Terms, sense: str, side: float) -> None:
        """Where the binary has its other value, the row must not hold."""
        below = above = side
        if (
            all(alias in self.notes.integer and a == round(a) for alias, a in terms.items())
            and abs(side) < 1e20
        ):
            below, above = math.ceil(side) - 1.0, math.floor(side) + 1.0
        else:
            self.source.warn(
                f"the two-way indicator '{name}' is not on integers, so its boundary counts as either side",
                "iff",
            )
        if sense != "=":
            self.emit(
                f"{name}_converse",
                (binary, 1 - value),
                terms,
                _MIRROR[sense],
                below if sense == ">=" else above,
            )
            return
        self.source.warn(
            f"the two-way indicator '{name}' is an equation; binaries are added for its two sides", "added"
        )
        choices = {}
        for word, sense, side in (("below", "<=", below), ("above", ">=", above)):
            choice = self.notes.column(f"{name}_{word}#{len(self.notes.columns)}")
            self.binaries.add(choice)
            choices[choice] = 1.0
            self.emit(f"{name}_{word}", (choice, 1), terms, sense, side)
        self.emit(f"{name}_converse", (binary, 1 - value), choices, ">=", 1)

    def finish(self) -> Notes:
        notes = self.notes
        for line, *converse in self.converses:
            self.source.line = line
            self.converse(*converse)  # type: ignore[arg-type]
        self.source.line = 0
        if not notes.columns:
            raise self.source.error("the model has no variables")
        notes.integer |= self.binaries
        for alias in self.binaries:
            notes.lower[alias], notes.upper[alias] = (
                max(notes.lower.get(alias, 0), 0),
                min(notes.upper.get(alias, 1), 1),
            )
        self.write("Bounds\n" + "".join(f" {alias} >= 0\n" for alias in notes.columns.values()))
        self.write("Binaries\n" + "".join(f" {alias}\n" for alias in self.conditions) + "End\n")
        return notes


def _spell(terms: Terms) -> str:
    return "\n ".join(f"{coefficient:+} {alias}" for alias, coefficient in terms.items())

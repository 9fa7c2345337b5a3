"""Random models, written as each tool would. Run with a folder, it saves some there for the fuzzer."""

import random
import sys
from dataclasses import dataclass, field
from math import inf
from pathlib import Path

PLAIN_NAMES = ["x{}", "flow_{}", "q[{},a]", "y({})", "e{}", "café{}", "$z{}", "bounds{}", "a.b#{}"]
ODD_NAMES = ["north-east{}", "20{}_build", "a+b{}", "n=={}", "-u{}", "p*q{}", "{}st", "f(a-{})", "O{}-"]
SHORT_NAMES = ["x{}", "my x{}", "$z{}", "é {}"]
MPS_SENSES = {"<=": "L", ">=": "G", "=": "E"}


@dataclass
class Model:
    """Variables go by name. A row is (name, terms, sense, side, condition)."""

    maximize: bool
    offset: float
    cost: dict = field(default_factory=dict)
    bounds: dict = field(default_factory=dict)
    kinds: dict = field(default_factory=dict)  # "real", "integer", "binary" or "semi".
    rows: list = field(default_factory=list)
    sets: list = field(default_factory=list)  # (level, members)
    products: dict = field(default_factory=dict)  # The entries of Q's upper triangle.
    functions: list = field(default_factory=list)  # (kind, result, arguments, points)

    def named(self, kind):
        return [name for name, own in self.kinds.items() if own == kind]


def draw(rng, patterns):
    def number():
        return rng.choice(
            [1, -1, rng.randint(2, 99), -rng.randint(2, 99), round(rng.uniform(1, 9), 3), 2.5e-7, -3e11]
        )

    model = Model(rng.random() < 0.5, rng.choice([0, number()]))
    names = [rng.choice(patterns).format(j) for j in range(rng.randint(2, 9))]
    for name in names:
        kind = model.kinds[name] = rng.choice(["real", "real", "integer", "binary", "semi"])
        lower = rng.choice([1, 2.5] if kind == "semi" else [0, 0, -inf, -4, 3])
        model.bounds[name] = (0, 1) if kind == "binary" else (lower, rng.choice([inf, 7, 1e6]))
        model.cost[name] = number()

    def some(most):
        return rng.sample(names, rng.randint(1, min(most, len(names))))

    for i in range(rng.randint(0, 6)):
        condition = None
        if model.named("binary") and rng.random() < 0.3:
            condition = rng.choice(model.named("binary")), rng.randint(0, 1)
        terms = {name: number() for name in some(5)}
        model.rows.append(
            (rng.choice(patterns).format(f"r{i}"), terms, rng.choice(list(MPS_SENSES)), number(), condition)
        )
    model.sets = [(rng.randint(1, 2), some(4)) for _ in range(rng.choice([0, 0, 2]))]
    for _ in range(rng.choice([0, 0, 3])):
        model.products[tuple(sorted(rng.choices(names, k=2), key=names.index))] = number()
    for kind in rng.sample(["max", "min", "abs", "pwl"], rng.choice([0, 0, 2])):
        points = [(x, rng.randint(-9, 9)) for x in sorted(rng.sample(range(-9, 9), 3))] * (kind == "pwl")
        model.functions.append((kind, rng.choice(names), some(3 if kind in ("max", "min") else 1), points))
    return model


@dataclass
class Lp:
    patterns: list
    term: str  # How a sign, a size and a name are joined.
    gap: str  # Around a sense.
    headings: tuple
    opening: str = ""
    line_end: str = "\n "
    power: str = "{} ^2"
    product: str = "{} * {}"
    member: str = "{}:{}"
    point: str = "({}, {})"

    def sum(self, terms):
        parts = [self.term.format("-" if a < 0 else "+", abs(a), name) for name, a in terms.items()]
        return "".join(parts).strip().removeprefix("+").strip()

    def objective(self, model):
        text = self.sum(model.cost | ({"": model.offset} if model.offset else {}))
        products = {
            self.power.format(a) if a == b else self.product.format(a, b): q * (1 if a == b else 2)
            for (a, b), q in model.products.items()
        }
        return f"obj: {text}" + (f" + [ {self.sum(products)} ] / 2" if products else "")

    def function(self, k, kind, result, arguments, points):
        call = f"f{k}: {result} = {kind.upper()} ( {' , '.join(arguments)} )"
        return call + (" : " + " ".join(self.point.format(*point) for point in points) if points else "")

    def write(self, model):
        gap, (least, most, *headings) = self.gap, self.headings
        rows = [
            f"{name}: "
            + (f"{when[0]} = {when[1]} -> " if when else "")
            + f"{self.sum(terms)}{gap}{sense}{gap}{side}"
            for name, terms, sense, side, when in model.rows
        ]
        bounds = [
            f"{name} free"
            if (lower, upper) == (-inf, inf)
            else f"{lower}{gap}<={gap}{name}{gap}<={gap}{upper}"
            for name, (lower, upper) in model.bounds.items()
        ]
        sets = [
            f"s{k}: S{level} :: "
            + " ".join(self.member.format(name, -w) for w, name in enumerate(members[::-1]))
            for k, (level, members) in enumerate(model.sets)
        ]
        functions = [self.function(k, *parts) for k, parts in enumerate(model.functions)]
        bodies = [
            rows,
            bounds,
            model.named("integer"),
            model.named("binary"),
            model.named("semi"),
            sets,
            functions,
        ]
        sections = [[most if model.maximize else least, self.objective(model)]]
        sections += [[heading, *body] for heading, body in zip(headings, bodies, strict=True) if body]
        between = self.line_end[0]
        return (
            self.opening + between.join(self.line_end.join(lines) for lines in sections) + f"{between}End\n"
        )


@dataclass
class Mps:
    patterns: list
    is_fixed: bool = False
    quadratic: str = "QUADOBJ"
    sets: str = "SOS"
    remark: str = ""

    def line(self, *fields):
        if not self.is_fixed:
            return " " + " ".join(map(str, fields))
        return " {:2} {:8}  {:8}  {!s:>12}".format(*fields, "", "")

    def columns(self, model):
        for name, cost in model.cost.items():
            is_integer = model.kinds[name] == "integer"
            yield from [self.line("", "M", "'MARKER'", "'INTORG'")] * is_integer
            yield self.line("", name, "obj", cost) + self.remark
            yield from (self.line("", name, row[0], row[1][name]) for row in model.rows if name in row[1])
            yield from [self.line("", "M", "'MARKER'", "'INTEND'")] * is_integer

    def bounds(self, model):
        for name, (lower, upper) in model.bounds.items():
            yield self.line("LO", "B", name, max(lower, -1e30))
            kind = {"binary": "BV", "semi": "SC"}.get(model.kinds[name], "UP")
            yield self.line(kind, "B", name, min(upper, 1e30))

    def extensions(self, model):
        yield self.sets
        for k, (level, members) in enumerate(model.sets):
            yield f" S{level} s{k}"
            yield from (f"    {f's{k} ' * (self.sets == 'SETS')}{name} {w}" for w, name in enumerate(members))
        yield self.quadratic
        for (a, b), q in model.products.items():
            yield self.line("", a, b, q)
            yield from [self.line("", b, a, q)] * (a != b and self.quadratic == "QMATRIX")
        yield "GENCONS"
        for k, (kind, result, arguments, points) in enumerate(model.functions):
            yield f" {kind.upper()} f{k}"
            lines = (
                [f"{arguments[0]} {result}", *(f"{x} {y}" for x, y in points)]
                if points
                else [result, *arguments]
            )
            yield from (f"    {line}" for line in lines)

    def write(self, model):
        if self.is_fixed:  # These sections have no fixed format, so no names with spaces.
            model.sets, model.products, model.functions = [], {}, []
        lines = [
            "NAME m",
            "OBJSENSE",
            "    MAX" if model.maximize else "    MIN",
            "ROWS",
            self.line("N", "obj"),
        ]
        lines += [self.line(MPS_SENSES[row[2]], row[0]) for row in model.rows]
        lines += ["COLUMNS", *self.columns(model), "RHS", self.line("", "R", "obj", -model.offset)]
        lines += [self.line("", "R", row[0], row[3]) for row in model.rows]
        lines += ["BOUNDS", *self.bounds(model), *self.extensions(model), "INDICATORS"]
        lines += [self.line("IF", row[0], *row[4]) for row in model.rows if row[4]]
        return "\n".join([*lines, "ENDATA\n"]).replace("000000000.0", "e9")


LONG = (
    "Minimize",
    "Maximize",
    "Subject To",
    "Bounds",
    "Generals",
    "Binaries",
    "Semi-Continuous",
    "SOS",
    "General Constraints",
)
SHORT = ("min", "max", "st", "bounds", "gen", "bin", "semi", "sos", "gencons")
GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"
DIALECTS = {
    "gurobi.lp": Lp(PLAIN_NAMES + ODD_NAMES, " {} {} {}", " ", LONG, GUROBI),
    "gurobi-without-comment.lp": Lp(PLAIN_NAMES + ODD_NAMES, " {} {} {}", " ", LONG),
    "cplex.lp": Lp(PLAIN_NAMES, " {} {} {}", " ", LONG, "\\ENCODING=ISO-8859-1\n", member="{} : {}"),
    "xpress.lp": Lp(PLAIN_NAMES, " {} {} {}", " ", LONG, line_end="\n", power="{}^2", point="({} , {} )"),
    "highs.lp": Lp(PLAIN_NAMES, " {}{} {}", " ", SHORT),
    "pyomo.lp": Lp(PLAIN_NAMES, "\n{}{} {}", "\n", SHORT, power="{} ^ 2"),
    "compact.lp": Lp(PLAIN_NAMES[:4], "{}{}{}", "", SHORT, power="{}^2", product="{}*{}", point="({},{})"),
    "one-line.lp": Lp(PLAIN_NAMES, " {} {} {}", " ", LONG, line_end=" "),
    "gurobi.mps": Mps(PLAIN_NAMES + ODD_NAMES),
    "cplex.mps": Mps(PLAIN_NAMES, quadratic="QMATRIX", remark="  $ per unit"),
    "xpress.mps": Mps(PLAIN_NAMES, sets="SETS"),
    "fixed.mps": Mps(SHORT_NAMES, is_fixed=True),
}


def written(dialect, seed):
    model = draw(random.Random(seed), DIALECTS[dialect].patterns)
    return model, DIALECTS[dialect].write(model)


if __name__ == "__main__":
    from tests.formats.samples import EXTENDED

    texts = [written(dialect, seed)[1] for dialect in DIALECTS for seed in range(6)]
    for k, text in enumerate(texts + [text for text, _ in EXTENDED.values()]):
        Path(sys.argv[1], str(k)).write_text(text, encoding="utf-8")

"""The solution files of HiGHS, CBC, CPLEX and Gurobi. Each reader gives the names with their values'
texts."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from gpudive._formats.text import Source
from gpudive._model.check import objective_of
from gpudive._model.data import ModelData
from gpudive._model.types import Floats

Pairs = Iterable[tuple[str, str]]

CBC_HEADING = re.compile(
    r"(Optimal|(Integer )?infeasible|Unbounded|Stopped|Status unknown)\b.* objective value", re.I
)
HIGHS_HEADING = re.compile(r"Model status\s*$")
HIGHS_TABLE_HEADING = re.compile(r"Columns\s*$")


def spelled(name: str) -> str:
    """A name as one word of a line."""
    return re.sub(r"[\s\x00-\x1f\ud800-\udfff]", lambda match: f"%{ord(match[0]):02X}", name)


def of_highs(source: Source, lines: Iterator[str]) -> Pairs:
    """After the heading. A negative count stands for a list of the non-zeros, each with its column's
    number."""
    for line in lines:
        if line.startswith("# Dual"):
            break
        if counted := re.fullmatch(r"# Columns (-?\d{1,12})( sparse)?", line.strip()):
            count, is_sparse = abs(int(counted[1])), counted[1].startswith("-")
            for own in islice(lines, count):
                fields = own.strip().rsplit(None, 1 + is_sparse)
                if len(fields) != 2 + is_sparse:
                    raise source.error("expected a name and a value")
                count -= 1
                yield fields[0], fields[1]
            if count:
                raise source.error(f"expected {count:,} more values; the file may be truncated")
            return
    raise source.error("this file holds no solution")


def of_highs_table(source: Source, lines: Iterator[str]) -> Pairs:
    """HiGHS's pretty style, after its heading. Its columns end under their titles."""
    titles = next(lines, "")
    if "Primal" not in titles or "Name" not in titles:
        raise source.error("expected the titles of HiGHS's table, with Primal and Name")
    for line in lines:
        if line.strip() == "Rows":
            return
        fields = line[: titles.index("Primal") + len("Primal")].split()
        yield line[titles.index("Name") :].strip(), fields[-1] if fields else ""
    raise source.error("expected the table of the rows; the file may be truncated")


def of_cbc(source: Source, lines: Iterator[str]) -> Pairs:
    """After the heading. Where the rows are listed too, they come first, and the numbers begin again."""
    pairs: list[tuple[str, str]] = []
    last = -1
    for line in lines:
        fields = line.strip().removeprefix("**").split()  # The stars mark a value beyond its bounds.
        if not fields:
            continue
        if len(fields) not in (3, 4) or not re.fullmatch(r"[0-9]{1,12}", fields[0]):
            raise source.error("expected a number, a name and a value")
        if int(fields[0]) <= last:
            pairs.clear()
        last = int(fields[0])
        pairs.append((fields[1], fields[2]))
    return pairs


def of_cplex(source: Source, text: str) -> Pairs:
    """Of several solutions, the first. A document type is refused, since it could declare entities."""
    pairs: list[tuple[str, str]] = []
    parser, solutions = expat.ParserCreate("utf-8"), 0

    def refuse(*_: Any) -> None:
        source.line = parser.CurrentLineNumber
        raise source.error("the XML has a document type or an entity, which a solution does not need")

    def begin(tag: str, attributes: dict[str, str]) -> None:
        nonlocal solutions
        solutions += tag == "CPLEXSolution"
        if tag == "variable" and solutions == 1:
            source.line = parser.CurrentLineNumber
            if not {"name", "value"} <= attributes.keys():
                raise source.error("expected a variable with a name and a value")
            pairs.append((attributes["name"], attributes["value"]))

    parser.StartDoctypeDeclHandler = parser.EntityDeclHandler = refuse
    parser.StartElementHandler = begin
    try:
        parser.Parse(text.lstrip().encode("utf-8", "replace"), True)
    except expat.ExpatError as error:
        source.line = error.lineno
        raise source.error(f"the XML is malformed or truncated ({expat.ErrorString(error.code)})") from None
    source.line = 0
    if not solutions:
        raise source.error("expected a CPLEXSolution in this XML")
    return pairs


def of_gurobi(source: Source, stored: dict[str, Any]) -> Pairs:
    """Gurobi's JSON lists the non-zeros, or else only the variables that have a tag."""
    summary = stored.get("SolutionInfo")
    if "Vars" not in stored and not (isinstance(summary, dict) and summary.get("SolCount")):
        raise source.error("this file holds no solution")
    variables = stored.get("Vars", [])
    if not isinstance(variables, list) or not all(
        isinstance(each, dict) and {"VarName", "X"} <= each.keys() for each in variables
    ):
        raise source.error(
            "expected a VarName and an X for each of Vars; Gurobi leaves names out if it has tags"
        )
    return [(str(each["VarName"]), str(each["X"])) for each in variables]


def _named_lines(problem: ModelData, x: Floats) -> list[str]:
    return [f"{spelled(name)} {value + 0.0!r}" for name, value in zip(problem.names, x.tolist(), strict=True)]


def _for_gurobi(problem: ModelData, x: Floats) -> list[str]:
    return [f"# Objective value = {objective_of(problem, x)!r}", *_named_lines(problem, x)]


def _for_highs(problem: ModelData, x: Floats) -> list[str]:
    heading = ["Model status", "Unknown", "", "# Primal solution values", "Feasible"]
    constant = [f"{name} 1" for name in [problem._slacks.constant_name] if name]
    return [
        *heading,
        f"Objective {objective_of(problem, x)!r}",
        f"# Columns {len(x) + len(constant)}",
        *_named_lines(problem, x),
        *constant,
    ]


def _for_cplex(problem: ModelData, x: Floats) -> list[str]:
    names = (name if name.isprintable() else spelled(name) for name in problem.names)  # As XML requires.
    pairs = zip(names, x.tolist(), strict=True)
    return [
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>',
        '<CPLEXSolutions version="1.2">',
        ' <CPLEXSolution version="1.2">',
        f'  <header solutionName="gpudive" objectiveValue="{objective_of(problem, x)!r}"/>',
        "  <variables>",
        *(f'   <variable name={quoteattr(name)} value="{value + 0.0!r}"/>' for name, value in pairs),
        "  </variables>",
        " </CPLEXSolution>",
        "</CPLEXSolutions>",
    ]


# Each lists every variable, since these solvers take one that is left out as open.
WRITERS: dict[str, Callable[[ModelData, Floats], list[str]]] = {
    "gurobi": _for_gurobi,
    "cplex": _for_cplex,
    "highs": _for_highs,
}

"""What a run returns."""

import html
import json
import os
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from gpudive import _about
from gpudive._continuous.prices import Duals, by_row_name, duals_of
from gpudive._formats.points import plan_of
from gpudive._formats.saving import save_text
from gpudive._formats.solutions import FORMAT_VERSION, format_for, write_solution
from gpudive._model.check import objectives_of
from gpudive._model.decisions import differing
from gpudive._model.errors import import_extra
from gpudive._model.fingerprint import fingerprint_of
from gpudive._model.problem import Problem
from gpudive._model.tolerances import LAST_DIGITS, ROUNDOFF
from gpudive._model.types import Floats
from gpudive._result.dives import TIME_PARTS, Dive, MoveStats
from gpudive._result.plot import plot
from gpudive._result.start import StartReport
from gpudive._result.tables import frame_of, rows_by_name

_MOST_WINNERS = 5  # The moves in a short summary.


@dataclass(frozen=True, eq=False)
class Solution:
    """A point that has passed the check on the user's model.

    Attributes:
        objective: its value, in the model's own sense and with its constant.
        x: the variables' values as a read-only array, in the order in which they were created.
        seconds: when it was found, from the start of the run.
        move: the name of the move that found it.
    """

    objective: float
    x: Floats = field(repr=False)
    seconds: float
    move: str
    _problem: Problem = field(repr=False)

    def __post_init__(self) -> None:
        self.x.flags.writeable = False  # The run and the caller share it.

    @cached_property
    def values(self) -> dict[str, float]:
        """Maps each variable's name to its value."""
        return dict(zip(self._problem.names, self.x.tolist(), strict=True))

    @property
    def objectives(self) -> list[float]:
        """The value of each goal, in order."""
        return objectives_of(self._problem, self.x)

    def changes(self, plan: Any) -> list[str]:
        """The binaries and the semi-continuous variables whose state differs from that in `plan`."""
        problem = self._problem
        return [problem.names[j] for j in np.flatnonzero(differing(problem, self.x, plan_of(problem, plan)))]

    @cached_property
    def _duals(self) -> Duals:
        return duals_of(self._problem, self.x)

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Writes "csv", "xlsx", "json", or a start for "scip", "gurobi", "cplex" or "highs", in one step.

        Without a `format`, the ending decides: .csv, .xlsx, .json, .mst for Gurobi, .xml for CPLEX, and else
        SCIP.
        """
        write_solution(path, self._problem, self.x, format)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of a run: its solutions, its bound, and a record of the search.

    Attributes:
        status: "feasible" or "no_solution"; "optimal", "infeasible" or "unbounded" only when proved.
        solutions: different good solutions, best first. Each has passed the check on the original model.
        bound: a bound on the objective that holds for the original model, or None.
        trace, bound_trace: the seconds and the value of each new incumbent, and of each better bound.
        dives: a record of each dive.
        moves: the tries, wins and seconds of each move, by its name.
        device: "cuda" if a GPU has taken part, and otherwise "cpu".
        seconds: the duration of the run.
        time_split: the workers' seconds, by the kind of work.
        interrupted: whether Ctrl-C ended the run.
        stop_reason: why it ended, such as "time_limit", "n_dives" or "gap".
        start: what became of the user's start, or None if there was none.
        quantities_optimal: whether the continuous values are the best for the solution's decisions. It is
            False if no time was left for that LP, and None if that is not known.
        seed, workers: those that the run has used.
    """

    status: str
    solutions: list[Solution]
    bound: float | None
    trace: list[tuple[float, float]]
    dives: Sequence[Dive]
    moves: dict[str, MoveStats]
    device: str
    seconds: float
    time_split: dict[str, float]
    interrupted: bool
    bound_trace: list[tuple[float, float]] = field(default_factory=list)
    stop_reason: str = ""
    start: StartReport | None = None
    quantities_optimal: bool | None = None
    _find_cause: Callable[[], list[str]] = list  # It can take as long as a presolve, so it waits to be asked.
    seed: int | None = None
    workers: int | None = None
    _problem: Problem | None = None  # It is None if the time was up before the model had been read.
    _store: Callable[["Result", Any], None] | None = None

    @property
    def objective(self) -> float | None:
        """The best solution's objective, in the model's own sense. It is None without a solution."""
        return self.solutions[0].objective if self.solutions else None

    @property
    def objectives(self) -> list[float]:
        """The best solution's value for each of several goals, in their order."""
        return self.solutions[0].objectives if self.solutions else []

    def changes(self, plan: Any) -> list[str]:
        """The decisions in which the best solution differs from `plan`."""
        return self._best("compare").changes(plan)

    def _best(self, purpose: str) -> Solution:
        if not self.solutions:
            raise ValueError(f"there is no solution to {purpose}: the status is {self.status}")
        return self.solutions[0]

    @property
    def x(self) -> Floats | None:
        """The best solution as a read-only array, or None without a solution."""
        return self.solutions[0].x if self.solutions else None

    @property
    def values(self) -> dict[str, float]:
        """Maps each variable's name to its value in the best solution. It is empty without a solution."""
        return self.solutions[0].values if self.solutions else {}

    @cached_property
    def prices(self) -> dict[str, float]:
        """By row: the objective's change per unit of its side, with the best solution's decisions fixed."""
        best = self.solutions[0] if self.solutions else None
        return by_row_name(best._problem, best._duals) if best else {}

    @cached_property
    def reduced_costs(self) -> dict[str, float]:
        """By variable: the objective's change per unit of its value, with the decisions fixed."""
        best = self.solutions[0] if self.solutions else None
        return dict(zip(best._problem.names, best._duals.columns.tolist(), strict=True)) if best else {}

    @cached_property
    def _rows(self) -> dict[str, tuple[float, float, float, float]]:
        return rows_by_name(self.solutions[0]._problem, self.solutions[0].x) if self.solutions else {}

    @cached_property
    def activities(self) -> dict[str, float]:
        """By row: the value of its terms at the best solution."""
        return {name: row[0] for name, row in self._rows.items()}

    @cached_property
    def slacks(self) -> dict[str, float]:
        """By row: the distance to its nearer side. It is infinite for an indicator row that need not hold."""
        return {name: row[1] for name, row in self._rows.items()}

    def to_frame(self, kind: Any = "variables") -> Any:
        """Returns a pandas table.

        "variables", "rows": those of the best solution, indexed by name.
        "costs": its objective, by family.
        "dives": one row for each dive.
        A family such as "make", a pattern or a library's variable: a column for each index, and `value`.
        """
        if isinstance(kind, str) and kind == "dives":
            return import_extra("pandas", "pandas").DataFrame(list(self.dives), columns=Dive._fields)
        best = self._best("tabulate")
        return frame_of(best._problem, best.x, kind)

    def store(self, model: Any) -> None:
        """Puts the best solution into a library's model, as `solve` does, matching the variables by name.

        This is the way back for a Problem that was read from that model and then edited.
        """
        self._best("store")
        assert self._store
        self._store(self, model)

    @cached_property
    def cause(self) -> list[str]:
        """Lines on why the status is "infeasible", "no_solution" or "unbounded"."""
        return self._find_cause()

    @property
    def gap(self) -> float | None:
        """The distance between objective and bound, over the larger in size. It is None without either."""
        return relative_gap(self.objective, self.bound)

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Writes the best solution, as `Solution.write` does. As JSON, it writes the whole result."""
        best = self._best("write")
        if format_for(path, format) == "json":
            save_text(path, self.to_json() + "\n")
        else:
            best.write(path, format)

    def to_json(self) -> str:
        """Returns the status, values, traces and moves as one object of strict JSON, with a version."""
        names = ("status", "objective", "bound", "gap", "seconds", "device", "interrupted", "trace")
        stored: dict[str, Any] = {"format_version": FORMAT_VERSION} | {
            name: getattr(self, name) for name in names
        }
        stored |= {
            name: getattr(self, name)
            for name in ("bound_trace", "objectives", "stop_reason", "cause", "quantities_optimal")
        }
        stored |= {"seed": self.seed, "workers": self.workers, "version": _about.VERSION}
        stored["fingerprint"] = self._problem and fingerprint_of(self._problem)
        stored["start"] = self.start and asdict(self.start)
        moves = {name: asdict(stats) for name, stats in self.moves.items()}
        return json.dumps(
            stored | {"dives": len(self.dives), "moves": moves, "values": self.values}, allow_nan=False
        )

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """A Matplotlib figure of the incumbent, the bound and the dives over time; saved if given a path."""
        return plot(self, path)

    def _facts(self) -> list[tuple[str, str]]:
        def number(value: float | None) -> str:
            return "none" if value is None else f"{value:.10g}"

        first = f", first solution after {self.trace[0][0]:.2f} s" if self.trace else ""
        facts = [
            ("status", self.status + (" (interrupted)" if self.interrupted else "")),
            ("objective", number(self.objective)),
            ("bound", number(self.bound) + ("" if self.gap is None else f" (gap {self.gap:.2%})")),
            ("dives", f"{len(self.dives):,} on {self.device}"),
            ("time", f"{self.seconds:.2f} s{first}"),
        ]
        if len(self.objectives) > 1:
            facts.append(("objectives", ", ".join(map(number, self.objectives))))
        if self.quantities_optimal is False:
            facts.append(
                ("quantities", "may not be the best for these decisions: the final LP did not finish")
            )
        if self.start:
            facts.append(("start", str(self.start)))
        if self.stop_reason and self.stop_reason != self.status:
            facts.append(("ended by", self.stop_reason))
        return facts + [("" if k else "cause", line) for k, line in enumerate(self.cause)]

    def _move_table(self, all_moves: bool = True) -> list[tuple[str, str, str, str]]:
        moves = list(self.moves.items())
        if not all_moves:
            moves = sorted((each for each in moves if each[1].wins), key=lambda each: -each[1].wins)
            moves = moves[:_MOST_WINNERS]
        rows = [(name, f"{s.tries:,}", f"{s.wins:,}", f"{s.seconds:.2f}") for name, s in moves]
        return [("move", "tries", "wins", "seconds"), *rows] if rows else []

    def summary(self, all_moves: bool = True) -> str:
        """Returns the main facts as text, and a table of all moves or else of the few that won most often."""
        facts = "\n".join(f"{name:<11}{value}" for name, value in self._facts())
        rows = self._move_table(all_moves)
        width = max([14, *(len(row[0]) for row in rows)])
        moves = "\n".join("{:<{width}}{:>9}{:>7}{:>9}".format(*row, width=width) for row in rows)
        return f"{facts}\n\n{moves}".rstrip()

    def __repr__(self) -> str:
        return f"Result(status={self.status!r}, objective={self.objective!r}, bound={self.bound!r})"

    def _repr_html_(self) -> str:
        def table(rows: Sequence[Sequence[str]]) -> str:
            cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
            return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"

        return f"<strong>gpudive result</strong>{table(self._facts())}{table(self._move_table())}"


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return abs(objective - bound) / max(abs(objective), abs(bound)) if objective != bound else 0.0


def distinct(problem: Problem, solutions: list[Solution | None]) -> list[Solution]:
    """The first stays first; the others follow best first, without repeats."""
    kept: list[Solution] = []
    for solution in solutions[:1] + sorted(
        filter(None, solutions[1:]), key=lambda s: s.objective, reverse=problem.maximize
    ):
        if solution and not any(np.abs(solution.x - other.x).max(initial=0) <= 1e-6 for other in kept):
            kept.append(solution)
    return kept


def settled_bound(problem: Problem, status: str, best: Solution | None, bound: float | None) -> float | None:
    """Rounding may leave a bound a hair to either side of an optimum. It is never moved further than that."""
    if status in ("infeasible", "unbounded"):
        return None
    if best is None or (bound is None and status != "optimal"):
        return bound
    hair = ROUNDOFF * abs(best.objective - problem.offset) + LAST_DIGITS * abs(best.objective)
    if bound is None or (status == "optimal" and abs(bound - best.objective) <= hair):
        return best.objective
    return max(bound, best.objective) if problem.maximize else min(bound, best.objective)


def bare_result(
    solutions: list[Solution], trace: list[tuple[float, float]], seconds: float, interrupted: bool
) -> Result:
    """Of a run that has no record of a search."""
    return Result(
        "feasible" if solutions else "no_solution",
        solutions,
        None,
        trace=list(trace),
        dives=[],
        moves={},
        device="cpu",
        seconds=seconds,
        time_split=dict.fromkeys(TIME_PARTS, 0.0),
        interrupted=interrupted,
        quantities_optimal=False if solutions else None,
        stop_reason="interrupt" if interrupted else "time_limit",
    )

"""`explain`: why a model has no solution."""

import json
import math
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from gpudive import _native
from gpudive._adapters.models import load
from gpudive._api import solve_problem
from gpudive._clash import proofs, words
from gpudive._clash.members import Members, Part
from gpudive._clash.reasons import Propagation
from gpudive._clash.shrinking import Shrinking
from gpudive._formats.solutions import FORMAT_VERSION
from gpudive._model.errors import ModelError, without_warnings
from gpudive._model.problem import Problem
from gpudive._model.row_keys import row_keys
from gpudive._options import Options, as_time_limit
from gpudive._result.result import Result
from gpudive._run.call import Call
from gpudive._run.loading import load_in_time

_SMALL_PART = 1000  # Variables. A smaller part gets one worker and a few dives before its prover.
_FEW_DIVES, _DIVES = 4, 64
_MOST_LINES = 200  # Of each kind, in a summary.
_QUICKLY_PROPAGATED = 100_000  # Non-zeros. A larger clash gets no chain once the time is over.
_READABLE = 30  # Rows. Of a larger clash, the one row that stands out is named first.
_VERDICTS = {
    "feasible": "The model has a solution, so nothing clashes.",
    "undecided": "It is not known whether the model has a solution: the time gave neither one nor a proof.",
}


@dataclass(frozen=True, eq=False)
class Explanation:
    """A clash: constraints of a model that are proved to have no solution together.

    Attributes:
        status: "infeasible"; or "feasible" or "undecided", and then there is no clash.
        rows: the names of its rows.
        bounds: the names of the variables whose bounds take part.
        sets: the names of the members of each SOS or cardinality set that takes part.
        minimal: whether leaving out any one of these is proved to give a solution.
        chain: the steps of propagation that show the clash, in words, if any do.
        seconds: how long the search for it took.
        problem: the clash as a model of its own.
        suspect: in a large clash, the row that asks for more than all others together, if one does.
    """

    status: str
    rows: list[str] = field(default_factory=list)
    bounds: list[str] = field(default_factory=list)
    sets: list[list[str]] = field(default_factory=list)
    minimal: bool = False
    chain: list[str] = field(default_factory=list, repr=False)
    seconds: float = field(default=0.0, repr=False)
    problem: Problem | None = field(default=None, repr=False)
    suspect: str | None = None

    def summary(self) -> str:
        """Returns each constraint of the clash with its numbers, as text."""
        problem = self.problem
        if problem is None:
            return _VERDICTS[self.status]
        bounded = set(self.bounds)
        columns = [j for j, name in enumerate(problem.names) if name in bounded]
        others = words.others_in_words(problem)
        needed = "Each is needed." if self.minimal else "Some may not be needed."
        lines = [f"These constraints cannot hold together. {needed}"]
        if self.suspect is not None:
            row = words.row_in_words(problem, problem._stated_row_names().index(self.suspect))
            lines[:0] = [
                f"Look first at {row}",
                "In the proof, it asks for more than all other rows together.",
                "",
            ]
        lines += _listed(range(len(problem.row_names)), partial(words.row_in_words, problem))
        lines += _listed(columns, partial(words.bounds_in_words, problem))
        lines += _listed(range(len(others)), others.__getitem__)
        if self.chain:
            lines += ["", "Step by step:", *(f"  {k}. {step}" for k, step in enumerate(self.chain, 1))]
        return "\n".join(lines)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes the clash as an LP or MPS file."""
        if self.problem is None:
            raise ValueError(f"there is no clash to write: the model is {self.status}")
        self.problem.write(path)

    def to_json(self) -> str:
        """Returns all attributes but `problem` as one object of JSON."""
        names = ("status", "rows", "bounds", "sets", "minimal", "chain", "suspect", "seconds")
        return json.dumps({"format_version": FORMAT_VERSION} | {name: getattr(self, name) for name in names})


def _listed(members: Sequence[int], in_words: Callable[[int], str]) -> list[str]:
    more = [f"  and {len(members) - _MOST_LINES:,} more"] if len(members) > _MOST_LINES else []
    return [*(f"  {in_words(member)}" for member in members[:_MOST_LINES]), *more]


def explain(model: Any, time_limit: float | None = None) -> Explanation:
    """Finds a small set of the model's constraints that is proved to have no solution.

    `model` is anything that `solve` takes, and `time_limit` is in seconds. Returns an Explanation.
    If time runs out or Ctrl-C comes, the set is returned as it stands, and is not called minimal.
    """
    options = Options(time_limit=time_limit)
    stop = _native.Stop(options.seconds)
    loaded = load_in_time(partial(load, model), stop, None)
    if isinstance(loaded, Result):
        return Explanation("undecided", seconds=stop.elapsed())
    return explain_problem(loaded.problem, stop)


def explain_problem(problem: Problem, stop: _native.Stop) -> Explanation:
    problem = _with_distinct_row_names(problem._as_it_stands())
    members = Members(problem)
    shrinking = Shrinking(members, stop, _is_feasible, is_timed=math.isfinite(stop.remaining()))
    with suppress(KeyboardInterrupt):
        shrinking.run()
    if shrinking.clash is None:
        return Explanation("feasible" if shrinking.is_feasible else "undecided", seconds=stop.elapsed())
    part = members.part(shrinking.clash)
    clash = part.problem
    sets = [*(columns for columns, _ in clash.cardinality), *clash.sos2]
    nonlinear: list[Any] = [*clash._functions, *clash.quadratic_constraints]
    rows = [*clash._stated_row_names(), *(each.name for each in nonlinear)]
    is_late = stop.due() and clash.A.nnz > _QUICKLY_PROPAGATED
    propagation = None if is_late else Propagation(clash)
    suspect = None if propagation is None else _suspect(part, propagation, stop)
    return Explanation(
        "infeasible",
        rows=list(dict.fromkeys(rows if suspect is None else [suspect, *rows])),
        bounds=[clash.names[j] for j in np.flatnonzero(part.bounds >= 0)],
        sets=[[clash.names[j] for j in columns] for columns in sets],
        minimal=shrinking.is_minimal,
        chain=[] if propagation is None else words.chain_in_words(propagation),
        seconds=stop.elapsed(),
        problem=clash,
        suspect=suspect,
    )


def _suspect(part: Part, propagation: Propagation, stop: _native.Stop) -> str | None:
    """A mistyped demand may fit the capacity by itself, and not with the others. No small clash exists then,
    but that demand is most of the LP's proof."""
    if len(part.rows) <= _READABLE or propagation.conflict or stop.due():
        return None
    row, share = proofs.by_lp(part, propagation, stop).largest_demand or (0, 0.0)
    return part.problem._stated_row_names()[row] if share > 0.5 else None


def _with_distinct_row_names(problem: Problem) -> Problem:
    """A clash must say which it means of several rows that share a name."""
    keys, m = row_keys(problem), len(problem.row_names)
    problem.row_names = keys[:m]
    problem._stated_rows = {i: (keys[i], sign) for i, (_, sign) in problem._stated_rows.items()}
    rows = zip(problem.quadratic_constraints, keys[m:], strict=True)
    problem.quadratic_constraints = [row._replace(name=key) for row, key in rows]
    return problem


def _is_feasible(problem: Problem, seconds: float, is_part: bool) -> bool | None:
    """By dives, and then by a prover. With no objective, the first solution ends the run."""
    is_small = len(problem.c) < _SMALL_PART
    dives, workers = (_FEW_DIVES, 1) if is_small else (_DIVES, None)
    options = Options(dives, time_limit=as_time_limit(seconds), workers=workers, device="cpu")
    with without_warnings():  # They would be about a problem that the user has never seen.
        try:
            result = solve_problem(problem, options, _native.Stop(options.seconds), Call(prove=True))
        except ModelError:  # A cone is not convex without the bound that gives its radius a sign.
            if not is_part:
                raise
            return None
    if result.interrupted:
        raise KeyboardInterrupt
    return False if result.status == "infeasible" else True if result.solutions else None

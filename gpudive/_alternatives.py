"""Several good solutions that differ from each other as much as they can."""

import copy
from dataclasses import replace
from functools import cached_property, partial
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._adapters.models import load
from gpudive._api import solve_problem, start_clock
from gpudive._model.arguments import is_amount
from gpudive._model.check import objective_of, violations
from gpudive._model.decisions import binaries, decisions_of, differing
from gpudive._model.errors import ModelError, warn
from gpudive._model.extended import with_columns, with_explicit_decisions, with_rows
from gpudive._model.problem import Problem
from gpudive._model.tolerances import FEASIBILITY, margin
from gpudive._model.types import Floats, Ints
from gpudive._options import Options
from gpudive._result.result import Result, Solution, distinct
from gpudive._run.call import Call
from gpudive._run.goals import rest_of
from gpudive._run.loading import load_in_time
from gpudive._run.progress import Progress
from gpudive._solver import split

_FIRST_SHARE = 0.4  # Of the time, for the best solution, which the allowance is measured from.
_SEARCHES = 3  # For each alternative. One that finds a new best solution can put the others out of range.
_USUAL_DIVES = 512  # For each search. With the moves of a run of few dives, it hardly leaves its start.
_MOST_GENERAL = 2000  # The general integers that one search moves apart. Each needs binaries of its own.
_REWARD = 0.2  # Of the allowance, for each decision that differs, where no row can keep to it.


def alternatives(model: Any, count: int = 3, within: float = 0.01, **options: Any) -> list[Solution]:
    """Returns up to `count` good solutions that differ in as many decisions as can be found, best first.

    Each has passed the check, and its objective is worse than the best one's by at most the share `within`.
    The options are those of `solve`. A time limit is for all of them together, and `n_dives` for each search.
    If fewer are found, a warning says so.
    """
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise ValueError(f"count must be a whole number of at least 1, not {count!r}")
    if not is_amount(within):
        raise ValueError(f"within must be a number of at least 0, such as 0.01, not {within!r}")
    settings, call = split(None, **options)
    if settings.n_dives is None and not settings.timed:
        settings = replace(settings, n_dives=_USUAL_DIVES)
    stop = start_clock(settings, call.cuopt is not None, call.client is not None)
    loaded = load_in_time(partial(load, model), stop, call.stop)
    if isinstance(loaded, Result):
        first, chosen = loaded, []
    else:
        problem = loaded.problem._as_it_stands()
        if len(problem.objectives) > 1:
            raise ModelError("alternatives needs one objective, and this model has several in order")
        first = _first_run(problem, settings, stop, call, _FIRST_SHARE if count > 1 else 1.0)
        candidates = _Candidates(problem, float(within), first.solutions)
        if first.solutions and first.stop_reason not in ("interrupt", "stop", "memory", "unbounded"):
            candidates.spread(count, settings, stop, call)
        chosen = sorted(candidates.most_diverse(count), key=candidates.rank)
    if len(chosen) < count:
        warn(
            f"{len(chosen)} of {count} alternatives were found; the best solution's status is {first.status}"
        )
    return chosen


def _first_run(problem: Problem, options: Options, stop: _native.Stop, call: Call, share: float) -> Result:
    """It ends after that share of the time if it has a solution by then, and else once it has one."""
    seconds, is_stopped = share * stop.remaining(), False

    def is_due(progress: Progress) -> bool:
        nonlocal is_stopped
        is_stopped = call.stop is not None and bool(call.stop(progress))
        return is_stopped or (progress.objective is not None and progress.seconds > seconds)

    result = solve_problem(problem, *rest_of(options, stop), replace(call, stop=is_due))
    return (
        replace(result, stop_reason="time_limit")
        if result.stop_reason == "stop" and not is_stopped
        else result
    )


class _Candidates:
    """Every solution that has been seen."""

    def __init__(self, problem: Problem, within: float, solutions: list[Solution]) -> None:
        self._problem, self._within, self._solutions = problem, within, list(solutions)
        self._sense = -1.0 if problem.maximize else 1.0
        self._is_general = problem.integer & ~binaries(problem) & (problem.lower < problem.upper)
        self._turn = 0

    @cached_property
    def _explicit(self) -> tuple[Problem, Ints]:
        explicit, switched = with_explicit_decisions(copy.copy(self._problem))
        explicit.objectives, explicit._plan = [], None
        return explicit, switched

    def spread(self, count: int, options: Options, stop: _native.Stop, call: Call) -> None:
        """A search that ends early leaves its time to the later ones."""
        for left in range(_SEARCHES * (count - 1), 0, -1):
            if stop.due() or self._search_apart(
                count, *rest_of(options, stop, 1 / left), call, stop.elapsed()
            ):
                return

    def rank(self, solution: Solution) -> float:
        return self._sense * solution.objective

    def _allowance(self) -> tuple[Solution, float]:
        best = min(self._solutions, key=self.rank)
        return best, self._within * abs(best.objective)

    def most_diverse(self, count: int) -> list[Solution]:
        """The best, and then each time the one that is furthest from those before it."""
        if not self._solutions:
            return []
        best, allowance = self._allowance()
        limit = self.rank(best) + allowance + (0 if allowance else margin(best.objective))
        near = distinct(
            self._problem, [best, *(each for each in self._solutions if self.rank(each) <= limit)]
        )
        chosen, distances = [best], np.full(len(near), np.inf)
        has_decisions = self._is_general.any() or not np.isnan(decisions_of(self._problem, best.x)).all()
        while len(chosen) < count:
            to_last = [self._distance(each, chosen[-1], has_decisions) for each in near]
            distances = np.minimum(distances, to_last)
            if not distances.any():
                break
            chosen.append(near[int(np.argmax(distances))])
        return chosen

    def _distance(self, a: Solution, b: Solution, has_decisions: bool) -> int:
        differs = np.abs(a.x - b.x) > FEASIBILITY
        if has_decisions:
            differs = differing(self._problem, a.x, b.x) | (differs & self._is_general)
        return int(differs.sum())

    def _search_apart(
        self, count: int, options: Options, stop: _native.Stop, call: Call, began: float
    ) -> bool:
        """Adds an alternative, or moves one further from the others. True if the user has ended it."""
        chosen = self.most_diverse(count)
        points = [np.append(each.x, each.x[self._explicit[1]] != 0) for each in chosen]
        self._turn += 1
        start = points.pop(1 + self._turn % (count - 1)) if len(chosen) == count else points[0]

        def keep(found: Solution) -> None:
            x = found.x[: len(self._problem.c)].copy()
            if not violations(self._problem, x):
                objective = objective_of(self._problem, x)
                self._solutions.append(
                    Solution(objective, x, began + found.seconds, found.move, self._problem)
                )

        problem = self._far_from(points)
        start = np.pad(start, (0, len(problem.c) - len(start)), constant_values=np.nan)
        result = solve_problem(problem, options, stop, replace(call, start=start, on_incumbent=keep))
        for found in result.solutions[1:]:
            keep(found)
        return result.stop_reason in ("interrupt", "stop", "memory")

    def _far_from(self, points: list[np.ndarray]) -> Problem:
        """A last column, which is rewarded, stays below the distance from each point."""
        explicit, (best, allowance) = self._explicit[0], self._allowance()
        has_curves = explicit._move_charges is not None or any(
            each.result is None for each in explicit._functions
        )
        is_linear = explicit.Q is None and not has_curves
        # With a row for the allowance, one more decision is worth all of it.
        reward = (allowance or max(abs(best.objective), 1.0)) * (2.0 if is_linear else _REWARD)
        is_binary, general = binaries(explicit), np.flatnonzero(self._is_general)
        general = np.sort(np.random.default_rng(self._turn).permutation(general)[:_MOST_GENERAL])
        problem, owners = _with_steps_away(explicit, general, points)
        problem = with_columns(
            problem, ["distance"], -self._sense * reward, float(is_binary.sum() + len(general))
        )
        rows = [np.r_[is_binary * (1 - 2 * np.round(x)), owners == k, -1] for k, x in enumerate(points)]
        used = [-float(np.round(x[is_binary]).sum()) for x in points]
        problem = with_rows(problem, ["distance"] * len(points), np.array(rows), used, np.inf)
        if not is_linear:
            return problem
        side = self._sense * (best.objective - explicit.offset) + (1 - 1e-6) * allowance
        costs = np.pad(self._sense * explicit.c, (0, len(problem.c) - len(explicit.c)))
        return with_rows(problem, ["allowance"], [costs], -np.inf, side)


def _with_steps_away(problem: Problem, general: Ints, points: list[Floats]) -> tuple[Problem, Ints]:
    """With binaries that put a general integer below or above its value in a point, and their points."""
    grid = np.meshgrid(np.arange(len(points)), general, [-1, 1])
    owners, columns, signs = (each.ravel() for each in grid)
    values = np.round(np.array(points)[owners, columns]) + signs
    least = np.where(problem.semicontinuous, problem.lower.clip(max=0), problem.lower)
    fits = (least[columns] <= values) & (values <= problem.upper[columns])
    owners, columns, signs, values = owners[fits], columns[fits], signs[fits], values[fits]
    n, m, places = len(problem.c), problem.A.shape[0], np.arange(len(owners))
    names = [f"step away {k}" for k in places]
    wider = with_columns(problem, names, upper=1.0, integer=True)
    entries = sparse.csr_array((signs, (places, columns)), shape=(len(places), len(wider.c)))
    wider = with_rows(wider, names, entries, signs * values, np.inf)
    wider.indicators = np.vstack([problem.indicators, np.c_[m + places, n + places, np.ones_like(places)]])
    return wider, owners

"""`scenarios`: several variants of one model, each of which starts from the others' plans."""

import math
import threading
from collections.abc import Hashable, Iterator, Mapping
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any

from gpudive import _native
from gpudive._adapters.models import load
from gpudive._api import solve_problem, start_clock, store_or_warn
from gpudive._edits.fixing import with_decisions_held
from gpudive._formats.points import plan_of
from gpudive._model.errors import ModelError, import_extra
from gpudive._model.problem import Problem
from gpudive._options import Options
from gpudive._result.result import Result
from gpudive._result.tables import costs_by_family
from gpudive._run.call import Call
from gpudive._run.memory import Memory
from gpudive._run.progress import Progress
from gpudive._solver import split

# The first scenario gets this share of the time. All others begin from its plan, and so gain from its search
# too.
_FIRST_SHARE = 0.6
_POLL_SECONDS = 0.05
_LEAST_TURN = 0.05  # Seconds. A second turn that is shorter would be over before its search had begun.


class Scenarios(Mapping[Any, Result]):
    """Maps the name of each scenario to its Result."""

    def __init__(self, results: dict[Any, Result]) -> None:
        self._results = results

    def __getitem__(self, name: Hashable) -> Result:
        return self._results[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return f"Scenarios({self._results!r})"

    def to_frame(self) -> Any:
        """Returns a pandas table with a row for each scenario.

        Its columns are the status, the objective, the bound, the gap, the number of decisions that differ
        from the first scenario's, and the objective's part for each family of variables.
        """
        pandas, first = import_extra("pandas", "pandas"), next(iter(self.values()))
        rows = []
        for result in self.values():
            row: dict[str, Any] = {
                name: getattr(result, name) for name in ("status", "objective", "bound", "gap")
            }
            row["changes"] = len(result.changes(first)) if result.solutions and first.solutions else None
            for best in result.solutions[:1]:
                row |= {
                    f"{family} cost": cost for family, cost in costs_by_family(best._problem, best.x).items()
                }
            rows.append(row)
        return pandas.DataFrame(rows, pandas.Index(list(self), name="scenario", tupleize_cols=False))


def scenarios(models: Mapping[Any, Any], keep: Any = None, **options: Any) -> Scenarios:
    """Solves variants of one model, such as those of `problem.replace(row_lower=...)`, in one call.

    models: maps a name to anything that `solve` takes. Variables are matched by name.
    keep: a plan, whose decisions are then held in every scenario. Only the quantities adapt.
    The options are those of `solve`, but for `on_incumbent` and `display`. A time limit is for all scenarios
    together, and `n_dives` for each. Returns a mapping from the names to Results, which has a `to_frame()`.
    """
    if not isinstance(models, Mapping) or not models:
        raise TypeError(
            f"scenarios takes a mapping from names to models, with at least one, not {models!r:.60}"
        )
    settings, call = split(Memory() if keep is None else None, **options)
    if call.on_incumbent or call.display:
        raise TypeError("scenarios run side by side, so they take neither on_incumbent nor display")
    stop = start_clock(settings, call.cuopt is not None, call.client is not None)
    loaded, problems = {}, {}
    for name, model in models.items():
        try:
            loaded[name] = load(model)
            problem = loaded[name].problem._as_it_stands()
            problems[name] = problem if keep is None else with_decisions_held(problem, plan_of(problem, keep))
        except ModelError as error:
            raise ModelError(f"scenario {name!r}: {error}") from None
    if keep is not None and call.start is None:
        call = replace(call, start=keep)
    results = _Batch(problems, settings, stop, call).solve()
    for name, result in results.items():
        store_or_warn(loaded[name], result)
    return Scenarios(results)


class _Batch:
    """The runs of the scenarios, which share their plans through the call's memory."""

    def __init__(
        self, problems: dict[Any, Problem], options: Options, stop: _native.Stop, call: Call
    ) -> None:
        self._problems, self._options, self._stop, self._call = problems, options, stop, call
        self._results: dict[Any, Result] = {}
        self._is_interrupted = threading.Event()

    def solve(self) -> dict[Any, Result]:
        names, timed = list(self._problems), self._options.timed
        if self._call.memory is not None:
            self._run_all(names[:1], _FIRST_SHARE if len(names) > 1 else 1.0)
        self._run_all([name for name in names if name not in self._results], 1.0)
        # Those that have ended early leave time, in which the others go on from all plans so far.
        unfinished = [name for name in names if self._results[name].stop_reason == "time_limit"]
        if timed and unfinished and self._stop.remaining() > _LEAST_TURN * len(unfinished):
            self._run_all(unfinished, 1.0)
        return {name: self._results[name] for name in names}

    def _run_all(self, names: list[Any], share: float) -> None:
        """Runs them side by side in this share of the time that is left.

        Ctrl-C ends them with what they have.
        """
        if not names:
            return
        at_once = min(len(names), self._options.threads)
        workers, end = self._options.threads // at_once, self._stop.elapsed() + share * self._stop.remaining()
        with ThreadPoolExecutor(at_once, "gpudive") as threads:
            runs: list[Future[None]] = []
            try:
                for place, name in enumerate(names):
                    turns_left = -(-(len(names) - place) // at_once)
                    runs.append(threads.submit(self._run, name, workers, end, turns_left))
                # A wait without a timeout can miss Ctrl-C, if a library has changed how signals are handled.
                while (waited := wait(runs, _POLL_SECONDS, FIRST_EXCEPTION)).not_done:
                    for run in waited.done:
                        run.result()
            except KeyboardInterrupt:
                self._is_interrupted.set()
            except BaseException:
                self._is_interrupted.set()
                raise
        for run in runs:
            run.result()

    def _run(self, name: Any, workers: int, end: float, turns_left: int) -> None:
        options, call, earlier = replace(self._options, workers=workers), self._call, self._results.get(name)
        seconds = max(end - self._stop.elapsed(), 0) / turns_left if options.timed else math.inf
        has_stopped = False

        def is_due(progress: Progress) -> bool:
            nonlocal has_stopped
            has_stopped = call.stop is not None and bool(call.stop(progress))
            return has_stopped or self._is_interrupted.is_set()

        # Without a time limit no result may depend on which others have ended, so only the first is learnt.
        is_learnt = options.timed or not self._results
        memory = call.memory if is_learnt or call.memory is None else call.memory.copy()
        start = earlier if earlier and earlier.solutions else call.start
        options = options.with_seconds(seconds)
        own_call = replace(call, stop=is_due, memory=memory, start=start)
        result = solve_problem(self._problems[name], options, _native.Stop(options.seconds), own_call)
        if result.stop_reason == "stop" and not has_stopped:
            result = replace(result, stop_reason="interrupt", interrupted=True)
        if result.solutions or not (earlier and earlier.solutions):
            self._results[name] = replace(result, start=earlier.start) if earlier else result

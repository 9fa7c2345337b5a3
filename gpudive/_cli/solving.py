"""The command `solve`."""

import math
import signal
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from gpudive._api import solve_problem, start_clock
from gpudive._cli.files import require_apart, require_own_files, require_picture_format, write_or_print
from gpudive._cli.output import Exit, complain, say
from gpudive._formats.files import read_file
from gpudive._formats.sheets import write_prices
from gpudive._formats.solutions import format_for
from gpudive._model.errors import import_extra
from gpudive._model.problem import Problem
from gpudive._model.tolerances import margin
from gpudive._options import Options
from gpudive._result.result import Result, Solution
from gpudive._run.call import Call
from gpudive._run.loading import load_in_time
from gpudive._run.progress import Progress

EXITS = {"no_solution": Exit.NO_SOLUTION, "infeasible": Exit.INFEASIBLE, "unbounded": Exit.UNBOUNDED}


def solve(given: Namespace) -> int:
    rule = _StopRule(given.target, given.stall)
    # A run that is told when to stop is not cut short by the default of 64 dives.
    is_open_ended = given.time_limit is None and given.dives is None and rule.is_set
    options = Options(
        given.dives,
        given.seed,
        math.inf if is_open_ended else given.time_limit,
        given.workers,
        given.device,
        given.strategy,
        gap=given.gap,
    )
    kept = _solution_files(given)
    has_resumed = given.resume and Path(given.resume).is_file() and Path(given.resume).stat().st_size > 0
    start = given.resume if has_resumed else given.start
    stop = start_clock(options, given.cuopt is not None, given.scheduler is not None)
    keepers = [_Keeper(path, given.format) for path in kept]
    with ExitStack() as stack:
        stack.enter_context(sigterm_interrupts())
        problem = load_in_time(partial(read_file, given.file, given.max_bytes), stop, None)
        client = None
        if given.scheduler is not None:
            client = import_extra("distributed", "dask").Client(given.scheduler, timeout=10)
            stack.enter_context(client)
        if isinstance(problem, Result):  # The time was up before the file had been read.
            result = problem
        else:

            def on_progress(progress: Progress) -> bool:
                for keeper in keepers:
                    keeper.flush()
                return rule.is_met(progress, problem)

            def on_incumbent(found: Solution) -> None:
                for keeper in keepers:
                    keeper.offer(found)

            call = Call(on_incumbent, not given.quiet, start, given.prove, given.cuopt, client, on_progress)
            result = solve_problem(problem, options, stop, call)
            result = replace(result, stop_reason=rule.reason) if result.stop_reason == "stop" else result
    try:
        for path in kept if result.solutions else ():
            write_or_print(result, path, given.format, given.json)
        for path in filter(None, () if result.solutions else (*kept, given.prices)):
            if Path(path).is_file():
                complain("warning", f"this run has no solution; {path} is an older file, and is still there")
        if given.prices and result.solutions and result.status != "unbounded":
            write_prices(given.prices, result.prices, result.reduced_costs)
        if given.plot:
            result.plot(given.plot)
    finally:  # The result is still of use if the disk is not. Files come first, in case nobody reads this.
        if given.json:
            print(result.to_json())
        elif not given.quiet:
            for line in result.summary(all_moves=given.verbose).splitlines():
                say(line)
    if result.interrupted and not result.solutions:
        return Exit.INTERRUPTED
    return EXITS.get(result.status, Exit.SHORT if _falls_short(result, options, given.target) else Exit.OK)


def _solution_files(given: Namespace) -> list[str]:
    """Returns the files that get the solution, after making sure that every output can be written."""
    reports = {"--prices": given.prices, "--plot": given.plot}
    kept = {"--output": given.output, "--resume": given.resume}
    for option, path in kept.items():
        require_own_files({option: path} | reports, given.file)
        if path and format_for(path, given.format) == "xlsx":
            import_extra("openpyxl", "xlsx")
    require_apart({"--start": given.start} | reports)  # Only the solution may take the place of the start.
    if given.plot:
        require_picture_format(Path(given.plot))
    return list(dict.fromkeys(filter(None, kept.values())))


def _falls_short(result: Result, options: Options, target: float | None) -> bool:
    """Whether a gap or a target was asked for, and neither was reached."""
    if not result.solutions or not (options.has_gap or target is not None):
        return False
    best = result.solutions[0]
    has_gap = options.has_gap and (
        result.status == "optimal" or options.accepts(best.objective, result.bound)
    )
    return not (has_gap or (target is not None and _reaches(best.objective, target, best._problem)))


def _reaches(objective: float, target: float, problem: Problem) -> bool:
    return (target - objective) * (1 if problem.maximize else -1) <= margin(target)


class _StopRule:
    def __init__(self, target: float | None, stall: float | None) -> None:
        if target is not None and not math.isfinite(target):
            raise ValueError(f"--target must be a finite number, not {target}")
        if stall is not None and not stall > 0:
            raise ValueError(f"--stall must be a positive number of seconds, not {stall}")
        self._target, self._stall = target, stall
        self.is_set = target is not None or stall is not None
        self.reason = ""

    def is_met(self, progress: Progress, problem: Problem) -> bool:
        if self._target is not None and len(problem.objectives) > 1:
            raise ValueError("--target needs one objective, and this model has several in order")
        if self._target is not None and progress.objective is not None:
            self.reason = "target" if _reaches(progress.objective, self._target, problem) else ""
        if self._stall is not None and progress.seconds_since_improvement >= self._stall:
            self.reason = self.reason or "stall"
        return bool(self.reason)


class _Keeper:
    """Keeps the newest incumbent on disk, without letting writes take more than a tenth of the time."""

    def __init__(self, path: str, solver: str | None) -> None:
        self._solver = solver
        self._path = path if Path(path).is_file() or not Path(path).exists() else None
        self._waiting: Solution | None = None
        self._next = 0.0

    def offer(self, found: Solution) -> None:
        self._waiting = found

    def flush(self) -> None:
        began = time.monotonic()
        if self._path and self._waiting and began >= self._next:
            try:
                self._waiting.write(self._path, self._solver)
            except OSError as error:
                complain("warning", f"{self._path}: {error.strerror}; it will be tried again at the end")
                self._path = None
            self._waiting, self._next = None, began + 10 * (time.monotonic() - began)


@contextmanager
def sigterm_interrupts() -> Iterator[None]:
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)

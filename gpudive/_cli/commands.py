"""The commands that work on a model."""

import errno
import math
import os
import signal
import tempfile
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np

from gpudive._adapters.models import read
from gpudive._api import solve_problem, start_clock
from gpudive._cli.output import Exit, complain, report, say
from gpudive._formats.files import read_file
from gpudive._formats.sheets import write_prices
from gpudive._formats.solutions import read_solution, solution_text
from gpudive._model.check import objective_of, violations
from gpudive._model.decisions import binaries
from gpudive._model.errors import import_extra
from gpudive._model.numerics import hazards_of, ranges_of
from gpudive._model.problem import Problem
from gpudive._model.restated import Restated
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
    require_own_files({"--output": given.output, "--prices": given.prices, "--plot": given.plot}, given.file)
    if given.start:  # Only the solution may take the place of the start.
        require_apart({"--start": given.start, "--prices": given.prices, "--plot": given.plot})
    if given.plot:
        _require_picture_format(Path(given.plot))
    stop = start_clock(options, given.cuopt is not None, given.scheduler is not None)
    keeper = _Keeper(given.output, given.format)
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
                keeper.flush()
                return rule.is_met(progress, problem)

            call = Call(
                keeper.offer, not given.quiet, given.start, given.prove, given.cuopt, client, on_progress
            )
            result = solve_problem(problem, options, stop, call)
            result = replace(result, stop_reason=rule.reason) if result.stop_reason == "stop" else result
    try:
        if given.output and result.solutions:
            write_or_print(result, given.output, given.format, given.json)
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
    return (
        Exit.INTERRUPTED if result.interrupted and not result.solutions else EXITS.get(result.status, Exit.OK)
    )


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
            shortfall = (self._target - progress.objective) * (1 if problem.maximize else -1)
            self.reason = "target" if shortfall <= margin(self._target) else ""
        if self._stall is not None and progress.seconds_since_improvement >= self._stall:
            self.reason = self.reason or "stall"
        return bool(self.reason)


class _Keeper:
    """Keeps the newest incumbent on disk, without letting writes take more than a tenth of the time."""

    def __init__(self, path: str | None, solver: str | None) -> None:
        self._solver = solver
        self._path = path if path and (Path(path).is_file() or not Path(path).exists()) else None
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


def write_or_print(result: Result, path: str, chosen: str | None, is_printed: bool) -> None:
    """If the disk fails, the values go to standard output, unless the result's JSON is going there anyway."""
    try:
        result.write(path, chosen)
    except OSError:
        if not is_printed:
            complain("warning", f"{path} cannot be written, so the solution is on standard output")
            best = result.solutions[0]
            for line in solution_text(best._problem, best.x, "scip").splitlines():
                say(line)
        raise


def require_own_files(outputs: dict[str, str | None], model: str) -> None:
    """Each output, by its option, must be writable and have a file of its own."""
    for path in filter(None, outputs.values()):
        _require_writable(Path(path), Path(model))
    require_apart(outputs)


def require_apart(files: dict[str, str | None]) -> None:
    named = [(option, Path(path)) for option, path in files.items() if path]
    for (first, one), (second, other) in combinations(named, 2):
        exist = one.exists() and other.exists()
        if one.is_file() and one.samefile(other) if exist else one.resolve() == other.resolve():
            raise ValueError(f"{second} needs a file of its own, not '{other}', which {first} names too")


def _require_writable(path: Path, model: Path) -> None:
    if path.is_dir():
        raise OSError(errno.EISDIR, "is a folder, so it cannot be written", str(path))
    if path.exists() and model.exists() and path.samefile(model):
        raise OSError(errno.EEXIST, "is the model file, which will not be overwritten", str(path))
    if path.exists() and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, "cannot be written: it is read-only", str(path))
    if path.is_file() or not path.exists():
        try:
            tempfile.NamedTemporaryFile(dir=path.resolve().parent).close()
        except OSError as error:
            raise OSError(error.errno, f"cannot be written: {error.strerror}", str(path)) from None


def _require_picture_format(path: Path) -> None:
    formats = import_extra("matplotlib.backend_bases", "plot").FigureCanvasBase.get_supported_filetypes()
    if path.suffix[1:].lower() not in formats:
        raise ValueError(
            f"--plot needs a file name that ends in .png, .svg, .pdf or the like, not '{path.name}'"
        )


@contextmanager
def sigterm_interrupts() -> Iterator[None]:
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def check(given: Namespace) -> int:
    problem = read(given.file, max_bytes=given.max_bytes)
    x = read_solution(given.solution, problem)
    found = violations(problem, x, 20)
    objective = objective_of(problem, x) if np.isfinite(x).all() else None
    report(
        {"status": "infeasible" if found else "feasible", "objective": objective, "violations": found},
        given.json,
    )
    return Exit.NO_SOLUTION if found else Exit.OK


def info(given: Namespace) -> int:
    problem = read(given.file, max_bytes=given.max_bytes)
    restated = Restated(problem)
    binary = binaries(problem)
    facts = {
        "sense": "maximize" if problem.maximize else "minimize",
        "variables": len(problem.c),
        "binaries": int(binary.sum()),
        "general_integers": int((problem.integer & ~binary).sum()),
        "rows": problem.A.shape[0],
        "nonzeros": problem.A.nnz,
        "quadratic_nonzeros": 0 if problem.Q is None else problem.Q.nnz,
        "quadratic_constraints": len(problem.quadratic_constraints),
        "general_constraints": len(problem._functions),
        "sets": len(problem.cardinality) + len(problem.sos2),
        "switches": len(restated.kinds),
        "switches_by_kind": dict(Counter(restated.kinds)),
        "unbounded_switches": int(np.isinf(restated.model.upper[restated.model.switches.variable]).sum()),
    }
    ranges = ranges_of(problem)
    in_words = {name: f"{ends[0]:.3g} to {ends[1]:.3g}" if ends else "none" for name, ends in ranges.items()}
    report(
        facts | {"ranges": ranges if given.json else in_words, "warnings": hazards_of(problem)}, given.json
    )
    return Exit.OK

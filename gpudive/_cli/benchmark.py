"""The command `bench`: several seeds on each model, alone or against other solvers."""

import json
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from gpudive._adapters.models import read
from gpudive._api import solve_model
from gpudive._bench import peers, report
from gpudive._bench.runs import described, processes
from gpudive._cli.files import require_own_files
from gpudive._cli.output import Exit, complain, say
from gpudive._cli.solving import sigterm_interrupts
from gpudive._formats.sheets import write_records
from gpudive._formats.solutions import FORMAT_VERSION
from gpudive._model.errors import import_extra, without_warnings
from gpudive._model.problem import Problem
from gpudive._options import Options

PEERS = peers.ON_ONE_CORE | peers.ON_ALL_CORES
_FILES = ("runs.csv", "summary.csv", "gaps.png")
_HEADINGS = {"first_solution_seconds": "first s", "dives_per_second": "dives/s"}


def bench(given: Namespace) -> int:
    if given.seeds < 1:
        raise ValueError(f"--seeds must be at least 1, not {given.seeds}")
    options = Options(given.dives, 0, given.time_limit, given.workers, given.device, given.strategy)
    paths, folder = list(dict.fromkeys(map(Path, given.models))), Path(given.out)
    for path in paths:  # A mistyped name must not wait for the runs before it.
        path.open("rb").close()
    if "cp-sat" in given.against:
        import_extra("ortools", "bench")
    folder.mkdir(parents=True, exist_ok=True)
    for path in paths:
        require_own_files({name: str(folder / name) for name in _FILES}, str(path))
    names = (
        [path.name for path in paths]
        if len({path.name for path in paths}) == len(paths)
        else list(map(str, paths))
    )
    benchmark, code = _Benchmark(options, given, len(paths)), Exit.OK
    try:
        with sigterm_interrupts():
            for path, name in zip(paths, names, strict=True):
                benchmark.measure(path, name)
    except KeyboardInterrupt:
        code = Exit.INTERRUPTED
    finally:  # The runs that have ended are kept, whatever has stopped the others.
        _publish([model for model in benchmark.models if model.runs], folder, given.json)
    return code


class _Benchmark:
    def __init__(self, options: Options, given: Namespace, count: int) -> None:
        self.models: list[report.ModelRuns] = []
        self._options, self._given, self._against = options, given, list(dict.fromkeys(given.against))
        self._done, self._total = 0, count * given.seeds * (1 + len(self._against))

    def measure(self, path: Path, name: str) -> None:
        problem, seeds = read(path, max_bytes=self._given.max_bytes), range(self._given.seeds)
        self.models.append(model := report.ModelRuns(name, problem.maximize, self._options.time_limit))
        for seed in seeds:
            result = solve_model(problem, replace(self._options, seed=seed))
            if result.interrupted:
                raise KeyboardInterrupt
            self._note(model, "gpudive", described(result))
        if not self._against:
            return
        with _readable_by_scip(problem) as readable:
            for peer, seed in product(self._against, seeds):
                self._note(model, peer, _run_of(peer, readable, seed, model))

    def _note(self, model: report.ModelRuns, solver: str, run: peers.Run) -> None:
        own = model.runs.setdefault(solver, [])
        own.append(run)
        self._done += 1
        outcome = f"{run['trace'][-1][1]:.10g}" if run["trace"] else run["status"]
        if run["rejected"]:
            complain("warning", f"the solution of {solver} for {model.name} fails the check")
        if not self._given.quiet and sys.stderr is not None:
            with suppress(OSError):
                line = f"{model.name}, {solver}, seed {len(own) - 1}: {outcome} in {run['seconds']:.2f} s"
                say(f"[{self._done}/{self._total}] {line}", sys.stderr)


@contextmanager
def _readable_by_scip(problem: Problem) -> Iterator[Path]:
    """The peers get their model through SCIP's reader, which takes fewer files than gpudive's does, and reads
    some in another way. So they get the model as gpudive has read it."""
    with tempfile.TemporaryDirectory() as folder:
        with without_warnings():  # They would be about a file that the user never sees.
            problem.write(copy := Path(folder, "model.mps"))
        yield copy


def _run_of(peer: str, path: Path, seed: int, model: report.ModelRuns) -> peers.Run:
    with processes(1) as pool:
        try:
            return pool.submit(PEERS[peer], path, seed, model.horizon).result()
        except Exception as error:  # A peer's failure, even a crash, must not cost the other runs.
            complain("warning", f"{peer} has failed on {model.name}: {error}")
            return peers.NOT_TAKEN


def _publish(models: list[report.ModelRuns], folder: Path, as_json: bool) -> None:
    if not models:
        return
    records = [record for model in models for record in model.records()]
    summary = report.summary_of(records)
    try:
        write_records(folder / _FILES[0], records)
        write_records(folder / _FILES[1], summary)
        try:
            report.plot(models, folder / _FILES[2])
        except ImportError as error:
            complain("warning", f"no new {_FILES[2]} is written: {error}")
    finally:
        if as_json:
            print(
                json.dumps(
                    {"format_version": FORMAT_VERSION, "summary": summary, "runs": records}, allow_nan=False
                )
            )
        else:
            _print_table(summary)


def _print_table(rows: list[dict[str, Any]]) -> None:
    def shown(name: str, value: Any) -> str:
        if not isinstance(value, float):
            return "-" if value is None else str(value)
        digits = 8 if name in ("least", "median", "greatest") else 3
        return f"{float(f'{value:.{digits}g}'):.10g}"

    lines = [
        [_HEADINGS.get(name, name) for name in rows[0]],
        *([shown(*cell) for cell in row.items()] for row in rows),
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        say("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())

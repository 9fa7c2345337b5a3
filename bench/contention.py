"""How much of the workers' time is serial: spent under the GIL, or in a turn at the shared state.

Each run has a process of its own, which py-spy samples from outside. The turns are timed by the run itself.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import gpudive
from bench.setting import Setting, name_of
from gpudive import _native
from gpudive._options import Options
from gpudive._run.local import Run

_WORKERS = 2
_SAMPLES_PER_SECOND = 250
# A sample with one of these functions on its stack is in a turn, and must not be counted twice.
_IN_A_TURN = ("_assign ", "end ", "note_progress ", "turn ", "finished ")


def run(setting: Setting) -> None:
    if shutil.which("py-spy") is None:
        raise SystemExit("this experiment needs py-spy, from the extra 'bench'")
    rows = [{"model": name_of(path)} | _measure(path, setting.seconds) for path in setting.models]
    median = {key: float(np.median([row[key] for row in rows])) for key in list(rows[0])[1:]}
    setting.table("contention", [*rows, {"model": "median"} | median])


def _measure(path: Path, seconds: float) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        stacks, report = Path(folder, "stacks"), Path(folder, "report")
        sampler = ["py-spy", "record", "--gil", "--nonblocking", "--format", "raw", "--output", stacks]
        solver = [sys.executable, "-m", "bench.contention", path, str(seconds), report]
        # py-spy's exit code says only how it has noticed the end of the process.
        subprocess.run([*sampler, "--rate", str(_SAMPLES_PER_SECOND), "--", *solver], capture_output=True)
        measured = json.loads(report.read_text())
        samples = sum(
            int(line.rsplit(" ", 1)[1])
            for line in stacks.read_text().splitlines()
            if "work (" in line and not any(f";{name}" in line for name in _IN_A_TURN)
        )
    workers_seconds = _WORKERS * measured["seconds"]
    gil, turns = samples / _SAMPLES_PER_SECOND / workers_seconds, measured["turns"] / workers_seconds
    return {"GIL outside turns %": 100 * gil, "turns %": 100 * turns, "serial %": 100 * (gil + turns)}


def _solve(path: str, seconds: str, report: str) -> None:
    problem, options = gpudive.read(path), Options(time_limit=float(seconds), workers=_WORKERS)
    solving = Run(problem, options, _native.Stop(options.seconds))
    solving.advance(options.dives, lambda found: None)
    Path(report).write_text(json.dumps({"seconds": solving.stop.elapsed(), "turns": solving.lock_seconds}))


if __name__ == "__main__":
    _solve(*sys.argv[1:])

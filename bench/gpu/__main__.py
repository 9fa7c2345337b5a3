"""Tests and measures gpudive on a GPU. A part that fails does not keep the later ones from running."""

import argparse
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from bench import generators
from bench.gpu import rates, solves
from bench.gpu.record import Visit
from bench.setting import models_in


def run_tests(visit: Visit) -> None:
    command = [sys.executable, "-m", "pytest", "-m", "gpu", "-v", *["--emulate-gpu"] * visit.is_rehearsal]
    log, began = visit.out / "tests.log", time.perf_counter()
    with open(log, "w", encoding="utf-8") as file:
        status = subprocess.run(command, stdout=file, stderr=subprocess.STDOUT).returncode
    lines = log.read_text("utf-8").splitlines()
    if status:
        print(*lines[-60:], sep="\n")
    visit.table("tests").add({"outcome": lines[-1].strip("= "), "seconds": time.perf_counter() - began})
    if status:
        raise RuntimeError(f"the GPU tests have failed; see {log}")


PARTS = {"tests": run_tests, "pdhg": rates.run, "solves": solves.run_devices, "workers": solves.run_workers}


@contextmanager
def emulation() -> Iterator[None]:
    import pytest

    from tests.kernels.cuda import double

    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        library = double.build(Path(folder), "emulation", "-shared", "-fPIC")
        with double.Device(library, threads=1).installed(patch):
            yield


def main() -> int:
    parser = argparse.ArgumentParser("bash bench/on-gpu", description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    add("--models", type=Path, metavar="FOLDER", help="default: two of the project's own generators")
    add("--out", type=Path, default=Path("bench/out/gpu"), metavar="FOLDER", help="default: bench/out/gpu")
    add("--commit-file", type=Path, default=Path("wheelhouse/COMMIT"), help=argparse.SUPPRESS)
    add("--rehearse", action="store_true", help="on the CPU emulation, at small sizes")
    given = parser.parse_args()
    for name in set(given.parts) - PARTS.keys():
        parser.error(f"there is no part '{name}'; choose from {', '.join(PARTS)}")
    given.out.mkdir(parents=True, exist_ok=True)
    if given.models is None:
        scale = 0.1 if given.rehearse else 4
        models = [
            generators.write(given.out / "models", family, scale) for family in ("lots", "supply-setup")
        ]
    elif not (models := models_in(given.models) if given.models.is_dir() else []):
        parser.error(f"there is no MPS, LP or CIP file in {given.models}")
    models.sort(key=lambda path: path.stat().st_size)
    visit, failed = Visit(models, given.out, given.commit_file, given.rehearse), []
    with emulation() if given.rehearse else nullcontext():
        for name in given.parts or PARTS:
            try:
                PARTS[name](visit)
            except Exception:
                traceback.print_exc()
                failed.append(name)
    print(f"\nFailed: {', '.join(failed)}" if failed else f"\nAll parts have passed; see {given.out}")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())

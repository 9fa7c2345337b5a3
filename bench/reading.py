"""The time and memory that reading a file takes, beside HiGHS's `readModel`."""

import gzip
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import highspy

import gpudive
from bench.setting import Setting, name_of
from gpudive._bench.runs import processes

_LARGEST = 5
_REPEATS = 2


def _highs(path: Path) -> highspy.Highs:
    highs = highspy.Highs()
    highs.silent()
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise ValueError(f"HiGHS cannot read {path}")
    return highs


def _forms(path: Path, folder: Path) -> list[Path]:
    """The model as HiGHS writes it, so that both can read it."""
    highs, plain, packed, lp = _highs(path), folder / "m.mps", folder / "m.mps.gz", folder / "m.lp"
    highs.writeModel(str(plain))
    highs.writeModel(str(lp))
    with open(plain, "rb") as source, gzip.open(packed, "wb", compresslevel=3) as target:
        shutil.copyfileobj(source, target)
    return [plain, packed, lp]


def _seconds(reader: Callable[[Path], object], path: Path) -> float:
    began = time.perf_counter()
    reader(path)
    return time.perf_counter() - began


def _seconds_and_mib(path: Path) -> tuple[float, float]:
    def peak() -> float:
        status = Path("/proc/self/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) / 1024

    before = peak()
    return _seconds(gpudive.read, path), peak() - before


def _write_chain(path: Path, n: int) -> None:
    rows = "".join(f" r{j}: 3 x{j} - 2.5 x{j + 1} + x{j // 2} >= {j % 7}\n" for j in range(n))
    path.write_text(f"Minimize\n x0\nSubject To\n{rows}End\n")


def run(setting: Setting) -> None:
    rows, growth = [], []
    with tempfile.TemporaryDirectory() as folder:
        for model in sorted(setting.models, key=lambda path: -path.stat().st_size)[:_LARGEST]:
            row: dict[str, object] = {"model": name_of(model)}
            for path in _forms(model, Path(folder)):
                own, peer = (
                    min(_seconds(reader, path) for _ in range(_REPEATS)) for reader in (gpudive.read, _highs)
                )
                row |= {f"{path.name[2:]} s": own, f"{path.name[2:]} ratio": own / peer}
            rows.append(row)
        for n in (100_000, 1_000_000):
            _write_chain(chain := Path(folder, "chain.lp"), int(n * setting.scale))
            for path in _forms(chain, Path(folder)):
                with processes(1) as pool:
                    seconds, mib = pool.submit(_seconds_and_mib, path).result()
                growth.append(
                    {"rows": int(n * setting.scale), "form": path.name[2:], "s": seconds, "MiB": mib}
                )
    setting.table("reading", rows)
    setting.table("reading-growth", growth)

"""A visit's settings, and the tables that it writes row by row, so that a visit cut short loses nothing."""

import csv
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from bench.setting import shown
from gpudive._cores import usable_cores
from gpudive._kernels.cuda import driver


@dataclass
class Visit:
    models: list[Path]  # Smallest first.
    out: Path
    commit_file: Path  # For a copy of the tree that has no history.
    is_rehearsal: bool

    @cached_property
    def stamp(self) -> dict[str, Any]:
        """What ran where. Every row carries it."""
        card = driver.require_device().cuda.runtime.getDeviceProperties(0)["name"].decode()
        described = subprocess.run(
            "git describe --always --dirty", shell=True, capture_output=True, text=True
        )
        commit = described.stdout if described.returncode == 0 else self.commit_file.read_text("utf-8")
        return {"card": card, "cores": usable_cores(), "commit": commit.strip()}

    def table(self, name: str) -> "Table":
        print(f"\n{name}: {', '.join(f'{key} {value}' for key, value in self.stamp.items())}", flush=True)
        return Table(self.out / f"{name}.csv", self.stamp)


class Table:
    """All rows must have the same columns."""

    def __init__(self, path: Path, stamp: dict[str, Any]) -> None:
        self._path, self._stamp, self._is_begun = path, stamp, False

    def add(self, row: dict[str, Any]) -> None:
        with open(self._path, "a" if self._is_begun else "w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, [*row, *self._stamp])
            if not self._is_begun:
                writer.writeheader()
                print("|", " | ".join(row), "|\n|" + " --- |" * len(row))
            writer.writerow(row | self._stamp)
        self._is_begun = True
        print("|", " | ".join(map(shown, row.values())), "|", flush=True)

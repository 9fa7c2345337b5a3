"""What the experiments run on, and where their tables go."""

import csv
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from bench import generators

_SUFFIXES = {".mps", ".lp", ".cip"}


def name_of(path: Path) -> str:
    return path.name.removesuffix(".gz").rsplit(".", 1)[0]


def models_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if _SUFFIXES & set(path.suffixes))


def is_held_out(path: Path) -> bool:
    """A fixed third of all names, which tuning must not look at."""
    return zlib.crc32(name_of(path).encode()) % 3 == 0


@dataclass
class Setting:
    folders: list[Path]  # Without any, the project's own generators give the models.
    best_known_file: Path | None
    only: list[str]
    seeds: int
    seconds: float
    scale: float
    out: Path
    resume: bool
    release: str
    stops_at_best: bool

    @cached_property
    def sets(self) -> dict[str, list[Path]]:
        """The models, by the name of their folder."""
        found = {folder.resolve().name: models_in(folder) for folder in self.folders} or {
            "own": [self.own(family) for family in generators.FAMILIES]
        }
        chosen = {
            group: [path for path in paths if not self.only or any(part in path.name for part in self.only)]
            for group, paths in found.items()
        }
        if not any(chosen.values()):
            raise ValueError("no MPS, LP or CIP file matches --models and --only")
        return {group: paths for group, paths in chosen.items() if paths}

    @property
    def models(self) -> list[Path]:
        return [path for paths in self.sets.values() for path in paths]

    @cached_property
    def best_known(self) -> dict[str, float]:
        if self.best_known_file is None:
            return {}
        with open(self.best_known_file, newline="", encoding="utf-8-sig") as file:
            rows = csv.DictReader(file)
            if not {"model", "objective"} <= set(rows.fieldnames or ()):
                raise ValueError(f"{self.best_known_file} needs the columns 'model' and 'objective'")
            return {row["model"]: float(row["objective"]) for row in rows if row["objective"]}

    def own(self, family: str, scale: float = 1.0) -> Path:
        return generators.write(self.out / "models", family, scale * self.scale)

    def one(self, name: str, family: str) -> Path:
        """The model of this name, or else a generated one of its kind."""
        named = [path for path in self.models if name_of(path) == name] if self.folders else []
        return named[0] if named else self.own(family)

    def table(self, name: str, rows: Sequence[dict[str, Any]], show: bool = True) -> None:
        """Writes NAME.csv, and prints the rows as Markdown."""
        columns = list(dict.fromkeys(column for row in rows for column in row))
        with open(self.out / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, columns)
            writer.writeheader()
            writer.writerows(rows)
        if show:
            cells = [[shown(row.get(column)) for column in columns] for row in rows]
            lines = ["| " + " | ".join(line) + " |" for line in [columns, ["---"] * len(columns), *cells]]
            print(f"\n{name}", *lines, sep="\n", flush=True)


def shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.2f}" if abs(value) >= 1 else f"{value:.3f}"
    return "" if value is None else str(value)

"""The progress of a run, on standard error."""

import math
import sys
from collections.abc import Callable
from types import TracebackType
from typing import Any, TextIO

from gpudive._result.result import Solution, relative_gap


class _Forgiving:
    """A stream that drops what it cannot write: a closed or full one must not end the search."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream
        self.encoding = getattr(stream, "encoding", None) or "utf-8"

    def _try(self, action: Callable[[TextIO], Any]) -> Any:
        try:
            return action(self._stream) if self._stream else None
        except (OSError, ValueError):
            self._stream = None
            return None

    def write(self, text: str) -> None:
        self._try(lambda stream: stream.write(text))

    def flush(self) -> None:
        self._try(lambda stream: stream.flush())

    def isatty(self) -> bool:
        return bool(self._try(lambda stream: stream.isatty()))

    def fileno(self) -> int:
        return self._try(lambda stream: stream.fileno()) or 2


class Display:
    """One line, redrawn on a terminal; elsewhere, a line for each change, a few a second at most."""

    def __init__(self, dives: float, seconds: float) -> None:
        from rich.console import Console  # Imported late: most calls from Python never draw.
        from rich.progress import BarColumn, Progress, TextColumn

        self._dives, self._seconds = dives, seconds
        self._console = Console(file=_Forgiving(sys.stderr))  # type: ignore[arg-type]
        columns = (BarColumn(16), TextColumn("{task.description}", markup=False))
        self._bar = Progress(*columns, console=self._console, transient=True, auto_refresh=False)
        self._task = self._bar.add_task("", total=1)
        self._live = self._console.is_terminal and not self._console.is_dumb_terminal
        self._drawn = -math.inf
        self._shown: tuple[Solution | None, str | None] = None, None

    def __enter__(self) -> "Display":
        if self._live:
            self._bar.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._live:
            self._bar.stop()

    def update(self, now: float, dives: int, best: Solution | None, bound: float | None) -> None:
        gap = relative_gap(best.objective if best else None, bound)
        news = best, None if gap is None else f"{gap:.1e}"
        if now < self._drawn + (0.1 if self._live else 0.5) or (not self._live and news == self._shown):
            return
        self._drawn, self._shown = now, news
        line = f"{now:5.1f} s  {dives:,} dives  " + (
            f"best {best.objective:.10g}" if best else "no solution yet"
        )
        line += "" if bound is None else f"  bound {bound:.7g}"
        line += "" if gap is None else f"  gap {gap:.2%}"
        if self._live:
            done = max(dives / self._dives, now / self._seconds)
            self._bar.update(self._task, description=line, completed=done, refresh=True)
        else:
            self._console.print(line, markup=False, highlight=False)

"""One table over the ways of calling gpudive, so that a gain in one cannot hide a loss in another.

The runs of the peers and of the last release are kept on disk, and made only when they are missing.
"""

import json
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bench import releases
from bench.setting import Setting, is_held_out, name_of
from gpudive._bench import metrics, peers
from gpudive._bench.peers import Run
from gpudive._bench.runs import processes

LAST_RELEASE = "1bd8609"
_LARGEST_FOR_DEFAULT = 400_000  # Bytes of a model's file. On larger ones, the default call can take a minute.


class Way(NamedTuple):
    label: str
    options: dict[str, Any]
    most_models: int  # These numbers keep the whole board under 20 minutes on two cores.

    @property
    def seconds(self) -> float | None:
        return self.options.get("time_limit")


def ways(seconds: float) -> list[Way]:
    """`seconds` is the middle time limit."""
    default = [Way(f"n_dives=64, workers={k}", {"n_dives": 64, "workers": k}, 9) for k in (1, 2, 8)]
    limits = ((seconds / 10, 32), (seconds, 16), (3 * seconds, 2))
    return default + [Way(f"{limit:g} s", {"time_limit": limit}, most) for limit, most in limits]


def chosen(sets: dict[str, list[Path]], way: Way) -> list[Path]:
    """As many from each set, in an order that depends on their names alone."""
    queues = [
        sorted(
            (path for path in paths if way.seconds or path.stat().st_size <= _LARGEST_FOR_DEFAULT),
            key=lambda path: zlib.adler32(name_of(path).encode()) % 101,
        )
        for paths in sets.values()
    ]
    in_turn = [queue[k] for k in range(max(map(len, queues))) for queue in queues if k < len(queue)]
    return in_turn[: way.most_models]


class _Entry(NamedTuple):
    """The runs of one model in one way."""

    path: Path
    own: Run
    release: Run | None
    peers: list[Run]


def run(setting: Setting) -> None:
    folder = setting.out / "scoreboard"
    folder.mkdir(exist_ok=True)
    release = None if setting.release == "none" else releases.installed(setting.release, setting.out)
    all_ways = ways(setting.seconds)
    paths = {way.label: chosen(setting.sets, way) for way in all_ways}
    # A peer's longest run on a model serves the shorter limits too.
    limits = {path: way.seconds for way in all_ways if way.seconds for path in paths[way.label]}
    peer_runs = _peer_runs(folder, limits)

    def entry(way: Way, path: Path) -> _Entry:
        key = f"{name_of(path)}.{way.label}.json".replace(" ", "")
        solve = partial(releases.solve, path, way.options)
        # On the first run, the release takes turns with this checkout, so that a drift in speed hits both.
        earlier = _kept(folder / f"{setting.release}.{key}", partial(solve, release)) if release else None
        own = _kept(folder / f"own.{key}", solve, reuse=setting.resume)
        return _Entry(path, own, earlier, peer_runs[path] if way.seconds else [])

    entries = {way.label: [entry(way, path) for path in paths[way.label]] for way in all_ways}
    best = _best_values(setting, [one for listed in entries.values() for one in listed])
    details = [_details(way, one, best[one.path]) for way in all_ways for one in entries[way.label]]
    setting.table("scoreboard-models", details, show=False)
    rows = [
        _summary([row for row in details if row["way"] == way.label]) for way in all_ways if paths[way.label]
    ]
    setting.table("scoreboard", rows)


def _kept(file: Path, make: Callable[[], Run], reuse: bool = True) -> Run:
    if not (reuse and file.exists()):
        file.write_text(json.dumps(make()))
    return json.loads(file.read_text())


def _peer_runs(folder: Path, limits: dict[Path, float]) -> dict[Path, list[Run]]:
    """The two peers run side by side, on one core each."""
    with processes(len(peers.ON_ONE_CORE)) as pool:
        jobs = {
            path: [
                pool.submit(
                    _kept, folder / f"{name}.{name_of(path)}.{limit:g}s.json", partial(peer, path, 0, limit)
                )
                for name, peer in peers.ON_ONE_CORE.items()
            ]
            for path, limit in limits.items()
        }
        return {path: [job.result() for job in own] for path, own in jobs.items()}


def _best_values(setting: Setting, entries: list[_Entry]) -> dict[Path, float | None]:
    """The best known value of each model, or a better one from a run whose solution has passed the check."""
    best: dict[Path, float | None] = {}
    for path, own, release, peer_runs in entries:
        runs = [own, *filter(None, [release]), *(run for run in peer_runs if not run["rejected"])]
        values = [run["trace"][-1][1] for run in runs if run["trace"]]
        values += [
            value for value in (best.get(path), setting.best_known.get(name_of(path))) if value is not None
        ]
        best[path] = (max if own["maximize"] else min)(values, default=None)
    return best


def _details(way: Way, entry: _Entry, best: float | None) -> dict[str, Any]:
    maximize, limit = entry.own["maximize"], way.seconds
    row: dict[str, Any] = {
        "way": way.label,
        "model": name_of(entry.path),
        "held out": is_held_out(entry.path),
    }
    for who, run in (("own", entry.own), ("release", entry.release)):
        if run is None:
            continue
        objective = metrics.objective_at(run["trace"], limit or np.inf)
        row[f"{who} gap"] = metrics.primal_gap(objective, best, maximize)
        row[f"{who} seconds"] = run["seconds"]
        if limit:
            row[f"{who} average"] = metrics.average_gap(run["trace"], best, limit, maximize)
    if limit:
        row["peer average"] = min(
            metrics.average_gap(run["trace"], best, limit, maximize) for run in entry.peers
        )
    return row


def _summary(rows: list[dict[str, Any]]) -> dict[str, Any]:
    held_out = [row for row in rows if row["held out"]]

    def mean_gap(who: str) -> float | None:
        return 100 * float(np.mean([row[f"{who} gap"] for row in rows])) if f"{who} gap" in rows[0] else None

    def score_over(who: str, among: list[dict[str, Any]]) -> float | None:
        if not among or f"{who} average" not in among[0]:
            return None
        own, other = (metrics.score(row[f"{name} average"] for row in among) for name in ("own", who))
        return metrics.ratio(own, other)

    summary = {
        "way": rows[0]["way"],
        "models": len(rows),
        "mean gap %": mean_gap("own"),
        "release's": mean_gap("release"),
        "score over release's": score_over("release", rows),
        "over better peer's": score_over("peer", rows),
        "held-out third": score_over("peer", held_out),
        "time over release's": None,
    }
    if "release seconds" in rows[0] and "own average" not in rows[0]:
        logs = [np.log(row["own seconds"] / row["release seconds"]) for row in rows]
        summary["time over release's"] = float(np.exp(np.mean(logs)))
    return summary

"""Dives per second: against the number of dives, workers and Dask islands."""

import time
from itertools import product
from statistics import mean, median
from typing import Any

import gpudive
from bench.setting import Setting, name_of
from gpudive._cores import usable_cores
from gpudive._options import STRATEGIES

_DIVES = (1, 8, 64, 1024)


def _rate(result: gpudive.Result) -> float:
    return len(result.dives) / result.seconds


def run(setting: Setting) -> None:
    """Means over the seeds, of whole solves."""
    # The model is small, since 1,024 paper dives on a larger one take minutes.
    path = setting.own("lots", 0.05)
    problem, rows = gpudive.read(path), []
    for strategy, workers, dives in product(STRATEGIES, sorted({1, usable_cores()}), _DIVES):
        results = [
            gpudive.solve(problem, dives, seed, workers=workers, strategy=strategy)
            for seed in range(setting.seeds)
        ]
        objectives = [result.objective for result in results if result.objective is not None]
        row = {"model": name_of(path), "strategy": strategy, "workers": workers, "n_dives": dives}
        rows.append(
            row
            | {"dives/s": mean(map(_rate, results)), "distinct": float(mean(map(_distinct, results)))}
            | {"objective": mean(objectives) if objectives else None}
            | _split(results, workers)
        )
    setting.table("throughput", rows)


def _distinct(result: gpudive.Result) -> int:
    """Counted by objective value."""
    return len({f"{dive.objective:.9g}" for dive in result.dives if dive.objective is not None})


def _split(results: list[gpudive.Result], workers: int) -> dict[str, Any]:
    """Of all workers' time. The rest is presolve, the root LP, waiting, Python and the check."""
    total = workers * sum(result.seconds for result in results)
    shares = {
        part: sum(result.time_split[part] for result in results) / total for part in results[0].time_split
    }
    return {
        f"{part} %": round(100 * share)
        for part, share in (shares | {"rest": 1 - sum(shares.values())}).items()
    }


def run_islands(setting: Setting) -> None:
    """Two one-core Dask workers on this machine against two threads."""
    from distributed import Client, LocalCluster

    path = setting.one("lots-m", "lots")
    problem, islands, threads = gpudive.read(path), [], []
    for seed in range(setting.seeds):
        threads.append(_rate(gpudive.solve(problem, seed=seed, time_limit=setting.seconds, workers=2)))
        cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
        with cluster, Client(cluster) as client:
            began = time.perf_counter()
            result = gpudive.solve(problem, seed=seed, time_limit=setting.seconds, client=client)
            islands.append(len(result.dives) / (time.perf_counter() - began))
    rates = {"dives/s on two islands": median(islands), "on two threads": median(threads)}
    setting.table("islands", [{"model": name_of(path)} | rates])

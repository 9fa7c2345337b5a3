"""Timed runs of each solver on each model and seed, kept on disk so that experiments can share them."""

import json
import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import gpudive
from bench import local_mip, plug_in_runs
from bench.setting import Setting, name_of
from gpudive._api import solve_model
from gpudive._bench import metrics, peers
from gpudive._bench.peers import Run, Solver
from gpudive._bench.runs import described, processes
from gpudive._cores import usable_cores
from gpudive._options import Features, Options
from gpudive._run.call import Call
from gpudive._run.progress import Progress

CERTIFIED = 0.01  # The gap at which the solvers whose names end in "to-gap" stop.
_WITHOUT_PDHG_DIVES = Features(without_moves=("pdhg-dive", "rens"))
_AT_BEST = 1e-6  # Of the best known value. A nearer solution changes no score.
_STARTED = time.time()


def run_gpudive(path: Path, seed: int, limit: float, target: float | None = None, **options: Any) -> Run:
    model = gpudive.read(path)

    def is_at_target(progress: Progress) -> bool:
        return target is not None and metrics.primal_gap(progress.objective, target, model.maximize) == 0

    began = time.perf_counter()
    result = solve_model(model, Options(seed=seed, time_limit=limit, **options), Call(stop=is_at_target))
    seconds = time.perf_counter() - began
    require_feasible(path, result)
    return described(result) | {"seconds": seconds}


def require_feasible(path: Path, result: gpudive.Result) -> None:
    """SCIP judges the written solution, as a second opinion that shares no code with gpudive's check."""
    if result.x is not None and not peers.scip_accepts(path, result.write):
        raise RuntimeError(f"SCIP rejects gpudive's solution of {path}")


ONE_CORE: dict[str, Solver] = peers.ON_ONE_CORE | {
    "local-mip": local_mip.run_local_mip,
    "scip-watched": plug_in_runs.run_scip,
    "scip-gpudive": partial(plug_in_runs.run_scip, with_plug_in=True),
    "scip-to-gap": partial(peers.run_scip, gap=CERTIFIED),
    "highs-to-gap": partial(peers.run_highs, gap=CERTIFIED),
}
ALL_CORES: dict[str, Solver] = peers.ON_ALL_CORES | {
    "gpudive": run_gpudive,
    "gpudive-to-gap": partial(run_gpudive, gap=CERTIFIED),
    "gpudive-without-pdhg-dives": partial(run_gpudive, features=_WITHOUT_PDHG_DIVES),
}


def _run_and_keep(
    file: Path, solve: Callable[..., Run], path: Path, seed: int, limit: float, best: float | None
) -> None:
    """If `best` is given, the run ends at a solution that is as good."""
    maximizes = peers.maximizes(path)
    if best is not None:
        room = _AT_BEST * max(abs(best), 1)
        solve = partial(solve, target=best - room if maximizes else best + room)
    file.write_text(json.dumps(solve(path, seed, limit) | {"maximize": maximizes}))


class Runs:
    """One-core solvers run two at a time, side by side. The others have the machine to themselves."""

    def __init__(
        self, setting: Setting, solvers: Iterable[str], one_core: dict[str, Solver] = ONE_CORE
    ) -> None:
        self.setting, self.solvers, self._folder = setting, list(solvers), setting.out / "runs"
        self._folder.mkdir(exist_ok=True)
        wanted = list(product(range(setting.seeds), setting.models, self.solvers))
        due = [(solver, path, seed) for seed, path, solver in wanted if self._is_due(solver, path, seed)]
        with processes(min(2, usable_cores())) as pool:
            jobs = [pool.submit(self._job(one_core, *key)) for key in due if key[0] in one_core]
            for job in jobs:
                job.result()
        with processes(1) as pool:
            for key in (key for key in due if key[0] not in one_core):
                pool.submit(self._job(ALL_CORES, *key)).result()
        self._runs = {
            (s, path, seed): json.loads(self._file(s, path, seed).read_text()) for seed, path, s in wanted
        }

    def _file(self, solver: str, path: Path, seed: int) -> Path:
        return self._folder / f"{solver}.{name_of(path)}.{seed}.{self.setting.seconds:g}s.json"

    def _is_due(self, solver: str, path: Path, seed: int) -> bool:
        file = self._file(solver, path, seed)
        return not file.exists() or not (self.setting.resume or file.stat().st_mtime > _STARTED)

    def _job(self, solvers: dict[str, Solver], solver: str, path: Path, seed: int) -> Callable[[], None]:
        may_stop = self.setting.stops_at_best and solver in ("gpudive", *peers.ON_ONE_CORE)
        best = self.setting.best_known.get(name_of(path)) if may_stop else None
        file = self._file(solver, path, seed)
        return partial(_run_and_keep, file, solvers[solver], path, seed, self.setting.seconds, best)

    def of(self, solver: str, path: Path) -> list[Run]:
        return [self._runs[solver, path, seed] for seed in range(self.setting.seeds)]

    def final(self, run: Run) -> float | None:
        return metrics.objective_at(run["trace"], self.setting.seconds)

    def best(self, path: Path) -> float | None:
        """The best known value, or else the best of these runs."""
        if name_of(path) in self.setting.best_known:
            return self.setting.best_known[name_of(path)]
        runs = [run for solver in self.solvers for run in self.of(solver, path)]
        return (max if runs[0]["maximize"] else min)(
            (run["trace"][-1][1] for run in runs if run["trace"]), default=None
        )

    def gap(self, path: Path, run: Run, objective: float | None) -> float:
        return metrics.primal_gap(objective, self.best(path), run["maximize"])

    def gaps(self, solver: str, path: Path) -> list[float]:
        return [self.gap(path, run, self.final(run)) for run in self.of(solver, path)]

    def bound_distances(self, solver: str, path: Path) -> list[float]:
        """From the best value, measured as a primal gap is."""
        best = self.best(path)
        return [metrics.primal_gap(best, run["bound"], run["maximize"]) for run in self.of(solver, path)]

    def integrals(self, solver: str, path: Path) -> list[float]:
        best, limit = self.best(path), self.setting.seconds
        return [
            metrics.primal_integral(run["trace"], best, limit, run["maximize"])
            for run in self.of(solver, path)
        ]

    def average_gaps(self, solver: str, path: Path) -> list[float]:
        best, limit = self.best(path), self.setting.seconds
        return [
            metrics.average_gap(run["trace"], best, limit, run["maximize"]) for run in self.of(solver, path)
        ]

    def records(self) -> list[dict[str, Any]]:
        """A row for each run."""
        rows = []
        for path, solver in product(self.setting.models, self.solvers):
            measures = {
                "gap": self.gaps(solver, path),
                "average_gap": self.average_gaps(solver, path),
                "primal_integral": self.integrals(solver, path),
            }
            for seed, run in enumerate(self.of(solver, path)):
                row = {"model": name_of(path), "solver": solver, "seed": seed, "objective": self.final(run)}
                row |= {name: values[seed] for name, values in measures.items()}
                row |= {key: run[key] for key in ("status", "seconds", "rejected")}
                rows.append(row)
        return rows

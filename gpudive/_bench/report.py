"""The tables and the plot of `gpudive bench`."""

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from gpudive._bench import metrics
from gpudive._bench.peers import NOT_TAKEN, Run
from gpudive._model.errors import import_extra

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9")


@dataclass
class ModelRuns:
    """All runs on one model: for each solver, one for each seed so far."""

    name: str
    maximize: bool
    time_limit: float | None
    runs: dict[str, list[Run]] = field(default_factory=dict)

    @property
    def horizon(self) -> float:
        """The time over which gaps are averaged: the limit, or else gpudive's longest run."""
        return self.time_limit or max(run["seconds"] for run in self.runs["gpudive"])

    @property
    def best(self) -> float | None:
        """Of all solutions that have passed the check."""
        finals = [
            run["trace"][-1][1]
            for own in self.runs.values()
            for run in own
            if run["trace"] and not run["rejected"]
        ]
        return (max if self.maximize else min)(finals, default=None)

    def records(self) -> list[dict[str, Any]]:
        return [
            {"model": self.name, "solver": solver, "seed": seed} | self._measures(run)
            for solver, own in self.runs.items()
            for seed, run in enumerate(own)
        ]

    def _measures(self, run: Run) -> dict[str, Any]:
        trace, best = run["trace"], self.best
        objective, was_taken = trace[-1][1] if trace else None, run["status"] != NOT_TAKEN["status"]
        return {
            "status": run["status"],
            "device": run.get("device", "cpu"),
            "objective": objective,
            "bound": run["bound"],
            "seconds": run["seconds"],
            "first_solution_seconds": trace[0][0] if trace else None,
            "dives": run.get("dives"),
            "dives_per_second": run["dives"] / run["seconds"] if "dives" in run else None,
            "gap": metrics.primal_gap(objective, best, self.maximize) if was_taken else None,
            "average_gap": metrics.average_gap(trace, best, self.horizon, self.maximize)
            if was_taken
            else None,
            "fails_check": bool(run["rejected"]),
        }


def summary_of(records: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """A row for each model and solver, over the seeds."""
    groups: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for record in records:
        groups.setdefault((record["model"], record["solver"]), []).append(record)
    return [{"model": model, "solver": solver} | _over_seeds(own) for (model, solver), own in groups.items()]


def _over_seeds(records: list[dict[str, Any]]) -> dict[str, Any]:
    def known(name: str) -> list[float]:
        return [record[name] for record in records if record[name] is not None]

    def of(measure: Any, values: Iterable[float]) -> float | None:
        return float(measure(values)) if values else None

    objectives = known("objective")
    return {
        "device": "/".join(sorted({record["device"] for record in records})),
        "runs": len(known("gap")),
        "solutions": len(objectives),
        "least": of(min, objectives),
        "median": of(statistics.median, objectives),
        "greatest": of(max, objectives),
        "deviation": of(np.std, objectives),
        "score": of(metrics.score, known("average_gap")),
        "first_solution_seconds": of(statistics.median, known("first_solution_seconds")),
        "dives_per_second": of(statistics.fmean, known("dives_per_second")),
    }


def plot(models: Sequence[ModelRuns], path: Path) -> None:
    """A panel for each model: each solver's mean gap over time, in the band from its best seed to its
    worst."""
    across = min(3, len(models))
    down = -(-len(models) // across)
    figure = import_extra("matplotlib.figure", "plot").Figure(
        figsize=(max(4 * across, 6), 3 * down + 0.4), layout="constrained"
    )
    for place, model in enumerate(models, 1):
        axes, best = figure.add_subplot(down, across, place), model.best
        times = np.geomspace(model.horizon / 1000, model.horizon, 200)
        for (solver, own), colour in zip(model.runs.items(), COLOURS, strict=False):
            traces = [run["trace"] for run in own if run["status"] != NOT_TAKEN["status"]]
            gaps = [100 * metrics.gaps_at(times, trace, best, model.maximize) for trace in traces]
            if gaps:
                axes.plot(times, np.mean(gaps, axis=0), color=colour, label=solver)
                axes.fill_between(
                    times, np.min(gaps, axis=0), np.max(gaps, axis=0), color=colour, alpha=0.2, lw=0
                )
        axes.set_yscale("symlog", linthresh=0.1)
        axes.set(xscale="log", xlabel="seconds", ylabel="gap to the best run (%)", ylim=(0, 110))
        axes.set_title(model.name.encode(errors="replace").decode(), parse_math=False)
        axes.legend(frameon=False)
    figure.savefig(path, dpi=100)

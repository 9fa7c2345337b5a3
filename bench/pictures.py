"""The benchmarks' plots."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from bench.runs import Runs
from bench.setting import name_of
from gpudive._bench.metrics import gaps_at
from gpudive._bench.report import COLOURS


def _panels(count: int, across: int, size: tuple[float, float]) -> tuple[Figure, list[Any]]:
    across = min(across, count)
    down = -(-count // across)
    figure = Figure(figsize=(max(size[0] * across, 6), size[1] * down + 0.4), layout="constrained")
    panels = [figure.add_subplot(down, across, k + 1) for k in range(count)]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _draw_gaps(axes: Any, runs: Runs, paths: list[Path], title: str) -> None:
    times = np.geomspace(runs.setting.seconds / 1000, runs.setting.seconds, 120)
    for solver, colour in zip(runs.solvers, COLOURS, strict=False):
        curves = [
            100 * gaps_at(times, run["trace"], runs.best(path), run["maximize"])
            for path in paths
            for run in runs.of(solver, path)
        ]
        axes.plot(
            times, np.mean(curves, axis=0), color=colour, label=solver, lw=2.2 if solver == "gpudive" else 1.2
        )
    axes.set(title=title, xscale="log", xlim=(times[0], times[-1]), ylim=(-1, 101))


def _save_gaps(figure: Figure, file: Path) -> None:
    figure.supylabel("mean primal gap (%)", size="medium")
    for axes in figure.axes:
        axes.set_xlabel("seconds")
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False
    )
    figure.savefig(file, dpi=100)


def gaps_over_time(runs: Runs, file: Path) -> None:
    figure, panels = _panels(len(runs.setting.sets), 2, (4.5, 3.2))
    for axes, (group, paths) in zip(panels, runs.setting.sets.items(), strict=True):
        _draw_gaps(axes, runs, paths, f"{group} ({len(paths)} models)")
    _save_gaps(figure, file)


def gaps_by_model(runs: Runs, file: Path) -> None:
    figure, panels = _panels(len(runs.setting.models), 5, (2.8, 2.2))
    for axes, path in zip(panels, runs.setting.models, strict=True):
        _draw_gaps(axes, runs, [path], name_of(path))
    _save_gaps(figure, file)


def root_gaps(gaps: dict[str, np.ndarray], file: Path) -> None:
    """Each array is (2, runs): with and without gpudive. Crosses above the diagonal are wins."""
    figure, panels = _panels(len(gaps), 2, (3.8, 3.4))
    for axes, (group, (ours, theirs)) in zip(panels, gaps.items(), strict=True):
        axes.plot([0, 1], [0, 1], color="0.7", lw=1)
        axes.scatter(ours, theirs, marker="x", color=COLOURS[0], lw=1)
        axes.set(title=group, xlabel="root gap with gpudive", ylabel="root gap without")
    figure.savefig(file, dpi=100)

"""The picture of a run."""

import os
from typing import Any

import numpy as np

from gpudive._model.errors import import_extra

_COLOURS = {
    "feasible": "#009e73",
    "cutoff": "#b8bec6",
    "infeasible": "#d55e00",
    "violated": "#e69f00",
    "stopped": "#56b4e9",
    "error": "#000000",
}


def plot(result: Any, path: str | os.PathLike[str] | None) -> Any:
    pyplot = import_extra("matplotlib.pyplot", "plot")
    figure, (above, below) = pyplot.subplots(2, sharex=True, figsize=(8, 5.6), layout="constrained")
    _objectives(above, result)
    _outcomes(below, result)
    below.set(xlabel="seconds", xlim=(0, 1.01 * result.seconds))
    for axes in (above, below):
        axes.spines[["top", "right"]].set_visible(False)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, markerscale=2)
    if path is not None:
        figure.savefig(path, dpi=110)
        pyplot.close(figure)
    return figure


def _objectives(axes: Any, result: Any) -> None:
    title = f"{result.status}: {result.objective:.10g}" if result.trace else result.status.replace("_", " ")
    axes.set(ylabel="objective", title=f"{title} after {len(result.dives):,} dives")
    if result.trace:
        seconds, objectives = np.transpose([*result.trace, (result.seconds, result.objective)])
        axes.step(seconds, objectives, where="post", color="#0072b2", label="incumbent", zorder=3)
    if result.bound_trace:
        seconds, bounds = np.transpose([*result.bound_trace, (result.seconds, result.bound)])
        axes.step(seconds, bounds, "k--", where="post", lw=1, label="bound")
    limits = axes.get_ylim()  # Poor dives must not flatten the incumbent's curve.
    found = np.reshape(
        [(dive.seconds, dive.objective) for dive in result.dives if dive.objective is not None], (-1, 2)
    )
    axes.scatter(
        *found.T, s=5, color=_COLOURS["feasible"], alpha=0.5, lw=0, label="feasible dive", rasterized=True
    )
    axes.set_ylim(limits)


def _outcomes(axes: Any, result: Any) -> None:
    """A band for each move, with a dot for each dive."""
    moves = list(dict.fromkeys(dive.move for dive in result.dives))
    rng = np.random.default_rng(0)
    for layer, (outcome, colour) in enumerate(_COLOURS.items()):
        dots = np.array([(d.seconds, moves.index(d.move)) for d in result.dives if d.outcome == outcome])
        if len(dots):
            heights = dots[:, 1] + rng.uniform(-0.33, 0.33, len(dots))
            axes.scatter(
                dots[:, 0],
                heights,
                s=7,
                color=colour,
                lw=0,
                label=outcome,
                rasterized=True,
                zorder=2 + (layer != 1) + (layer == 0),
            )
    axes.set_yticks(range(len(moves)), [f"{move} (won {result.moves[move].wins})" for move in moves])
    axes.invert_yaxis()

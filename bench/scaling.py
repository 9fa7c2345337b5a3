"""How the work for a given quality grows with the size of a model.

Each family is generated at several scales, and gets a time in proportion: a twentieth of `--seconds` for each
unit of scale. Random data make the optimum per unit differ from scale to scale, so quality is measured as the
objective over the run's own root LP, which differs far less.
"""

from typing import Any

import numpy as np

import gpudive
from bench.generators import generate
from bench.setting import Setting
from gpudive import _native
from gpudive._model.errors import import_extra
from gpudive._options import Options
from gpudive._run.local import Run

_FAMILIES = ("lots", "supply-setup", "plan")
_SCALES = (1, 10, 50, 100)  # Times `--scale`.
_SLACK = 0.02  # The quality to reach is that of the smallest scale at its end, within this share.


def _run(family: str, scale: float, seconds: float) -> dict[str, Any]:
    problem = gpudive.read(generate(family, scale))
    run = Run(problem, Options(time_limit=seconds), _native.Stop(seconds))
    run.advance(np.inf, lambda found: None)
    result, moves = run.result(), run.ledger.moves
    assert run.search and run.form
    model, lp_point = run.form.model, run.search.shared.root_lp.lp_point
    in_steps = sum(moves[name].seconds for name in run.search.local_moves if name in moves)
    return {
        "variables": len(problem.c),
        "trace": result.trace,
        "lp": run.form.user_objective(model.objective(lp_point.x)),
        "steps per second": run.ledger.local_steps / in_steps if in_steps else np.nan,
    }


def run(setting: Setting) -> None:
    rows = []
    for family in (name for name in _FAMILIES if not setting.only or name in setting.only):
        goal = None
        for scale in _SCALES:
            measured = _run(family, scale * setting.scale, scale * setting.seconds / 20)
            ratios = [(seconds, value / measured["lp"]) for seconds, value in measured["trace"]]
            goal = goal or (1 + _SLACK) * ratios[-1][1]
            rows.append({
                "family": family,
                "scale": scale,
                "variables": measured["variables"],
                "cost per unit": measured["trace"][-1][1] / scale,
                "over the LP": ratios[-1][1],
                "seconds to quality": next((seconds for seconds, ratio in ratios if ratio <= goal), np.nan),
                "steps per second": measured["steps per second"],
            })  # fmt: skip
    setting.table("scaling", rows)
    _plot(rows, setting)


def _plot(rows: list[dict[str, Any]], setting: Setting) -> None:
    figure = import_extra("matplotlib.figure", "plot").Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for family in dict.fromkeys(row["family"] for row in rows):
        own = [row for row in rows if row["family"] == family]
        axes.loglog(
            [row["scale"] for row in own], [row["seconds to quality"] for row in own], "o-", label=family
        )
    axes.loglog(
        _SCALES, np.array(_SCALES) * setting.seconds / 20, ":", color="grey", label="time in proportion"
    )
    axes.set(xlabel="scale", ylabel="seconds to the quality of scale 1")
    axes.legend()
    figure.savefig(setting.out / "scaling.png", dpi=100)

"""How the work for a given quality grows with the size of a model.

Each family is generated at several scales, and gets a time in proportion: a twentieth of `--seconds` for each
unit of scale. Quality is the cost per unit of scale. One small model's random data can be far from typical,
so the smallest scale is a mean over many.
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
_SMALL_MODELS = 5  # For each of `--seeds`.


def _run(family: str, scale: int, setting: Setting, seed: int = 0) -> dict[str, Any]:
    problem, seconds = (
        gpudive.read(generate(family, scale * setting.scale, seed)),
        scale * setting.seconds / 20,
    )
    run = Run(problem, Options(time_limit=seconds), _native.Stop(seconds))
    run.advance(np.inf, lambda found: None)
    result, moves = run.result(), run.ledger.moves
    trace = result.trace
    in_steps = (
        sum(moves[name].seconds for name in run.search.local_moves if name in moves) if run.search else 0
    )
    return {
        "variables": len(problem.c),
        "trace": trace,
        "cost per unit": trace[-1][1] / scale if trace else np.nan,
        "certified gap %": np.nan if result.gap is None else 100 * result.gap,
        "steps per second": run.ledger.local_steps / in_steps if in_steps else np.nan,
    }


def run(setting: Setting) -> None:
    rows = []
    for family in (name for name in _FAMILIES if not setting.only or name in setting.only):
        small = [_run(family, 1, setting, seed) for seed in range(_SMALL_MODELS * setting.seeds)]
        for scale in _SCALES:
            own = small if scale == 1 else [_run(family, scale, setting)]
            row = {"family": family, "scale": scale, "variables": own[0]["variables"]}
            row |= {
                name: float(np.nanmean([each[name] for each in own]))
                for name in ("cost per unit", "certified gap %", "steps per second")
            }
            usual = np.nanmean([each["cost per unit"] for each in small])
            goals = [each["cost per unit"] if scale == 1 else scale * usual for each in own]
            reached = [
                _seconds_to(each["trace"], (1 + _SLACK) * goal) for each, goal in zip(own, goals, strict=True)
            ]
            rows.append(
                row
                | {
                    "over scale 1": row["cost per unit"] / usual,
                    "seconds to quality": float(np.median(reached)),
                }
            )
    setting.table("scaling", rows)
    _plot(rows, setting)


def _seconds_to(trace: list[tuple[float, float]], goal: float) -> float:
    return next((seconds for seconds, objective in trace if objective <= goal), np.nan)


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

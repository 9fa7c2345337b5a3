"""Portfolios with a risk limit, minimum holdings, a limit on their number, and one on turnover."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse

import gpudive
from bench import race
from bench.setting import Setting
from gpudive._model.errors import without_warnings

_SIZES = (300, 1000, 2000)
_FACTORS = 10


def portfolio(count: int, seed: int, most: int = 30, risk_share: float = 1.0) -> gpudive.Problem:
    """Its columns are the weights, the trades and the factors' exposures. Returns are in per cent.

    The limit on the variance is `risk_share` times that of the present holdings.
    """
    rng, factors = np.random.default_rng(seed), min(_FACTORS, count // 3)
    loadings = rng.normal(0, 0.06, (factors, count))
    loadings[0] += 0.15
    specific = rng.uniform(0.1, 0.4, count) ** 2
    returns = 2 + 25 * loadings[0] + 15 * specific + rng.normal(0, 1.5, count)
    present = np.zeros(count)
    present[rng.choice(count, min(most, count), replace=False)] = 1 / min(most, count)
    variance = specific @ present**2 + np.sum((loadings @ present) ** 2)
    same, ones = sparse.eye_array(count), np.ones((1, count))
    blocks = [
        [ones, None, None],
        [loadings, None, -sparse.eye_array(factors)],
        [None, ones, None],
        [same, -same, None],
        [-same, -same, None],
    ]
    equations = np.append(1, np.zeros(factors))
    risk = sparse.diags_array(np.concatenate([specific, np.zeros(count), np.ones(factors)]))
    sizes = [count, count, factors]
    return gpudive.Problem(
        np.append(-returns, np.zeros(count + factors)),
        sparse.block_array(blocks),
        np.append(equations, np.full(1 + 2 * count, -np.inf)),
        np.concatenate([equations, [1.2], present, -present]),
        lower=np.repeat([0.5 / most, 0, -np.inf], sizes),
        upper=np.repeat([min(1, 3 / most), np.inf, np.inf], sizes),
        semicontinuous=np.repeat([True, False, False], sizes),
        cardinality=[(range(count), most)],
        quadratic_constraints=[(risk, None, risk_share * variance, "risk")],
    )


def _written(setting: Setting) -> Path:
    folder = setting.out / "models" / "portfolios"
    folder.mkdir(parents=True, exist_ok=True)
    for size in _SIZES:
        count = max(40, int(size * setting.scale))
        with without_warnings():  # The file states the limit on holdings with binaries.
            portfolio(count, seed=size, risk_share=0.7).write(folder / f"portfolio-{size}.mps")
    return folder


def run(setting: Setting) -> None:
    """Against SCIP. Both read the same files."""
    race.run_against_scip(replace(setting, folders=[_written(setting)], only=[]))

"""How long a run goes on after its time limit or Ctrl-C, on models that make single steps long."""

import _thread
import signal
import threading
import time
import warnings
from typing import Any

import numpy as np
from scipy import sparse

import gpudive
from bench.setting import Setting

_LIMITS = (0.5, 1.5, 3.0, 6.0)  # Seconds. On a large model, each falls into another stage of the run.


def knapsack(items: int) -> gpudive.Problem:
    """One row over all columns."""
    rng = np.random.default_rng(0)
    weights = rng.integers(10, 1000, items).astype(float)
    values, row = weights + rng.integers(0, 200, items), sparse.csr_array(weights[None])
    return gpudive.Problem(values, row, row_upper=weights.sum() / 2, upper=1, integer=True, maximize=True)


def sparse_quadratic(size: int) -> gpudive.Problem:
    """A convex objective with a random pattern, whose factors are nearly dense."""
    rng = np.random.default_rng(0)
    places = np.repeat(np.arange(size), 3), rng.integers(size, size=3 * size)
    roots = sparse.csr_array((rng.normal(size=3 * size), places), shape=(size, size))
    Q = roots.T @ roots + 0.1 * sparse.eye_array(size)
    return gpudive.Problem(-rng.uniform(0.5, 3, size), Q=Q, lower=1, upper=5, semicontinuous=True)


def lot_sizing(switches: int, periods: int = 25) -> gpudive.Problem:
    """Each switch has a lot, a set-up and a stock. The items share each period's hours."""
    rng, places = np.random.default_rng(0), np.arange(switches)
    demands, eye = rng.integers(0, 60, switches), sparse.eye_array(switches)
    carried = sparse.diags_array((places[1:] % periods > 0).astype(float), offsets=-1)
    hours = sparse.csr_array((np.ones(switches), (places % periods, places)))
    return gpudive.Problem(
        np.concatenate([rng.uniform(1, 2, switches), rng.uniform(100, 400, switches), np.ones(switches)]),
        sparse.block_array([[eye, None, carried - eye], [eye, None, None], [hours, 5 * hours, None]]),
        np.concatenate([demands, np.full(switches + periods, -np.inf)]),
        np.concatenate([demands, np.zeros(switches), np.full(periods, 70 * switches / periods)]),
        upper=np.repeat([np.inf, 1, np.inf], switches),
        integer=np.repeat([False, True, False], switches),
        indicators=np.c_[switches + places, switches + places, 0 * places],
    )


def run(setting: Setting) -> None:
    # A job in the background of a shell ignores SIGINT, and would never hear the simulated Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    cases: list[tuple[str, gpudive.Problem, dict[str, Any]]] = [
        ("knapsack", knapsack(round(1e6 * setting.scale)), {}),
        ("sparse quadratic", sparse_quadratic(round(3e4 * setting.scale)), {}),
        ("lot sizing", lot_sizing(round(3.3e5 * setting.scale)), {}),
        ("lot sizing, to a gap", lot_sizing(round(1e5 * setting.scale)), {"gap": 0.01}),
    ]
    rows = []
    for name, problem, options in cases:
        limits = [limit * setting.seconds / 20 for limit in _LIMITS]
        rows.append(
            {
                "model": name,
                "variables": len(problem.c),
                "most seconds past a limit": max(
                    _overrun(problem, options, limit, False) for limit in limits
                ),
                "past Ctrl-C": max(_overrun(problem, options, 1.4 * limit, True) for limit in limits[1:]),
            }
        )
    setting.table("overruns", rows)


def _overrun(problem: gpudive.Problem, options: dict[str, Any], seconds: float, by_ctrl_c: bool) -> float:
    """Ctrl-C comes in a run that has no time limit."""
    ctrl_c = threading.Timer(seconds, _thread.interrupt_main)
    began = time.perf_counter()
    if by_ctrl_c:
        ctrl_c.start()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gpudive.GpudiveWarning)
        gpudive.solve(problem, **options | ({"n_dives": 10**6} if by_ctrl_c else {"time_limit": seconds}))
    ctrl_c.cancel()
    return time.perf_counter() - began - seconds

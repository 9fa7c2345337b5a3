import numpy as np
import pytest

import gpudive

DAYS = 6


@pytest.fixture
def plan():
    """Makes a plan of one good with stock, a line of 50 a day, and lots of at least 20."""

    def build(demand=(10, 30, 20, 40, 10, 30), least=20, silo=60):
        carried = np.eye(DAYS, k=-1) - np.eye(DAYS)
        return gpudive.Problem(
            [2] * DAYS + [1] * DAYS,
            np.block([[np.eye(DAYS), carried], [np.eye(DAYS), 0 * carried]]),
            [*demand, *[-np.inf] * DAYS],
            [*demand, *[50] * DAYS],
            lower=[least] * DAYS + [0] * DAYS,
            upper=[np.inf] * DAYS + [silo] * DAYS,
            semicontinuous=[True] * DAYS + [False] * DAYS,
            names=[f"{kind}{day}" for kind in ("make", "stock") for day in range(DAYS)],
            row_names=[f"{kind}{day}" for kind in ("demand", "line") for day in range(DAYS)],
        )

    return build


@pytest.fixture
def mistyped(plan):
    return plan(demand=(10, 30, 20, 40_000, 10, 30))

"""`gpudive.milp`."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint
from scipy.optimize import milp as scipy_milp

import gpudive
from tests.adapters.test_libraries import COSTS


class TestMilp:
    @pytest.mark.parametrize(
        "constraints", [LinearConstraint([1, 1, 1], 12), ([[1, 1, 1]], 12, np.inf), [([1, 1, 1], 12)] * 3]
    )
    def test_it_matches_scipy(self, constraints):
        given = {"integrality": [2, 3, 0], "bounds": Bounds([20, 5, 0], 100), "constraints": constraints}
        ours, theirs = gpudive.milp(COSTS, **given), scipy_milp(COSTS, **given)
        assert (ours.status, ours.success, ours.fun + 7) == (0, True, 43) and ours.x == pytest.approx(
            theirs.x
        )
        assert type(ours) is type(theirs) and ours.keys() == theirs.keys()

    def test_an_unbounded_switch_is_not_capped(self):
        result = gpudive.milp(
            [-1], integrality=2, bounds=(10, np.inf), constraints=LinearConstraint([1], ub=3e7)
        )
        assert (result.status, result.fun) == (0, -3e7)

    def test_dives_alone_claim_no_proof(self):
        given = {
            "integrality": [2, 2, 0],
            "bounds": ([20, 5, 0], np.inf),
            "constraints": ([1, 1, 1], 12, np.inf),
        }
        result = gpudive.milp(COSTS, **given, options={"prove": False, "n_dives": 3})
        assert (result.status, result.success, result.fun) == (1, False, 40)

    @pytest.mark.parametrize(("constraints", "status"), [(LinearConstraint([1], 1, 2), 2), (None, 3)])
    def test_statuses_are_scipys(self, constraints, status):
        result = gpudive.milp([-1], integrality=2, bounds=(3, np.inf), constraints=constraints)
        assert (result.status, result.x) == (status, None)

    @pytest.mark.parametrize("solver", [scipy_milp, gpudive.milp])
    @pytest.mark.parametrize(
        "given",
        [
            {"c": []},
            {"c": 1, "bounds": 10},
            {"c": 1, "constraints": 10},
            {"c": [1, 2], "integrality": [1] * 3},
        ],
    )
    def test_malformed_input_is_a_value_error(self, solver, given):
        with pytest.raises(ValueError, match="must"):
            solver(**given)

    @pytest.mark.parametrize("solver", [scipy_milp, gpudive.milp])
    def test_limits_and_unknown_options(self, solver):
        weights = np.random.default_rng(0).integers(100, 999, (5, 60))
        given = {"integrality": 1, "bounds": (0, 1), "constraints": (weights, 0, weights.sum(axis=1) // 2)}
        cost = -weights.sum(axis=0)
        within = solver(cost, **given, options={"mip_rel_gap": 0.05})
        assert within.status == 0 and 0 < within.mip_gap <= 0.05
        assert within.mip_gap == pytest.approx((within.fun - within.mip_dual_bound) / -within.fun)
        with pytest.warns(Warning, match="Unrecognized options") as caught:
            cut_short = solver(cost, **given, options={"node_limit": 1, "colour": 1})
        assert (
            not cut_short.success
            and cut_short.x is not None
            and issubclass(caught[0].category, RuntimeWarning)
        )

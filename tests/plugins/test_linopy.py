"""PyPSA's own entry points, once gpudive is registered with linopy."""

import linopy
import pypsa
import pytest

import gpudive

LOAD = [40, 90, 130, 60, 20, 110]


@pytest.fixture(autouse=True)
def linopy_as_it_was(monkeypatch):
    monkeypatch.setattr(linopy.Model, "solve", linopy.Model.solve)


def network():
    grid = pypsa.Network(snapshots=range(len(LOAD)))
    grid.add("Bus", "town")
    grid.add("Load", "town", bus="town", p_set=LOAD)
    grid.add("Generator", "coal", bus="town", p_nom=100, p_min_pu=0.5, marginal_cost=20, committable=True)
    grid.add("Generator", "gas", bus="town", p_nom=100, marginal_cost=70)
    return grid


def test_optimize_and_the_rolling_horizon_give_highs_dispatch():
    solver, (whole, rolling, peer) = gpudive.register_linopy(prove=True), (network() for _ in range(3))
    assert whole.optimize(solver_name="gpudive") == ("ok", "optimal")
    rolling.optimize.optimize_with_rolling_horizon(horizon=3, solver_name="gpudive")
    peer.optimize(solver_name="highs", output_flag=False)
    assert whole.objective == pytest.approx(peer.objective) and isinstance(solver, gpudive.Solver)
    assert rolling.generators_t.p.values == pytest.approx(peer.generators_t.p.values)


def test_another_release_of_linopy_is_refused(monkeypatch):
    monkeypatch.setattr(linopy, "__version__", "0.11.0")
    with pytest.raises(ImportError, match=r"0\.11\.0"):
        gpudive.register_linopy()

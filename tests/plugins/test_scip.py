"""Warm starts, and the heuristic inside SCIP."""

import os
import signal

import pytest
from pyscipopt import SCIP_PARAMSETTING, quicksum

import gpudive
from bench.generators import generate
from gpudive._plugins import allowance, scip_heuristic
from tests.scip.models import quiet, varied


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("origin", ["python", "lp", "mps", "cip"])
def test_scip_still_holds_the_warm_start_after_presolve(origin, maximize, tmp_path):
    model = varied(maximize)
    if origin != "python":
        model.writeProblem(path := str(tmp_path / f"m.{origin}"), verbose=False)
        (model := quiet()).readProblem(path)
    result = gpudive.warm_start(model, n_dives=100, workers=1)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.presolve()
    assert model.getPrimalbound() == pytest.approx(result.objective)


@pytest.mark.parametrize("call", [gpudive.warm_start, gpudive.include_heuristic])
def test_the_wrong_stage_is_named(call):
    model = varied()
    model.presolve()
    with pytest.raises(gpudive.ModelError, match=r"PRESOLVED.*freeTransform"):
        call(model)


def alone(model, **limits):
    """gpudive is the only heuristic."""
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setParams({f"limits/{name}": value for name, value in limits.items()})
    return gpudive.include_heuristic(model, workers=1)


class TestHeuristic:
    @pytest.mark.parametrize("maximize", [False, True])
    def test_scip_has_an_incumbent_before_its_root(self, maximize):
        model = varied(maximize)
        alone(model)
        model.presolve()
        assert model.getNSols() and model.checkSol(model.getBestSol(), original=True)

    def test_the_optimum_is_unchanged_through_a_restart_and_a_second_solve(self):
        plain, model = generate("portfolio", 0.1), generate("portfolio", 0.1)
        plain.optimize()
        gpudive.include_heuristic(model)
        model.setParam("limits/autorestartnodes", 2)
        for _ in range(2):
            model.optimize()
            assert (model.getStatus(), model.getObjVal()) == ("optimal", pytest.approx(plain.getObjVal()))
            model.freeTransform()

    def test_node_dives_keep_to_local_bounds(self, monkeypatch):
        from gpudive._search.moves import hint

        followed, complete = [], hint._follow

        def spy(worker, x, bounds=None):
            report = complete(worker, x, bounds)
            if bounds and report.solution:
                tighter = (bounds[0] > worker.root_data.lower) | (bounds[1] < worker.root_data.upper)
                followed.append(
                    (tighter.any(), ((report.solution.x < bounds[0]) | (report.solution.x > bounds[1])).any())
                )
            return report

        monkeypatch.setattr(hint, "_follow", spy)
        monkeypatch.setattr(allowance, "_LEAST_SHARE", 3.0)
        monkeypatch.setattr(allowance, "_WIDE_GAP", 1e-9)
        monkeypatch.setattr(scip_heuristic, "_SHORTEST_CALL", 0.02)
        model = varied()
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        alone(model, nodes=200)
        model.optimize()
        assert any(tighter for tighter, _ in followed) and not any(outside for _, outside in followed)

    def test_nothing_beyond_the_objective_limit_is_handed_over(self):
        model = varied()
        model.setObjlimit(1)
        alone(model, nodes=1)
        model.optimize()
        assert not model.getNSols()

    def test_scip_judges_solutions_where_a_constraint_kind_is_unknown(self):
        model = varied()
        switches = [v for v in model.getVars() if v.vtype() == "BINARY"][:3]
        model.addConsXor(switches, True, name="parity")
        alone(model, nodes=3)
        with pytest.warns(gpudive.GpudiveWarning, match="xor constraint 'parity'") as caught:
            model.optimize()
        assert len(caught) == 1
        assert all(round(model.getSolVal(s, quicksum(switches))) % 2 for s in model.getSols())

    def test_an_error_never_reaches_scip(self, monkeypatch):
        monkeypatch.setattr(scip_heuristic.Run, "advance", lambda *given: 1 / 0)
        model = varied()
        alone(model, nodes=1)
        with pytest.warns(gpudive.GpudiveWarning, match="stands aside"):
            model.optimize()
        assert model.getStatus() == "nodelimit"

    @pytest.mark.parametrize("ending", ["timelimit", "userinterrupt"])
    def test_scips_limit_and_ctrl_c_end_the_dives(self, monkeypatch, ending):
        pressed = []

        def never_stalled(run, ratio):
            if ending == "userinterrupt" and run.incumbents.best and not pressed:
                pressed.append(os.kill(os.getpid(), signal.SIGINT))
            return False

        monkeypatch.setattr(scip_heuristic.Run, "stalled", never_stalled)
        model = generate("lots", 0.3)
        alone(model, time=2 if ending == "timelimit" else 1000)
        model.optimize()
        assert model.getStatus() == ending and model.getNSols()


@pytest.mark.parametrize(
    ("arguments", "cause"), [((-1,), "minimum"), ((5, 4), "ub"), ((1, None, float("nan")), "finite")]
)
def test_add_semicontinuous_names_bad_arguments(arguments, cause):
    with pytest.raises(gpudive.ModelError, match=cause):
        gpudive.add_semicontinuous(quiet(), *arguments)

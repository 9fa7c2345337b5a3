"""The real cuOpt client against NVIDIA's web app and request validation, with a CPU solver behind them."""

import socket
import subprocess
import sys
import threading
from contextlib import nullcontext

import numpy as np
import pytest

import gpudive
from gpudive._lp.root import SimplexRoot
from gpudive._partners import cuopt
from gpudive._search.helpers.floor import Floor
from gpudive._search.moves.conflict_tree import ConflictTree
from gpudive._search.moves.fix_and_propagate import FixAndPropagate
from gpudive._search.moves.local_search import LocalSearch
from tests.conftest import EXAMPLE

pytestmark = pytest.mark.filterwarnings("error::gpudive.GpudiveWarning", "ignore::DeprecationWarning")


def solve_until(condition, url, monkeypatch, **options):
    """Paper dives leave room for a partner to improve. The run ends as soon as `condition(partner)` holds."""
    enter = cuopt.Partner.__enter__

    def watching(partner):
        def wait():
            while not condition(partner) and not partner._leaving.wait(0.01):
                pass
            partner._run.stop.request()

        entered = enter(partner)
        threading.Thread(target=wait).start()
        return entered

    monkeypatch.setattr(cuopt.Partner, "__enter__", watching)
    return gpudive.solve(
        EXAMPLE, **{"time_limit": 120, "workers": 1, "strategy": "paper", "cuopt": url} | options
    )


def test_it_gets_our_incumbent_and_its_solution_joins_the_pool(server, monkeypatch):
    result = solve_until(lambda partner: "cuopt" in partner._run.ledger.moves, server.url, monkeypatch)
    assert result.solutions[0].move == "cuopt" and not gpudive.check(EXAMPLE, result)
    sent = next(iter(server.jobs.values()))
    start = sent["initial_primal_solution"]
    assert start @ sent["objective_coefficients"] in [
        pytest.approx(objective) for _, objective in result.trace
    ]
    flows = [name.startswith("make") for name in result.values]
    assert -sent["csr_constraint_matrix"][0].min() == pytest.approx(cuopt.BIG_M_FACTOR * start[flows].max())


def test_its_lp_solution_starts_dives_before_the_root_is_solved(server, monkeypatch):
    found, solve_root = threading.Event(), SimplexRoot.advance
    monkeypatch.setattr(cuopt, "LARGE_NONZEROS", 1)
    monkeypatch.setattr(SimplexRoot, "advance", lambda *given: found.wait(60) and solve_root(*given))
    for move in (
        LocalSearch,
        FixAndPropagate,
        ConflictTree,
        Floor,
    ):  # They would find a solution sooner still.
        monkeypatch.setattr(move, "has_task", lambda *_: False)
    seen = []
    note = lambda solution: (seen.append(solution.move), found.set())  # noqa: E731
    solve_until(
        lambda _: found.is_set(), server.url, monkeypatch, workers=2, strategy="adaptive", on_incumbent=note
    )
    assert seen[0] == "cuopt-lp" and "I" not in np.asarray(
        next(iter(server.jobs.values()))["variable_types"]
    ).astype(str)


def test_a_job_that_outlasts_the_run_is_cancelled(server, monkeypatch):
    server.mode = "slow"
    assert solve_until(lambda partner: partner._job, server.url, monkeypatch).status == "feasible"
    assert server.cancelled == list(server.jobs) and len(server.jobs) == 1


def test_a_job_without_a_solution_is_followed_by_another(server, monkeypatch):
    server.mode = "times out"
    monkeypatch.setattr(cuopt, "_FIRST_JOB_SECONDS", 0.1)
    solve_until(lambda partner: len(server.jobs) > 1 or partner._failure, server.url, monkeypatch)
    assert len(server.jobs) > 1


@pytest.mark.parametrize("is_mounted", [True, False])
def test_an_answer_in_the_servers_result_folder(server, cuopt_app, monkeypatch, tmp_path, is_mounted):
    monkeypatch.setattr(cuopt_app[1].settings, "get_result_dir", lambda: (str(tmp_path), 0, None))
    monkeypatch.setenv("CUOPT_RESULT_DIR", str(tmp_path) if is_mounted else "")
    if is_mounted:
        result = solve_until(lambda partner: "cuopt" in partner._run.ledger.moves, server.url, monkeypatch)
        assert result.solutions[0].move == "cuopt"
    else:
        assert_one_warning(server.url, "set CUOPT_RESULT_DIR", monkeypatch)
    assert list(tmp_path.iterdir())


def test_importing_the_client_leaves_msgpack_alone():
    script = "import msgpack; from gpudive._partners.cuopt import import_client; "
    script += "before = msgpack.loads; import_client(); assert msgpack.loads is before"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_refused_solution_does_not_end_the_partner(server, monkeypatch):
    def is_over(partner):
        server.mode = "honest" if partner._refused else "lies"
        return partner._refused and len(server.jobs) > 1

    server.mode = "lies"
    with pytest.warns(gpudive.GpudiveWarning, match="fail the check") as caught:
        result = solve_until(is_over, server.url, monkeypatch)
    assert not any("given up" in str(each.message) for each in caught) and not gpudive.check(EXAMPLE, result)


def assert_one_warning(url, cause, monkeypatch):
    with pytest.warns(gpudive.GpudiveWarning, match=cause) as caught:
        result = solve_until(lambda p: p._failure and p._run.incumbents.best, url, monkeypatch)
    assert sum(w.category is gpudive.GpudiveWarning for w in caught) == 1 and not gpudive.check(
        EXAMPLE, result
    )


@pytest.mark.parametrize(
    ("mode", "cause"),
    [("refuses", "500"), ("fails", "409"), ("garbles", "each variable")],
)
def test_a_bad_server_costs_one_warning(server, monkeypatch, mode, cause):
    server.mode = mode
    assert_one_warning(server.url, cause, monkeypatch)


@pytest.mark.parametrize(("listening", "cause"), [(False, "refused"), (True, "timed out")])
def test_a_dead_address_costs_one_warning(monkeypatch, listening, cause):
    monkeypatch.setattr(cuopt, "HTTP_SECONDS", 0.3)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listening:
            own.listen()
        assert_one_warning(f"http://127.0.0.1:{own.getsockname()[1]}", cause, monkeypatch)


@pytest.mark.parametrize("has_answered", [False, True])
def test_a_request_under_way_at_the_end_is_late_only_if_the_server_has_been_silent(monkeypatch, has_answered):
    asking, released = threading.Event(), threading.Event()

    def hang(partner):
        if has_answered:
            partner._heard = partner._run.stop.elapsed()
        asking.set()
        released.wait(60)

    monkeypatch.setattr(cuopt.Partner, "_serve", hang)
    monkeypatch.setattr(cuopt, "_SILENT_SECONDS", 60)
    expected = nullcontext() if has_answered else pytest.warns(gpudive.GpudiveWarning, match="no answer")
    try:
        with expected:
            solve_until(lambda _: asking.is_set(), "http://127.0.0.1:1", monkeypatch)
    finally:
        released.set()


def test_a_broken_client_is_an_import_error_before_the_run(monkeypatch):
    cuopt.import_client.cache_clear()
    monkeypatch.setitem(sys.modules, "cuopt_sh_client", None)
    with pytest.raises(ImportError, match="extra 'cuopt'"):
        gpudive.solve("no such file.lp", cuopt="http://127.0.0.1:1")


def test_the_client_leaves_the_root_logger_alone():
    script = (
        "import logging; from gpudive._partners.cuopt import _address, _client; _client(_address('http://127.0.0.1:1'));"
        "print(logging.root.handlers, logging.root.level)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[] 30\n"


def test_it_gets_no_quadratic_model_and_the_run_says_so(server):
    with pytest.warns(gpudive.GpudiveWarning, match="quadratic objective"):
        result = gpudive.solve(gpudive.Problem([-2], Q=[[2]]), cuopt=server.url)
    assert result.objective == pytest.approx(-1) and not server.jobs

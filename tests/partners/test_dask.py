"""Islands on a real cluster of processes, on loopback."""

import json
import math
import os
import signal
import time
from unittest.mock import Mock

import pytest
from distributed import Client, LocalCluster

import gpudive
from gpudive import _native
from gpudive._cli import main
from gpudive._kernels.cuda import driver
from gpudive._options import Options
from gpudive._partners import island
from gpudive._partners.dask import Archipelago
from tests.conftest import EXAMPLE


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "processes": True,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        LocalCluster(
            **options, scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"}
        ) as cluster,
        Client(cluster) as client,
    ):
        client.run(lambda: __import__("gpudive").__version__)
        yield client


def islands_left(client):
    def count():
        from gpudive._partners.island import _islands

        return len(_islands)

    return sum(client.run(count).values())


def test_islands_share_the_dives_and_are_reproducible(client, lots):
    seen = []
    first, second = (gpudive.solve(lots, 2500, client=client, on_incumbent=seen.append) for _ in range(2))
    assert len(first.dives) == 2500 and first.moves["islands"].tries and not gpudive.check(lots, first)
    assert first.objective == second.objective == seen[-1].objective and first.bound < first.objective
    assert min(dive.objective for dive in first.dives if dive.objective) == pytest.approx(first.objective)
    assert not islands_left(client)


def test_islands_that_see_the_same_gpus_take_different_ones(client, lots, monkeypatch):
    run = Archipelago(lots, Options(2), _native.Stop(math.inf), client)
    run.advance(2, lambda found: None)
    assert [each.options.callers_gpu for each in run._all] == [0, 1]
    monkeypatch.setattr(driver, "visible_gpus", lambda: 2)
    assert [island._Island(lots, Options(callers_gpu=place)).run.options.gpu for place in range(4)] == [
        0,
        1,
        0,
        1,
    ]


def test_a_start_and_a_proof_travel(client, lots):
    good = gpudive.solve(lots, 2000)
    assert gpudive.solve(lots, 2, client=client, start=good.x + 1e-3).objective <= good.objective + 1e-6
    assert (
        gpudive.solve(gpudive.Problem([1], [[1]], 1, 2, lower=3, semicontinuous=True), client=client).status
        == "infeasible"
    )


def test_the_command_line_takes_a_scheduler_and_a_time_limit(client, capsys):
    assert (
        main(["solve", str(EXAMPLE), "--scheduler", client.scheduler.address, "--time-limit", "3", "--json"])
        == 0
    )
    assert json.loads(capsys.readouterr().out)["dives"] > 64


def test_ctrl_c_stops_the_islands(client, lots):
    def press(found):
        raise KeyboardInterrupt

    result = gpudive.solve(lots, time_limit=1000, client=client, on_incumbent=press)
    assert result.interrupted and result.x is not None
    assert client.submit(time.sleep, 0).result(timeout=60) is None


def test_a_killed_worker_loses_no_incumbent(client, lots):
    victim, seen = min(client.run(os.getpid).values()), []

    def kill_once(found):
        if not seen:
            os.kill(victim, signal.SIGKILL)
        seen.append(found.objective)

    with pytest.warns(gpudive.GpudiveWarning, match="worker was lost"):
        result = gpudive.solve(lots, 4000, client=client, on_incumbent=kill_once)
    assert len(result.dives) == 4000 and result.objective == min(seen) and not gpudive.check(lots, result)


def test_a_worker_with_another_version_is_named(client, lots, monkeypatch):
    monkeypatch.setattr(gpudive._about, "VERSION", "99")
    with pytest.raises(ImportError, match=r"worker tcp.*install version 99"):
        gpudive.solve(lots, 4, client=client)


def test_islands_and_a_proof_with_a_quadratic_objective(client):
    from tests.quadratic.test_quadratic import portfolio

    problem = portfolio(20, 3)
    result = gpudive.solve(problem, 4, client=client, prove=True)
    assert result.status == "optimal" and result.solutions[0].move.startswith("island")
    assert result.objective == pytest.approx(gpudive.solve(problem, prove=True).objective)


def test_the_model_is_not_broadcast_since_the_memory_manager_would_drop_the_copies(client, monkeypatch):
    scatter = Mock(wraps=client.scatter)
    monkeypatch.setattr(client, "scatter", scatter)
    assert gpudive.solve(EXAMPLE, 16, client=client).status == "feasible"
    assert scatter.call_count == 1 and not scatter.call_args.kwargs.get("broadcast")

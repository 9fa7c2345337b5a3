"""A run survives its callers, and leaves nothing behind."""

import _thread
import gc
import os
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import pytest

import gpudive
from gpudive._run import local
from gpudive._search.moves.lns import Redive
from tests.conftest import EXAMPLE, problem_of


def own_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("gpudive")]


@pytest.mark.parametrize("options", [{"time_limit": 300}, {"n_dives": 10**9}])
def test_an_exception_in_the_callback_reaches_the_caller(lots, options):
    with pytest.raises(ZeroDivisionError):
        gpudive.solve(lots, workers=3, on_incumbent=lambda found: 1 / 0, **options)
    assert not own_threads()


def test_the_callback_runs_on_the_callers_thread(lots):
    threads = set()
    gpudive.solve(lots, on_incumbent=lambda found: threads.add(threading.current_thread()))
    assert threads == {threading.current_thread()}


def test_ctrl_c_returns_the_best_solution(lots):
    seen = []

    def press(found):
        seen.append(found.objective)
        raise KeyboardInterrupt

    result = gpudive.solve(lots, 10**9, on_incumbent=press)
    assert result.interrupted and result.objective == seen[-1] and not own_threads()


def test_ctrl_c_ends_a_proof(monkeypatch):
    from gpudive._partners.proof.prover import Prover

    begin = Prover.start
    monkeypatch.setattr(Prover, "start", lambda self: (begin(self), _thread.interrupt_main()))
    result = gpudive.solve(problem_of("lots", 0.5), 4, prove=True)
    assert result.interrupted and result.status == "feasible" and not own_threads()


def test_a_second_ctrl_c_while_the_result_is_put_together_keeps_the_solution(lots, monkeypatch):
    monkeypatch.setattr(local.Run, "result", Mock(side_effect=KeyboardInterrupt))
    result = gpudive.solve(lots, 4)
    assert result.interrupted and result.status == "feasible" and not gpudive.check(lots, result)


def test_running_out_of_memory_keeps_the_solution(lots, monkeypatch):
    monkeypatch.setattr(Redive, "run", Mock(side_effect=MemoryError))
    with pytest.warns(gpudive.GpudiveWarning, match="memory"):
        result = gpudive.solve(lots, workers=2)
    assert result.status == "feasible" and not gpudive.check(lots, result) and not own_threads()


@pytest.mark.parametrize("granted", [0, 1, 2])
def test_a_run_goes_on_with_the_threads_that_it_gets(lots, monkeypatch, granted):
    start, started = threading.Thread.start, []

    def start_if_granted(thread):
        if len(started) == granted:
            raise RuntimeError("can't start new thread")
        started.append(thread)
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_if_granted)
    result = gpudive.solve(lots, 16, workers=4)
    assert result.status == "feasible" and len(result.dives) == 16


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a POSIX shell and /dev/full")
@pytest.mark.parametrize(
    ("redirection", "code"), [("2>&-", 0), ("2>/dev/full", 0), (">&-", 0), (">/dev/full", 3)]
)
def test_a_closed_or_full_stream_loses_no_file(tmp_path, redirection, code):
    command = f'"$0" -m gpudive solve "$1" --dives 8 --output x.sol --prices p.csv {redirection}'
    ran = subprocess.run(["sh", "-c", command, sys.executable, EXAMPLE], cwd=tmp_path, capture_output=True)
    assert ran.returncode == code and b"Traceback" not in ran.stderr
    assert not gpudive.check(EXAMPLE, tmp_path / "x.sol") and (tmp_path / "p.csv").exists()


def test_a_time_limit_that_ends_before_any_dive_is_no_proof(lots):
    result = gpudive.solve(lots, time_limit=1e-9, prove=True)
    # No cost is negative, so the variables' own bounds prove that much.
    assert (result.status, result.bound, len(result.dives)) == ("no_solution", 0, 0)


def test_a_hundred_solves_leave_no_thread_and_no_search(lots, monkeypatch):
    root_datas, make = weakref.WeakSet(), local.RootData

    def make_and_watch(*given, **named):
        root_data = make(*given, **named)
        root_datas.add(root_data)
        return root_data

    monkeypatch.setattr(local, "RootData", make_and_watch)
    results = [gpudive.solve(lots, 4, seed, workers=2) for seed in range(100)]
    gc.collect()
    assert all(result.x is not None for result in results) and not root_datas and not own_threads()


def test_solves_from_several_threads_match_solves_alone(lots):
    def objective(seed):
        return gpudive.solve(lots, 300, seed, workers=2).objective

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(objective, range(4))) == list(map(objective, range(4)))


def test_an_unguarded_script_solves_and_loads_no_extra(write):
    extras = "{'cupy', 'cuopt_sh_client', 'distributed', 'linopy', 'matplotlib', 'pulp', 'pyomo'}"
    script = (
        f"import sys, gpudive\nprint(gpudive.solve({str(EXAMPLE)!r}).status, {extras} & set(sys.modules))\n"
    )
    assert (
        subprocess.check_output([sys.executable, write("script.py", script)], text=True) == "feasible set()\n"
    )


def test_a_missing_extra_is_named(lots, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="extra 'plot'"):
        gpudive.solve(lots, 1).plot()


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="counts threads as Linux lists them")
def test_32_workers_need_few_further_threads_and_leave_none(monkeypatch):
    monkeypatch.setattr(local, "usable_cores", lambda: 8)
    problem, counts = problem_of("supply-setup", 5), []
    before = len(os.listdir("/proc/self/task"))
    gpudive.solve(
        problem,
        time_limit=3,
        workers=32,
        on_incumbent=lambda _: counts.append(len(os.listdir("/proc/self/task"))),
    )
    assert counts and max(counts) - before <= 36
    assert not own_threads()

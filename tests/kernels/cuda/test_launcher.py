"""The CuPy launcher in whole solves."""

import builtins
import gc
import json
import sys
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

import gpudive
from gpudive import _native
from gpudive._api import solve_problem
from gpudive._cli import main
from gpudive._cli.doctor import benchmark, comparison, samples
from gpudive._kernels.cuda import compiler, driver
from gpudive._options import Options
from gpudive._parameters import Parameters
from gpudive._run.call import Call
from gpudive._run.local import Run
from gpudive._search import devices
from tests.conftest import EXAMPLE
from tests.features import WITHOUT_SIMPLEX, only, solve_with
from tests.kernels.cuda import double
from tests.kernels.cuda.conftest import dives_on_gpu

pytestmark = pytest.mark.filterwarnings("error::gpudive.GpudiveWarning")

LARGE = samples.covering(50)


def solve_until(emulated, launches, device):
    """A run with a time limit, which ends once the GPU has had so many launches and there is a solution."""
    stop, found = _native.Stop(600), []

    def tick():
        if found and emulated.launches >= launches:
            stop.request()

    return solve_problem(
        LARGE, Options(time_limit=600, device=device), stop, Call(found.append, stop=lambda _: tick())
    )


def run_engines(run):
    return list(run.devices._gpu_driver._engines.values()) if run.devices._gpu_driver else []


@pytest.fixture(scope="module")
def problem():
    return gpudive.read(EXAMPLE)


@pytest.mark.parametrize("strategy", ["adaptive", "paper"])
def test_a_solve_is_checked_and_reproducible(any_device, problem, strategy):
    if isinstance(any_device, double.Device) and strategy == "adaptive":
        any_device.threads = 1
    dives = 48 if strategy == "adaptive" else 4
    first, second = (
        gpudive.solve(problem, dives, workers=2, device="cuda", strategy=strategy) for _ in range(2)
    )
    assert first.device == "cuda" and len(first.dives) == dives and not gpudive.check(problem, first)
    assert first.objective == second.objective


def test_a_timed_solve_gets_its_plan_from_the_engines_threads(any_device):
    """The workers have no moves of their own here."""
    if isinstance(any_device, double.Device):
        any_device.threads = 1
    problem, moves = samples.covering(10), []
    rivals = only("root-simplex", "gpu-pdhg", "gpu-dive")
    options = Options(time_limit=200, workers=2, device="cuda", features=rivals)
    call = Call(lambda found: moves.append(found.move), stop=lambda _: "gpu-dive" in moves)
    result = solve_problem(problem, options, _native.Stop(200), call)
    assert result.device == "cuda" and result.moves["gpu-dive"].wins and not gpudive.check(problem, result)


def test_both_devices_make_the_same_choices(any_device, problem):
    runs = [
        gpudive.solve(problem, 1, workers=1, device=device, strategy="paper") for device in ("cpu", "cuda")
    ]
    assert runs[0].dives[0][:4] == runs[1].dives[0][:4] and (runs[0].x == runs[1].x).all()


def test_doctor_compares_the_devices(any_device, short_solves, capsys, monkeypatch):
    monkeypatch.setattr(compiler, "compile_for", lambda *_: {})  # It has a test of its own, and is slow.
    monkeypatch.setattr(comparison, "TIME_SLICE", 1000)
    main(["doctor", "--json"])
    assert json.loads(capsys.readouterr().out)["gpu_test"] == "agrees with the CPU"


@pytest.mark.cuda_emulated
class TestOnTheDouble:
    def test_a_step_is_one_launch_through_pinned_buffers(self, emulated):
        from gpudive._kernels import layout
        from gpudive._search import styles
        from tests.kernels.stepping import Stepper, random_points

        root_data = comparison.sample()
        stepper = Stepper(root_data, dives_on_gpu(root_data).batch(2), styles.fixed(styles.PAPER, 2))
        stepper.load(layout.SOLVED, random_points(root_data, 2, np.random.default_rng(0)))
        emulated.traffic, emulated.launches = [], 0
        stepper.step()
        moved = {
            way: sum(size for other, size, _ in emulated.traffic if other == way) for way in ("in", "out")
        }
        assert emulated.launches == 1 and all(pinned for _, _, pinned in emulated.traffic)
        assert moved == {
            "in": 2 * 8 * (1 + len(root_data.subproblem.free)) + 4,
            "out": 2 * 104 + 4 + 32 * len(stepper.changes()),
        }

    def test_one_group_is_stepped_while_another_waits_for_its_lps(self, quick, problem):
        gpudive.solve(problem, 50, workers=1, device="cuda", strategy="paper")
        events = quick.events
        assert any(a[0] == "launch" and b[0] == "wait" and a[1] != b[1] for a, b in pairwise(events))

    def test_lack_of_memory_shrinks_the_batch(self, emulated):
        root_data = comparison.sample()
        model = dives_on_gpu(root_data)
        emulated.capacity = 250_000
        batch = model.batch(16)
        assert 1 <= batch.width < 16 and np.isfinite(comparison.trials_on(root_data, batch)[:, 1]).any()

    @pytest.mark.parametrize(("strategy", "dives"), [("adaptive", 256), ("paper", 4)])
    @pytest.mark.parametrize(("setting", "value"), [("fail_at", 1), ("fail_at", 92), ("capacity", 100)])
    def test_a_fault_carries_on_on_the_cpu_with_one_warning(
        self, quick, problem, setting, value, strategy, dives
    ):
        setattr(quick, setting, value if strategy == "adaptive" or setting == "capacity" else min(value, 10))
        with pytest.warns(gpudive.GpudiveWarning, match="GPU failed") as caught:
            result = gpudive.solve(problem, dives, workers=2, device="cuda", strategy=strategy)
        assert len(caught) == 1 and result.device == "cpu" and len(result.dives) == dives
        assert not gpudive.check(problem, result)

    def test_a_fault_on_the_drivers_thread_does_the_same(self, quick):
        quick.fail_at = 100
        with pytest.warns(gpudive.GpudiveWarning, match="GPU failed") as caught:
            result = solve_until(quick, 100, "cuda")
        assert len(caught) == 1 and result.device == "cpu" and not gpudive.check(LARGE, result)

    def test_auto_gives_the_default_calls_lanes_to_the_gpu_with_the_same_result(self, quick, monkeypatch):
        monkeypatch.setattr(devices, "_WORTH_THE_WAIT", 0)
        features = replace(WITHOUT_SIMPLEX, parameters=Parameters(small_lp=0, batch_iterations=300))
        on_gpu, on_cpu = (
            solve_with(features, samples.covering(2), 16, workers=2, device=device)
            for device in ("auto", "cpu")
        )
        assert on_gpu.device == "cuda" and np.array_equal(on_gpu.x, on_cpu.x)

    def test_dives_do_not_wait_for_the_local_searches_to_compile(self, quick):
        quick.gated = [compiler.SEARCHES]
        quick.compiler_gate.clear()
        assert solve_until(quick, 110, "cuda").device == "cuda" and len(quick.compiled) == 1

    def test_the_engines_last_from_one_advance_to_the_next(self, quick):
        run, engines = Run(LARGE, Options(time_limit=600, device="cuda"), _native.Stop(600)), []
        for _ in range(2):
            run.advance(np.inf, lambda found: len(run_engines(run)) == 3 and run.pause())
            engines.append(set(map(id, run_engines(run))))
        assert engines[0] == engines[1] and quick.arrays
        run.close()
        gc.collect()
        assert not quick.arrays

    def test_a_cache_folder_that_cannot_be_made_is_named(self, quick, problem, monkeypatch, capsys):
        def refuse(name, *arguments):
            if name.startswith("cupy"):
                raise NotADirectoryError(20, "Not a directory", "cache/kernels")
            return usual_import(name, *arguments)

        usual_import = builtins.__import__
        monkeypatch.setattr(builtins, "__import__", refuse)
        with pytest.raises(gpudive.DeviceError, match=r"cache/kernels.*CUPY_CACHE_DIR"):
            gpudive.solve(problem, device="cuda")
        main(["doctor", "--json"])
        assert "CUPY_CACHE_DIR" in json.loads(capsys.readouterr().out)["gpu_test"]

    def test_auto_gives_a_large_model_to_the_gpu(self, quick):
        result = solve_until(quick, 110, "auto")
        assert result.device == "cuda" and not gpudive.check(LARGE, result)

    @pytest.mark.parametrize("options", [{"time_limit": 60}, {"time_limit": 60, "strategy": "paper"}, {}])
    def test_auto_leaves_cuda_alone_otherwise(self, quick, problem, options, monkeypatch):
        if options != {"time_limit": 60}:
            monkeypatch.setattr(devices, "_LARGE_ENOUGH", 0)
        assert gpudive.solve(problem, 2, **options).device == "cpu" and not compiler._loads

    def test_auto_is_silent_without_cupy(self, quick, monkeypatch):
        monkeypatch.setitem(sys.modules, "cupy", None)
        assert gpudive.solve(LARGE, 2, time_limit=60).device == "cpu"

    @pytest.mark.parametrize("device", ["auto", "cuda"])
    def test_a_run_does_not_wait_for_the_compiler(self, quick, device):
        quick.compiler_gate.clear()
        result = gpudive.solve(LARGE, 8, time_limit=600, device=device)
        assert result.device == "cpu" and len(result.dives) == 8 and not quick.compiled

    def test_kernels_are_compiled_once(self, quick, problem):
        for _ in range(2):
            gpudive.solve(problem, 2, device="cuda")
        assert len(quick.compiled) == 1

    @pytest.mark.parametrize("strategy", ["adaptive", "paper"])
    @pytest.mark.parametrize(
        ("device", "current", "used"), [("cuda:1", 2, 1), ("cuda", 2, 2), ("cuda:0", 1, 0)]
    )
    def test_the_callers_gpu_is_used_by_every_thread(self, quick, problem, strategy, device, current, used):
        quick.count = 3
        with quick.cupy.cuda.Device(current):
            result = gpudive.solve(problem, 2, workers=2, device=device, strategy=strategy)
            assert quick.current.gpu == current
        assert result.device == "cuda" and {gpu for _, _, gpu in quick.runs} == {used}

    @pytest.mark.parametrize("options", [{"strategy": "paper"}, {}, {"time_limit": 600}])
    def test_no_other_gpu_gets_a_context(self, quick, problem, options):
        quick.count = 2
        gpudive.solve(problem, 16, workers=2, device="cuda:1", **options)
        gc.collect()
        assert quick.contexts == {1} and not quick.arrays

    def test_the_context_is_made_without_the_gil_before_cupy_is_asked(self, quick, monkeypatch):
        calls = []

        def count(pointer):
            pointer._obj.value = 2

        library = SimpleNamespace(
            cuInit=lambda flags: 0,
            cuDeviceGetCount=count,
            cuDeviceGet=lambda pointer, gpu: calls.append(gpu) or 0,
            cuDevicePrimaryCtxRetain=lambda *_: calls.append(set(quick.contexts)),
        )
        monkeypatch.setattr(driver, "_library", lambda: library)
        quick.count = 2
        compiler.load(1, compiler.DIVES).result()
        assert calls == [1, set()]

    def test_an_old_card_is_told_which_extra_it_needs(self, quick, problem):
        quick.architecture = "70"
        with pytest.raises(gpudive.DeviceError, match=r"sm_70.*extra cuda12"):
            gpudive.solve(problem, device="cuda")
        with pytest.warns(gpudive.GpudiveWarning, match=r"sm_70.*extra cuda12"):
            assert gpudive.solve(LARGE, 8, time_limit=60).device == "cpu"
        quick.compiler_version = (12, 9)
        assert gpudive.solve(problem, 2, device="cuda").device == "cuda"

    def test_the_benchmark_prints_a_table_and_notices_a_difference(self, quick, capsys, monkeypatch):
        monkeypatch.setattr(compiler, "compile_for", lambda *_: {})
        monkeypatch.setattr(benchmark, "SCALES", (1,))
        monkeypatch.setattr(benchmark, "SECONDS", 0.3)
        assert main(["doctor", "--benchmark"]) == 0
        table = [line for line in capsys.readouterr().out.splitlines() if line.startswith("|")]
        assert len(table) == 2 + 2 * 4 and all(line.endswith("| yes |") for line in table[2:])
        monkeypatch.setattr(comparison, "devices_agree", lambda root_data: True)
        monkeypatch.setattr(comparison.Lanes, "hand_back", lambda lanes, solver: None)
        assert main(["doctor", "--benchmark", "--json"]) == 6
        rows = json.loads(capsys.readouterr().out)["benchmark"]
        assert {row["measure"] for row in rows if not row["agree"]} == {"PDHG iterations per second"}
        quick.count = 0
        assert main(["doctor", "--benchmark"]) == 6 and "finds no GPU" in capsys.readouterr().err

    def test_the_double_refuses_bad_launches(self, emulated):
        model = dives_on_gpu(comparison.sample())
        batch = model.batch(2)
        good, stream = list(batch._tables()), batch._stream
        words = len(good[0].memory)
        for first, complaint in [
            ([], "takes 3"),
            ([good[0].memory], "host array"),
            ([emulated.asarray(np.zeros(words))], "int64"),
            ([emulated.asarray(np.zeros(2 * words, np.int64))[::2]], "contiguous"),
        ]:
            with pytest.raises(TypeError, match=complaint):
                stream.launch("advance_dives", 1, 32, *first, *good[1:])
        on_host = emulated.asarray(model.source.table)
        with stream.active():
            stream.launch("advance_dives", 1, 32, on_host, *good[1:])
        with pytest.raises(TypeError, match="not a device array"):
            stream.wait()

    def test_each_missing_part_is_named(self, emulated, problem, monkeypatch):
        with pytest.raises(gpudive.DeviceError, match="no device 'cuda:1': only cuda:0"):
            gpudive.solve(problem, device="cuda:1")
        emulated.count = 0
        with pytest.raises(gpudive.DeviceError, match="finds no GPU"):
            gpudive.solve(problem, device="cuda")
        monkeypatch.setattr(emulated.cupy.cuda.runtime, "getDeviceCount", lambda: 1 / 0)
        monkeypatch.setattr(driver, "has_driver", lambda: False)
        with pytest.raises(gpudive.DeviceError, match="install the driver"):
            gpudive.solve(problem, device="cuda")
        monkeypatch.setitem(sys.modules, "cupy", None)
        with pytest.raises(gpudive.DeviceError, match=r"needs CuPy.*cuda13"):
            gpudive.solve(problem, device="cuda")

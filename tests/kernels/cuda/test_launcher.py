"""The CuPy launcher in whole solves."""

import json
import sys
from itertools import pairwise

import numpy as np
import pytest

import gpudive
from gpudive._cli import main
from gpudive._kernels import cuda
from gpudive._search import comparison, devices
from tests.conftest import EXAMPLE

pytestmark = pytest.mark.filterwarnings("error::gpudive.GpudiveWarning")


@pytest.fixture(scope="module")
def problem():
    return gpudive.read(EXAMPLE)


@pytest.mark.parametrize("strategy", ["adaptive", "paper"])
def test_a_solve_is_checked_and_reproducible(any_device, problem, strategy):
    dives = 48 if strategy == "adaptive" else 4
    first, second = (
        gpudive.solve(problem, dives, workers=2, device="cuda", strategy=strategy) for _ in range(2)
    )
    assert first.device == "cuda" and len(first.dives) == dives and not gpudive.check(problem, first)
    assert first.objective == second.objective


def test_both_devices_make_the_same_choices(any_device, problem):
    runs = [
        gpudive.solve(problem, 1, workers=1, device=device, strategy="paper") for device in ("cpu", "cuda")
    ]
    assert runs[0].dives[0][:4] == runs[1].dives[0][:4] and (runs[0].x == runs[1].x).all()


def test_doctor_compares_the_devices(any_device, capsys):
    main(["doctor", "--json"])
    assert json.loads(capsys.readouterr().out)["gpu_test"] == "agrees with the CPU"


@pytest.mark.cuda_emulated
class TestOnTheDouble:
    def test_a_step_is_one_launch_through_pinned_buffers(self, emulated):
        from bench.stepping import Stepper, random_points
        from gpudive._kernels import layout
        from gpudive._search import styles

        terrain = comparison.sample()
        stepper = Stepper(
            terrain, cuda.CudaModel(terrain.kernel_model, 1).batch(2), styles.fixed(styles.PAPER, 2)
        )
        stepper.load(layout.SOLVED, random_points(terrain, 2, np.random.default_rng(0)))
        emulated.traffic, emulated.launches = [], 0
        stepper.step()
        moved = {
            way: sum(size for other, size, _ in emulated.traffic if other == way) for way in ("in", "out")
        }
        assert emulated.launches == 1 and all(pinned for _, _, pinned in emulated.traffic)
        assert moved == {
            "in": 2 * 8 * (1 + len(terrain.region.free)) + 4,
            "out": 2 * 96 + 4 + 32 * len(stepper.changes()),
        }

    def test_one_group_is_stepped_while_another_waits_for_its_lps(self, emulated, problem):
        gpudive.solve(problem, 200, workers=1, device="cuda")
        events = emulated.events
        assert any(a[0] == "launch" and b[0] == "wait" and a[1] != b[1] for a, b in pairwise(events))

    def test_lack_of_memory_shrinks_the_batch(self, emulated):
        terrain = comparison.sample()
        model = cuda.CudaModel(terrain.kernel_model, 1)
        emulated.capacity = 250_000
        batch = model.batch(16)
        assert 1 <= batch.width < 16 and np.isfinite(comparison.trials_on(terrain, batch)[:, 1]).any()

    @pytest.mark.parametrize(("setting", "value"), [("fail_at", 1), ("fail_at", 60), ("capacity", 100)])
    def test_a_fault_carries_on_on_the_cpu_with_one_warning(self, emulated, problem, setting, value):
        setattr(emulated, setting, value)
        with pytest.warns(gpudive.GpudiveWarning, match="GPU failed") as caught:
            result = gpudive.solve(problem, 64, workers=2, device="cuda")
        assert len(caught) == 1 and result.device == "cpu" and len(result.dives) == 64
        assert not gpudive.check(problem, result)

    def test_auto_keeps_the_cpu_when_the_trial_is_slower(self, emulated, problem, monkeypatch):
        monkeypatch.setattr(devices, "_TRIAL_DIVES", 8)
        assert gpudive.solve(problem, 64, time_limit=60, workers=1).device == "cpu" and emulated.launches

    def test_auto_takes_a_gpu_that_wins_the_trial(self, emulated, problem, monkeypatch):
        monkeypatch.setattr(devices, "_TRIAL_DIVES", 8)
        clock = iter([0, 100, 100, 100.001])
        monkeypatch.setattr(devices, "time", type("Clock", (), {"perf_counter": lambda: next(clock)}))
        assert gpudive.solve(problem, 16, time_limit=60, workers=1).device == "cuda"

    def test_auto_runs_no_trial_without_a_time_limit(self, emulated, problem):
        assert gpudive.solve(problem).device == "cpu" and not emulated.launches

    def test_the_double_refuses_bad_launches(self, emulated):
        model = cuda.CudaModel(comparison.sample().kernel_model, 1)
        batch = model.batch(2)
        good = [model.table, batch._region_table, batch._table]
        words = len(model.table.memory)
        for first, complaint in [
            ([], "takes 3"),
            ([model.table.memory], "host array"),
            ([emulated.asarray(np.zeros(words))], "int64"),
            ([emulated.asarray(np.zeros(2 * words, np.int64))[::2]], "contiguous"),
        ]:
            with pytest.raises(TypeError, match=complaint):
                model.advance_kernel((1,), (32,), first + good[1:])
        with batch._stream:
            model.advance_kernel((1,), (32,), [emulated.asarray(model.source.table), *good[1:]])
        with pytest.raises(TypeError, match="not a device array"):
            batch._stream.synchronize()

    def test_each_missing_part_is_named(self, emulated, problem, monkeypatch):
        emulated.count = 0
        with pytest.raises(gpudive.DeviceError, match="finds no GPU"):
            gpudive.solve(problem, device="cuda")
        monkeypatch.setattr(emulated.cupy.cuda.runtime, "getDeviceCount", lambda: 1 / 0)
        monkeypatch.setattr(cuda, "has_driver", lambda: False)
        with pytest.raises(gpudive.DeviceError, match="install the driver"):
            gpudive.solve(problem, device="cuda")
        monkeypatch.setitem(sys.modules, "cupy", None)
        with pytest.raises(gpudive.DeviceError, match=r"needs CuPy.*cuda13"):
            gpudive.solve(problem, device="cuda")

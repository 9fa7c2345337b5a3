"""The CUDA entry points compile, agree with the CPU build, and are free of races and stray accesses."""

import platform
import subprocess

import numpy as np
import pytest

import gpudive
from gpudive._cli.doctor import comparison, samples
from gpudive._kernels import layout
from gpudive._kernels.cpu import CpuBatch
from gpudive._kernels.cuda import compiler
from gpudive._kernels.tables import Subproblem
from gpudive._search import styles
from gpudive._search.gpu.root import RootEngine
from gpudive._search.shared.lp_points import RootLp
from tests.api.test_own_rule import choices, paper_rule, with_integers
from tests.kernels.cuda import double
from tests.kernels.cuda.conftest import dives_on_gpu
from tests.kernels.cuda.test_engine import engine, orders_for, short_dive, walk
from tests.kernels.stepping import Stepper, random_points
from tests.kernels.test_engine import queens

WIDTH = 3


@pytest.mark.parametrize("architecture", [75, 80, 90, 120])
def test_every_kernel_compiles_under_nvrtc_without_spills(architecture):
    pytest.importorskip("cupy_backends")
    for entry in compiler.ENTRIES:
        needs = compiler.compile_for(architecture, entry)
        assert sorted(needs) == sorted(compiler.entry_points(entry))
        assert all(kernel.registers and not kernel.spilled_bytes for kernel in needs.values())


def step_at_random(root_data, batch, seed):
    """What a batch reports over a few steps with random styles, LP solutions and verdicts."""
    rng = np.random.default_rng(seed)
    chosen = styles.drawn(
        styles.FROM_CURRENT
        | {"bulk": (0.02, 0.1), "backtracks": (3,), "hold_on": (0, 0.3), "hold_off": (0, 0.3)},
        WIDTH,
        rng,
    )
    stepper, seen = Stepper(root_data, batch, chosen), []
    for step in range(5):
        running = stepper.progress()["outcome"] == layout.RUNNING
        status = (
            rng.choice([layout.SOLVED, layout.SOLVED, layout.INFEASIBLE, layout.UNBOUNDED], WIDTH)
            if step
            else layout.SOLVED
        )
        x = random_points(root_data, WIDTH, rng)
        if step == 3:  # Roundable, so that the feasibility check sees its rows.
            x[:, root_data.model.switches.variable] = 0
            x[:, root_data.model.integer] = x[:, root_data.model.integer].round()
        stepper.load(np.where(running, status, layout.IDLE), x)
        stepper.step()
        seen.append((stepper.progress().tolist(), stepper.changes().tolist()))
    return seen


def sample(soft):
    root_data = comparison.sample()
    x = RootLp.solved(root_data).x
    current = np.where(root_data.model.integer, x.round(), x)
    penalty = np.full(len(root_data.model.row_lower), 50.0) if soft else None
    root_data.subproblem = Subproblem(
        root_data.kernel_model, root_data.lower, root_data.upper, current, 7, penalty=penalty
    )
    return root_data


@pytest.mark.parametrize(("seed", "threads"), [(0, 2), (1, 3), (2, 5), (3, 33)])
def test_random_batches_agree_with_the_cpu_to_the_bit(any_device, seed, threads):
    if isinstance(any_device, double.Device):
        any_device.threads = threads
    root_data = sample(soft=seed % 2)
    on_cpu = step_at_random(root_data, CpuBatch(root_data.kernel_model, WIDTH), seed)
    assert any(changes for _, changes in on_cpu)
    assert step_at_random(root_data, dives_on_gpu(root_data).batch(WIDTH), seed) == on_cpu


def test_whole_dives_agree_with_the_cpu(any_device):
    assert comparison.dives_agree(comparison.sample())


@pytest.mark.cuda_emulated
@pytest.mark.parametrize("sanitizer", ["thread", "address,undefined"])
def test_the_entry_points_are_clean_under_sanitizers(emulated, sanitizer, tmp_path, short_solves):
    emulated.record, emulated.threads = bytearray(), 3
    for seed in range(2):
        root_data = sample(soft=seed)
        step_at_random(root_data, dives_on_gpu(root_data).batch(WIDTH), seed)
    for problem in (samples.covering(), samples.assignment(), queens(5)):
        root_data = samples.root_data_of(problem)
        engine(RootEngine).round(orders_for(RootLp.unsolved(root_data)), 0.4)
        walk(root_data, 3, 0.15)
        short_dive(root_data, comparison.engine_stream())
    gpudive.solve(with_integers(), 3, workers=1, device="cuda", score=paper_rule_on_device)
    assert {name for name, _, _ in emulated.runs} == {
        name for entry in compiler.ENTRIES for name in compiler.entry_points(entry)
    }
    flags = f"-fsanitize={sanitizer}", "-fno-sanitize-recover=all", "-rdynamic", "-ldl"
    program = [double.build(tmp_path, "replay", *flags)]
    # Older sanitizers cannot start under the address randomisation of newer Linux kernels.
    fixed_addresses = ["setarch", platform.machine(), "-R"]
    if (
        platform.system() == "Linux"
        and subprocess.run([*fixed_addresses, "true"], check=False).returncode == 0
    ):
        program = fixed_addresses + program
    replay = subprocess.run(program, input=emulated.record, capture_output=True, check=False)
    assert (replay.returncode, replay.stderr.decode()[:3000]) == (0, "")
    assert replay.stdout.decode() == f"{len(emulated.runs)} launches\n"


def paper_rule_on_device(c):
    assert not isinstance(c.value, np.ndarray)
    if not isinstance(c.value, double.DeviceArray):
        return paper_rule(c)
    # The emulation's arrays have no arithmetic, so the rule works on the memory behind them.
    behind = {name: array.memory for name, array in vars(c).items() if name != "xp"}
    return tuple(map(c.xp.asarray, paper_rule(gpudive.Candidates(**behind, xp=np))))


def test_a_users_rule_gets_the_devices_arrays_and_makes_the_same_choices(any_device):
    problem = with_integers()
    own = gpudive.solve(problem, 5, workers=1, device="cuda", score=paper_rule_on_device)
    assert own.device == "cuda"
    assert choices(own) == choices(gpudive.solve(problem, 5, workers=1, device="cpu", strategy="paper"))
    with pytest.raises(ZeroDivisionError):
        gpudive.solve(problem, 5, workers=1, device="cuda", score=lambda c: 1 / 0)

"""The command line: output, exit codes and signals."""

import gzip
import json
import os
import signal
import subprocess
import sys
import time

import pytest

import gpudive
from gpudive import _native
from gpudive._cli import main, solving
from tests.conftest import EXAMPLE
from tests.formats.samples import LP

COMMAND = [sys.executable, "-m", "gpudive"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def run(capsys, *arguments):
    try:
        code = main([str(argument) for argument in arguments])
    except SystemExit as stop:
        code = stop.code
    return code, *capsys.readouterr()


def test_solve_writes_what_check_accepts(capsys, tmp_path):
    code, out, _ = run(
        capsys,
        "solve",
        EXAMPLE,
        "--dives",
        20,
        "--json",
        "--output",
        tmp_path / "x.sol",
        "--plot",
        tmp_path / "p.svg",
    )
    stored = json.loads(out, parse_constant=pytest.fail)
    assert (code, stored["format_version"], stored["dives"], stored["status"]) == (0, 1, 20, "feasible")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["p.svg", "x.sol"]
    code, out, _ = run(capsys, "check", EXAMPLE, tmp_path / "x.sol", "--json")
    assert (code, json.loads(out)["objective"]) == (0, stored["objective"])


def test_quiet_is_silent(capsys):
    assert run(capsys, "solve", EXAMPLE, "--quiet") == (0, "", "")


def test_info_counts_switches_by_kind(capsys, write):
    facts = json.loads(run(capsys, "info", write("m.lp", LP), "--json")[1])
    assert facts["switches_by_kind"] == {"semi-continuous": 1, "indicator": 1}
    assert (facts["variables"], facts["unbounded_switches"]) == (4, 1)


def test_check_prints_names_as_text(capsys, write):
    model = write("m.lp", "Min\n x[red]\u009b\nst\n c: x[red]\u009b >= 0\nEnd\n")
    code, out, _ = run(capsys, "check", model, write("x.sol", "x[red]\u009b -1\n"))
    assert code == 1 and "'x[red]\\x9b' = -1" in out


PARITIES = "x - 2 y = 0\n x - 2 w = 1"  # No solution, but neither row shows that alone.


@pytest.mark.parametrize(
    ("row", "code"), [("x <= -1", 4), ("x >= 1", 5), ("2 x - 2 y = 1", 4), (PARITIES, 1)]
)
def test_the_exit_code_tells_the_status(capsys, write, row, code):
    model = write("m.lp", f"Max\n x\nst\n {row}\nBounds\n y free\nGen\n x y w\nEnd\n")
    assert run(capsys, "solve", model, "--dives", 3)[0] == code


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (["solve", "missing.lp"], 3, "missing.lp: No such file"),
        (["solve", EXAMPLE.parent], 3, "examples"),
        (["solve", EXAMPLE, "--dives", "0"], 2, "at least 1"),
        (["solve", EXAMPLE, "--dives", "many"], 2, "--dives"),
        (["solve", EXAMPLE, "--time-limit", "-1"], 2, "positive"),
        (["solve", EXAMPLE, "--plot", "run.doc"], 2, ".png"),
        (["solve", EXAMPLE, "--time-limit", "999", "--output", "no/folder/x.sol"], 3, "cannot be written"),
        (["solve", EXAMPLE, "--output", EXAMPLE], 3, "is the model file"),
        (["info", EXAMPLE, "--max-bytes", "9"], 3, "limit"),
        ([], 2, "COMMAND"),
    ],
)
def test_an_error_is_one_line_and_a_code(capsys, arguments, code, cause):
    found, out, err = run(capsys, *arguments)
    assert (found, out, err.count("\n")) == (code, "", 1) and cause in err


def test_doctor_reports_versions_and_kernels(capsys):
    code, out, _ = run(capsys, "doctor", "--json")
    facts = json.loads(out)
    assert (code, facts["cpu_kernels"], facts["versions"]["gpudive"]) == (0, "ok", gpudive.__version__)


@posix
@pytest.mark.parametrize(("name", "code"), [("SIGINT", 0), ("SIGTERM", 0), ("SIGKILL", -9)])
def test_a_signal_leaves_a_valid_solution(tmp_path, name, code):
    output = tmp_path / "x.sol"
    arguments = ["solve", EXAMPLE, "--time-limit", "300", "--json", "--output", output]
    # A test runner in the background may have inherited an ignored SIGINT.
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(COMMAND + arguments, stdout=subprocess.PIPE, preexec_fn=restore) as process:
        while not output.exists() and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(getattr(signal, name))
        out, _ = process.communicate(timeout=60)
    assert process.returncode == code and not gpudive.check(EXAMPLE, output)
    assert code or json.loads(out)["interrupted"]


@posix
def test_a_terminal_gets_a_live_line():
    reader, terminal = os.openpty()
    command = [*COMMAND, "solve", EXAMPLE, "--time-limit", "1", "--json"]
    subprocess.run(
        command, stdout=subprocess.DEVNULL, stderr=terminal, env=os.environ | {"TERM": "xterm"}, check=True
    )
    drawn = os.read(reader, 100_000)
    assert drawn.count(b"dives") > 1 and b"\x1b[2K" in drawn


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
def test_a_file_that_expands_without_end_is_refused_under_caps(write):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    bomb = write("m.mps.gz", gzip.compress(b"* filler\n" * 2**21) * 100)
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [*COMMAND, "solve", bomb],
        capture_output=True,
        text=True,
        preexec_fn=cap,
        env=environment,
        check=False,
    )
    assert done.returncode == 3 and done.stderr.count("\n") == 1 and "limit" in done.stderr


def test_loading_matplotlib_does_not_use_up_the_time_limit(tmp_path, monkeypatch):
    events, stop = [], _native.Stop
    monkeypatch.setattr(solving, "require_picture_format", lambda path: events.append("loaded"))
    monkeypatch.setattr(_native, "Stop", lambda seconds: events.append("clock") or stop(seconds))
    assert main(["solve", str(EXAMPLE), "--plot", str(tmp_path / "run.png"), "--quiet"]) == 0
    assert events == ["loaded", "clock"]

"""Runs this checkout's gpudive, or that of an earlier commit, in a process of its own."""

import io
import json
import os
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
from pathlib import Path
from typing import Any

from gpudive._bench.peers import Run

_CLONE = Path(__file__).parents[1]
_SCRIPT = Path(__file__).with_name("one_run.py")


def installed(commit: str, out: Path) -> Path:
    """The folder that holds the commit's package. It is built the first time."""
    folder = (out / "releases" / commit).resolve()
    if (folder / "gpudive").exists():
        return folder
    archive = subprocess.run(["git", "archive", commit], cwd=_CLONE, capture_output=True)
    if archive.returncode:
        reason = archive.stderr.decode().strip()
        raise ValueError(f"release {commit} cannot be built ({reason}); --release none does without it")
    print(f"building release {commit}", flush=True)
    with tempfile.TemporaryDirectory() as source:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(source, filter="data")
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", folder, source]
        subprocess.run(install, check=True)
    return folder


def solve(path: Path, options: dict[str, Any], release: Path | None = None) -> Run:
    """`release` is a folder from `installed`."""
    command, search_path = [sys.executable, "-P"], [_CLONE]
    if release:
        # Without the site module, an editable install of this checkout cannot take the release's place.
        command.append("-S")
        search_path = [release, Path(sysconfig.get_path("purelib")), Path(sysconfig.get_path("platlib"))]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, search_path))}
    ran = subprocess.run(
        [*command, _SCRIPT, path, json.dumps(options)], env=environment, capture_output=True, text=True
    )
    if ran.returncode:
        raise RuntimeError(f"gpudive failed on {path} with {options}:\n{ran.stderr}")
    return json.loads(ran.stdout)

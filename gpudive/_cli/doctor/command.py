"""`gpudive doctor`: versions, devices, and a test of the kernels."""

import importlib.metadata
import platform
from argparse import Namespace
from typing import Any

import numpy as np
import pyscipopt

from gpudive import _about
from gpudive._cli.doctor import benchmark, comparison
from gpudive._cli.output import Exit, report
from gpudive._cores import usable_cores
from gpudive._kernels.cuda import compiler, driver
from gpudive._kernels.device import DeviceFault
from gpudive._model.errors import DeviceError
from gpudive._scip import library
from gpudive._search.records import OBJECTIVE
from gpudive._search.shared.root_data import RootData

_PACKAGES = ("numpy", "scipy", "pyscipopt", "highspy", "cupy", "cuopt-sh-client", "distributed", "matplotlib")


def doctor(given: Namespace) -> int:
    if given.benchmark:
        driver.require_device()
    installed = {
        found.name.lower().replace("_", "-"): found.version
        for found in importlib.metadata.distributions()
        if found.name
    }
    scip, sample = pyscipopt.Model(), comparison.sample()
    versions = {"gpudive": _about.VERSION, "python": platform.python_version()}
    versions |= {
        name: version for name, version in sorted(installed.items()) if name.split("-cuda")[0] in _PACKAGES
    }
    versions["scip"] = f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"
    facts: dict[str, Any] = {
        "versions": versions,
        "cores": usable_cores(),
        "scip_interface": "native" if library.available() else "portable (slower)",
        "cpu_kernels": "ok"
        if np.isfinite(comparison.trials_on(sample)[:, OBJECTIVE]).any()
        else "failed: no solution of the test model",
        "cuda_kernels": _compilation(),
        **_gpu(sample),
    }
    failed = any(str(value).startswith("failed") for value in facts.values())
    rows = benchmark.measure() if given.benchmark and not failed else []
    report(facts | ({"benchmark": rows} if rows and given.json else {}), given.json)
    if rows and not given.json:
        benchmark.show(rows)
    return Exit.MISSING if failed or not all(row["agree"] for row in rows) else Exit.OK


def _compilation() -> str:
    try:
        for entry in compiler.ENTRIES:
            compiler.compile_for(75, entry)
    except ImportError:
        return "not compiled: CuPy is not installed (extras cuda12 and cuda13)"
    except Exception as error:
        return f"failed: {str(error).splitlines()[0]}"
    return "compiled"


def _gpu(sample: RootData) -> dict[str, Any]:
    try:
        runtime = driver.require_device().cuda.runtime
    except DeviceError as error:
        return {"gpus": [], "gpu_test": f"not run: {error}"}
    gpus = [runtime.getDeviceProperties(k)["name"].decode() for k in range(runtime.getDeviceCount())]
    try:
        agree = comparison.devices_agree(sample)
    except DeviceFault as fault:
        return {"gpus": gpus, "gpu_test": f"failed: {fault}"}
    return {"gpus": gpus, "gpu_test": "agrees with the CPU" if agree else "failed: it differs from the CPU"}

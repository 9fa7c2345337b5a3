"""NVIDIA's cuOpt web app on loopback, with SciPy's HiGHS in place of the GPU solver."""

import enum
import socket
import sys
import threading
import time
import uuid
from contextlib import contextmanager
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import uvicorn
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

Status = enum.Enum("Status", "Optimal IterationLimit TimeLimit FeasibleFound Infeasible")


class Recorder:
    """Stands in for cuOpt's DataModel and SolverSettings: keeps what each setter is given."""

    def __init__(self):
        self.given = {}

    def __getattr__(self, name):
        return lambda *values: self.given.__setitem__(
            name.removeprefix("set_"), values[0] if len(values) == 1 else values
        )


class Backend:
    """What the web app expects of its gRPC client. `mode` picks a misbehaviour."""

    def __init__(self):
        self.mode, self.jobs, self.cancelled = "honest", {}, []

    def submit(self, model, settings, **flags):
        if self.mode == "refuses":
            raise RuntimeError("no GPU is free")
        self.jobs[job := str(uuid.uuid4())] = model.given
        return job

    def status(self, job):
        if self.mode == "fails" and job in self.jobs:
            return "FAILED"
        return "CANCELLED" if job in self.cancelled else "PROCESSING" if self.mode == "slow" else "COMPLETED"

    def cancel(self, job):
        self.cancelled.append(job)

    def delete(self, job):
        pass

    def result(self, job, variable_names):
        given = self.jobs[job]
        values, indices, offsets = given["csr_constraint_matrix"]
        matrix = sparse.csr_array(
            (values, indices, offsets), shape=(len(offsets) - 1, len(given["variable_types"]))
        )
        x = milp(
            given["objective_coefficients"],
            integrality=np.asarray(given["variable_types"]).astype(str) == "I",
            bounds=(given["variable_lower_bounds"], given["variable_upper_bounds"]),
            constraints=LinearConstraint(
                matrix, given["constraint_lower_bounds"], given["constraint_upper_bounds"]
            ),
            options={"mip_rel_gap": 0},
        ).x
        x = {"lies": 0 * x, "garbles": x[:3], "times out": x[:0]}.get(self.mode, x)
        return SimpleNamespace(
            get_termination_status=lambda: Status.Optimal,
            get_primal_solution=lambda: x,
            get_problem_category=lambda: SimpleNamespace(name="MIP"),
            get_solved_by=lambda: SimpleNamespace(name="HiGHS"),
            get_solve_time=lambda: 0.0,
            get_vars=dict,
            **dict.fromkeys(
                [
                    f"get_{part}"
                    for part in (
                        "dual_solution",
                        "lp_stats",
                        "reduced_cost",
                        "milp_stats",
                        "pdlp_warm_start_data",
                        "primal_objective",
                        "dual_objective",
                    )
                ],
                lambda: None,
            ),
        )


def _stub_the_gpu_packages():
    cuopt = MagicMock()
    cuopt.linear_programming.DataModel = cuopt.linear_programming.SolverSettings = Recorder
    wrapper = cuopt.linear_programming.solver.solver_wrapper
    wrapper.LPTerminationStatus = wrapper.MILPTerminationStatus = Status
    cuopt.linear_programming.solver.solver_parameters.solver_params = []
    for name in ("InputRuntimeError", "InputValidationError", "OutOfMemoryError"):
        setattr(cuopt.utilities, name, type(name, (Exception,), {}))
    sys.modules["cuopt"], sys.modules["cudf"] = cuopt, MagicMock()
    for path in (
        "utilities",
        "linear_programming.solution.solution",
        "linear_programming.solver.solver_parameters",
        "linear_programming.solver.solver_wrapper",
    ):
        module, name = cuopt, "cuopt"
        for part in path.split("."):
            module, name = getattr(module, part), f"{name}.{part}"
            sys.modules[name] = module


@contextmanager
def serving():
    """Yields the URL and the app's module."""
    _stub_the_gpu_packages()
    from cuopt_server import proxy_webserver

    for name in [name for name in sys.modules if name.partition(".")[0] in ("cuopt", "cudf")]:
        del sys.modules[name]  # Other libraries look for the real ones there.
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(proxy_webserver.app, log_config=None))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        while not server.started and thread.is_alive():
            time.sleep(0.01)
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}", proxy_webserver
        finally:
            server.should_exit = True
            thread.join()

"""A cuOpt server as a partner of the dives. It is contacted only at the address that the user gives."""

import logging
import os
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType, SimpleNamespace, TracebackType
from typing import Any
from urllib.parse import SplitResult, urlsplit

import numpy as np
from scipy import sparse

from gpudive._model.errors import import_extra, warn
from gpudive._model.formulation import Formulation
from gpudive._model.presolve import Presolved
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats
from gpudive._run.supervisor import BaseRun

BIG_M_FACTOR = 10  # Times the incumbent's largest switch value.
LARGE_NONZEROS = 100_000  # From here on, a root LP is slow enough to ask cuOpt for one too.
HTTP_SECONDS = 10.0
_INTEGRALITY = FEASIBILITY  # With its own 1e-5, a flow could trickle through a big M and fail the check.
_FIRST_JOB_SECONDS = 2.0  # Each job gets twice the last one's time, and the newest incumbent.
_POLL_SECONDS = 0.05
_SILENT_SECONDS = 5.0  # A server that has answered within these is not late when a run ends.
_PARTING_SECONDS = 0.15  # The end of a run waits this long for the job to be cancelled.


class Partner:
    """While entered, a thread sends jobs and passes their solutions to the run."""

    def __init__(self, url: str, run: BaseRun) -> None:
        self._url, self._run = url, run
        self._address = _address(url)
        self._heard = -np.inf  # When the server last answered.
        self._leaving = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="gpudive-cuopt", daemon=True)
        self._failure: str | None = None
        self._job: str | None = None
        self._refused = 0  # Its solutions that have failed the check.

    def __enter__(self) -> "Partner":
        if self._run.problem.Q is not None or self._run.problem.quadratic_constraints:
            self._failure = "gpudive sends it no model with a quadratic objective or constraint"
        self._thread.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._leaving.set()
        self._thread.join(_PARTING_SECONDS)
        silent = self._thread.is_alive() and self._run.stop.elapsed() > self._heard + _SILENT_SECONDS
        failure = self._failure or ("it timed out: no answer before the run ended" if silent else None)
        if failure and kind is None:
            message = f"cuOpt at {self._url} was given up, and the result is the local one: {failure}"
            warn(message)
        elif self._refused and kind is None:
            warn(
                f"{self._refused} of the solutions of cuOpt at {self._url} fail the check, and were left out"
            )

    def _serve(self) -> None:
        if self._failure:
            return
        try:
            self._client = _client(self._address)
            self._exchange()
        except Exception as error:
            self._failure = _cause(error)
        if self._job:
            for forget in (self._client.delete, self._client.delete_solution):
                with suppress(Exception):
                    forget(self._job)

    def _exchange(self) -> None:
        run, seconds = self._run, _FIRST_JOB_SECONDS
        form = Presolved(run.problem, reduce=False)
        if form.infeasible or not form.model.matrix.nnz:
            return
        if (
            form.model.matrix.nnz >= LARGE_NONZEROS
            and (x := self._solve(_request(form.model), np.inf)) is not None
        ):
            run.suggest("cuopt-lp", form.restore(x, rounded=False), relaxed=True)
        while not self._leaving.wait(_POLL_SECONDS):
            if run.incumbents.best is None:
                continue
            x = self._solve(_request(form.model, form.lift(run.incumbents.best.x)), seconds)
            if x is not None and not run.suggest("cuopt", form.restore(form.model.switched_off(x))):
                self._refused += 1  # The search may still repair it, and the next job may do better.
            seconds *= 2
            self._leaving.wait(_FIRST_JOB_SECONDS / 2)  # A server that answers at once is not to be flooded.

    def _solve(self, request: dict[str, Any], seconds: float) -> Floats | None:
        """None if there is no solution, or the run ends first."""
        request["solver_config"] = {
            "time_limit": float(np.clip(0.8 * self._run.stop.remaining(), 0.01, min(seconds, 3600))),
            "tolerances": {"mip_integrality_tolerance": _INTEGRALITY},
        }
        answer = self._client.get_LP_solve(request, response_type="dict")
        while "response" not in answer and "result_file" not in answer:
            self._job, self._heard = answer["reqId"], self._run.stop.elapsed()
            if self._leaving.wait(_POLL_SECONDS):
                return None
            answer = self._client.repoll(self._job, response_type="dict")
        self._job, self._heard = None, self._run.stop.elapsed()
        if "result_file" in answer:
            answer = _stored_answer(answer["result_file"])
        values = answer["response"]["solver_response"]["solution"].get("primal_solution")
        if values is None or not len(values):  # A job that has timed out with no solution gives an empty one.
            return None
        x = np.array(values, float)
        if x.shape != np.shape(request["variable_types"]) or not np.isfinite(x).all():
            raise ValueError("its solution is not a number for each variable")
        return x


def _stored_answer(name: str) -> Any:
    """A server with a result folder writes a large answer there, and sends only the file's name."""
    folder = os.environ.get("CUOPT_RESULT_DIR")
    if not folder:
        raise ValueError(
            "it keeps large results in a folder; set CUOPT_RESULT_DIR to where that is mounted here"
        )
    return import_client().cuopt_self_host_client.msgpack.loads(Path(folder, Path(name).name).read_bytes())


def _cause(error: BaseException) -> str:
    """The HTTP library buries a network error under several of its own."""
    while isinstance(error, OSError) or type(error).__module__.startswith("urllib3"):
        inner = error.__cause__ or error.__context__
        if inner is None:
            break
        error = inner
    return " ".join(str(error).split())[:300] or type(error).__name__


def _address(url: str) -> SplitResult:
    parts = urlsplit(url) if isinstance(url, str) else None
    try:
        usable = parts and parts.scheme in ("http", "https") and parts.hostname and parts.port
    except ValueError:
        usable = False
    if not parts or not usable or parts.path.strip("/") or parts.username:
        raise ValueError(f"cuopt must be a URL of the form http://host:port, not {url!r}")
    return parts


@cache
def import_client() -> ModuleType:
    root = logging.getLogger()
    handlers, level = root.handlers[:], root.level
    msgpack = import_extra("msgpack", "cuopt")
    unpatched = dict(vars(msgpack))
    module = import_extra("cuopt_sh_client", "cuopt")
    # The import also teaches msgpack about NumPy, in the whole process. Only the client is to see that.
    module.cuopt_self_host_client.msgpack = SimpleNamespace(**vars(msgpack))
    vars(msgpack).update(unpatched)
    root.handlers[:] = handlers  # The import configures the root logger, which is the user's.
    root.setLevel(level)
    logging.getLogger("cuopt_sh_client").setLevel(logging.ERROR)
    return module


def _client(parts: SplitResult) -> Any:
    return import_client().CuOptServiceSelfHostClient(
        ip=parts.netloc.rpartition(":")[0],
        port=str(parts.port),
        use_https=parts.scheme == "https",
        polling_timeout=-1,  # Never wait inside the client, where nothing could cancel the job.
        timeout_exception=False,
        http_general_timeout=HTTP_SECONDS,
    )


def _request(model: Formulation, start: Floats | None = None) -> dict[str, Any]:
    """With a start, the MIP with big-M rows for its switches; without, the LP relaxation with no M."""
    matrix, lower, upper = model.matrix, model.row_lower, model.row_upper
    if start is not None and len(model.switches.on):
        y, z, on, minimum = model.switches
        big_m = np.minimum(model.upper[y], BIG_M_FACTOR * np.maximum(start[y].max(), np.maximum(minimum, 1)))
        rows = np.tile(np.arange(len(y)), 2)
        for factor, is_minimum in ((big_m, False), (minimum, True)):
            entries = np.append(np.ones(len(y)), np.where(on, -factor, factor))
            links = sparse.csr_array((entries, (rows, np.append(y, z))), shape=(len(y), len(start)))
            side, no_side = np.where(on, 0, factor), np.full(len(y), np.inf)
            matrix = sparse.vstack([matrix, links], format="csr")
            lower, upper = (
                np.append(lower, side if is_minimum else -no_side),
                np.append(upper, no_side if is_minimum else side),
            )
        matrix.eliminate_zeros()
    request = {
        "csr_constraint_matrix": {
            "offsets": matrix.indptr.tolist(),
            "indices": matrix.indices.tolist(),
            "values": matrix.data.tolist(),
        },
        "constraint_bounds": {"lower_bounds": _spelled(lower), "upper_bounds": _spelled(upper)},
        "objective_data": {"coefficients": model.cost.tolist(), "offset": model.offset},
        "variable_bounds": {"lower_bounds": _spelled(model.lower), "upper_bounds": _spelled(model.upper)},
        "variable_types": np.where(model.integer & (start is not None), "I", "C").tolist(),
        "maximize": False,
    }
    return request if start is None else request | {"initial_solution": {"primal": start.tolist()}}


def _spelled(limits: Floats) -> list[float | str]:
    return [{np.inf: "inf", -np.inf: "ninf"}.get(value, value) for value in limits.tolist()]

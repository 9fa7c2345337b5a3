"""HiGHS is usually the quicker solver, but needs a maximum on every switch."""

import math
from typing import Any

import highspy
import numpy as np

from gpudive._lp.highs import Status, configured
from gpudive._mip.solver import WIND_DOWN, Outcome, Solver
from gpudive._model.digits import Digits
from gpudive._model.formulation import Formulation
from gpudive._model.links import with_links
from gpudive._model.types import Floats

_SMALLEST, _LARGEST = 1e-6, 1e6  # Coefficients outside of these upset its tolerances.
_LARGEST_VALUE = 1e9  # HiGHS is not trusted with a larger cost, bound or side.
_WITHOUT_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def suits_highs(model: Formulation) -> bool:
    coefficients = np.abs(np.append(model.matrix.data, model.upper[model.switches.variable]))
    values = np.abs(np.concatenate([model.cost, model.lower, model.upper, model.row_lower, model.row_upper]))
    return bool(
        model.integer.any()
        and ((coefficients == 0) | ((coefficients >= _SMALLEST) & (coefficients <= _LARGEST))).all()
        and (values[np.isfinite(values)] <= _LARGEST_VALUE).all()
        and Digits(model).model is model
    )


class HighsSolver(Solver):
    name = "highs"

    def solve(self) -> Outcome:
        highs, start = self._load(), self.assignment.start
        self._waiting: Floats | None = None  # A solution of the run's, until HiGHS asks for one.
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        highs.cbMipInterrupt.subscribe(self._on_progress)
        highs.cbMipImprovingSolution.subscribe(self._on_solution)
        highs.cbMipUserSolution.subscribe(self._on_request)
        highs.run()
        status = highs.getModelStatus()
        if status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
            return Outcome("unknown", None)
        if highs.getSolution().value_valid:
            self.report_solution(np.array(highs.getSolution().col_value))
        self._note_bound(highs.getInfo().mip_dual_bound)
        return self.outcome("optimal" if status == Status.kOptimal else "unknown")

    def _load(self) -> Any:
        assignment, model = self.assignment, self.assignment.model
        matrix, row_lower, row_upper = with_links(model)
        highs = configured(
            time_limit=max(0.0, (1 - WIND_DOWN) * self.stop.remaining()),
            random_seed=assignment.seed,
            mip_rel_gap=assignment.gap,
            mip_abs_gap=0.0,
            **(_WITHOUT_HEURISTICS if assignment.has_company else {}),
        )
        highs.passModel(
            len(model.cost), len(row_lower), matrix.nnz, int(highspy.MatrixFormat.kRowwise), 1, model.offset,
            model.cost, model.lower, model.upper, row_lower, row_upper,
            matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
            model.integer.astype(np.int32),
        )  # fmt: skip
        return highs

    def _note_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self.raise_bound(bound)

    def _on_progress(self, event: Any) -> None:
        self._note_bound(event.data_out.mip_dual_bound)
        reply = self.exchange()
        if reply.solution is not None:
            self._waiting = reply.solution
        event.interrupt(reply.should_stop)

    def _on_solution(self, event: Any) -> None:
        self.report_solution(np.array(event.data_out.mip_solution))

    def _on_request(self, event: Any) -> None:
        x, self._waiting = self._waiting, None
        if x is not None:
            event.data_in.setSolution(x)

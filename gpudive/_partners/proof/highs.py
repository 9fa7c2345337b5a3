"""HiGHS as a prover. It is usually the quicker one, but needs a derived maximum on every switch."""

import math
from typing import Any

import highspy
import numpy as np

from gpudive._lp.highs import Status, configured
from gpudive._model.digits import Digits
from gpudive._model.formulation import Formulation
from gpudive._model.links import with_links
from gpudive._partners.proof.prover import WIND_DOWN, Prover

_SMALLEST, _LARGEST = 1e-6, 1e6  # Coefficients outside of these upset its tolerances.
_LARGEST_VALUE = 1e9  # The same for costs, bounds and sides.
# While dives work beside it, its time is better spent on the bound.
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


class HighsProver(Prover):
    name = "highs"
    patience = 0.1  # It hears no interrupt inside its presolve or an LP, and is then left to end by itself.

    def _solve(self) -> None:
        highs = self._load()
        if (start := self._news()) is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        highs.cbMipInterrupt.subscribe(self._on_progress)
        highs.cbMipImprovingSolution.subscribe(self._on_solution)
        if self.run.options.timed:
            highs.cbMipUserSolution.subscribe(self._on_request)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if self.stop.due():
            return
        if status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
            self.claimed_bound = None
            return
        if highs.getSolution().value_valid:
            self._take(np.array(highs.getSolution().col_value))
        self._note_bound(info.mip_dual_bound)
        self.status = "optimal" if status == Status.kOptimal else "unknown"

    def _load(self) -> Any:
        model, options = self.statement.model, self.run.options
        matrix, row_lower, row_upper = with_links(model)
        has_company = options.timed and options.threads > 1
        highs = configured(
            time_limit=max(0.0, (1 - WIND_DOWN) * self.stop.remaining()),
            random_seed=options.seed % 2**31,
            mip_rel_gap=float(options.gap or 0),
            mip_abs_gap=0.0,
            **(_WITHOUT_HEURISTICS if has_company and self.run.incumbents.best else {}),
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
            self.claimed_bound = self.statement.user_objective(bound)

    def _on_progress(self, event: Any) -> None:
        if not self.stop.due():
            self._note_bound(event.data_out.mip_dual_bound)
        event.interrupt(self.stop.due() or self._certifies())

    def _on_solution(self, event: Any) -> None:
        if not self.stop.due():
            self._take(np.array(event.data_out.mip_solution))

    def _on_request(self, event: Any) -> None:
        if (x := self._news()) is not None:
            event.data_in.setSolution(x)

"""The root LP by simplex, in time slices. HiGHS is the fastest from cold, and the dives take its basis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from gpudive import _native
from gpudive._clock import Clock
from gpudive._lp import farkas, highs, rays
from gpudive._lp.highs import Status
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats

QUICK_ROOT = 5e4  # Microseconds. Other work goes ahead of a root LP that takes longer.
_NOTICEABLE = 1e-3  # Of a column's cost. A smaller reduced cost may be the rounding of much larger prices.
# Each is tried once the one before has failed. The second accepts the violations that the check accepts.
_SETTINGS: tuple[dict[str, Any], ...] = (
    {},
    {"primal_feasibility_tolerance": FEASIBILITY, "simplex_strategy": highs.PRIMAL_SIMPLEX},
)
_AT_LOWER, _BASIC, _AT_UPPER, _AT_ZERO = range(4)  # BasisStatus of native/lp/simplex.h


@dataclass(frozen=True)
class Root:
    status: str  # "solved", "infeasible", "unbounded", "unfinished", or "failed" if simplex has given up.
    objective: float = -np.inf  # A bound on the LP's value, and as a rule that value.
    x: Floats | None = None  # By LP column.
    prices: Floats | None = None  # By LP row.
    basis: _native.Basis | None = None
    work: float = 0.0  # Microseconds that it took.
    proof: Floats | None = None  # By LP row: checked multipliers that show the LP to be infeasible.


def expected_work(lp: _native.Relaxation) -> float:
    """Microseconds for a solve from cold, at a pivot for every other row."""
    return highs.pivot_work(lp) * lp.rows / 2


class SimplexRoot:
    def __init__(self, lp: _native.Relaxation, clock: Clock) -> None:
        """On a wall clock, its work is measured: on a dense basis, a pivot takes many times its estimate."""
        self._lp, self._clock, self._stop = lp, clock, clock.stop
        self._solver: Any = None
        self._settings = list(_SETTINGS) if highs.can_be_interrupted(lp) else []  # Those not yet given up.
        self._has_tried_elastic = False
        self.work = 0.0  # Estimated microseconds so far.

    def advance(self, work: float, on_progress: Callable[[float], object] = lambda work: None) -> Root:
        """Goes on for about this much work. `on_progress` hears `self.work` now and then."""
        lp = self._lp
        if lp.infeasible:
            return Root("infeasible")
        if lp.size == 0:
            return Root("solved", lp.offset, np.zeros(0), np.zeros(0))
        while self._settings:
            root = self._attempt(work, on_progress)
            if root is not None:
                return root
            self._solver = None
            self._settings.pop(0)
        return Root("failed")

    def _attempt(self, work: float, on_progress: Callable[[float], object]) -> Root | None:
        """None if HiGHS fails under the current settings, or claims what does not hold."""
        lp = self._lp
        if self._solver is None:
            costs = np.abs(lp.cost)
            tolerance = float(np.clip(1e-4 * costs[costs > 0].min(initial=1), 1e-10, 1e-7))
            self._solver = highs.load(
                lp, self._stop, presolve="off", dual_feasibility_tolerance=tolerance, **self._settings[0]
            )
        solver = self._solver
        status = self._pivot(solver, work, on_progress)
        if status in (Status.kIterationLimit, Status.kTimeLimit):
            return Root("unfinished")
        if status == Status.kUnbounded:
            return Root("unbounded") if self._has_ray(on_progress) else None
        if status != Status.kOptimal:
            proof = self._proof_of_infeasibility(status, on_progress)
            return None if proof is None else Root("infeasible", proof=proof)
        self._solver = None
        solution = solver.getSolution()
        x = np.array(solution.col_value)
        basis = _basis(lp, solver, x, np.array(solution.row_value))
        prices = np.array(solution.row_dual)
        value = solver.getObjectiveValue() + lp.offset
        if not _prices_prove_optimum(lp, x, prices):
            value = _native.dual_bound(lp, prices, lp.lower, lp.upper)
        return Root("solved", value, x, prices, basis, self.work)

    def _has_ray(self, on_progress: Callable[[float], object]) -> bool:
        """By HiGHS's ray if it has one that holds, and else by the steepest one."""
        lp = self._lp
        if self._solver.getNumNz():  # Only a simplex run leaves a ray.
            _, has_ray, ray = self._solver.getPrimalRay()
            if has_ray and rays.is_ray(lp, np.array(ray)):
                return True
        recession = highs.load(lp, self._stop, presolve="off", dual_feasibility_tolerance=1e-10)
        rays.make_recession(recession, lp)
        is_solved = self._pivot(recession, np.inf, on_progress) == Status.kOptimal
        return is_solved and rays.is_ray(lp, np.array(recession.getSolution().col_value))

    def _proof_of_infeasibility(self, status: Any, on_progress: Callable[[float], object]) -> Floats | None:
        """By HiGHS's ray if it has one that holds, and else by the prices of the least violation."""
        lp = self._lp
        if status == Status.kInfeasible and self._solver.getNumNz():  # Only a simplex run leaves a ray.
            _, has_ray, ray = self._solver.getDualRay()
            if has_ray and farkas.is_proof(lp, np.array(ray)):
                return np.array(ray)
        if self._has_tried_elastic:
            return None
        self._has_tried_elastic = True
        elastic = highs.load(lp, self._stop, presolve="off")
        farkas.make_elastic(elastic, lp)
        is_solved = self._pivot(elastic, np.inf, on_progress) == Status.kOptimal
        prices = np.array(elastic.getSolution().row_dual)
        return prices if is_solved and farkas.is_proof(lp, prices) else None

    def _pivot(self, solver: Any, work: float, on_progress: Callable[[float], object]) -> Any:
        for spent in highs.run_in_time_slices(solver, self._lp, work, self._clock):
            self.work += spent
            on_progress(self.work)
        return solver.getModelStatus()


def _prices_prove_optimum(lp: _native.Relaxation, x: Floats, prices: Floats) -> bool:
    """HiGHS's tolerance on reduced costs is absolute, so it can overlook a tiny reward on a large column."""
    sides = np.where(prices > 0, lp.row_lower, lp.row_upper)
    rates = lp.reduced_costs(np.where(np.isfinite(sides), prices, 0))
    cost = lp.cost
    room = np.where(rates > 0, x - lp.lower, lp.upper - x)
    is_overlooked = (cost != 0) & (np.abs(rates) > _NOTICEABLE * np.abs(cost)) & (room > FEASIBILITY)
    return not is_overlooked.any()


def _basis(lp: _native.Relaxation, solver: Any, x: Floats, activity: Floats) -> _native.Basis | None:
    if not solver.getNumNz():  # HiGHS has then run no simplex, and crashes if it is asked for the basis.
        return None
    status, basic = solver.getBasicVariables()  # Far quicker than getBasis, which makes an object of each.
    if status != highspy.HighsStatus.kOk:
        return None
    columns, rows = _resting(x, lp.lower, lp.upper), _resting(activity, lp.row_lower, lp.row_upper)
    columns[basic[basic >= 0]] = rows[~basic[basic < 0]] = _BASIC
    return _native.Basis(columns, rows)


def _resting(value: Floats, lower: Floats, upper: Floats) -> np.ndarray:
    nearer = np.where(value - lower <= upper - value, _AT_LOWER, _AT_UPPER)
    return np.where(np.isinf(lower) & np.isinf(upper), _AT_ZERO, nearer).astype(np.int32)

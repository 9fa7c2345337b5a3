"""The measures of Halbig et al. (2024), and the score of the mipfeas benchmark."""

from collections.abc import Iterable, Sequence

import numpy as np

Trace = Sequence[tuple[float, float]]  # (seconds, objective) of each incumbent.

SCORE_SHIFT = 1e-3


def primal_gap(objective: float | None, best: float | None, maximize: bool = False) -> float:
    """From 0 to 1. A solution that beats the best known value has a gap of 0."""
    if objective is None or best is None:
        return 1.0
    if objective >= best if maximize else objective <= best:
        return 0.0
    return 1.0 if objective * best < 0 else abs(objective - best) / max(abs(objective), abs(best))


def objective_at(trace: Trace, seconds: float) -> float | None:
    return next((objective for found, objective in reversed(trace) if found <= seconds), None)


def gaps_at(times: Iterable[float], trace: Trace, best: float | None, maximize: bool = False) -> np.ndarray:
    return np.array([primal_gap(objective_at(trace, seconds), best, maximize) for seconds in times])


def primal_integral(trace: Trace, best: float | None, limit: float, maximize: bool = False) -> float:
    trace = [point for point in trace if point[0] <= limit]
    gaps = [1.0] + [primal_gap(objective, best, maximize) for _, objective in trace]
    return float(np.diff([0, *(seconds for seconds, _ in trace), limit]) @ gaps)


def shifted_geometric_mean(values: Iterable[float]) -> float:
    """With a shift of 1. NaN for no values."""
    logs = np.log1p(list(values))
    return float(np.expm1(logs.mean())) if len(logs) else float("nan")


def scored_gap(objective: float | None, best: float | None, maximize: bool = False) -> float:
    """As the primal gap, but over at least 1 in size, and 2 without a solution."""
    if objective is None or best is None:
        return 2.0
    if objective >= best if maximize else objective <= best:
        return 0.0
    return 1.0 if objective * best < 0 else abs(objective - best) / max(abs(objective), abs(best), 1)


def average_gap(trace: Trace, best: float | None, limit: float, maximize: bool = False) -> float:
    """The scored gap, averaged over the run's time."""
    trace = [point for point in trace if point[0] <= limit]
    gaps = [2.0] + [scored_gap(objective, best, maximize) for _, objective in trace]
    return float(np.diff([0, *(seconds for seconds, _ in trace), limit]) @ gaps) / limit


def score(average_gaps: Iterable[float]) -> float:
    """Of a set of runs: the geometric mean of their average gaps, with a shift of 0.001."""
    return SCORE_SHIFT * shifted_geometric_mean(gap / SCORE_SHIFT for gap in average_gaps)


def ratio(above: float, below: float) -> float:
    return above / below if below else float("nan")

"""Tabu search over the set of holdings. Every swap is priced at once, and only the best few get a QP."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._continuous.dense_qp import solve_dense
from gpudive._model.types import Bools, Floats, Ints
from gpudive._quadratic.holdings import Holdings

_MOST_TRIED = 12  # QPs for one step. The prices are nearly always lower bounds, which ends most steps sooner.
_PATIENCE = 15  # Steps without a gain that end a stretch.
_MOST_WORK = 1e9  # So do this many steps of arithmetic, once it is feasible.
_STIFFNESS = 1e4  # The cost of a squared violation, in typical costs, while the rows cannot be met.
_SLACK = 1e-9


class Portfolio(NamedTuple):
    held: Bools  # (k,)
    v: Floats  # (N,)
    objective: float  # With the penalties, if it is not feasible.
    prices: Floats  # Of the rows that have a variable.
    is_feasible: bool

    def beats(self, other: "Portfolio | None") -> bool:
        if other is None or self.is_feasible != other.is_feasible:
            return other is None or self.is_feasible
        return self.objective < other.objective - 1e-10 * abs(other.objective)


class Swaps:
    def __init__(self, holdings: Holdings, rng: np.random.Generator, stop: _native.Stop) -> None:
        self._model, self._rng, self._stop = holdings, rng, stop
        has_variable = holdings.A.any(axis=1)
        self._A, self._B = holdings.A[has_variable], holdings.B[has_variable]
        self._sides = np.array([holdings.row_lower, holdings.row_upper])[:, has_variable]
        # Rows that only count holdings. The last column stands for none.
        self._counts = np.pad(holdings.B[~has_variable], ((0, 0), (0, 1)))
        self._count_sides = np.array([holdings.row_lower, holdings.row_upper])[:, ~has_variable]
        self._others = np.ones(len(holdings.cost) - holdings.k, bool)
        self._penalty = _STIFFNESS * holdings.typical_cost()
        self.solves = 0
        self._work = 0.0  # Steps of arithmetic in the stretch under way.

    @property
    def was_cut_short(self) -> bool:
        return self._work > _MOST_WORK

    @property
    def microseconds(self) -> float:
        """An estimate, for a `Swaps` that has made at most one stretch."""
        return self.solves * (150 + self._model.k / 2) + self._work / 3000

    def evaluate(self, held: Bools, may_violate: bool = False) -> Portfolio | None:
        """The best amounts for these holdings."""
        model = self._model
        miscount = float(_excess(self._counts[:, :-1] @ held, *self._count_sides).sum())
        if miscount and not may_violate:
            return None
        used = np.flatnonzero(np.append(held, self._others))
        least, most = self._sides - (self._B @ held)
        hessian, cost, rows = model.H[used[:, None], used], model.cost[used], self._A[:, used].copy()
        lower, upper = np.append(model.lower[used], least), np.append(model.upper[used], most)
        self.solves += 1
        self._work += float(len(used)) ** 3
        solved = solve_dense(hessian, cost, rows, lower, upper)
        is_feasible = solved is not None and not miscount
        if solved is None and may_violate:
            m, n = rows.shape
            hessian = np.pad(hessian, (0, m)) + np.diag(np.append(np.zeros(n), np.full(m, self._penalty)))
            lower, upper = np.insert(lower, n, np.full(m, -np.inf)), np.insert(upper, n, np.full(m, np.inf))
            solved = solve_dense(hessian, np.pad(cost, (0, m)), np.hstack([rows, np.eye(m)]), lower, upper)
        if solved is None:
            return None
        v = np.zeros(len(model.cost))
        v[used] = solved.x[: len(used)]
        objective = model.offset + float(model.fees @ held) + solved.objective + self._penalty * miscount
        return Portfolio(held, v, objective, solved.prices, is_feasible)

    def kicked(self, held: Bools) -> Bools:
        """With some holdings exchanged at random."""
        model, rng, held = self._model, self._rng, held.copy()
        leaving, entering = np.flatnonzero(held & ~model.required), np.flatnonzero(~held & ~model.barred)
        count = rng.integers(2, max(3, min(len(leaving) // 2, 12)) + 1)
        held[rng.permutation(leaving)[:count]] = False
        held[rng.permutation(entering)[: min(rng.integers(count + 1), len(leaving))]] = True
        return held

    def stretch(self, start: Bools, only_downhill: bool = False) -> Iterator[Portfolio]:
        """Yields each portfolio that beats all before it.

        With `only_downhill`, it ends at the first feasible portfolio that no step improves.
        """
        current = best = self.evaluate(start, may_violate=True)
        barred_until = np.zeros(self._model.k, int)
        step, gained_at, self._work = 0, 0, 0.0
        while current is not None and step <= gained_at + _PATIENCE and not self._stop.due():
            if current is best:
                yield current
            if current.is_feasible and (self.was_cut_short or (only_downhill and current is not best)):
                return
            step += 1
            moved = self._step(current, barred_until >= step)
            if moved is not None:
                barred_until[current.held & ~moved.held] = step + self._rng.integers(3, 10)
                barred_until[moved.held & ~current.held] = step + self._rng.integers(0, 3)
                if moved.beats(best):
                    best, gained_at = moved, step
            current = moved

    def _step(self, current: Portfolio, tabu: Bools) -> Portfolio | None:
        model = self._model
        leaving = np.append(np.flatnonzero(current.held), model.k)
        changes = self._priced(current, leaving[:-1]) + self._miscount_change(current, leaving)
        changes[np.append(tabu | model.required, False)[leaving]] = np.inf
        changes[:, np.append(tabu | model.barred | current.held, False)] = np.inf
        changes[-1, -1] = np.inf
        best = self._in_bulk(current, changes[-1, :-1]) if current.is_feasible else None
        if best is not None:
            return best
        flat = changes.ravel()
        count = min(_MOST_TRIED, len(flat))
        shortlist = np.argpartition(flat, count - 1)[:count]
        for place in shortlist[np.argsort(flat[shortlist], kind="stable")]:
            if flat[place] == np.inf or self._stop.due():
                break
            are_feasible = best is not None and best.is_feasible and current.is_feasible
            if best and are_feasible and current.objective + flat[place] >= best.objective:
                break
            held = np.append(current.held, False)
            held[leaving[place // (model.k + 1)]], held[place % (model.k + 1)] = False, True
            tried = self.evaluate(held[:-1], may_violate=not current.is_feasible)
            best = tried if tried and tried.beats(best) else best
        return best

    def _in_bulk(self, current: Portfolio, additions: Floats) -> Portfolio | None:
        """A large portfolio grows by half at a time, for as long as that gains."""
        count = min(np.count_nonzero(additions < 0) // 2, np.count_nonzero(current.held) // 2)
        if count < 4:
            return None
        held = current.held.copy()
        held[np.argsort(additions, kind="stable")[:count]] = True
        grown = self.evaluate(held)
        return grown if grown and grown.beats(current) else None

    def _priced(self, current: Portfolio, leaving: Ints) -> Floats:
        """The change of the objective for each holding that leaves and each that enters; the last are none.

        All that stay adjust freely, with the binding rows held. One inverse of that system prices every pair.
        """
        model, k, h = self._model, self._model.k, len(leaving)
        used = np.append(leaving, np.arange(k, len(model.cost)))
        binding = self._A[(current.prices != 0) | (self._sides[0] == self._sides[1])]
        couplings = np.vstack([model.H[used], binding])
        own = model.H.diagonal()
        size = max(own.mean(), 1e-12)
        system = np.hstack([couplings[:, used], np.pad(binding[:, used].T, ((0, len(binding)), (0, 0)))])
        give = 1e-9 / size if current.is_feasible else 1 / self._penalty
        system += np.diag(np.append(1e-8 * (own[used] + 1e-3 * size), np.full(len(binding), -give)))
        inverse = np.linalg.inv(system)
        responses = inverse @ couplings[:, :k]
        curvature = np.maximum(own[:k] - (couplings[:, :k] * responses).sum(axis=0), 1e-12 * size)
        slopes = (current.v[used] @ couplings[: len(used)] + model.cost + current.prices @ self._A)[:k]
        fees = model.fees + current.prices @ self._B

        amounts = np.append(current.v[leaving], 0)[:, None]
        stiffness = np.append(1 / np.maximum(inverse.diagonal()[:h], 1e-14 / size), 0)[:, None]
        displaced = np.vstack([responses[:h], np.zeros(k)])
        level = (stiffness * amounts * displaced - slopes) / (curvature + stiffness * displaced**2)
        level = level.clip(model.lower[:k], model.upper[:k])
        entering = fees + (slopes + curvature * level / 2) * level
        entering += stiffness * (amounts - displaced * level) ** 2 / 2
        released = np.append(fees[leaving] + slopes[leaving] * current.v[leaving], 0)[:, None]
        return np.hstack([entering, stiffness * amounts**2 / 2]) - released

    def _miscount_change(self, current: Portfolio, leaving: Ints) -> Floats:
        counts = self._counts[:, :-1] @ current.held
        change = np.zeros((len(leaving), self._model.k + 1))
        for row, count, least, most in zip(self._counts, counts, *self._count_sides, strict=True):
            if not least + 2 <= count <= most - 2:  # No coefficient is larger than 1.
                change += _excess(count - row[leaving, None] + row, least, most) - _excess(count, least, most)
        return np.where(change > 0, np.inf, 0) if current.is_feasible else self._penalty * change


def _excess(value: Floats, least: Floats, most: Floats) -> Floats:
    excess = np.maximum(least - value, value - most)
    return np.where(excess > _SLACK, excess, 0.0)

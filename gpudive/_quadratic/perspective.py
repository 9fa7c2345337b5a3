"""The perspective relaxation of a portfolio, in which a switch at the share z pays `d y² / (2 z)`.

It is solved by QPs on a working set: each takes the relaxation to second order around a level for each y / z.
The bound does not rest on their accuracy. It is the Lagrangian's, which holds for any point and any prices.
"""

from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._continuous.dense_qp import solve_dense
from gpudive._model.types import Floats, Ints
from gpudive._quadratic.holdings import Holdings

OFF, OPEN, ON = -1, 0, 1
WHOLE = 1e-6  # A share this close to 0 or 1 is no fraction.
_MOST_WORKING = 300  # A larger QP costs more than its bound gains.
_STIFFNESS, _DAMPING = 1e7, 1e-6  # In typical costs: of a row's violation, and of a change of a share.
_NOISE = 1e-8  # A slope below this share of its terms is zero, if nothing bounds its column.


class Iterate(NamedTuple):
    """The open switches in the working set."""

    members: Ints
    shares: Floats
    levels: Floats


class Relaxed(NamedTuple):
    bound: float
    iterate: Iterate
    holding_costs: Floats  # (k,): by how much the bound differs between on and off.


class _Prices(NamedTuple):
    bound: float
    holding_costs: Floats
    levels: Floats


class Perspective:
    def __init__(self, holdings: Holdings, diagonal: Floats, scale: float, stop: _native.Stop) -> None:
        self._model, self._scale, self._stop = holdings, scale, stop
        self.diagonal = diagonal
        self._others = np.arange(holdings.k, len(holdings.cost))
        self.solves = 0

    def relax(self, states: Ints, start: Iterate, cutoff: float, rounds: int) -> Relaxed:
        """`states` says for each switch whether it is OFF, OPEN or ON."""
        iterate = Iterate._make(part[states[start.members] == OPEN] for part in start)
        best = Relaxed(-np.inf, iterate, np.zeros(len(states)))
        for _ in range(rounds):
            solved = None if self._stop.due() else self._solve(states, iterate)
            if solved is None:
                break
            iterate, v, prices, value = solved
            priced = self._price(states, v, prices)
            # The levels that the prices favour converge where y / z, of a small share, would swing.
            is_curved = self.diagonal[iterate.members] > 0
            iterate = iterate._replace(
                levels=np.where(is_curved, priced.levels[iterate.members], iterate.levels)
            )
            if priced.bound >= best.bound:
                best = Relaxed(priced.bound, iterate, priced.holding_costs)
            enough = 0.1 * (cutoff - best.bound) if np.isfinite(cutoff - best.bound) else 1e-4 * self._scale
            if best.bound >= cutoff or value - best.bound <= (0 if value >= cutoff else enough):
                break
            iterate = self._next_working_set(states, iterate, priced)
        return best

    def _solve(self, states: Ints, iterate: Iterate) -> tuple[Iterate, Floats, Floats, float] | None:
        """The columns are the members' amounts, the other amounts, the shares, and the rows' slacks."""
        model, (members, shares, levels) = self._model, iterate
        held = np.flatnonzero(states == ON)
        used = np.concatenate([members, held, self._others])
        w, n, m = len(members), len(used), len(model.row_lower)
        y, z, slacks = np.arange(w), np.arange(n, n + w), np.arange(n + w, n + w + m)
        d = self.diagonal[members]
        bend, damping = d / np.maximum(shares, 0.05), _DAMPING * self._scale
        hessian = np.zeros((n + w + m, n + w + m))
        hessian[:n, :n] = model.H[used[:, None], used]
        hessian[y, y] += bend - d
        hessian[y, z] = hessian[z, y] = -bend * levels
        hessian[z, z] = bend * levels**2 + damping
        hessian[slacks, slacks] = _STIFFNESS * self._scale
        share_costs = model.fees[members] - d * levels**2 / 2 - damping * shares
        cost = np.concatenate([model.cost[used], share_costs, np.zeros(m)])
        cost[y] += d * levels
        rows, lower, upper = self._constraints(members, used, model.B[:, held].sum(axis=1))
        self.solves += 1
        solved = solve_dense(hessian, cost, rows, lower, upper)
        if solved is None:
            return None
        v = np.zeros(len(model.cost))
        v[used], shares = solved.x[:n], solved.x[z]
        levels = np.where(shares > WHOLE, v[members] / np.maximum(shares, WHOLE), levels)
        levels = levels.clip(model.lower[members], model.upper[members])
        value = model.offset + model.fees[held].sum() + model.fees[members] @ shares
        value += (model.cost[used] + model.H[used[:, None], used] @ v[used] / 2) @ v[used]
        value += d @ (levels**2 * shares - v[members] ** 2) / 2
        value += _STIFFNESS * self._scale * (solved.x[slacks] ** 2).sum()
        return Iterate(members, shares, levels), v, solved.prices[:m], float(value)

    def _constraints(self, members: Ints, used: Ints, taken: Floats) -> tuple[Floats, Floats, Floats]:
        """The model's rows, and then `minimum z <= y <= maximum z`."""
        model = self._model
        w, n, m = len(members), len(used), len(model.row_lower)
        capped = np.flatnonzero(np.isfinite(model.upper[members]))
        rows = np.zeros((m + w + len(capped), n + w + m))
        rows[:m] = np.hstack([model.A[:, used], model.B[:, members], np.eye(m)])
        links, linked = np.arange(m, len(rows)), np.append(np.arange(w), capped)
        rows[links, linked] = np.append(np.ones(w), -np.ones(len(capped)))
        rows[links, n + linked] = np.append(-model.lower[members], model.upper[members[capped]])
        endless = np.full(w + m + len(links), np.inf)
        lower = [-endless[:w], model.lower[used[w:]], np.zeros(w), -endless[:m], model.row_lower - taken]
        upper = [endless[:w], model.upper[used[w:]], np.ones(w), endless[:m], model.row_upper - taken]
        return (
            rows,
            np.concatenate([*lower, np.zeros(len(links))]),
            np.concatenate([*upper, endless[: len(links)]]),
        )

    def _price(self, states: Ints, v: Floats, prices: Floats) -> _Prices:
        """The tangent of what is not diagonal, and the prices, leave one small problem for each column."""
        model, d, k = self._model, self.diagonal, self._model.k
        sides = np.where(prices > 0, model.row_upper, model.row_lower)
        prices = np.where(np.isfinite(sides), prices, 0)
        used = np.flatnonzero(v)
        coupled, from_rows = v[used] @ model.H[used] - d * v, prices @ model.A
        slopes = coupled + model.cost + from_rows
        falls_to = np.where(slopes > 0, model.lower, model.upper)
        is_noise = np.abs(slopes) <= _NOISE * (np.abs(coupled) + np.abs(model.cost) + np.abs(from_rows))
        slopes[is_noise & np.isinf(falls_to) & (d == 0)] = 0
        levels = np.where(d > 0, -slopes / np.where(d > 0, d, 1), np.where(slopes == 0, v, falls_to))
        levels = levels.clip(model.lower, model.upper)
        is_endless = np.isinf(levels)
        levels = np.where(is_endless, v.clip(model.lower, model.upper), levels)
        least = np.where(is_endless, -np.inf, (slopes + d * levels / 2) * levels)
        holding_costs = least[:k] + model.fees + prices @ model.B
        bound = model.offset - coupled @ v / 2 - prices[prices != 0] @ sides[prices != 0] + least[k:].sum()
        bound += holding_costs[states == ON].sum() + holding_costs[states == OPEN].clip(max=0).sum()
        return _Prices(float(bound), holding_costs, levels[:k])

    @staticmethod
    def _next_working_set(states: Ints, iterate: Iterate, priced: _Prices) -> Iterate:
        members, shares, levels = iterate
        stays = (shares > WHOLE) | (priced.holding_costs[members] < 0)
        is_wanted = (states == OPEN) & (priced.holding_costs < 0)
        is_wanted[members] = False
        wanted = np.flatnonzero(is_wanted)
        room = np.clip(_MOST_WORKING - np.count_nonzero(stays), 0, max(10, len(members) // 2))
        entering = wanted[np.argsort(priced.holding_costs[wanted], kind="stable")[:room]]
        return Iterate(
            np.append(members[stays], entering),
            np.append(shares[stays], np.zeros(len(entering))),
            np.append(levels[stays], priced.levels[entering]),
        )

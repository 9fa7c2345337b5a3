"""Draws a model from a seed. To cover a new feature, add a method to `_Drawing.FEATURES`."""

import random
from dataclasses import replace
from math import inf

from tests.soundness.sketch import Column, Row, Sketch

MOST_COLUMNS = 30


def draw(seed, attempt=0):
    return _Drawing(random.Random(f"{seed}/{attempt}")).run()


class _Drawing:
    """Most constraints are fitted around a hidden point, or few models would be feasible."""

    def __init__(self, rng):
        self.rng = rng
        self.sketch = Sketch(offset=rng.randint(-5, 5), maximize=rng.random() < 0.4)
        self.point = []
        self.carelessness = rng.choice([0, 0, 0.1, 0.4])  # The chance that a constraint ignores the point.

    def run(self):
        rng = self.rng
        size = rng.randint(*rng.choice([(1, 4), (4, 9), (4, 9), (8, 14), (8, 14), (14, MOST_COLUMNS)]))
        for _ in range(size):
            self.add_column()
        features, weights = zip(*self.FEATURES, strict=True)
        weights = [weight * rng.random() ** 2 for weight in weights]  # Each model has its own mix.
        for feature in rng.choices(features, weights, k=rng.randint(size // 2, size + 3)):
            feature(self)
        return self.sketch

    def add_column(self):
        rng = self.rng
        kind = rng.choices(["binary", "flow", "semi", "ranged", "free"], [7, 6, 3, 3, 1])[0]
        integer = kind == "binary" or rng.random() < 0.25
        if kind == "binary":
            lower, upper = rng.choice([(0, 1)] * 10 + [(0, 0), (1, 1)])
        elif kind == "flow":
            lower, upper = 0, rng.choice([inf, inf, rng.randint(0, 12)])
        elif kind == "free":
            lower, upper = -inf, rng.choice([inf, rng.randint(-3, 6)])
        else:
            lower = rng.randint(1, 5) if kind == "semi" and rng.random() < 0.9 else rng.randint(-6, 4)
            upper = lower + rng.choice([inf, rng.randint(0, 8), rng.randint(0, 8)])
        if kind == "semi" and rng.random() < 0.15:
            lower, upper = -upper, -lower
        cost = rng.choice([0, rng.randint(-9, 9), rng.randint(-9, 20), rng.randint(1, 9)])
        if rng.random() < 0.9:  # Or most models would be unbounded.
            cost = abs(cost) if upper == inf else cost
            cost = (-abs(cost) if upper < inf else 0) if lower == -inf else cost
        sense = -1 if self.sketch.maximize else 1
        self.sketch.columns.append(Column(sense * cost, lower, upper, integer, kind == "semi"))
        low = lower if lower > -inf else min(upper, 3) - 6
        at_zero = (kind == "semi" or lower <= 0 <= upper) and rng.random() < 0.3
        self.point.append(0 if at_zero else rng.randint(low, min(upper, low + 8)))

    def some(self, most, wanted=lambda column: True):
        pool = [j for j, column in enumerate(self.sketch.columns) if wanted(column)]
        return self.rng.sample(pool, min(len(pool), self.rng.randint(1, most)))

    def binary(self):
        return next(iter(self.some(1, lambda column: column.binary)), None)

    def careless(self):
        return self.rng.random() < self.carelessness

    def fitted(self, terms, when=None):
        rng = self.rng
        free_to_miss = self.careless() or (when and self.point[when[0]] != when[1])
        at = sum(a * self.point[j] for j, a in terms.items()) + (rng.randint(-6, 6) if free_to_miss else 0)
        below, above = at - rng.choice([0, 0, 1, 3]), at + rng.choice([0, 0, 1, 3])
        sides = rng.choice(
            [(at, at), (below, inf), (below, inf), (-inf, above), (-inf, above), (below, above)]
        )
        self.sketch.rows.append(Row(terms, *sides, when))

    def terms(self, most):
        return {j: self.rng.choice([-3, -2, -1, -1, 1, 1, 1, 2, 4]) for j in self.some(most)}

    def plain_row(self):
        self.fitted(self.terms(self.rng.choice([2, 4, 6, 16])))

    def empty_row(self):
        self.fitted({})

    def duplicate_row(self):
        if self.sketch.rows:
            row, factor = self.rng.choice(self.sketch.rows), self.rng.choice([1, 1, 2, -1])
            terms = {j: factor * a for j, a in row.terms.items()}
            if factor == 1 and self.rng.random() < 0.5:
                self.sketch.rows.append(replace(row))
            else:
                self.fitted(terms, row.when)

    def indicator_row(self):
        if (z := self.binary()) is not None:
            self.fitted(self.terms(3), (z, self.rng.randint(0, 1)))

    def reward(self):
        """A binary that pays to be at one value, which a column must earn."""
        rng, z = self.rng, self.binary()
        if z is not None:
            value = rng.randint(0, 1)
            self.sketch.columns[z].cost = rng.randint(1, 20) * (1 if value == self.sketch.maximize else -1)
            self.fitted(self.terms(1), (z, value))

    def demand(self):
        """Makes columns compete, which is what leaves an LP fractional."""
        terms = {j: self.rng.randint(1, 7) for j in self.some(8)}
        at = sum(a * self.point[j] for j, a in terms.items())
        slack = self.rng.randint(0, 5)
        self.sketch.rows.append(Row(terms, *self.rng.choice([(at - slack, inf), (-inf, at + slack)])))

    def switch(self):
        """By an indicator or a big M, on one column or a sum, with or without a minimum."""
        rng, z = self.rng, self.binary()
        ys = [y for y in self.some(rng.choice([1, 1, 1, 3]), lambda column: column.lower >= -1) if y != z]
        if z is None or not ys:
            return
        flow = sum(self.point[y] for y in ys)
        on = self.point[z] if flow and not self.careless() else rng.randint(0, 1)
        terms = dict.fromkeys(ys, 1)
        if rng.random() < 0.5:
            self.sketch.rows.append(Row(terms, rng.choice([-inf, 0]), 0, (z, 1 - on)))
        else:
            big = max(flow, 1) + rng.choice([0, 5, 100])
            self.sketch.rows.append(Row(terms | {z: -big if on else big}, upper=0 if on else big))
        least = rng.randint(1, max(flow, 1)) if self.point[z] == on else rng.randint(1, 6)
        if (flow < least and self.point[z] == on) or rng.random() < 0.3:
            return
        if rng.random() < 0.4:
            self.sketch.rows.append(Row(terms, lower=least, when=(z, on)))
        else:
            self.sketch.rows.append(Row(terms | {z: -least if on else least}, lower=0 if on else least))

    def binary_row(self):
        """Implications, cliques, partitions and covers."""
        members = self.some(5, lambda column: column.binary)
        self.fitted(
            {j: self.rng.choice([1, 1, -1] if len(members) == 2 else [1] * 6 + [-1]) for j in members}
        )

    def all_or_none(self):
        """An equation that holds some columns at one bound or the other, as a binary says."""
        z, columns = self.binary(), self.sketch.columns
        members = self.some(4, lambda column: -inf < column.lower < column.upper < inf)
        if z is None:
            return
        ends = {j: (columns[j].lower, columns[j].upper) for j in members if j != z}
        if not self.careless():
            ends = {j: own for j, own in ends.items() if self.point[j] in own}
        rises = {j: (self.point[j] == own[1]) == (self.point[z] == 1) for j, own in ends.items()}
        terms = {j: self.rng.randint(1, 2) * (1 if rises[j] else -1) for j in ends}
        least = sum(a * ends[j][a < 0] for j, a in terms.items())
        most = sum(a * ends[j][a > 0] for j, a in terms.items())
        if terms:
            self.sketch.rows.append(Row(terms | {z: least - most}, least, least))

    def chain(self):
        """Balances, each of which hands a stock on to the next."""
        members = self.some(9, lambda column: column.lower >= 0 and not column.binary)
        stocks, inflows = members[::2], members[1::2]
        for t, inflow in enumerate(inflows):
            terms = {inflow: 1, stocks[t]: -1} | ({stocks[t - 1]: 1} if t else {})
            demand = sum(a * self.point[j] for j, a in terms.items())
            self.sketch.rows.append(Row(terms, demand, demand))

    def cardinality(self):
        members = self.some(5)
        used = sum(self.point[j] != 0 for j in members)
        self.sketch.cardinality.append((members, self.rng.randint(0, 2) if self.careless() else max(used, 1)))

    def sos2(self):
        members = self.some(5)
        if not self.careless():
            used, unused = [j for j in members if self.point[j]], [j for j in members if not self.point[j]]
            place = self.rng.randint(0, len(unused))
            members = unused[:place] + used[:2] + unused[place:]
        self.sketch.sos2.append(members)

    def logic(self):
        members, kind = self.some(4, lambda column: column.binary), self.rng.choice(["and", "or"])
        if len(members) < 2:
            return
        resultant, *operands = members
        holds = self.point[resultant] == (all if kind == "and" else any)(self.point[j] for j in operands)
        if holds or self.careless():
            self.sketch.logic.append((kind, resultant, operands))

    FEATURES = (
        (plain_row, 10),
        (empty_row, 1),
        (duplicate_row, 3),
        (indicator_row, 10),
        (reward, 6),
        (demand, 14),
        (switch, 18),
        (binary_row, 6),
        (all_or_none, 3),
        (chain, 3),
        (cardinality, 4),
        (sos2, 3),
        (logic, 3),
    )

"""An exact simplex method on Python's integers, with Bland's rule."""

from fractions import Fraction


class Tableau:
    """Each row is `[constant, coefficients...] / denominator`, over non-basic variables that are at least 0.

    Row 0 is the cost, the next n rows give the user's columns, and every later row must be at least 0.
    Rows are replaced and never changed, so a copy is cheap.
    """

    def __init__(self, costs):
        """Every column starts free, as the difference of two non-basic variables."""
        n = len(costs)
        self.n, self.denominator = n, 1
        self.rows = [[0, *costs, *(-cost for cost in costs)]]
        for j in range(n):
            unit = [int(k == j) for k in range(n)]
            self.rows.append([0, *unit, *(-entry for entry in unit)])
        self.row_labels = [None] * (n + 1)
        self.column_labels = [None, *range(2 * n)]
        self.labels = 2 * n

    def copy(self):
        twin = object.__new__(Tableau)
        twin.__dict__ = {name: v[:] if isinstance(v, list) else v for name, v in vars(self).items()}
        return twin

    def require(self, terms, constant):
        """Adds `terms @ x + constant >= 0`."""
        row = [constant * self.denominator] + [0] * (2 * self.n)
        for j, a in terms.items():
            row = [own + a * other for own, other in zip(row, self.rows[1 + j], strict=True)]
        self.rows.append(row)
        self.row_labels.append(self.labels)
        self.labels += 1

    def forget_costs(self):
        self.rows[0] = [0] * (2 * self.n + 1)

    def values(self):
        """The cost, and the user's columns."""
        cost, *x = (Fraction(row[0], self.denominator) for row in self.rows[: self.n + 1])
        return cost, x

    def solve(self):
        """ "optimal", "infeasible" or "unbounded"."""
        return self._primal() if self._dual() else "infeasible"

    def _constraints(self):
        return range(self.n + 1, len(self.rows))

    def _dual(self):
        """Reaches a feasible basis, and keeps an optimal one optimal. False if there is none."""
        optimal = min(self.rows[0][1:]) >= 0
        while broken := [r for r in self._constraints() if self.rows[r][0] < 0]:
            r = min(broken, key=self.row_labels.__getitem__)
            row, costs = self.rows[r], self.rows[0]
            helpful = [
                (Fraction(costs[c], row[c]) if optimal else 0, self.column_labels[c], c)
                for c in range(1, len(row))
                if row[c] > 0
            ]
            if not helpful:
                return False
            self._pivot(r, min(helpful)[2])
        return True

    def _primal(self):
        while cheaper := [c for c, cost in enumerate(self.rows[0]) if c and cost < 0]:
            c = min(cheaper, key=self.column_labels.__getitem__)
            blocking = [
                (Fraction(self.rows[r][0], -self.rows[r][c]), self.row_labels[r], r)
                for r in self._constraints()
                if self.rows[r][c] < 0
            ]
            if not blocking:
                return "unbounded"
            self._pivot(min(blocking)[2], c)
        return "optimal"

    def _pivot(self, r, c):
        """Fraction-free: every entry is a minor of the data, so each division is exact."""
        pivot_row, old = self.rows[r], self.denominator
        sign = 1 if pivot_row[c] > 0 else -1
        pivot = abs(pivot_row[c])
        for i, row in enumerate(self.rows):
            factor = sign * row[c]
            if i == r or (factor == 0 and pivot == old):
                continue
            new = [(own * pivot - factor * other) // old for own, other in zip(row, pivot_row, strict=True)]
            new[c] = factor
            self.rows[i] = new
        self.rows[r] = [-sign * entry for entry in pivot_row]
        self.rows[r][c] = sign * old
        self.denominator = pivot
        self.row_labels[r], self.column_labels[c] = self.column_labels[c], self.row_labels[r]

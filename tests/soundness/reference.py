"""The true optimum of a sketch, by branch and bound in exact arithmetic. It shares no code with gpudive."""

from itertools import combinations, count
from math import floor, inf

from tests.soundness.generator import draw
from tests.soundness.sketch import Row
from tests.soundness.tableau import Tableau

_MOST_NODES = 600  # Branching on unbounded integers need not end.


class UndecidedError(Exception):
    pass


def solved_sketch(seed):
    """The seed's first model that the reference can decide, its optimum, and a point that has it."""
    for attempt in count():
        sketch = draw(seed, attempt)
        try:
            return sketch, *optimum_and_point(sketch)
        except UndecidedError:
            continue


def optimum(sketch):
    """None if the model is infeasible, and infinite if it is unbounded."""
    return optimum_and_point(sketch)[0]


def optimum_and_point(sketch):
    sense = -1 if sketch.maximize else 1
    root = Tableau([sense * column.cost for column in sketch.columns])
    best, point, nodes = None, None, 0
    # A node: its parent's LP, the rows to add, the choices made, and whether its LP is known to be unbounded.
    stack = [(root, plain_rows(sketch), frozenset(), False)]
    choices = list(choices_of(sketch))
    while stack:
        if (nodes := nodes + 1) > _MOST_NODES:
            raise UndecidedError
        parent, rows, made, has_ray = stack.pop()
        lp = _with_rows(parent, rows)
        status = lp.solve()
        cost, x = lp.values()
        if status == "infeasible" or (
            status == "optimal" and not has_ray and best is not None and cost >= best
        ):
            continue
        undecided = [k for k in range(len(choices)) if k not in made]
        if status == "optimal":
            undecided = [k for k in undecided if not any(_hold(rows, x) for rows in choices[k])]
        if undecided:
            stack += [(lp, rows, made | {undecided[0]}, False) for rows in choices[undecided[0]]]
            continue
        if status == "unbounded":  # A plain MIP is left. With rational data, one solution makes it unbounded.
            lp.forget_costs()
            has_ray = True
        fractional = [j for j, column in enumerate(sketch.columns) if column.integer and x[j].denominator > 1]
        if fractional:
            j = fractional[nodes % len(fractional)]
            down, up = Row({j: 1}, upper=floor(x[j])), Row({j: 1}, lower=floor(x[j]) + 1)
            stack += [(lp, [row], made, has_ray) for row in ((up, down) if x[j] > 0 else (down, up))]
        elif has_ray:
            return -sense * inf, None
        else:
            best, point = cost, [float(value) for value in x[: len(sketch.columns)]]
    return None if best is None else float(sense * best + sketch.offset), point


def plain_rows(sketch):
    rows = [
        Row({j: 1}, min(column.lower, 0), max(column.upper, 0))
        if column.semi
        else Row({j: 1}, column.lower, column.upper)
        for j, column in enumerate(sketch.columns)
    ]
    return rows + [row for row in sketch.rows if not row.when]


def _fixed(j, value):
    return Row({j: 1}, value, value)


def choices_of(sketch):
    """Each constraint that is not linear, as alternatives of which one must hold. Each is a list of rows."""
    for j, column in enumerate(sketch.columns):
        if column.semi:
            yield [[_fixed(j, 0)], [Row({j: 1}, column.lower, column.upper)]]
    for row in sketch.rows:
        if row.when:
            z, value = row.when
            yield [[_fixed(z, 1 - value)], [_fixed(z, value), row]]
    for members, k in sketch.cardinality:
        yield [[_fixed(j, 0) for j in zeros] for zeros in combinations(members, max(len(members) - k, 0))]
    for members in sketch.sos2:
        yield [
            [_fixed(j, 0) for j in members[:p] + members[p + 2 :]] for p in range(max(len(members) - 1, 1))
        ]
    for kind, resultant, operands in sketch.logic:
        decisive = int(kind == "or")  # One operand at this value settles the resultant.
        none = [_fixed(j, 1 - decisive) for j in (resultant, *operands)]
        yield [none, *([_fixed(resultant, decisive), _fixed(j, decisive)] for j in operands)]


def _hold(rows, x):
    return all(row.lower <= sum(a * x[j] for j, a in row.terms.items()) <= row.upper for row in rows)


def _with_rows(parent, rows):
    lp = parent.copy()
    for row in rows:
        if row.lower > -inf:
            lp.require(row.terms, -row.lower)
        if row.upper < inf:
            lp.require({j: -a for j, a in row.terms.items()}, row.upper)
    return lp

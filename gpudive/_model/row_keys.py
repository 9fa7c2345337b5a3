"""The name under which a result reports each row."""

from collections import Counter

import numpy as np

from gpudive._model.data import ModelData


def row_keys(problem: ModelData) -> list[str]:
    """For the rows, and then for the quadratic constraints.

    Rows with one name, the same terms and the same condition are the sides of one row, and share a key. Any
    other row that repeats a name is called `name#2` and so on.
    """
    names = [*problem._stated_row_names(), *(row.name for row in problem.quadratic_constraints)]
    taken = set(names)
    if len(taken) == len(names):
        return names
    repeated = {name for name, count in Counter(names).items() if count > 1}
    conditions = {i: (z, value) for i, z, value in problem.indicators.tolist()}
    keys: dict[tuple[object, ...], str] = {}
    numbers: Counter[str] = Counter()
    for i, name in enumerate(names):
        if name not in repeated:
            continue
        identity = name, conditions.get(i), *_terms(problem, i)
        if identity not in keys:
            numbers[name] += 1
            while numbers[name] > 1 and f"{name}#{numbers[name]}" in taken:
                numbers[name] += 1
            keys[identity] = name if numbers[name] == 1 else f"{name}#{numbers[name]}"
        names[i] = keys[identity]
    return names


def _terms(problem: ModelData, i: int) -> tuple[bytes, ...]:
    """With the sign that the user has written them in."""
    matrix, m = problem.A, problem.A.shape[0]
    if i >= m:
        row = problem.quadratic_constraints[i - m]
        return row.columns.tobytes(), row.Q.indices.tobytes(), row.Q.data.tobytes(), row.a.tobytes()
    entries = slice(matrix.indptr[i], matrix.indptr[i + 1])
    order, sign = np.argsort(matrix.indices[entries]), problem._stated_rows.get(i, ("", 1.0))[1]
    return matrix.indices[entries][order].tobytes(), (sign * matrix.data[entries][order]).tobytes()

"""Gives the arrays of native/formats/scip_reader.h without SCIP's C interface, from the model's CIP text."""

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt

_TERM = re.compile(r"<(~?)x(\d+)(_neg)?>")
ROW_KINDS = ("linear", "setppc", "logicor", "knapsack", "varbound")


def read_scip(model: pyscipopt.Model) -> dict[str, Any]:
    """PySCIPOpt has no getters for several kinds of constraint. CIP has them all, to 15 digits."""
    variables, constraints = model.getVars(), model.getConss(transformed=False)
    with tempfile.TemporaryDirectory(prefix="gpudive-") as folder:
        model.writeProblem(f"{folder}/model.cip", genericnames=True, verbose=False)
        text = Path(folder, "model.cip").read_text(encoding="utf-8", errors="replace")
    lines = re.findall(r"^\s*\[(\w+)\] <c\d+>: (.*);$", text.partition("\nCONSTRAINTS\n")[2], re.MULTILINE)
    kind_names = list(dict.fromkeys(kind for kind, _ in lines))
    place: dict[object, int] = {constraint: i for i, constraint in enumerate(constraints)}
    start, index, value, sides = [0], [], [], []
    for constraint, (kind, body) in zip(constraints, lines, strict=True):
        terms = _TERM.findall(body)
        literals = [~int(j) if tilde or negated else int(j) for tilde, j, negated in terms]
        factors, own_sides = [1.0] * len(terms), (0.0, 0.0)
        if kind in ROW_KINDS:
            factors = model.getConsVals(constraint) or []
            own_sides = (model.getLhs(constraint), model.getRhs(constraint))
        elif kind == "indicator":
            literals[0] = ~literals[0] if "= 0 ->" in body else literals[0]
            own_sides = (place.get(model.getLinearConsIndicator(constraint), -1), 0.0)
        elif kind == "bounddisjunction":
            senses, bounds = zip(*re.findall(r"([<>])= ([^,)]+)", body), strict=True)
            factors = list(map(float, bounds))
            own_sides = ((senses[0] == "<") + 2.0 * (senses[1] == "<") if len(senses) == 2 else 0.0, 0.0)
        elif kind == "cardinality":
            own_sides = (0.0, float(body.rpartition("<=")[2]))
        index += literals
        value += factors
        start.append(len(index))
        sides.append(own_sides)
    lhs, rhs = np.reshape(np.array(sides, float), (-1, 2)).T
    return {
        "cost": np.array([v.getObj() for v in variables], float),
        "lower": np.array([v.getLbOriginal() for v in variables], float),
        "upper": np.array([v.getUbOriginal() for v in variables], float),
        "integer": np.array([v.vtype() in ("BINARY", "INTEGER") for v in variables], int),
        "age": np.array([v.getIndex() for v in variables], int),
        "names": [v.name for v in variables],
        "kind": np.array([kind_names.index(kind) for kind, _ in lines], int),
        "binds": np.array([c.isChecked() or c.isEnforced() for c in constraints], int),
        "kind_names": kind_names,
        "row_names": [constraint.name for constraint in constraints],
        "start": np.array(start),
        "index": np.array(index, int),
        "value": np.array(value, float),
        "lhs": lhs,
        "rhs": rhs,
    }

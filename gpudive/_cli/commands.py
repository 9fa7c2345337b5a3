"""The commands `check` and `info`."""

from argparse import Namespace
from collections import Counter

import numpy as np

from gpudive._adapters.models import read
from gpudive._cli.output import Exit, report
from gpudive._formats.solutions import read_solution
from gpudive._model.check import objective_of, violations
from gpudive._model.decisions import binaries
from gpudive._model.numerics import hazards_of, ranges_of
from gpudive._model.restated import Restated


def check(given: Namespace) -> int:
    problem = read(given.file, max_bytes=given.max_bytes)
    x = read_solution(given.solution, problem)
    found = violations(problem, x, 20)
    objective = objective_of(problem, x) if np.isfinite(x).all() else None
    report(
        {"status": "infeasible" if found else "feasible", "objective": objective, "violations": found},
        given.json,
    )
    return Exit.NO_SOLUTION if found else Exit.OK


def info(given: Namespace) -> int:
    problem = read(given.file, max_bytes=given.max_bytes)
    restated = Restated(problem)
    binary = binaries(problem)
    facts = {
        "sense": "maximize" if problem.maximize else "minimize",
        "variables": len(problem.c),
        "binaries": int(binary.sum()),
        "general_integers": int((problem.integer & ~binary).sum()),
        "rows": problem.A.shape[0],
        "nonzeros": problem.A.nnz,
        "quadratic_nonzeros": 0 if problem.Q is None else problem.Q.nnz,
        "quadratic_constraints": len(problem.quadratic_constraints),
        "general_constraints": len(problem._functions),
        "sets": len(problem.cardinality) + len(problem.sos2),
        "switches": len(restated.kinds),
        "switches_by_kind": dict(Counter(restated.kinds)),
        "unbounded_switches": int(np.isinf(restated.model.upper[restated.model.switches.variable]).sum()),
    }
    ranges = ranges_of(problem)
    in_words = {name: f"{ends[0]:.3g} to {ends[1]:.3g}" if ends else "none" for name, ends in ranges.items()}
    report(
        facts | {"ranges": ranges if given.json else in_words, "warnings": hazards_of(problem)}, given.json
    )
    return Exit.OK

"""The commands for a model without a solution."""

from argparse import Namespace
from pathlib import Path

from gpudive import _native
from gpudive._adapters.models import read
from gpudive._cli.files import require_own_files, write_or_print
from gpudive._cli.output import Exit, say
from gpudive._cli.solving import EXITS, sigterm_interrupts
from gpudive._explain import Explanation, explain_problem
from gpudive._formats.writing.files import format_of
from gpudive._options import Options
from gpudive._relax import Relaxation, relax_problem
from gpudive._run.call import Call

_EXPLAINED = {"infeasible": Exit.INFEASIBLE, "feasible": Exit.OK, "undecided": Exit.NO_SOLUTION}


def _show(answer: Explanation | Relaxation, as_json: bool) -> None:
    if as_json:
        print(answer.to_json())
    for line in [] if as_json else answer.summary().splitlines():
        say(line)


def explain(given: Namespace) -> int:
    stop = _native.Stop(Options(time_limit=given.time_limit).seconds)
    if given.output:
        format_of(Path(given.output))
    require_own_files({"--output": given.output}, given.file)
    with sigterm_interrupts():
        explanation = explain_problem(read(given.file, max_bytes=given.max_bytes), stop)
    try:
        if given.output and explanation.problem:
            explanation.write(given.output)
    finally:
        _show(explanation, given.json)
    return _EXPLAINED[explanation.status]


def _weights(patterns: list[str] | None) -> dict[str, float] | None:
    """Each is a pattern, which `=` and its weight may follow."""
    weights = {}
    for pattern in patterns or ():
        start, _, end = pattern.rpartition("=")
        try:
            weights[start or pattern] = float(end) if start else 1.0
        except ValueError:
            weights[pattern] = 1.0
    return weights or None


def relax(given: Namespace) -> int:
    options = Options(given.dives, given.seed, given.time_limit, given.workers)
    stop = _native.Stop(options.seconds)
    if given.write:
        format_of(Path(given.write))
    require_own_files({"--output": given.output, "--write": given.write}, given.file)
    rows = "*" if given.rows is None else _weights(given.rows)
    with sigterm_interrupts():
        problem = read(given.file, max_bytes=given.max_bytes)
        call = Call(prove=given.prove)
        relaxation = relax_problem(problem, rows, _weights(given.bounds), given.relative, options, stop, call)
    try:
        if given.output and relaxation.result.solutions:
            write_or_print(relaxation.result, given.output, None, given.json)
        if given.write and relaxation.result.solutions:
            relaxation.problem.write(given.write)
    finally:
        _show(relaxation, given.json)
    return EXITS.get(relaxation.result.status, Exit.OK)

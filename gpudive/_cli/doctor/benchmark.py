"""`gpudive doctor --benchmark`: the CPU against the GPU, on generated models."""

from typing import Any

from gpudive._api import solve
from gpudive._cli.doctor import comparison, samples
from gpudive._cli.output import say
from gpudive._model.problem import Problem

SCALES = (10, 100)
SECONDS = 5.0  # For each whole solve.
_COLUMNS = ("model", "nonzeros", "measure", "cpu", "gpu", "ratio", "agree")

Row = dict[str, Any]


def measure() -> list[Row]:
    return [
        {"model": f"{family.__name__}-{scale}", "nonzeros": problem.A.nnz} | row
        for family in (samples.covering, samples.assignment)
        for scale in SCALES
        for problem in [family(scale)]
        for row in (*_rates(problem), _objectives(problem))
    ]


def _rates(problem: Problem) -> list[Row]:
    root_data, stream = samples.root_data_of(problem), comparison.engine_stream()
    compared = {name: compare(root_data, stream) for name, compare in comparison.COMPARISONS.items()}
    return [
        {
            "measure": f"{name} per second",
            "cpu": cpu,
            "gpu": gpu,
            "ratio": gpu / cpu if cpu else None,
            "agree": agree,
        }
        for name, (cpu, gpu, agree) in compared.items()
    ]


def _objectives(problem: Problem) -> Row:
    """The devices agree if neither's bound cuts off the other's solution."""
    cpu, gpu = results = [solve(problem, time_limit=SECONDS, device=device) for device in ("cpu", "cuda:0")]
    bound = max((result.bound for result in results if result.bound is not None), default=-float("inf"))
    objectives = [result.objective for result in results if result.objective is not None]
    return {
        "measure": f"objective after {SECONDS:g} s",
        "cpu": cpu.objective,
        "gpu": gpu.objective if gpu.device == "cuda" else None,
        "ratio": None,
        "agree": all(bound <= objective + 1e-6 * abs(objective) for objective in objectives),
    }


def show(rows: list[Row]) -> None:
    """As Markdown."""
    cells = [[_shown(row[column]) for column in _COLUMNS] for row in rows]
    say("")
    for line in (_COLUMNS, ["---"] * len(_COLUMNS), *cells):
        say(f"| {' | '.join(line)} |")
    say("")
    say("Rates are for one CPU core and the whole GPU. Solves have all cores, and minimise.")


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if isinstance(value, int | float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return value or ""

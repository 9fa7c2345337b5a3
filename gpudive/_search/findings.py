"""Takes what a move has found into the shared stores."""

from gpudive._kernels import layout
from gpudive._result import result
from gpudive._search.records import OUTCOME, Report, Task
from gpudive._search.shared.infeasible_points import InfeasiblePoint
from gpudive._search.shared.state import SharedState


def checked(shared: SharedState, report: Report, label: str) -> result.Solution | None:
    """A new incumbent, checked on the user's model.

    That takes a pass over it, and so comes before the turn.
    """
    found = report.solution
    return shared.outlet.check(found, label) if found and found.beats(shared.pool.best) else None


def publish(
    shared: SharedState, task: Task, report: Report, passed: result.Solution | None, label: str
) -> None:
    """`passed` is what `checked` has returned. Adds what the solution gains to `report.gain`."""
    if report.near_miss is not None:
        shared.infeasible_points.near_miss = report.near_miss
    if report.to_repair is not None:
        shared.infeasible_points.to_repair.append(InfeasiblePoint(shared.root_data, report.to_repair))
    found, record = report.solution, shared.record
    if found is None:
        return
    if found.beats(shared.pool.best):
        if passed is None:  # A solution that has failed the check is dropped, and earns its move nothing.
            report.trials[:, OUTCOME], report.solution = layout.ERROR, None
            return
        shared.outlet.admit(passed)
    shared.pool.offer(found)
    shared.trajectory.recombine(found, label)
    if task.pool:
        report.gain += max(task.record - found.objective, record - shared.record, 0.0)

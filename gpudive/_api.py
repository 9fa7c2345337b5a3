"""`solve` and `check`: they choose the parts of a run and join them."""

import math
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any

from gpudive import _native
from gpudive._adapters.models import Loaded, load, store_in
from gpudive._clash import causes
from gpudive._conic.rays import has_ray
from gpudive._conic.run import ConicRun
from gpudive._formats.points import point
from gpudive._kernels.cuda.driver import require_device
from gpudive._model.check import violations
from gpudive._model.errors import import_extra, warn
from gpudive._model.problem import Problem
from gpudive._options import DEFAULT_DIVES, Options
from gpudive._partners.cuopt import Partner, import_client
from gpudive._partners.dask import Archipelago
from gpudive._partners.proof.quadratic import QuadraticProof
from gpudive._partners.proof.schedule import Proof
from gpudive._quadratic.form import ConvexForm
from gpudive._quadratic.run import local_run
from gpudive._result.bounds import BoundTrace
from gpudive._result.result import Result, Solution
from gpudive._run import final_lp
from gpudive._run.call import Call
from gpudive._run.charges import solve_with_charges
from gpudive._run.display import Display
from gpudive._run.goals import solve_in_order
from gpudive._run.loading import load_in_time
from gpudive._run.local import Run
from gpudive._run.progress import Progress, log_end, log_incumbent, stop_rule
from gpudive._run.restarts import Restarts, may_restart
from gpudive._run.start import Start, planned_start
from gpudive._run.supervisor import BaseRun, Watch
from gpudive._search.choice import with_choices

_PLAIN_CALL = Call()
_TINY = 100  # Non-zeros and variables together.
_EARLY_SECONDS = 0.25  # Islands and provers end a little before the time limit, to report in time.
# While the default call has no solution, its dives double, up to this many and up to this product with the
# model's non-zeros and variables. Both trade the chance of a solution against the wait for "no_solution".
_MOST_DIVES_FOR_FIRST, _WORK_FOR_FIRST = 2048, 10**7
_WORTHWHILE = 0.1  # Of the gap: what a batch of dives must close for a larger one to follow.


def solve(
    model: Any,
    n_dives: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    workers: int | None = None,
    device: str = "auto",
    strategy: str = "adaptive",
    on_incumbent: Callable[[Solution], object] | None = None,
    display: bool = False,
    *,
    start: Any = None,
    prove: bool = False,
    gap: float | None = None,
    cuopt: str | None = None,
    client: Any = None,
    stop: Any = None,
    score: Callable[[Any], Any] | None = None,
    moves: Iterable[str] | None = None,
    presolve: bool = True,
) -> Result:
    """Finds a good solution of `model` by many randomised dives.

    model: a path, a Problem, or a PySCIPOpt, gurobipy, docplex, linopy, Pyomo, PuLP or highspy model.
    n_dives, time_limit: the run ends at whichever comes first; with neither, after 64 dives, or more on a
        small model that has no solution by then.
    seed, workers: without a time limit, these and `n_dives` decide the result. `workers` is a thread count.
    device: "auto", "cpu", "cuda" or a GPU such as "cuda:1". strategy: "adaptive" or "paper".
    on_incumbent: called on this thread with each improving, checked Solution.
    display: show progress on standard error.
    start: a solution to improve, as a mapping, an array or a file. It may be partial or infeasible.
    prove: let HiGHS or SCIP work on a proof of optimality.
    gap: the same, but stop once `result.gap` is at most this, such as 0.01.
    cuopt: the URL of a cuOpt server to work beside the dives.
    client: a Dask client, to run an island of dives on each of its workers.
    stop: a threading.Event, or a function of the run's progress, that ends the run before its limits.
    score: a rule of your own for the paper's dive, which is then the only move. It takes the Candidates of
        all lanes, and returns an array of scores, the highest first, and one of directions, true for on or
        up.
    moves: the names of the only moves to run. presolve: whether to reduce the model first.

    Returns a Result, and puts its values where a front end's model keeps them. Ctrl-C ends the run and
    returns the best solution so far. Raises ModelError for a model that gpudive cannot solve, ValueError for
    a wrong option, and DeviceError if a GPU that was asked for cannot be used.
    """
    options = Options(n_dives, seed, time_limit, workers, device, strategy, gap=gap)
    options = with_choices(options, score, moves, presolve)
    return solve_model(
        model, options, Call(on_incumbent, display, start, prove, cuopt, client, stop_rule(stop))
    )


def solve_model(model: Any, options: Options, call: Call = _PLAIN_CALL) -> Result:
    stop = start_clock(options, call.cuopt is not None, call.client is not None)
    loaded = load_in_time(partial(load, model), stop, call.stop)
    if isinstance(loaded, Result):
        return loaded
    call = replace(call, start=loaded.start) if call.start is None else call
    result = solve_problem(loaded.problem, options, stop, call)
    store_or_warn(loaded, result)
    return result


def store_or_warn(loaded: Loaded, result: Result) -> None:
    try:
        loaded.store(result)
    except Exception as error:  # Whatever the library raises, the run's result is worth more.
        warn(f"the solution could not be stored in the model ({error!r}); the result has it")


def start_clock(options: Options, with_cuopt: bool, with_dask: bool) -> _native.Stop:
    """Loads every extra that the run asks for first: that can take a second, and is not the run's time."""
    if with_cuopt:
        import_client()
    if with_dask:
        import_extra("distributed", "dask")
    elif options.needs_gpu:
        require_device(options.gpu)
    return _native.Stop(options.seconds)


def solve_problem(problem: Problem, options: Options, stop: _native.Stop, call: Call = _PLAIN_CALL) -> Result:
    """`solve`, with the clock already running."""
    if problem._move_charges is not None:
        return solve_with_charges(problem._as_it_stands(), options, stop, call, solve_problem)
    if problem.objectives:
        return solve_in_order(problem._as_it_stands(), options, stop, call, solve_problem)
    run = load_in_time(lambda _: _new_run(problem._as_it_stands(), options, stop, call), stop, None)
    if isinstance(run, Result):
        return replace(run, seed=int(options.seed), workers=options.threads)
    start = None if call.start is None else Start(run, call.start)
    if start is None and (plan := planned_start(problem)) is not None:
        Start(run, plan)
    if call.memory and (prior := call.memory.prior_for(run.problem)):
        run.recall(prior)
    result = _result_of(run, call)
    if call.memory and result.solutions:
        call.memory.keep(run.problem, result.solutions[0].x, run.lessons())
    result = replace(result, seed=int(options.seed), workers=run.options.threads, _problem=run.problem)
    result = replace(result, start=start.report() if start else None, _store=store_in)
    log_end(result)
    return result


def _result_of(run: BaseRun, call: Call) -> Result:
    try:
        return _carry_out(run, call)
    except KeyboardInterrupt:
        run.interrupted = True
        return run.salvage()
    except MemoryError:
        if run.incumbents.best is None:
            raise
        warn("memory ran out; the result is the best solution so far")
        return replace(run.salvage(), stop_reason="memory")
    finally:
        run.close()


def _new_run(problem: Problem, options: Options, stop: _native.Stop, call: Call) -> BaseRun:
    if problem.quadratic_constraints:
        if call.client is not None or options.needs_gpu:
            warn("a model with quadratic constraints is solved on this machine's CPU")
        return ConicRun(problem, options, stop, call.wants_proof(options))
    if call.client is None:
        if _is_done_before_threads_pay(problem, options, call):
            options = replace(options, workers=1)
        return local_run(problem, options, stop)
    if problem.Q is not None:
        ConvexForm(problem, stop)  # Refuses a non-convex objective here, and not on each island.
    return Archipelago(problem, options, stop, call.client)


def _is_done_before_threads_pay(problem: Problem, options: Options, call: Call) -> bool:
    """The default call on a tiny model takes milliseconds, nearly all of them under the GIL."""
    is_default = options.workers is None and not options.timed and options.dives <= DEFAULT_DIVES
    is_tiny = problem.A.nnz + len(problem.c) <= _TINY
    return is_default and is_tiny and not call.wants_proof(options)


def _carry_out(run: BaseRun, call: Call) -> Result:
    problem, options, stop = run.problem, run.options, run.stop
    with ExitStack() as stack:
        shown = stack.enter_context(Display(options.dives, options.seconds)) if call.display else None
        proof: Proof | QuadraticProof | None = None
        if call.wants_proof(options) and not isinstance(run, ConicRun):  # That proves its own rounds.
            proof = stack.enter_context(Proof(run)) if problem.Q is None else QuadraticProof(run)
        elif options.timed:
            run.kept_back = final_lp.seconds_to_keep_back(problem, options.seconds)
        bounds = BoundTrace(problem.maximize)

        def watch(found: Solution | None) -> None:
            if found:
                log_incumbent(found)
            if found and call.on_incumbent:
                call.on_incumbent(found)
            bound = (proof or run).bound()
            bounds.note(stop.elapsed(), bound)
            if shown:
                shown.update(stop.elapsed(), run.ledger.dives, run.incumbents.best, bound)
            if call.stop and not run.is_stopped:
                run.is_stopped = bool(call.stop(Progress.at(stop.elapsed(), run.incumbents.best, bound)))
            if run.is_stopped:
                stop.request()

        def watch_dives(found: Solution | None) -> None:
            watch(found)
            if proof and options.timed:
                proof.tend()
            run.make_way()

        with ExitStack() as partners:
            if call.cuopt is not None:
                partners.enter_context(Partner(call.cuopt, run))
            if isinstance(run, Run) and may_restart(problem, options, call):
                Restarts(run).search(watch_dives)
            else:
                _dive(run, watch_dives)
        run.fall_back_on_zero()
        run.pass_on_news(watch)
        result = final_lp.finished(
            run, _with_ray(run, proof.conclude(watch) if proof else run.result()), watch
        )
    bound_trace = bounds.ending_at(result.seconds, result.bound)
    return replace(
        result,
        bound_trace=bound_trace,
        stop_reason=_stop_reason(run, result),
        _find_cause=_cause_finder(run, result),
    )


def _with_ray(run: BaseRun, result: Result) -> Result:
    """Tangents to quadratic terms cannot prove a model unbounded, so one without a bound is tested here."""
    problem = run.problem
    is_quadratic = problem.Q is not None or problem.quadratic_constraints
    if not is_quadratic or result.status != "feasible" or result.bound is not None or run.is_halted:
        return result
    stop = _native.Stop(max(run.options.seconds - run.stop.elapsed(), _EARLY_SECONDS))
    return replace(result, status="unbounded") if has_ray(problem, result.solutions[0].x, stop) else result


def _cause_finder(run: BaseRun, result: Result) -> Callable[[], list[str]]:
    if result.status == "infeasible":
        return partial(causes.why_infeasible, run.problem)
    if result.status == "no_solution":
        return partial(causes.why_no_solution, run.problem, run.near_misses())
    if result.status == "unbounded":
        return partial(causes.why_unbounded, run.problem, result.solutions[0].x)
    return list


def _stop_reason(run: BaseRun, result: Result) -> str:
    options = run.options
    if result.status in ("optimal", "infeasible", "unbounded"):
        return result.status
    if run.is_halted:
        return "interrupt" if run.interrupted else "stop"
    if result.objective is not None and options.accepts(result.objective, result.bound):
        return "gap"
    if len(result.dives) >= options.dives and result.seconds < options.seconds:
        return "n_dives"
    return "time_limit" if result.seconds >= options.seconds - run.kept_back - _EARLY_SECONDS else "exhausted"


def _dive(run: BaseRun, watch: Watch) -> None:
    """A run without limits goes on while it has no solution, or narrows the gap that was asked for."""
    options = run.options
    dives, before = options.dives, math.inf
    run.advance(dives, watch)
    if not options.timed and options.n_dives is None and not options.has_gap:
        _dive_for_first_solution(run, watch)
    while options.has_gap and not options.timed and options.n_dives is None and not run.is_halted:
        gap = run.result().gap
        if gap is None or gap >= (1 - _WORTHWHILE) * before:
            return
        dives, before = 4 * dives, gap
        run.advance(dives, watch)


def _dive_for_first_solution(run: BaseRun, watch: Watch) -> None:
    """The dives of a small model take milliseconds, so it gets more of them than a large one."""
    size = run.problem.A.nnz + len(run.problem.c)
    most = min(_MOST_DIVES_FOR_FIRST, _WORK_FOR_FIRST / max(size, 1))
    while run.incumbents.best is None and not run.is_halted:
        done = run.ledger.dives
        if 2 * done > most or run.result().status != "no_solution":
            return
        run.advance(max(done, DEFAULT_DIVES), watch)
        if run.ledger.dives == done:
            return


def check(model: Any, solution: Any, *, limit: int = 20) -> list[str]:
    """Returns what `solution` violates in `model`, in up to `limit` sentences. It is empty if all holds.

    The solution is a file, a mapping, an array or a result. Variables that it leaves out are zero.
    """
    problem = load(model).problem
    return violations(problem, point(problem, solution, 0.0), max(1, limit))

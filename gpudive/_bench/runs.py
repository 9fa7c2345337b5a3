"""Runs of gpudive and of its rivals as records of one form."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict

from gpudive._bench.peers import Run
from gpudive._result.result import Result


def described(result: Result) -> Run:
    return {
        "trace": result.trace,
        "seconds": result.seconds,
        "status": result.status,
        "bound": result.bound,
        "device": result.device,
        "dives": len(result.dives),
        "moves": {name: asdict(stats) for name, stats in result.moves.items()},
        "time_split": result.time_split,
        "rejected": 0,
    }


def processes(count: int) -> ProcessPoolExecutor:
    """Each job gets a new process, so that no solver inherits another's threads, or takes the caller down."""
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), max_tasks_per_child=1)

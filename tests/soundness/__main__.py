"""Judges gpudive on a range of seeds. A process that dies counts as a fault of its seed."""

import argparse
import multiprocessing
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial

from tests.soundness.clashes import judge_explanation, judge_writing
from tests.soundness.cones import judge_cones
from tests.soundness.judge import judge, judge_all, judge_quadratic
from tests.soundness.series import judge_goals, judge_series
from tests.soundness.witness import judge_structured

_CHUNK = 250
_JUDGES = {
    "small": judge,
    "quadratic": judge_quadratic,
    "structured": judge_structured,
    "series": judge_series,
    "goals": judge_goals,
    "explanations": judge_explanation,
    "writing": judge_writing,
    "cones": judge_cones,
}


def _judge_apart(judges, seeds):
    """Halves a range that kills its process, down to the seed."""
    try:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            return process.submit(judge_all, seeds, judges).result()
    except BrokenProcessPool:
        if len(seeds) == 1:
            return [f"seed {seeds[0]}: the process died"], Counter()
    faults, counts = _judge_apart(judges, seeds[: len(seeds) // 2])
    more_faults, more_counts = _judge_apart(judges, seeds[len(seeds) // 2 :])
    return faults + more_faults, counts + more_counts


def main():
    parser = argparse.ArgumentParser("python -m tests.soundness", description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("end", type=int, help="the seed after the last")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="processes (default: all cores)")
    parser.add_argument("--models", nargs="+", choices=_JUDGES, default=list(_JUDGES), help="default: all")
    given = parser.parse_args()
    judges = [_JUDGES[name] for name in given.models]
    seeds = range(given.first, given.end)
    chunks = [seeds[start : start + _CHUNK] for start in range(0, len(seeds), _CHUNK)]
    totals = Counter(faults=0)
    with ThreadPoolExecutor(given.jobs) as threads:
        for faults, counts in threads.map(partial(_judge_apart, judges), chunks):
            totals.update(counts, faults=len(faults))
            for fault in faults:
                print(fault, flush=True)
    for name, number in sorted(totals.items()):
        print(f"{number:>8}  {name}")
    return int(totals["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())

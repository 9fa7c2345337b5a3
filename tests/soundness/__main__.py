"""Judges gpudive on a range of seeds. A process that dies counts as a fault of its seed."""

import argparse
import multiprocessing
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool

from tests.soundness.judge import judge_all

_CHUNK = 500


def _judge_apart(seeds):
    """Halves a range that kills its process, down to the seed."""
    try:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            return process.submit(judge_all, seeds).result()
    except BrokenProcessPool:
        if len(seeds) == 1:
            return [f"seed {seeds[0]}: the process died"], Counter()
    faults, counts = _judge_apart(seeds[: len(seeds) // 2])
    more_faults, more_counts = _judge_apart(seeds[len(seeds) // 2 :])
    return faults + more_faults, counts + more_counts


def main():
    parser = argparse.ArgumentParser("python -m tests.soundness", description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("end", type=int, help="the seed after the last")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="processes (default: all cores)")
    given = parser.parse_args()
    seeds = range(given.first, given.end)
    chunks = [seeds[start : start + _CHUNK] for start in range(0, len(seeds), _CHUNK)]
    totals = Counter(faults=0)
    with ThreadPoolExecutor(given.jobs) as threads:
        for faults, counts in threads.map(_judge_apart, chunks):
            totals.update(counts, faults=len(faults))
            for fault in faults:
                print(fault, flush=True)
    for name, number in sorted(totals.items()):
        print(f"{number:>8}  {name}")
    return int(totals["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())

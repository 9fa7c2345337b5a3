"""Solves one model with whichever gpudive is on the path, and prints the run as JSON.

It uses only the interface of the first release, and imports nothing else of bench/.
"""

import json
import sys
import time

import gpudive


def main() -> None:
    path, options = sys.argv[1], json.loads(sys.argv[2])
    problem = gpudive.read(path)
    began = time.perf_counter()
    result = gpudive.solve(problem, **options)
    seconds = time.perf_counter() - began
    if result.x is not None and gpudive.check(problem, result):
        raise RuntimeError(f"the solution of {path} fails the check")
    json.dump({"trace": result.trace, "seconds": seconds, "maximize": problem.maximize}, sys.stdout)


if __name__ == "__main__":
    main()

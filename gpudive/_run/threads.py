"""Runs the workers on as many threads as the system grants."""

import threading
from collections.abc import Callable


def run_on_threads(work: Callable[[int], None], count: int, do_without: Callable[[int], None]) -> None:
    """Calls `work` with each number below `count`, 0 on this thread. Raises the first failure at the end.

    `do_without` gets the numbers for which no thread could be started.
    """
    failures: list[BaseException] = []

    def guarded(number: int) -> None:
        try:
            work(number)
        except BaseException as error:
            failures.append(error)

    threads = []
    for number in range(1, count):
        thread = threading.Thread(target=guarded, args=(number,), name=f"gpudive_{number}")
        try:
            thread.start()
            threads.append(thread)
        except RuntimeError:
            do_without(number)
    guarded(0)
    for thread in threads:
        thread.join()
    if failures:
        raise failures[0]

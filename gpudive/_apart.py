"""Runs a call that cannot be interrupted in another process, which can be ended at any moment.

The process starts a new interpreter and never imports the user's script, so that needs no `__main__` guard.
Its output is discarded. Calls and their answers travel as pickles through its standard streams.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import IO, Any, TypeVar

from gpudive import _native

Answer = TypeVar("Answer")

# A call that is expected to end within this many seconds stays in this process. Longer ones would delay the
# end of a run noticeably, and shorter ones would be outweighed by the start of an interpreter.
_BRIEF_SECONDS = 0.4
# An uninterruptible call is not made if it is expected to take more than this share of the time that is left,
# or more than these seconds in a run without a time limit.
_AFFORDABLE_SHARE, _MOST_UNTIMED_SECONDS = 0.5, 30.0
_POLL_SECONDS = 0.01
_ORPHAN_POLL_SECONDS = 0.5
_BOOTSTRAP = """
import os, pickle, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
answers = os.fdopen(os.dup(1), "wb")
os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
sys.path[:] = pickle.load(sys.stdin.buffer)
from gpudive._apart import serve
serve(answers)
"""


class Abandoned(Exception):
    """The call has no answer: it was not affordable, the run has ended, or its process has died."""


class Host:
    """Among the arguments of `call_apart`, marks the object that stays here and whose methods are called."""

    def __init__(self, target: object) -> None:
        self.target = target


def call_in_time(
    function: Callable[..., Answer], *arguments: Any, seconds: float, stop: _native.Stop
) -> Answer:
    """Calls a module's function, which is expected to take `seconds`, in a way that `stop` can end."""
    if seconds <= _BRIEF_SECONDS:
        return function(*arguments)
    left = stop.remaining()
    if seconds > (_MOST_UNTIMED_SECONDS if left == float("inf") else _AFFORDABLE_SHARE * left):
        raise Abandoned("it would take too long")
    return call_apart(function, *arguments, stop=stop)


def call_apart(function: Callable[..., Answer], *arguments: Any, stop: _native.Stop) -> Answer:
    """Calls a module's function in another process. However this ends, that process has ended first.

    Where no process can be started, the call is made here.
    """
    host = next((given.target for given in arguments if isinstance(given, Host)), None)
    child = _started_child(stop)
    if child is None:
        return function(*(host if isinstance(given, Host) else given for given in arguments))
    try:
        child.send((function, [_Proxy() if isinstance(given, Host) else given for given in arguments]))
        while True:
            kind, content = child.receive()
            if kind == "answer":
                return content
            if kind == "error":
                raise content
            method, given = content
            child.send(getattr(host, method)(*given))
    finally:
        child.end()


def _started_child(stop: _native.Stop) -> "_Child | None":
    """None if the system grants no process, or if `sys.executable` is no Python that can import gpudive."""
    try:
        child = _Child(stop)
    except (OSError, RuntimeError):
        return None
    try:
        child.send(sys.path)
        child.receive()
    except BaseException as error:
        child.end()
        if isinstance(error, Abandoned) and not stop.due():
            return None
        raise
    return child


class _Child:
    """The other process, and a thread that kills it once the stop is due."""

    def __init__(self, stop: _native.Stop) -> None:
        if not sys.executable or getattr(sys, "frozen", False):
            raise OSError("there is no interpreter to start")
        self._stop = stop
        self._is_over = threading.Event()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOTSTRAP],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._watchdog = threading.Thread(target=self._watch, name="gpudive")
        try:
            self._watchdog.start()
        except BaseException:
            self.end()
            raise

    def _watch(self) -> None:
        while not self._is_over.wait(_POLL_SECONDS):
            if self._stop.due():
                self._process.kill()
                return

    def send(self, message: Any) -> None:
        assert self._process.stdin
        try:
            _send(self._process.stdin, message)
        except OSError:
            raise self._loss() from None

    def receive(self) -> Any:
        assert self._process.stdout
        try:
            return pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise self._loss() from None

    def _loss(self) -> Abandoned:
        self._process.kill()
        return Abandoned(f"its process ended with code {self._process.wait()}")

    def end(self) -> None:
        self._is_over.set()
        self._process.kill()
        self._process.wait()
        if self._watchdog.is_alive():
            self._watchdog.join()
        for stream in (self._process.stdin, self._process.stdout):
            with suppress(OSError):  # Closing flushes, and nobody reads any more.
                assert stream
                stream.close()


class _Proxy:
    """In the other process: passes each call of a method on to the host."""

    answers: IO[bytes]

    def __getattr__(self, method: str) -> Callable[..., Any]:
        if method.startswith("_"):
            raise AttributeError(method)
        return partial(self._call, method)

    def _call(self, method: str, *arguments: Any) -> Any:
        _send(self.answers, ("call", (method, arguments)))
        return pickle.load(sys.stdin.buffer)


def _send(stream: IO[bytes], message: Any) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


def serve(answers: IO[bytes]) -> None:
    """The other process's main function."""
    _Proxy.answers = answers
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    _send(answers, "ready")
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        _send(answers, ("answer", function(*arguments)))
    except Exception as error:
        _send(answers, ("error", error))


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_ORPHAN_POLL_SECONDS)
    os._exit(1)

"""The errors and warnings that users can catch."""

import importlib
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType, ModuleType

_is_muted = ContextVar("is_muted", default=False)


class ModelError(ValueError):
    """A model or solution is malformed, too large, or uses a constraint kind that gpudive cannot solve."""


class DeviceError(RuntimeError):
    """The requested device cannot be used."""


class GpudiveWarning(UserWarning):
    """A convention was applied to the input, or an optional resource failed and the run went on."""


def warn(message: str, category: type[Warning] = GpudiveWarning) -> None:
    """Warns at the first line of the call stack that is not gpudive's."""
    if _is_muted.get():
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("gpudive", "contextlib"):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def without_warnings() -> Iterator[None]:
    """For this thread alone, unlike the filters of the module `warnings`."""
    token = _is_muted.set(True)
    try:
        yield
    finally:
        _is_muted.reset(token)


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{module} could not be imported ({error}); install gpudive with the extra '{extra}', "
            f"as in: pip install '.[{extra}]'"
        ) from error

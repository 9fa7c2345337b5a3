"""The errors and warnings that users can catch."""

import importlib
from types import ModuleType


class ModelError(ValueError):
    """A model or solution is malformed, too large, or uses a constraint kind that gpudive cannot solve."""


class DeviceError(RuntimeError):
    """The requested device cannot be used."""


class GpudiveWarning(UserWarning):
    """A convention was applied to the input, or an optional resource failed and the run went on."""


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{module} could not be imported ({error}); install gpudive with the extra '{extra}', "
            f"as in: pip install '.[{extra}]'"
        ) from error

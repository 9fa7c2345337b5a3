"""Finds the C functions of the SCIP library that PySCIPOpt has loaded."""

import ctypes
from functools import cache
from pathlib import Path

import pyscipopt

# The native code states SCIP's signatures and enum values itself, so it needs a version that it knows.
KNOWN_MAJOR_VERSIONS = (10,)


@cache
def _library() -> ctypes.CDLL | None:
    extension = Path(pyscipopt.scip.__file__)
    # Linux and macOS search the extension's dependencies; Windows needs the wheel's DLL itself.
    for path in (extension, *extension.parents[1].glob("pyscipopt*/libscip*.dll")):
        library = ctypes.CDLL(str(path))
        if hasattr(library, "SCIPlpiCreate") and library.SCIPmajorVersion() in KNOWN_MAJOR_VERSIONS:
            return library
    return None


def available() -> bool:
    """Whether SCIP's C interface can be called. If not, slower routes through PySCIPOpt are taken."""
    return _library() is not None


@cache
def address(name: str) -> int:
    return ctypes.cast(getattr(_library(), name), ctypes.c_void_p).value or 0

"""Registers the Pyomo solver whichever of the two packages is imported first, without importing Pyomo."""

import importlib
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

_TRIGGER = "pyomo.environ"


def _register() -> None:
    importlib.import_module("gpudive._plugins.pyomo")


class _AfterPyomo:
    """An import hook, since Pyomo has no entry point for solvers."""

    _finding = False

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name != _TRIGGER or self._finding:
            return None
        self._finding = True
        try:
            spec = importlib.util.find_spec(name)
        finally:
            self._finding = False
        if spec and spec.loader:
            execute = spec.loader.exec_module

            def execute_and_register(module: ModuleType) -> None:
                execute(module)
                _register()

            spec.loader.exec_module = execute_and_register  # type: ignore[method-assign]
        return spec


def register_when_imported() -> None:
    if "pyomo.opt" in sys.modules:
        _register()
    else:
        sys.meta_path.insert(0, _AfterPyomo())

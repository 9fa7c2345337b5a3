"""Registers gpudive with Pyomo and PuLP whichever is imported first, without importing either of them."""

import importlib
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType


class _AfterImport:
    """An import hook, which leaves `sys.meta_path` once its library is imported.

    Neither library has an entry point for solvers, and importing them here would slow every `import gpudive`.
    """

    def __init__(self, trigger: str, plugin: str) -> None:
        self._trigger, self._plugin, self._finding = trigger, plugin, False

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name != self._trigger or self._finding:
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
                sys.meta_path[:] = [finder for finder in sys.meta_path if finder is not self]
                importlib.import_module(self._plugin)

            spec.loader.exec_module = execute_and_register  # type: ignore[method-assign]
        return spec


def register_when_imported() -> None:
    for library, sign_of_use, trigger in (("pyomo", "pyomo.opt", "pyomo.environ"), ("pulp", "pulp", "pulp")):
        plugin = f"gpudive._plugins.{library}"
        if sign_of_use in sys.modules:
            importlib.import_module(plugin)
        else:
            sys.meta_path.insert(0, _AfterImport(trigger, plugin))

"""What earlier releases offered, and the package itself does not use.

This file is the import hook that serves the `tables`. It makes up the modules that are gone, and has those
that stay amended. The other files are adapters, each loaded when one of its names is first asked for.
"""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any, cast

from .tables import FLAT, FLAT_PREFIXES, FLAT_RENAMED, LOST_METHODS, MIGRATED, MOVED, PICKLED, RENAMED

_TOP = __name__.rpartition(".")[0] + "."
_SERVED = {_TOP + name for table in (FLAT, MOVED, PICKLED, RENAMED, LOST_METHODS, MIGRATED) for name in table}


def imported(module: str) -> ModuleType:
    "A module, named from the top of the package."
    return importlib.import_module(_TOP + module)


def homes_in(table: dict[str, dict[str, str]], module: str) -> dict[str, str]:
    "The module that holds each name which the `table` has for this one."
    return {name: home for home, names in table.get(module, {}).items() for name in names.split()}


def _is_submodule(module: str, name: str) -> bool:
    folders = getattr(sys.modules[module], "__path__", None)
    return folders is not None and (
        f"{module}.{name}" in _SERVED or bool(PathFinder.find_spec(name, folders))
    )


def forwarding(module: str) -> Callable[[str], Any]:
    "A `__getattr__` for `module`, which finds its submodules, old or new, and the names that it has lost."
    old = module.removeprefix(_TOP)
    moved = homes_in(MOVED, old) | homes_in(PICKLED, old)
    flat, renamed = FLAT.get(old, []), FLAT_RENAMED.get(old, {})

    def find(name: str) -> Any:
        if name in moved:
            return getattr(imported(moved[name]), name)
        if not name.startswith("_") and _is_submodule(module, name):
            return importlib.import_module(f"{module}.{name}")
        if name == "__all__" and flat:
            names = [*renamed, *(each for home in flat for each in imported(home).__all__)]
            return [each for each in names if each.startswith(FLAT_PREFIXES.get(old, ""))]
        for home in map(imported, [] if name.startswith("__") else flat):
            if hasattr(home, renamed.get(name, name)):
                return getattr(home, renamed.get(name, name))
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


class _Loader:
    "Runs a module's own loader, if it has a file, and then adds what the tables have for it."

    def __init__(self, own: Any = None) -> None:
        self.own = own

    def __getattr__(self, name: str) -> Any:
        return getattr(self.own, name)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        from .amendments import amend

        old = module.__name__.removeprefix(_TOP)
        if self.own:
            module.__loader__ = cast(ModuleSpec, module.__spec__).loader = self.own
            self.own.exec_module(module)
        elif len(FLAT.get(old, [])) == 1:  # one that only moved is the other module itself
            sys.modules[module.__name__] = imported(FLAT[old][0])
            return
        elif old in FLAT:
            vars(module)["__getattr__"] = forwarding(module.__name__)
        amend(module, old)


class _Finder:
    "Answers the import of each module in the tables."

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in _SERVED:
            return None
        specs = (finder.find_spec(name, path, target) for finder in sys.meta_path if not _is_ours(finder))
        spec = next((each for each in specs if each and each.loader), None) or ModuleSpec(name, None)
        if spec.submodule_search_locations is None:  # a folder forwards for itself
            spec.loader = cast(Any, _Loader(spec.loader))
        return spec


def _is_ours(finder: Any) -> bool:
    return type(finder).__module__ == __name__


sys.meta_path[:] = [_Finder(), *(finder for finder in sys.meta_path if not _is_ours(finder))]

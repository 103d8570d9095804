"""Give a module that has just been imported its old names, keywords and members, without loading any."""

import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from types import ModuleType
from typing import Any

from ..base.notes import Note
from . import forwarding, homes_in, imported
from .tables import LOST_METHODS, MIGRATED, MOVED, PICKLED, RENAMED


def _taking(function: Callable[..., Any], renamed: dict[str, str]) -> Callable[..., Any]:
    "The function with its old keywords as well. An old one wins, since `dataclasses.replace` passes both."

    @wraps(function)
    def either(*arguments: Any, **keywords: Any) -> Any:
        if keywords:
            for old, new in renamed.items():
                if old in keywords:
                    keywords[new] = keywords.pop(old)
        return function(*arguments, **keywords)

    signature, olds = inspect.signature(function), {new: old for old, new in renamed.items()}
    parameters = [each.replace(name=olds.get(name, name)) for name, each in signature.parameters.items()]
    vars(either)["__signature__"] = signature.replace(parameters=parameters)
    return either


def _old_field(new: str) -> property:
    return property(lambda self: imported("_released.estimators").as_released(getattr(self, new)))


def _rename_fields(cls: Any, renamed: dict[str, str]) -> None:
    for name in ("__new__", "_replace") if issubclass(cls, tuple) else ("__init__",):
        setattr(cls, name, _taking(getattr(cls, name), renamed))
    for old, new in renamed.items():
        setattr(cls, old, _old_field(new))


class _Lost:
    "A method that is fetched from its `home` when it is asked for."

    def __init__(self, home: str, name: str) -> None:
        self.home, self.name = home, name

    def __get__(self, instance: Any, owner: type) -> Any:
        return getattr(imported(self.home), self.name).__get__(instance, owner)


def _migrate(cls: Any) -> None:
    "Have a pickle migrated if it lacks a field. A note that is only text becomes a `Note`."
    restore = getattr(cls, "__setstate__", None)

    def __setstate__(self: Any, state: dict[str, Any]) -> None:
        if str in map(type, state.get("notes", ())):
            state["notes"] = tuple(each if isinstance(each, Note) else Note(each) for each in state["notes"])
        if is_dataclass(self) and any(each.name not in state for each in fields(self)):
            state = imported("_released.pickles").migrated(type(self), state)
        if restore:
            restore(self, state)
        else:
            vars(self).update(state)

    cls.__setstate__ = __setstate__


def _forward(module: ModuleType, homes: dict[str, str]) -> None:
    own = vars(module)
    own["__all__"] = list(dict.fromkeys([*own.get("__all__", ()), *homes]))
    own["__getattr__"] = find = forwarding(module.__name__)

    def outside(name: str) -> property:
        return property(lambda _: find(name), lambda _, value: own.__setitem__(name, value))

    # Where the module's code uses an adapter's name for something else, only its attribute is the adapter.
    taken = [name for name, home in homes.items() if name in own and home.startswith("_released")]
    if taken:
        module.__class__ = type("module", (ModuleType,), {name: outside(name) for name in taken})


def amend(module: ModuleType, path: str) -> None:
    "Apply the tables' rows for the module at this `path`."
    own = vars(module)
    for name, renamed in RENAMED.get(path, {}).items():
        if isinstance(own[name], type):
            _rename_fields(own[name], renamed)
        else:
            own[name] = _taking(own[name], renamed)
    for name, methods in LOST_METHODS.get(path, {}).items():
        for method, home in methods.items():
            setattr(own[name], method, _Lost(home, method))
    for name in MIGRATED.get(path, "").split():
        _migrate(own[name])
    if path in MOVED or path in PICKLED:
        _forward(module, homes_in(MOVED, path))

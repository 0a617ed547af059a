"""The caller's functions and constants that a formula names."""

import io
import marshal
import pickle
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any


def _names_in(code: CodeType) -> set[str]:
    inner = [_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return set(code.co_names).union(*inner)


def _bare_function(code: bytes, cells: int) -> FunctionType:
    return FunctionType(marshal.loads(code), {}, closure=tuple(CellType() for _ in range(cells)))


def _complete_function(function: FunctionType, state: tuple[Any, ...]) -> None:
    names, enclosed, function.__defaults__, function.__kwdefaults__, attributes = state
    function.__globals__.update(names)
    vars(function).update(attributes)
    for cell, value in zip(function.__closure__ or (), enclosed, strict=True):
        cell.cell_contents = value


def _is_importable(function: FunctionType) -> bool:
    home = sys.modules.get(function.__module__)
    return function.__module__ != "__main__" and getattr(home, function.__name__, None) is function


class _Pickler(pickle.Pickler):
    """A pickler that stores a module by name, and a function that cannot be imported by code."""

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, ModuleType):
            return import_module, (value.__name__,)
        if not isinstance(value, FunctionType) or _is_importable(value):
            return NotImplemented
        used = _names_in(value.__code__) & set(value.__globals__)
        names = {name: value.__globals__[name] for name in used}
        enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
        state = names, enclosed, value.__defaults__, value.__kwdefaults__, vars(value)
        arguments = marshal.dumps(value.__code__), len(enclosed)
        return _bare_function, arguments, state, None, None, _complete_function


def _pickled(value: object) -> bytes:
    stream = io.BytesIO()
    _Pickler(stream).dump(value)
    return stream.getvalue()


def _unpickled_scope(stored: bytes) -> "Scope":
    return Scope(pickle.loads(stored))


class Scope(dict[str, Any]):
    """The caller's values by name. It can be pickled even if it holds a module or a lambda."""

    @classmethod
    def of_caller(cls, names: Iterable[str]) -> "Scope":
        """Look up names in the nearest frame of the stack that is outside this package."""
        frame = sys._getframe(1)
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("shortseries."):
            frame = frame.f_back
        visible = {**frame.f_globals, **frame.f_locals}
        return cls({name: visible[name] for name in names if name in visible})

    def snapshot(self) -> "Scope":
        """Copy the values as they are now, with those that the functions refer to."""
        copied = Scope(self)
        for name, value in self.items():
            with suppress(Exception):  # What cannot be copied, such as an open file, is shared.
                copied[name] = pickle.loads(_pickled(value))
        return copied

    def __reduce__(self) -> tuple[Callable[[bytes], "Scope"], tuple[bytes]]:
        return _unpickled_scope, (_pickled(dict(self)),)

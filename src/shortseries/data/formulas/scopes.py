"""The caller's functions and constants that a formula names."""

import pickle
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import cloudpickle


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
                copied[name] = pickle.loads(cloudpickle.dumps(value))
        return copied

    def __reduce__(self) -> tuple[Callable[[bytes], "Scope"], tuple[bytes]]:
        return _unpickled_scope, (cloudpickle.dumps(dict(self)),)

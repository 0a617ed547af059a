"""Compile a function on its first call, and keep the result where that is possible."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable[..., object])


def compiled(function: _Function) -> _Function:
    """The cache is beside the source, or else in the user's cache folder, or else nowhere.

    The function may not allocate. That spares it the counting of references.
    """
    jit = partial(
        cast(Callable[..., _Function], njit), error_model="numpy", fastmath={"contract"}, _nrt=False
    )
    try:
        return jit(function, cache=True)
    except RuntimeError:
        return jit(function)

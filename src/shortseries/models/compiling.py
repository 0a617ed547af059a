"""Compile a function with Numba on its first call, and cache the result where that is possible."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable[..., object])


def compiled(function: _Function, *, reorder_sums: bool = False) -> _Function:
    """Compile ``function``, caching it beside the source or in the user's cache folder.

    The function may not allocate arrays, because Numba's reference counting is switched off for
    speed. Callers pass in any working space that it needs.
    """
    liberties = {"contract", "reassoc"} if reorder_sums else {"contract"}
    jit = partial(
        cast(Callable[..., _Function], njit), error_model="numpy", fastmath=liberties, _nrt=False
    )
    try:
        return jit(function, cache=True)
    except RuntimeError:  # Numba found no folder that it may write to.
        return jit(function)


def compiled_sum(function: _Function) -> _Function:
    """Compile a function whose sums may be taken in any order, and so several terms at a time."""
    return compiled(function, reorder_sums=True)

"""Compile a function on its first call, and keep the result where that is possible."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

from numba import njit

_Arguments, _Result = ParamSpec("_Arguments"), TypeVar("_Result")


def compiled(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """The cache is beside the source, or else in the user's cache folder, or else nowhere.

    The function may not allocate. That spares it the counting of references.
    """
    options = {
        "error_model": "numpy",
        "fastmath": {"contract"},
        "_nrt": False,
        "no_cfunc_wrapper": True,
    }
    try:
        return cast(Callable[_Arguments, _Result], njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(Callable[_Arguments, _Result], njit(**options)(function))

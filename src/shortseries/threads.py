"""Let threads take turns at reading data, so that none leaves the warnings switched off.

pandas changes the filters of warnings for a moment in many calls. All threads share those filters,
so one can put back what another had set. The fits themselves still run side by side.
"""

from collections.abc import Callable
from functools import wraps
from threading import RLock
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_TURN = RLock()


def in_turn(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    @wraps(function)
    def waiting(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        with _TURN:
            return function(*arguments, **options)

    return waiting

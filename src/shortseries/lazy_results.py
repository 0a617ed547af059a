"""Results that are computed on first use, and whose type depends on whether a fit is a batch."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, Never, overload

import pandas as pd
from typing_extensions import TypeVar

from shortseries.data.types import Floats

# A fit's type parameter is the type of its ``params``: a Series for one fit, and a DataFrame for a
# batch. It is either of them where a type checker cannot tell the shape of the data.
Params_co = TypeVar(
    "Params_co", bound=Floats | pd.DataFrame, default=Floats | pd.DataFrame, covariant=True
)
_Fit = TypeVar("_Fit")
_Fit_co = TypeVar("_Fit_co", covariant=True)
_OfOne = TypeVar("_OfOne")
_OfBatch = TypeVar("_OfBatch")

_COPIES_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3


class Shaped(Generic[Params_co]):
    """One fit or a batch of them, as the type parameter says."""


class LazyResult(property, Generic[_Fit_co, _OfOne, _OfBatch]):
    """A read-only attribute that is computed once. Its overloads are for type checkers."""

    def __init__(self, compute: Callable[[Any], _OfOne | _OfBatch]) -> None:
        super().__init__(compute)
        self.__doc__ = compute.__doc__
        self._compute = compute
        self._key = f"_cached_{compute.__name__}"

    # Only a fit whose shape is unknown matches the first overload.
    @overload  # type: ignore[override]
    def __get__(
        self: LazyResult[Shaped[Never], _OfOne, _OfBatch], fit: object, owner: type
    ) -> _OfOne | _OfBatch: ...
    @overload
    def __get__(
        self: LazyResult[Shaped[Floats], _OfOne, _OfBatch], fit: object, owner: type
    ) -> _OfOne: ...
    @overload
    def __get__(
        self: LazyResult[Shaped[pd.DataFrame], _OfOne, _OfBatch], fit: object, owner: type
    ) -> _OfBatch: ...
    @overload
    def __get__(self, fit: object, owner: type) -> _OfOne | _OfBatch: ...
    def __get__(self, fit: object, owner: type | None = None) -> object:
        if fit is None:
            return self
        if self._key not in vars(fit):
            vars(fit)[self._key] = self._compute(fit)
        value = vars(fit)[self._key]
        # The fit reads its own results again, so users get copies of a table.
        if isinstance(value, pd.Series | pd.DataFrame):
            return value.copy(deep=not _COPIES_ON_WRITE)
        return value


class Result(Generic[_OfOne, _OfBatch]):
    """The decorator ``@Result[A, B]()``, for a result of type A for one fit and B for a batch."""

    def __call__(
        self, compute: Callable[[_Fit], _OfOne | _OfBatch]
    ) -> LazyResult[_Fit, _OfOne, _OfBatch]:
        return LazyResult(compute)

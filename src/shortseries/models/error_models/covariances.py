"""Models of Ω(θ)."""

from collections.abc import Sequence
from copy import copy
from typing import Any, Protocol, Self, runtime_checkable

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices
from shortseries.data.conversion import as_floats, column_names, index_of
from shortseries.data.copies import owned
from shortseries.exceptions import InputError
from shortseries.models.error_models.arma import ARMA, ARMASpace
from shortseries.models.error_models.parameter_space import ShareSpace, Space


@runtime_checkable
class Covariance(Protocol):
    """A model of Ω(θ): a name and a finite (low, high) for each parameter, and the matrix."""

    @property
    def names(self) -> Sequence[str]: ...

    @property
    def bounds(self) -> Sequence[tuple[float, float]]: ...

    def matrix(self, theta: Array, n: int) -> Array:
        """Ω(θ) for the first n observations. Forecasts ask for more than were observed."""


def first_rows(name: str, values: Any, n: int) -> Any:
    if len(values) < n:
        raise InputError(f"{name} has {len(values)} rows, but {n} are needed, forecasts included")
    return values[:n]


class Heteroscedastic:
    """Var(u_t) = σ² exp((z_t - z̄)′θ). Rows of z beyond the sample serve for forecasts."""

    # The log of the largest ratio of variances that one column may explain.
    _REACH = 20.0

    def __init__(self, z: Any) -> None:
        z = owned(z)
        values = as_floats("z", z)
        if values.ndim not in (1, 2) or not values.size or not np.isfinite(values).all():
            raise InputError("z must be a column or table of finite numbers, with none missing")
        values = values.reshape(len(values), -1)
        columns = column_names(z, values.shape[1], "z")
        if (spans := np.ptp(values, axis=0)).min() == 0:
            raise InputError(f"z's column {columns[spans.argmin()]} is constant; σ² covers that")
        self._z, self._labels = values - values.mean(axis=0), index_of(z, len(values))
        self.names = [f"het.{name}" for name in columns]
        self.bounds = [(-self._REACH / span, self._REACH / span) for span in spans]

    def __repr__(self) -> str:
        return "heteroscedastic"

    def _at(self, rows: Indices) -> Self:
        """With a row for each time. A time at -1 is absent, so its row is never used."""
        moved = copy(self)
        moved._z = self._z[rows] - self._z[rows[rows >= 0]].mean(axis=0)
        return moved

    def matrix(self, theta: Array, n: int) -> Array:
        return np.diag(np.exp(first_rows("z", self._z, n) @ theta))


class ErrorComponents:
    """u = a group's effect + noise of variance σ². ``icc`` is the effect's share of Var(u)."""

    names = ("icc",)
    bounds = ((0.0, 0.9999),)

    def __init__(self, groups: Any) -> None:
        groups = owned(groups)
        if np.ndim(groups) != 1:
            raise InputError("groups must be one label for each observation")
        self._groups, labels = pd.factorize(pd.Series(groups))
        self._labels = index_of(groups, len(self._groups))
        if (self._groups < 0).any():
            raise InputError(f"groups has no label at position {self._groups.argmin()}")
        if not 1 < len(labels) < len(self._groups):
            raise InputError("groups needs at least two groups, and one with two observations")

    def __repr__(self) -> str:
        return "one-way error components"

    def _at(self, rows: Indices) -> Self:
        moved = copy(self)
        moved._groups = self._groups[rows]
        return moved

    def matrix(self, theta: Array, n: int) -> Array:
        groups = first_rows("groups", self._groups, n)
        return np.eye(n) + theta[0] / (1 - theta[0]) * np.equal.outer(groups, groups)


def parameter_space(covariance: Covariance, bounds: tuple[float, float] | None) -> Space:
    low, high = np.array([bounds] if bounds else covariance.bounds, dtype=float).reshape(-1, 2).T
    if isinstance(covariance, ARMA):
        return ARMASpace(low, high, covariance._orders)
    if isinstance(covariance, ErrorComponents):
        return ShareSpace(low, high)
    return Space(low, high)

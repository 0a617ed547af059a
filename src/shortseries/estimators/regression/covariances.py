"""Models of Ω(θ)."""

from collections.abc import Sequence
from copy import copy
from typing import Any, Protocol, Self, runtime_checkable

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices
from shortseries.estimators.errors import InputError
from shortseries.estimators.inputs import as_floats, column_names, index_of, whole_number

MOST_ARMA_TERMS = 30


@runtime_checkable
class Covariance(Protocol):
    """A model of Ω(θ): a name and a finite (low, high) for each parameter, and the matrix."""

    @property
    def names(self) -> Sequence[str]: ...

    @property
    def bounds(self) -> Sequence[tuple[float, float]]: ...

    def matrix(self, theta: Array, n: int) -> Array:
        """Ω(θ) for the first n observations. Forecasts ask for more than were observed."""


def _from_partial_correlations(partials: Array) -> Array:
    coefficients = np.empty(0)
    for partial in partials:
        coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
    return coefficients


class ARMA:
    """Stationary, invertible ARMA(p, q) errors. MA terms have a plus sign."""

    def __init__(self, p: int, q: int) -> None:
        self.p, self.q = whole_number("p", p, 0), whole_number("q", q, 0)
        if p + q == 0:
            raise InputError("ARMA(0, 0) has no error parameter; p or q must be at least 1")
        if p + q > MOST_ARMA_TERMS:
            raise InputError(f"ARMA errors are limited to {MOST_ARMA_TERMS} terms, not {p + q:,}")
        self.names = [f"{kind}.L{i + 1}" for kind, n in (("ar", p), ("ma", q)) for i in range(n)]
        # Of the partial autocorrelations, in which the admissible region is a box.
        self.bounds = [(-0.9999, 0.9999)] * p + [(-1.0, 1.0)] * q

    def __repr__(self) -> str:
        if self.p and self.q:
            return f"ARMA({self.p}, {self.q})"
        return f"AR({self.p})" if self.p else f"MA({self.q})"

    def _from_box(self, point: Array) -> Array:
        ar, ma = point[: self.p], point[self.p :]
        return np.append(_from_partial_correlations(ar), -_from_partial_correlations(-ma))

    def matrix(self, theta: Array, n: int) -> Array:
        """From the autocovariance equations (Brockwell and Davis, Section 3.3)."""
        p, q, ar, ma = self.p, self.q, theta[: self.p], np.append(1.0, theta[self.p :])
        psi = ma.copy()
        for j in range(1, q + 1):
            psi[j] += ar[:j] @ psi[:j][::-1][:p]
        size = max(p, q) + 1
        system, forcing = np.eye(size), np.zeros(size)
        forcing[: q + 1] = [ma[h:] @ psi[: q + 1 - h] for h in range(q + 1)]
        for h, lag in np.ndindex(size, p):
            system[h, abs(h - lag - 1)] -= ar[lag]
        gamma = np.zeros(max(n, size))
        gamma[:size] = np.linalg.solve(system, forcing)
        for h in range(size, n if p else 0):
            gamma[h] = ar @ gamma[h - p : h][::-1]
        return gamma[np.abs(np.subtract.outer(np.arange(n), np.arange(n)))]


def _first_rows(name: str, values: Any, n: int) -> Any:
    if len(values) < n:
        raise InputError(f"{name} has {len(values)} rows, but {n} are needed, forecasts included")
    return values[:n]


class Heteroscedastic:
    """Var(u_t) = σ² exp((z_t - z̄)′θ). Rows of z beyond the sample serve for forecasts."""

    # The log of the largest ratio of variances that one column may explain.
    _REACH = 20.0

    def __init__(self, z: Any) -> None:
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
        return np.diag(np.exp(_first_rows("z", self._z, n) @ theta))


class ErrorComponents:
    """u = a group's effect + noise of variance σ². ``icc`` is the effect's share of Var(u)."""

    names = ("icc",)
    bounds = ((0.0, 0.9999),)

    def __init__(self, groups: Any) -> None:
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
        groups = _first_rows("groups", self._groups, n)
        return np.eye(n) + theta[0] / (1 - theta[0]) * np.equal.outer(groups, groups)

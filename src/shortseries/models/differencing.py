"""Ordinary and seasonal differences, and the likelihood of levels that have gaps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shortseries.arrays import Array, Indices, Mask
from shortseries.exceptions import InputError
from shortseries.models.error_models.arma import LONGEST_LAG
from shortseries.options import whole_number

_MOST_DIFFERENCES = 9


@dataclass(frozen=True)
class Differencing:
    """The operator δ(B) = (1 - B)^diff (1 - B^period). A period of 0 leaves out the last factor."""

    diff: int = 0
    period: int = 0

    @classmethod
    def of(cls, diff: int, seasonal_diff: int) -> "Differencing":
        """Check the user's two options."""
        period = whole_number("seasonal_diff", seasonal_diff, 0, LONGEST_LAG)
        if period == 1:
            raise InputError(
                "seasonal_diff is the period, such as 12, and not the number of differences"
            )
        return cls(whole_number("diff", diff, 0, _MOST_DIFFERENCES), period)

    @property
    def lags(self) -> list[int]:
        """The lag of each factor."""
        ordinary = [1] * self.diff
        return [*ordinary, self.period] if self.period else ordinary

    @property
    def lost(self) -> int:
        """The number of observations that differencing uses up."""
        return sum(self.lags)

    @property
    def order(self) -> int:
        """The number of degrees that a polynomial trend loses."""
        return len(self.lags)

    @cached_property
    def polynomial(self) -> Array:
        """The coefficients of δ(B), from lag 0."""
        polynomial = np.ones(1)
        for lag in self.lags:
            polynomial = np.pad(polynomial, (0, lag)) - np.pad(polynomial, (lag, 0))
        return polynomial

    def apply(self, values: Array) -> Array:
        """Difference along the first axis."""
        for lag in self.lags:
            values = values[lag:] - values[:-lag]
        return values

    def integrate(self, values: Array) -> Array:
        """Return the levels that start from 0 and have these differences, along the first axis."""
        levels = np.array(values, dtype=float)
        for lag in self.lags:
            for season in range(lag):
                levels[season::lag] = levels[season::lag].cumsum(axis=0)
        return levels

    def null_space(self, n: int) -> Array:
        """Return columns that span the series whose differences are all 0, as (n, lost)."""
        return self.integrate(np.eye(n, self.lost))

    def __str__(self) -> str:
        parts = []
        if self.diff:
            parts.append({1: "once", 2: "twice"}.get(self.diff, f"{self.diff} times"))
        if self.period:
            parts.append(f"at lag {self.period}")
        return "differenced " + " and ".join(parts)


UNDIFFERENCED = Differencing()


def _initial_observations(differencing: Differencing, observed: Mask) -> Indices:
    """Find, among the observations, the first that together fix a series of the null space."""
    lost = differencing.lost
    if len(observed) >= lost and observed[:lost].all():
        return np.arange(lost)
    # Gram-Schmidt takes each row that the earlier ones do not span.
    rows = differencing.null_space(len(observed))[observed]
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    initial = []
    for _ in range(lost):
        lengths = np.linalg.norm(rows, axis=1)
        is_new = lengths > 1e-9
        if not is_new.any():
            raise InputError(
                "the differences cannot be formed: there are too few observations, or some "
                "season has none"
            )
        first = is_new.argmax()
        initial.append(first)
        unit = rows[first] / lengths[first]
        rows -= np.outer(rows @ unit, unit)
    return np.array(initial, dtype=int)


class DiffuseStart:
    """The start of an integrated series with gaps, about which the model says nothing.

    The likelihood takes the ``initial`` observations as given. One series of the null space runs
    through them. The ``rest``, less that series, are contrasts that depend on the differences
    alone. Both count among the observations, and not among the times.
    """

    def __init__(self, differencing: Differencing, observed: Mask) -> None:
        self._differencing = differencing
        self._observed = observed
        self.initial = _initial_observations(differencing, observed)
        self.rest = np.delete(np.arange(observed.sum()), self.initial)
        self._at_initial = differencing.null_space(len(observed))[observed][self.initial]

    def basis(self, n: int) -> Array:
        """Return series of the null space up to time n, each 1 at one initial observation only."""
        return np.linalg.solve(self._at_initial.T, self._differencing.null_space(n).T).T

    def contrasts(self, columns: Array) -> Array:
        """Turn (observations, columns) into their contrasts."""
        basis = self.basis(len(self._observed))[self._observed]
        return columns[self.rest] - basis[self.rest] @ columns[self.initial]

    def sums_of_differences(self, h: int) -> Array:
        """Return the matrix that turns all differences into the contrasts, and h future ones."""
        n = len(self._observed) + h
        lost = self._differencing.lost
        levels = self._differencing.integrate(np.eye(n, n - lost, -lost))
        times = np.flatnonzero(self._observed)
        levels -= self.basis(n) @ levels[times[self.initial]]
        return levels[np.append(times[self.rest], np.arange(n - h, n))]

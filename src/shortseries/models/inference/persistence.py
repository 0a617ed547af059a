"""Errors from negative correlation to beyond a random walk, as a family to calibrate over.

The persistence r is the coefficient of an AR(1) while r < 1. From 1 on, the errors are a walk whose
steps are an AR(1) with the coefficient r − 1, so that r = 1 is a random walk. A walk has no mean,
so the design must have a constant, and only contrasts that give it no weight can be estimated.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.models.first_order.ar1 import AR1
from shortseries.options import USUAL_PERSISTENCE, Persistence, checked_persistence

# The arcsine of an estimated coefficient has a standard error near 1/√n. The grid is even in it,
# with values so many standard errors apart, and is no coarser for a short series.
_STANDARD_ERRORS_APART = 1.3
_WIDEST_STEP = 0.14


def grid_of(persistence: Persistence, n: int) -> Array:
    """Return the values of r for n observations. They include the ends, and 1 if it is between."""
    low, high = persistence
    step = min(_WIDEST_STEP, _STANDARD_ERRORS_APART / math.sqrt(n))

    def coefficients(first: float, last: float) -> Array:
        start, stop = math.asin(first), math.asin(last)
        values = np.sin(np.linspace(start, stop, math.ceil((stop - start) / step) + 1))
        values[[0, -1]] = first, last
        return values

    stationary = coefficients(low, min(high, 1)) if low < 1 else np.empty(0)
    wandering = 1 + coefficients(max(low, 1) - 1, high - 1) if high >= 1 else np.empty(0)
    return np.union1d(stationary, wandering)


def covariance(r: float, times: Indices) -> Array:
    """Return Ω at these times, for innovations of variance 1. A walk starts just before them."""
    lags = np.abs(np.subtract.outer(times, times))
    if r < 1:
        return r**lags / (1 - r**2)
    rho = r - 1

    def variance_of_sum(steps: Indices) -> Array:
        return (steps - 2 * rho * (1 - rho**steps) / (1 - rho**2)) / (1 - rho) ** 2

    from_start = variance_of_sum(times - times[0] + 1)
    return (np.add.outer(from_start, from_start) - variance_of_sum(lags)) / 2


def calibrated_range(stated: Persistence | None, bounds: tuple[float, float] | None) -> Persistence:
    """Return the persistence over which intervals are calibrated. Bounds on φ state it too."""
    if stated is not None:
        return checked_persistence(stated)
    if bounds is None:
        return USUAL_PERSISTENCE
    # At -1 an AR(1) has no covariance, so the range stops short of it.
    low, high = bounds
    return max(low, min(USUAL_PERSISTENCE[0], (high - 1) / 2)), high


@dataclass(frozen=True)
class PersistenceGrid:
    """The ``Family`` with a member for each r of a grid, for observations at these ``times``."""

    persistence: Persistence
    times: tuple[int, ...]

    @cached_property
    def values(self) -> Array:
        return grid_of(self.persistence, len(self.times))

    @property
    def weights(self) -> Array:
        """W is the grid's spacing, halved beyond a random walk."""
        weights = np.gradient(self.values) * np.where(self.values > 1, 0.5, 1)
        return weights / weights.sum()

    def _root(self, r: float) -> Array:
        return np.linalg.cholesky(covariance(r, np.array(self.times)))

    def roots(self) -> Iterator[Array]:
        return map(self._root, self.values)

    @cached_property
    def _autoregression(self) -> AR1:
        return AR1(np.diff(np.array(self.times, dtype=float), prepend=-np.inf))

    @cached_property
    def _whitenings_of_walks(self) -> list[Array]:
        return [np.linalg.inv(self._root(r)) for r in self.values if r >= 1]

    def whitened_squares(self, u: Array) -> Array:
        """An AR(1) needs only a few sums, where a walk needs its dense matrix."""
        structure, coefficients = self._autoregression, self.values[self.values < 1]
        whitened = (u @ whitening.T for whitening in self._whitenings_of_walks)
        columns = [np.einsum("ij,ij->i", rows, rows) for rows in whitened]
        if len(coefficients):
            pairs = structure.transform(u)
            weights = structure.weights(structure.coordinate(coefficients))
            columns.insert(0, structure.products(pairs, pairs) @ weights.T)
        return np.column_stack(columns)

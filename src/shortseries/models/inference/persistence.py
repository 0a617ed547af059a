"""Errors from negative correlation to beyond a random walk, as a family to calibrate over.

The persistence r is the coefficient of an AR(1) while r < 1. From 1 on, the errors are a walk whose
steps are an AR(1) with the coefficient r − 1, so that r = 1 is a random walk. A walk has no mean,
so the design must have a constant, and only contrasts that give it no weight can be estimated.

A level that drifts slowly under sampling noise has a small lag-one autocorrelation, and so passes
for a mild AR(1). The family therefore also holds Ω_r + s²V, where V is diagonal.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, product
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices, Mask
from shortseries.models.first_order.ar1 import AR1
from shortseries.options import USUAL_PERSISTENCE, Persistence, checked_persistence

# The arcsine of an estimated coefficient has a standard error near 1/√n. The grid is even in it,
# with values so many standard errors apart, and is no coarser for a short series.
_STANDARD_ERRORS_APART = 1.3
_WIDEST_STEP = 0.14
# These r are also seen through noise, whose standard deviation s is so many innovations'.
_NOISY_PERSISTENCES = (0.7, 0.85, 0.94, 1.0, 1.25, 1.5)
_NOISE_SIZES = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
_ROWS_IN_BLOCK = 32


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
        return (r ** np.arange(lags.max() + 1) / (1 - r**2))[lags]
    rho = r - 1
    steps = np.arange(lags.max() + 2)
    variance_of_sum = (steps - 2 * rho * (1 - rho**steps) / (1 - rho**2)) / (1 - rho) ** 2
    from_start = variance_of_sum[times - times[0] + 1]
    return (np.add.outer(from_start, from_start) - variance_of_sum[lags]) / 2


def calibrated_range(stated: Persistence | None, bounds: tuple[float, float] | None) -> Persistence:
    """Return the persistence over which intervals are calibrated. Bounds on φ state it too."""
    if stated is not None:
        return checked_persistence(stated)
    if bounds is None:
        return USUAL_PERSISTENCE
    # At -1 an AR(1) has no covariance, so the range stops short of it.
    low, high = bounds
    return max(low, min(USUAL_PERSISTENCE[0], (high - 1) / 2)), high


class Member(NamedTuple):
    """Errors with the persistence r under noise of size s. An infinite s is noise alone."""

    persistence: float
    noise: float


@dataclass(frozen=True)
class PersistenceGrid:
    """The ``Family`` with a member for each r of a grid, for observations at these ``times``."""

    persistences: tuple[float, ...]
    times: tuple[int, ...]

    @cached_property
    def values(self) -> Array:
        return np.array(self.persistences)

    def at(self, kept: Mask) -> "PersistenceGrid":
        return PersistenceGrid(self.persistences, tuple(compress(self.times, kept)))

    @property
    def members(self) -> list[Member]:
        return [Member(r, 0.0) for r in self.values]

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
    def _whitenings_of_walks(self) -> Array:
        """The inverse of each walk's root, as (walks, n, n)."""
        walks = [np.linalg.inv(self._root(r)) for r in self.values if r >= 1]
        return np.reshape(walks, (-1, len(self.times), len(self.times)))

    def _squares_of_walks(self, u: Array) -> Array:
        """Two values in a row give a walk's whole state, so no innovation looks back further."""
        (adjacent,) = np.nonzero(np.diff(self.times) == 1)
        squares = np.zeros((len(self._whitenings_of_walks), len(u)))
        for start in range(0, len(self.times), _ROWS_IN_BLOCK):
            first, stop = max(adjacent[adjacent + 1 < start], default=0), start + _ROWS_IN_BLOCK
            whitened = u[:, first:stop] @ self._whitenings_of_walks[:, start:stop, first:stop].mT
            squares += np.vecdot(whitened, whitened)
        return squares.T

    def whitened_squares(self, u: Array) -> Array:
        """An AR(1) needs only a few sums, where a walk needs a band of its dense matrix."""
        structure, coefficients = self._autoregression, self.values[self.values < 1]
        columns = [self._squares_of_walks(u)]
        if len(coefficients):
            pairs = structure.transform(u)
            weights = structure.weights(structure.coordinate(coefficients))
            columns.insert(0, structure.products(pairs, pairs) @ weights.T)
        return np.column_stack(columns)


@dataclass(frozen=True)
class UnderNoise:
    """The ``Family`` of a ``grid``, and of some of its ``persistences`` seen through noise.

    ``variances`` is the diagonal of V, if it is not the identity. No AR(1) is then like the noise,
    so noise alone is one more member.
    """

    grid: PersistenceGrid
    persistences: tuple[float, ...]
    variances: tuple[float, ...] | None

    def at(self, kept: Mask) -> "UnderNoise":
        variances = self.variances and tuple(compress(self.variances, kept))
        return UnderNoise(self.grid.at(kept), self.persistences, variances)

    @property
    def _diagonal(self) -> Array:
        return np.array(self.variances or np.ones(len(self.grid.times)))

    @cached_property
    def _noisy(self) -> list[Member]:
        alone = [Member(0.0, math.inf)] if self.variances else []
        return [Member(r, s) for r, s in product(self.persistences, _NOISE_SIZES)] + alone

    @property
    def members(self) -> list[Member]:
        return self.grid.members + self._noisy

    @cached_property
    def weights(self) -> Array:
        """Over the usual range, the noisy members share a weight as large as the whole grid's."""
        each = 1 / (len(_NOISY_PERSISTENCES) * len(_NOISE_SIZES))
        weights = np.append(self.grid.weights, np.full(len(self._noisy), each))
        return weights / weights.sum()

    def root(self, member: Member) -> Array:
        noise = np.diag(self._diagonal)
        if math.isinf(member.noise):
            return np.sqrt(noise)
        omega = covariance(member.persistence, np.array(self.grid.times))
        return np.linalg.cholesky(omega + member.noise**2 * noise)

    def roots(self) -> Iterator[Array]:
        return map(self.root, self.members)

    @cached_property
    def _rotations(self) -> list[tuple[Array, Array]]:
        """For each r, the rotation that makes Ω_r and V diagonal, and the precisions at each s."""
        scale, rotations = 1 / np.sqrt(self._diagonal), []
        for r in self.persistences:
            omega = covariance(r, np.array(self.grid.times))
            eigenvalues, eigenvectors = np.linalg.eigh(omega * np.outer(scale, scale))
            precisions = 1 / np.add.outer(eigenvalues, np.square(_NOISE_SIZES))
            rotations.append((scale[:, None] * eigenvectors, precisions))
        return rotations

    def whitened_squares(self, u: Array) -> Array:
        """The members with one r share their eigenvectors, so one rotation serves them all."""
        columns = [self.grid.whitened_squares(u)]
        columns += [(u @ rotation) ** 2 @ precisions for rotation, precisions in self._rotations]
        if self.variances:
            columns.append(u**2 @ (1 / self._diagonal))
        return np.column_stack(columns)


def family_of(
    persistence: Persistence, times: Indices, noise: bool, variances: Array | None
) -> PersistenceGrid | UnderNoise:
    """Return the errors under which intervals are to hold, for observations at these ``times``."""
    values = grid_of(persistence, len(times))
    grid = PersistenceGrid(tuple(values.tolist()), tuple((times - times[0]).tolist()))
    low, high = persistence
    noisy = tuple(r for r in _NOISY_PERSISTENCES if noise and low <= r <= high)
    if variances is not None:
        # The mean precision is 1, so that a few very noisy times do not set the scale of s.
        return UnderNoise(grid, noisy, tuple((variances * np.mean(1 / variances)).tolist()))
    return UnderNoise(grid, noisy, None) if noisy else grid

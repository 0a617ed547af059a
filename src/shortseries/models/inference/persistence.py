"""Errors from negative correlation to beyond a random walk, and the GLS fit under each.

The persistence r is the coefficient of an AR(1) while r < 1. From 1 on, the errors are a walk whose
steps are an AR(1) with the coefficient r − 1, so that r = 1 is a random walk. A walk has no mean,
so the design must have a constant, and only contrasts that give it no weight can be estimated.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.models.first_order.ar1 import AR1
from shortseries.options import Persistence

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


class Likelihoods(NamedTuple):
    """The fit of some series under each grid value j, as (series, grid).

    Attributes:
        marginal: The marginal likelihood Lⱼ, over the series' largest.
        sigma: The standard deviation of the innovations, √(S/m).
    """

    marginal: Array
    sigma: Array


class Estimator(NamedTuple):
    """The GLS estimator of a contrast under each grid value.

    Attributes:
        weights: The weight of each observation, as (n, grid).
        unit_errors: Its standard error for σ = 1.
    """

    weights: Array
    unit_errors: Array


class GridOfModels:
    """One design under every persistence of a grid.

    Args:
        basis: Orthonormal columns that span the regressors, among them a constant.
        times: The place in time of each observation.
    """

    def __init__(self, basis: Array, times: Indices, persistence: Persistence) -> None:
        self.basis = basis
        self.df = basis.shape[0] - basis.shape[1]
        self.grid = grid_of(persistence, len(times))
        self._times = times
        self._autoregression = AR1(np.diff(times, prepend=-np.inf))

        loadings, triangles, log_determinants = [], [], []
        self._walks: list[Array] = []
        for r, root in zip(self.grid, self.roots(), strict=True):
            whitening = np.linalg.inv(root)
            whitened, triangle = np.linalg.qr(whitening @ basis)
            loadings.append(whitening.T @ whitened)
            triangles.append(triangle)
            diagonals = np.append(root.diagonal(), np.abs(triangle.diagonal()))
            log_determinants.append(2 * np.log(diagonals).sum())
            if r >= 1:
                self._walks.append(whitening)
        # A series times these gives its whitened values' projection on the whitened regressors.
        self._loadings = np.array(loadings)
        self._triangles = np.array(triangles)
        # This is log|Ω| + log|X′Ω⁻¹X|.
        self._log_determinants = np.array(log_determinants)

    def roots(self) -> Iterator[Array]:
        """Yield the Cholesky factor of each Ω."""
        return (np.linalg.cholesky(covariance(r, self._times)) for r in self.grid)

    def residuals(self, y: Array) -> Array:
        """Return the OLS residuals. Taking away the first value keeps a large series' digits."""
        shifted = y - y[:, :1]
        return shifted - shifted @ self.basis @ self.basis.T

    def _whitened_squares(self, u: Array) -> Array:
        """Return u′Ω⁻¹u. An AR(1) needs only a few sums, where a walk needs its dense matrix."""
        structure, coefficients = self._autoregression, self.grid[self.grid < 1]
        columns = [_squares(u @ whitening.T) for whitening in self._walks]
        if len(coefficients):
            pairs = structure.transform(u)
            weights = structure.weights(structure.coordinate(coefficients))
            columns.insert(0, structure.products(pairs, pairs) @ weights.T)
        return np.column_stack(columns)

    def likelihoods(self, residuals: Array) -> Likelihoods:
        """Fit series, given as their OLS residuals, under each grid value."""
        explained = np.column_stack([_squares(residuals @ loading) for loading in self._loadings])
        squares = self._whitened_squares(residuals) - explained
        log_marginal = -(self.df * np.log(squares) + self._log_determinants) / 2
        marginal = np.exp(log_marginal - log_marginal.max(axis=1, keepdims=True))
        return Likelihoods(marginal, np.sqrt(squares / self.df))

    def estimator(self, ols_weights: Array) -> Estimator:
        """Return the GLS estimator of the contrast whose OLS estimate is ``y @ ols_weights``."""
        of_basis = self.basis.T @ ols_weights
        of_whitened = np.linalg.solve(self._triangles.mT, of_basis)
        weights = np.einsum("jnk,jk->nj", self._loadings, of_whitened)
        return Estimator(weights, np.linalg.norm(of_whitened, axis=1))


def _squares(rows: Array) -> Array:
    return np.einsum("ij,ij->i", rows, rows)

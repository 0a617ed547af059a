"""Estimators that regress on the residuals of a long VAR (Flores de Frutos and Serrano)."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs

from shortseries.arrays import Array
from shortseries.models.vma.polynomials import (
    autocovariances,
    lower_band,
    multiply,
    with_identity,
)
from shortseries.options import GHRSigma, VMAMethod


class LinearEstimate(NamedTuple):
    """The estimates of Θ and Σ, with the ``covariance`` of ``ma.ravel()``."""

    ma: Array
    sigma: Array
    covariance: Array


def default_var_order(n: int, k: int, order: int) -> int:
    """Return the paper's √N, cut back until the VAR has two observations a coefficient."""
    return max(order, min(round(np.sqrt(n)), n // (2 * k + 1), 40))


def _lagged(values: Array, lags: int) -> Array:
    return np.hstack([values[lags - lag : len(values) - lag] for lag in range(1, lags + 1)])


def _least_squares(x: Array, y: Array) -> tuple[Array, Array]:
    """Return the coefficients as (lag, equation, variable), and the residuals."""
    coefficients = np.linalg.solve(x.T @ x, x.T @ y)
    k = y.shape[1]
    return coefficients.reshape(-1, k, k).transpose(0, 2, 1), y - x @ coefficients


def _kronecker_covariance(x: Array, sigma: Array) -> Array:
    """Return the covariance of the least squares coefficients (eq. 16)."""
    k = len(sigma)
    inverse = np.linalg.inv(x.T @ x).reshape(-1, k, x.shape[1] // k, k)
    return np.einsum("ajbl,ik->aijbkl", inverse, sigma).reshape(x.shape[1] * k, -1)


def _noise_weights(var: Array, ma: Array) -> Array:
    """Return the VMA(2q + L) that the residuals' errors give the regression (eqs. 28-32)."""
    lagged_ma = with_identity(ma)
    lagged_ma[0] = 0
    error = multiply(np.concatenate([lagged_ma[:1], var]), with_identity(ma))
    error[: len(lagged_ma)] -= lagged_ma
    weights = multiply(lagged_ma, error)
    weights[0] = np.eye(ma.shape[1])
    return weights


def _gls(x: Array, y: Array, weights: Array, sigma: Array) -> LinearEstimate:
    """Fit the regression by GLS (eqs. 35-37), with a banded Cholesky factor of Ω."""
    n, k = y.shape
    omega = lower_band(autocovariances(weights, sigma)[:n], n)
    root = cholesky_banded(omega, lower=True, check_finite=False)
    design = np.einsum("taj,ik->tiakj", x.reshape(n, -1, k), np.eye(k)).reshape(n * k, -1)
    whitened, _ = dtbtrs(root, np.column_stack([design, y.ravel()]), uplo="L")
    products = whitened.T @ whitened
    covariance = np.linalg.inv(products[:-1, :-1])
    return LinearEstimate((covariance @ products[:-1, -1]).reshape(-1, k, k), sigma, covariance)


def fit_linear(
    z: Array, order: int, method: VMAMethod, var_order: int, ghr_sigma: GHRSigma = "residuals"
) -> LinearEstimate:
    """Estimate by ``hr`` (eq. 12), ``dr`` (eq. 14) or ``ghr`` (eq. 35).

    A breakdown raises ``LinAlgError``.
    """
    var, residuals = _least_squares(_lagged(z, var_order), z[var_order:])
    sigma: Array = residuals.T @ residuals / len(z)
    x, y = _lagged(residuals, order), z[var_order + order :]
    ma, noise = _least_squares(x, y - residuals[order:] if method == "dr" else y)
    if method == "hr":
        sigma = noise.T @ noise / (len(x) - x.shape[1])
    if method != "ghr":
        return LinearEstimate(ma, sigma, _kronecker_covariance(x, sigma))
    weights = _noise_weights(var, ma)
    if ghr_sigma == "noise":
        # Eq. 39: the Σ that would give the noise its observed covariance.
        operator = sum(np.kron(weight, weight) for weight in weights)
        observed = noise.T @ noise / len(noise)
        sigma = np.linalg.solve(operator, observed.ravel()).reshape(sigma.shape)
        np.linalg.cholesky(sigma)  # This Σ need not be positive definite.
    return _gls(x, y, weights, sigma)

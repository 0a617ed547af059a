"""Matrix polynomials in the lag operator, stored as (degree + 1, k, k)."""

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array

# Roots this near the unit circle count as on it; exact ML converges far closer than this.
UNIT_CIRCLE = 1e-4


def with_identity(ma: Array) -> Array:
    """Return the polynomial I + Θ₁B + … + Θ_q B^q."""
    return np.concatenate([np.eye(ma.shape[-1])[None], ma])


def multiply(first: Array, second: Array) -> Array:
    """Return the product first(B) second(B)."""
    product = np.zeros((len(first) + len(second) - 1, *first.shape[1:]))
    for lag, matrix in enumerate(second):
        product[lag : lag + len(first)] += first @ matrix
    return product


def autocovariances(weights: Array, sigma: Array) -> Array:
    """Return Cov(z_t, z_{t-h}) for z = weights(B) a, at h = 0 … degree."""
    k = len(sigma)
    # With the lags side by side, the sum over them is one matrix product.
    plain, scaled = (each.transpose(1, 0, 2).reshape(k, -1) for each in (weights, weights @ sigma))
    width = plain.shape[1]
    return np.array(
        [scaled[:, shift:] @ plain[:, : width - shift].T for shift in range(0, width, k)]
    )


def lower_band(blocks: Array, length: int) -> Array:
    """Return LAPACK's band storage of the lower triangle of a block Toeplitz matrix."""
    count, k, _ = blocks.shape
    stacked = blocks.reshape(count * k, k)
    band = np.zeros((k, count * k))
    for column in range(k):
        band[column, : count * k - column] = stacked[column:, column]
    return np.tile(band, (length, 1)).T


def inverse_roots(ma: Array) -> NDArray[np.inexact]:
    """Return the companion matrix's eigenvalues. An invertible model has all inside the circle."""
    q, k, _ = ma.shape
    companion = np.eye(q * k, k=-k, dtype=ma.dtype)
    companion[:k] = -np.hstack(list(ma))
    return np.linalg.eigvals(companion)


def largest_root(ma: Array) -> float:
    """Return the size of the largest inverse root."""
    return float(np.abs(inverse_roots(ma)).max())


def reflect(ma: Array, sigma: Array) -> tuple[Array, Array]:
    """Return (Θ, Σ) with the same autocovariances, and no inverse root outside the circle.

    A Blaschke factor moves each such root of the spectral factor Θ(B)Σ^½ to its mirror image.
    """
    roots = inverse_roots(ma)
    factor = (with_identity(ma) @ np.linalg.cholesky(sigma)).astype(complex)
    for zero in 1 / roots[np.abs(roots) > 1]:
        at_zero = np.tensordot(zero ** np.arange(len(factor)), factor, 1)
        null = np.linalg.svd(at_zero).Vh[-1].conj()
        column = factor @ null
        # This column vanishes at the zero, so (B - zero) divides it.
        quotient = np.zeros_like(column)
        for lag in range(len(factor) - 1, 0, -1):
            quotient[lag - 1] = column[lag] + zero * quotient[lag]
        flipped = quotient - np.conj(zero) * np.roll(quotient, 1, axis=0)
        factor += (flipped - column)[:, :, None] * null.conj()
    return (factor[1:] @ np.linalg.inv(factor[0])).real, (factor[0] @ factor[0].conj().T).real

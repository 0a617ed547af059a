"""Matrix polynomials in the lag operator, stored as (degree + 1, k, k)."""

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array

# Roots this near the unit circle count as on it; exact ML converges far closer than this.
UNIT_CIRCLE = 1e-4


def with_identity(ma: Array) -> Array:
    return np.concatenate([np.eye(ma.shape[-1])[None], ma])


def multiply(first: Array, second: Array) -> Array:
    product = np.zeros((len(first) + len(second) - 1, *first.shape[1:]))
    for lag, matrix in enumerate(second):
        product[lag : lag + len(first)] += first @ matrix
    return product


def autocovariances(weights: Array, sigma: Array) -> Array:
    """Cov(z_t, z_{t-h}) for z = weights(B) a, at h = 0 … degree."""
    scaled = weights @ sigma
    return np.array(
        [
            np.tensordot(scaled[h:], weights[: len(weights) - h], ((0, 2), (0, 2)))
            for h in range(len(weights))
        ]
    )


def lower_band(blocks: Array, length: int) -> Array:
    """LAPACK's band storage of the lower triangle of a block Toeplitz matrix."""
    count, k, _ = blocks.shape
    stacked, band = blocks.reshape(count * k, k), np.zeros((k, count * k))
    for column in range(k):
        band[column, : count * k - column] = stacked[column:, column]
    return np.tile(band, (length, 1)).T


def inverse_roots(ma: Array) -> NDArray[np.inexact]:
    """Eigenvalues of the companion matrix. The model is invertible if all are inside the circle."""
    q, k, _ = ma.shape
    companion = np.eye(q * k, k=-k, dtype=ma.dtype)
    companion[:k] = -np.hstack(list(ma))
    return np.linalg.eigvals(companion)


def largest_root(ma: Array) -> float:
    return float(np.abs(inverse_roots(ma)).max())


def reflect(ma: Array, sigma: Array) -> tuple[Array, Array]:
    """The model with the same autocovariances and no root outside, by Blaschke factors."""
    roots = inverse_roots(ma)
    factor = (with_identity(ma) @ np.linalg.cholesky(sigma)).astype(complex)
    for zero in 1 / roots[np.abs(roots) > 1]:
        null = np.linalg.svd(np.tensordot(zero ** np.arange(len(factor)), factor, 1))[2][-1].conj()
        column = factor @ null
        quotient = np.zeros_like(column)
        for lag in range(len(factor) - 1, 0, -1):
            quotient[lag - 1] = column[lag] + zero * quotient[lag]
        flipped = quotient - np.conj(zero) * np.roll(quotient, 1, axis=0)
        factor += (flipped - column)[:, :, None] * null.conj()
    return (factor[1:] @ np.linalg.inv(factor[0])).real, (factor[0] @ factor[0].conj().T).real

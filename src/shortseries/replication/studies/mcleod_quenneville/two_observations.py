"""The MA(1) with n = 2 (Section 4.2), where all depends on W = -Z₁Z₂/(Z₁² + Z₂²)."""

import numpy as np
from numpy.polynomial.chebyshev import chebgauss
from numpy.polynomial.legendre import leggauss

from shortseries.arrays import Array

_NODES = 64
_RULES = {"mele": leggauss(_NODES), "bayes": chebgauss(_NODES)}


def estimate(series: str, w: Array) -> Array:
    """Return the maximum of L(θ | W), or its mean under the uniform or the Jeffreys prior."""
    if series == "mle":
        return np.tan(np.arcsin(np.clip(4 * w, -1, 1)) / 2)
    theta, weights = _RULES[series]
    likelihood = np.sqrt(1 + theta**2 + theta**4) / (1 + theta**2 - 2 * theta * w[..., None])
    return likelihood @ (weights * theta) / (likelihood @ weights)


def _distribution(w: Array, theta: Array) -> Array:
    """Return Pr(W ≤ w), which is the paper's density integrated with w = sin(u)/2."""

    def primitive(tangent: Array | float) -> Array:
        return np.arctan(((1 + theta**2) * tangent - theta) / np.sqrt(1 + theta**2 + theta**4))

    return 2 / np.pi * (primitive(np.tan(np.arcsin(2 * w) / 2)) - primitive(-1.0))


def mean_squared_error(series: str, theta: Array) -> Array:
    """Integrate in three parts, each in a variable that removes its singularity."""
    x, weights = _RULES["mele"]
    inner = np.sin(x * np.pi / 2) / 4
    outer = np.sin(np.pi / 3 + x * np.pi / 6) / 2
    inner_weights = weights * np.pi / 8 * np.cos(x * np.pi / 2) / np.sqrt(1 - 4 * inner**2)
    w = np.concatenate([inner, outer, -outer])
    measure = np.concatenate([inner_weights, weights * np.pi / 12, weights * np.pi / 12])
    t = theta[:, None]
    density = 2 * np.sqrt(1 + t**2 + t**4) / (np.pi * (1 + t**2 - 2 * t * w))
    return (density * (estimate(series, w) - t) ** 2) @ measure


def closeness(series: str, theta: Array) -> Array:
    """Pitman closeness to θ against the MLE.

    Both estimates rise with W, and the MLE is the further from 0. So it is the closer only for
    W between 0 and the point at which the two estimates straddle |θ| evenly.
    """
    size = np.abs(theta)
    low = np.zeros_like(size)
    high = np.full_like(size, 0.5)
    for _ in range(60):
        middle = (low + high) / 2
        beyond = estimate(series, middle) + estimate("mle", middle) > 2 * size
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return 1 - _distribution(high, size) + _distribution(np.zeros_like(size), size)

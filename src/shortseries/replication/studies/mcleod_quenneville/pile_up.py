"""When the MA(1) likelihood has a local maximum at θ = ±1, and how often.

In the sine basis the covariance is proportional to diag(1 - ρ cos(jπ/(n+1))), with
ρ = 2θ/(1+θ²). The boundary is a local maximum when the score in ρ points outwards, which is the
sign of a quadratic form in the rotated series.
"""

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array


def _angles(n: int) -> Array:
    return np.arange(1, n + 1) * np.pi / (n + 1)


def _score_weights(n: int, end: int) -> Array:
    cosines = end * np.cos(_angles(n))
    slopes = cosines / (1 - cosines)
    return (slopes.mean() - slopes) / (1 - cosines)


def has_local_maximum(z: Array, end: int) -> NDArray[np.bool_]:
    """Mark the series for which θ = ``end`` is a local maximum."""
    n = z.shape[-1]
    rotated = z @ np.sin(np.outer(np.arange(1, n + 1), _angles(n)))
    return rotated**2 @ _score_weights(n, end) > 0


def local_maximum_probability(theta: float, n: int, end: int) -> float:
    """Compute Imhof's (1961) integral for Pr(Σ a_j χ²_j > 0), by trapezoids in log u."""
    weights = _score_weights(n, end) * (1 + theta**2 - 2 * theta * np.cos(_angles(n)))
    step = 0.125
    scaled = np.outer(np.exp(np.arange(-30, 40, step)), weights / np.abs(weights).max())
    phase = np.arctan(scaled).sum(axis=1) / 2
    decay = np.log1p(scaled**2).sum(axis=1) / 4
    return float(0.5 + step * np.sum(np.sin(phase) * np.exp(-decay)) / np.pi)

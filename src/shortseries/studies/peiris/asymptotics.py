"""The asymptotic covariance matrices of Section 3, in the order φ, μ, σ²."""

import numpy as np

from shortseries.arrays import Array


def asymptotic_covariance(estimator: str, phi: float, sigma2: float, m: int, n: int) -> Array:
    if estimator == "conditional":
        return np.diag([1 - phi**2, sigma2 / (1 - phi) ** 2, 2 * sigma2**2]) / (m * (n - 1))
    a = m * (phi**2 * (3 - n) + n - 1) / (1 - phi**2) ** 2
    b = m * (1 - phi) * (n - (n - 2) * phi) / sigma2
    c = m * n / (2 * sigma2**2)
    d = m * phi / (sigma2 * (1 - phi**2))
    return np.array([[c, 0, -d], [0, (a * c - d**2) / b, 0], [-d, 0, a]]) / (a * c - d**2)

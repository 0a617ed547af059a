"""Exact risk and closeness of the binomial estimators (Section 2)."""

import math

import numpy as np
import scipy

from shortseries.arrays import Array
from shortseries.estimators.binomial import WEIGHTS, estimate_binomial


def _probabilities(n: int, p: float) -> Array:
    x, gammaln = np.arange(n + 1), scipy.special.gammaln
    ways = gammaln(n + 1) - gammaln(x + 1) - gammaln(n - x + 1)
    return np.exp(ways + scipy.special.xlogy(x, p) + scipy.special.xlog1py(n - x, -p))


def efficiency(method: str, n: int, p: float) -> float:
    """MSE(MLE) / MSE(method), summed over every outcome."""
    squares = [(estimate_binomial(np.arange(n + 1), n, method=m) - p) ** 2 for m in ("mle", method)]
    reference, own = np.array(squares) @ _probabilities(n, p)
    return float(reference / own)


def closeness(method: str, n: int, numerator: int, denominator: int) -> float:
    """Eq. 2.2 at p = numerator/denominator. Whole numbers decide the ties exactly."""
    a, b = WEIGHTS[method]
    x, scale = np.arange(n + 1), a * n + 2 * b
    own = np.abs((a * x + b) * denominator - numerator * scale) * n
    reference = np.abs(x * denominator - numerator * n) * scale
    return float((1 + np.sign(reference - own)) / 2 @ _probabilities(n, numerator / denominator))


def efficient_from(method: str, n: int) -> float:
    """The p below ½ at which the method overtakes the MLE, by bisection."""
    low, high = 0.0, 0.5
    while high - low > 1e-12:
        middle = (low + high) / 2
        low, high = (low, middle) if efficiency(method, n, middle) > 1 else (middle, high)
    return low


def printed_efficient_from(method: str, n: int) -> float:
    """The lower ends of the two intervals as Section 2 states them, for comparison only."""
    if method == "mele":
        return (2 * n - math.sqrt(2 * n**2 + 3 * n + 1) + 1) / (2 * (2 * n + 1))
    return (1 + 5 * n - math.sqrt(1 + 9 * n + 20 * n**2)) / (2 * (1 + 5 * n))

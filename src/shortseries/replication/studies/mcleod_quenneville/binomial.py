"""Exact risk and closeness of the binomial estimators (Section 2)."""

import math
from fractions import Fraction

import numpy as np
import scipy

from shortseries.arrays import Array
from shortseries.iid import BINOMIAL_WEIGHTS, estimate_binomial
from shortseries.options import BinomialMethod


def _probabilities(n: int, p: float) -> Array:
    x = np.arange(n + 1)
    gammaln = scipy.special.gammaln
    ways = gammaln(n + 1) - gammaln(x + 1) - gammaln(n - x + 1)
    return np.exp(ways + scipy.special.xlogy(x, p) + scipy.special.xlog1py(n - x, -p))


def bias(method: BinomialMethod, n: int, p: float) -> float:
    return float(estimate_binomial(np.arange(n + 1), n, method=method) @ _probabilities(n, p) - p)


def efficiency(method: BinomialMethod, n: int, p: float, against: BinomialMethod = "mle") -> float:
    """Return MSE(against) / MSE(method), summed over every outcome."""
    x = np.arange(n + 1)
    squares = [(estimate_binomial(x, n, method=name) - p) ** 2 for name in (against, method)]
    reference, own = np.array(squares) @ _probabilities(n, p)
    return float(reference / own)


def closeness(
    method: BinomialMethod,
    n: int,
    numerator: int,
    denominator: int,
    against: BinomialMethod = "mle",
) -> float:
    """Return eq. 2.2 at p = numerator/denominator. Whole numbers decide the ties exactly."""
    x = np.arange(n + 1)
    distances = []
    scales = []
    for a, b in (BINOMIAL_WEIGHTS[method], BINOMIAL_WEIGHTS[against]):
        scales.append(a * n + 2 * b)
        distances.append(np.abs((a * x + b) * denominator - numerator * scales[-1]))
    own, reference = distances[0] * scales[1], distances[1] * scales[0]
    return float((1 + np.sign(reference - own)) / 2 @ _probabilities(n, numerator / denominator))


def appendix_gap(n: int, numerator: int, denominator: int) -> float:
    """Return eqs. 6.6-6.8 less a direct sum of eq. 6.5, for p = numerator/denominator ≤ ½."""
    x = np.arange(n + 1)
    chances = _probabilities(n, numerator / denominator)
    own = np.abs((x + 1) * denominator - numerator * (n + 2)) * n
    direct = chances[own < np.abs(x * denominator - numerator * n) * (n + 2)].sum()
    x1 = math.ceil((2 * Fraction(numerator, denominator) * n * (n + 2) - n) / (2 * (n + 1)))
    stated = [chances[(x < x1) | (x > n // 2)].sum()]
    if 2 * numerator == denominator:
        stated.append(1 if n % 2 else 1 - chances[n // 2])
    return float(max(abs(value - direct) for value in stated))


def closeness_cycle() -> list[float]:
    """Return eq. 2.2 round a circle of three estimators of p = 0.4 from two trials."""
    errors = [np.roll([0.0, 0.1, 0.2], shift) for shift in range(3)]
    pairs = zip(errors, errors[-1:] + errors[:-1], strict=True)
    return [float((1 + np.sign(b - a)) / 2 @ _probabilities(2, 0.4)) for a, b in pairs]


def efficient_from(method: BinomialMethod, n: int) -> float:
    """Find the p below ½ at which the method overtakes the MLE, by bisection."""
    low, high = 0.0, 0.5
    while high - low > 1e-12:
        middle = (low + high) / 2
        low, high = (low, middle) if efficiency(method, n, middle) > 1 else (middle, high)
    return low


def printed_efficient_from(method: str, n: int) -> float:
    """Return the lower end of the interval as Section 2 states it, only to compare."""
    if method == "mele":
        return (2 * n - math.sqrt(2 * n**2 + 3 * n + 1) + 1) / (2 * (2 * n + 1))
    return (1 + 5 * n - math.sqrt(1 + 9 * n + 20 * n**2)) / (2 * (1 + 5 * n))

"""The criterion that each method minimises, with β and σ² concentrated out (Laskar and King).

Throughout, n counts the observations and k the regressors, and S is the GLS sum of squares.
"""

from typing import Literal, NamedTuple

import numpy as np

from shortseries.arrays import Array

MEAN_METHODS = ("mele", "jeffreys", "rmele")
# The other methods allow for the k coefficients, as the marginal (restricted) likelihood does.
_PROFILE_METHODS = ("mle", "mele", "jeffreys")
# The prior 1/σ of eqs. 4, 7 and 10 costs these one degree of freedom more than the rest.
_FIRST_PRIOR_METHODS = ("mml1", "cmml1", "amml1")


class Criterion(NamedTuple):
    """A criterion, as the weights of the four terms that it adds up.

    The terms are log S, log|Ω|, log|X′Ω⁻¹X|, and half the log determinant of the information
    on θ. Only a message length has the last.
    """

    log_squares: float
    log_det_omega: float
    log_det_gram: float
    log_information: float

    def value(
        self,
        log_squares: Array | float,
        log_det_omega: Array,
        log_det_gram: Array,
        log_information: Array | None,
    ) -> Array:
        """Add up the terms. ``log_information`` may be None if its weight is 0."""
        determinants = self.log_det_omega * log_det_omega + self.log_det_gram * log_det_gram
        if self.log_information:
            assert log_information is not None
            determinants = determinants + self.log_information * log_information
        return self.log_squares * log_squares + determinants


def likelihood_of(method: str) -> Literal["mle", "reml"]:
    """Name the likelihood that gives a method's intervals: the profile or the marginal one."""
    return "mle" if method in _PROFILE_METHODS else "reml"


def criterion_of(method: str, n: int, k: int) -> Criterion:
    """Return a method's criterion. A mean likelihood method has that of its likelihood."""
    m = n - k
    match likelihood_of(method) if method in MEAN_METHODS else method:
        case "mle":
            return Criterion(n / 2, 0.5, 0, 0)
        case "reml":
            return Criterion(m / 2, 0.5, 0.5, 0)
        case "mml1":  # Eq. 4.
            return Criterion((m - 1) / 2, 0.5, 0.5, 1)
        case "mml2":  # Eq. 5.
            return Criterion(m / 2, 0.5, 0.5, 1)
        case "cmml1":  # Eq. 7.
            power = (m - k - 3) / 2
            return Criterion(power, 1 / (n + k + 1) * (power + 2 * k + 1), 1, 1)
        case "cmml2":  # Eq. 8.
            power = (m - k - 2) / 2
            return Criterion(power, 1 / (n + k) * (power + 2 * k), 1, 1)
        case "amml1":  # Eq. 10.
            return Criterion((m - 1) / 2, (m - 1 + k) / (2 * n), 0.5, 1)
        case "amml2":  # Eq. 11.
            return Criterion(m / 2, (m + k) / (2 * n), 0.5, 1)
    raise ValueError(f"{method} has no criterion")


def variance_divisor(method: str, n: int, k: int) -> int:
    """Return the number by which a method divides S to estimate σ²."""
    if method in _PROFILE_METHODS:
        return n
    return n - k - 1 if method in _FIRST_PRIOR_METHODS else n - k


def fewest_observations(method: str, k: int, p: int) -> int:
    """Return the observations that a method needs for k regressors and p error parameters."""
    fewest = k + p + 2 if method in _FIRST_PRIOR_METHODS else k + p + 1
    if method in ("cmml1", "cmml2"):
        # With fewer, log S would not have a positive weight.
        return max(fewest, 2 * k + 4)
    return fewest


def log_likelihood(criterion: Array, count: int) -> Array:
    """Turn a likelihood's criterion on ``count`` values into the log-likelihood itself.

    This restores the constants that concentrating out σ² drops.
    """
    return -criterion - count / 2 * (np.log(2 * np.pi / count) + 1)

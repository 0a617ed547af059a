"""What a solver gives for some series that share a design, one row a series."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array


class Solution(ABC):
    """``divisor`` turns the sum of squares into σ², and ``n`` counts the values used."""

    n: int
    divisor: int
    codes: NDArray[np.int8]
    theta: Array
    beta: Array
    sigma2: Array
    beta_variance: Array

    @abstractmethod
    def theta_se(self) -> Array:
        """Standard errors of the error parameters."""

    @abstractmethod
    def theta_limits(self, quantile: float) -> tuple[Array, Array]:
        """Limits at a normal quantile: from the likelihood ratio if there is one parameter."""

    @abstractmethod
    def llf(self) -> Array:
        """The restricted log-likelihood for ``reml``, and otherwise the ordinary one."""

    @abstractmethod
    def criterion(self, theta: Array, method: str) -> Array:
        """A method's criterion at each row of ``theta``, (series, points)."""


def log_likelihood(criterion: Array, count: int) -> Array:
    """Restore the constants that concentrating out σ² drops."""
    return -criterion - count / 2 * (np.log(2 * np.pi / count) + 1)

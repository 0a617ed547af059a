"""What a solver gives for some series that share a design, one row a series."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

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
    # The standard error that sampling leaves in θ.
    numerical_error: Array | float = 0.0

    @abstractmethod
    def beta_covariance(self) -> Array:
        """With θ taken as known, (series, k, k)."""

    @abstractmethod
    def theta_covariance(self) -> Array:
        """Of the error parameters, (series, p, p)."""

    def theta_se(self) -> Array:
        return np.sqrt(np.diagonal(self.theta_covariance(), axis1=1, axis2=2))

    @abstractmethod
    def theta_limits(self, quantile: float) -> tuple[Array, Array]:
        """Limits at a normal quantile: from the likelihood ratio if there is one parameter."""

    @abstractmethod
    def theta_scores(self) -> Array:
        """For each error parameter, the normal quantile at which its limits reach 0."""

    @abstractmethod
    def llf(self) -> Array:
        """The restricted log-likelihood for ``reml``, and otherwise the ordinary one."""

    @abstractmethod
    def criterion(self, theta: Array, method: str) -> Array:
        """A method's criterion at each row of ``theta``, (series, points)."""


class Given(NamedTuple):
    """GLS at given values of θ: β, (X′Ω⁻¹X)⁻¹, S, and log|Ω| + log|X′Ω⁻¹X| up to a constant.

    Each starts with the axes (series, nodes). What the series share may have only one row.
    """

    beta: Array
    factor: Array
    squares: Array
    log_determinants: Array


class Nodes(NamedTuple):
    """For some series, values of θ and the logs of their weights under the prior."""

    rows: slice
    theta: Array
    log_weights: Array


class Generalised(Solution):
    """A solution by GLS, which inference can try at other values of θ.

    ``points`` are the estimates in the unit box, which ``theta_at`` maps onto the parameters.
    """

    points: Array

    @abstractmethod
    def theta_at(self, points: Array) -> Array: ...

    @abstractmethod
    def given(self, rows: slice, theta: Array) -> Given:
        """``theta`` is (series, nodes, p), with one row if the series share it."""

    @abstractmethod
    def nodes(self, most: int) -> Iterator[Nodes]:
        """For averaging over θ, at ``most`` so many series at a time."""

    @abstractmethod
    def matrices(self, point: Array) -> tuple[Array, Array]:
        """Ω and a basis of the regressors, written out."""

    @abstractmethod
    def innovations(self) -> Array:
        """Errors of prediction from the earlier values, scaled to the variance σ²."""

    def beta_covariance(self) -> Array:
        given = self.given(slice(None), self.theta[:, None])
        return given.factor[:, 0] * self.sigma2[:, None, None]


def log_likelihood(criterion: Array, count: int) -> Array:
    """Restore the constants that concentrating out σ² drops."""
    return -criterion - count / 2 * (np.log(2 * np.pi / count) + 1)

"""What a solver provides for series that share their regressors and gaps.

Every array has one row a series. There are k coefficients β and p error parameters θ.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Mask, StatusCodes
from shortseries.status import Status


def times(matrices: Array, vectors: Array) -> Array:
    """Multiply vectors (series, nodes, k) by their matrices, which all series may share."""
    if len(matrices) == 1:
        return (vectors.swapaxes(0, 1) @ matrices[0].mT).swapaxes(0, 1)
    return np.einsum("rqij,rqj->rqi", matrices, vectors)


def boundary_codes(on_boundary: Mask, converged: Mask | bool = True) -> StatusCodes:
    """Return the status of each series that has an estimate."""
    codes = np.where(on_boundary, Status.BOUNDARY.code, Status.OK.code)
    return np.where(converged, codes, Status.NOT_CONVERGED.code).astype(np.int8)


class Solution(ABC):
    """The estimates of some series, from which more can be computed on request.

    Attributes:
        n: The number of values that the likelihood uses.
        divisor: The number by which the sum of squares is divided to give ``sigma2``.
        beta_variance: The variance of each coefficient, with θ taken as known.
        numerical_error: The standard error in θ, where its integral was sampled.
    """

    n: int
    divisor: int
    codes: StatusCodes
    theta: Array
    beta: Array
    sigma2: Array
    beta_variance: Array
    numerical_error: Array | float = 0.0

    @abstractmethod
    def beta_covariance(self) -> Array:
        """Return the covariance of β with θ taken as known, as (series, k, k)."""

    @abstractmethod
    def theta_covariance(self) -> Array:
        """Return the covariance of θ, as (series, p, p)."""

    def theta_se(self) -> Array:
        """Return the standard errors of θ, as (series, p)."""
        return np.sqrt(np.diagonal(self.theta_covariance(), axis1=1, axis2=2))

    @abstractmethod
    def theta_limits(self, quantile: float) -> tuple[Array, Array]:
        """Return the lower and upper limits of θ at a normal quantile, such as 1.96."""

    @abstractmethod
    def theta_scores(self) -> Array:
        """Return the normal quantile at which each error parameter's interval just holds 0."""

    @abstractmethod
    def llf(self) -> Array:
        """Return the restricted log-likelihood for ``reml``, and otherwise the ordinary one."""

    @abstractmethod
    def criterion(self, theta: Array, method: str) -> Array:
        """Return a method's criterion at each row of ``theta``, as (series, points)."""


class GLSEstimates(NamedTuple):
    """The GLS fit at given values of θ.

    Each array starts with the axes (series, nodes), and has one row if the series share it.

    Attributes:
        beta: The coefficients.
        inverse_gram: (X′Ω⁻¹X)⁻¹, which is their covariance over σ².
        squares: The sum of squares S.
        log_determinants: log|Ω| + log|X′Ω⁻¹X|, up to a constant.
    """

    beta: Array
    inverse_gram: Array
    squares: Array
    log_determinants: Array


class Nodes(NamedTuple):
    """Values of θ over which some ``rows`` are averaged, with their log weights under the prior."""

    rows: slice
    theta: Array
    log_weights: Array


class GLSSolution(Solution):
    """A solution by GLS, which inference can repeat at other values of θ.

    Attributes:
        points: The estimates of θ as points of the unit box, in which searches run.
    """

    points: Array

    @abstractmethod
    def theta_at(self, points: Array) -> Array:
        """Map points of the unit box onto the error parameters."""

    @abstractmethod
    def gls_at(self, rows: slice, theta: Array) -> GLSEstimates:
        """Fit some series at ``theta`` (series, nodes, p), which has one row if they share it."""

    @abstractmethod
    def nodes(self, most: int) -> Iterator[Nodes]:
        """Yield the nodes for averaging over θ, for at ``most`` so many series at a time."""

    @abstractmethod
    def matrices(self, point: Array) -> tuple[Array, Array]:
        """Return Ω at a point of the unit box as a dense matrix, and the regressors' basis."""

    @abstractmethod
    def innovations(self) -> Array:
        """Return the errors of prediction from earlier values, scaled to the variance σ²."""

    def beta_covariance(self) -> Array:
        estimates = self.gls_at(slice(None), self.theta[:, None])
        return estimates.inverse_gram[:, 0] * self.sigma2[:, None, None]

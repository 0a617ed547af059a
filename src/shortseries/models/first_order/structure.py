"""What the MA(1) and AR(1) covariance structures have in common.

Each writes z′Ω⁻¹w as a weighted sum of products of z and w, where only the weights depend on
the parameter θ. So the products of a series are formed once, and serve every θ.

Each also has a coordinate v, a function of θ, in which the log-likelihood is analytic in a strip
of fixed width, whatever n is. So its values on an even grid of v can be interpolated to about
1e-8, however narrow the peak.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array


class OmegaTerms(NamedTuple):
    """All that a criterion needs of Ω, at each v.

    Attributes:
        weights: The weights of the products.
        log_det: log|Ω|.
        log_information: ½ log(n·t₂ - t₁²), where tᵢ = tr[(Ω⁻¹ ∂Ω/∂θ)ⁱ], if it was asked for.
    """

    weights: Array
    log_det: Array
    log_information: Array | None


class Sums(NamedTuple):
    """The products of the OLS residuals with themselves, and with the regressors.

    Their shapes are (series, products) and (k, series, products).
    """

    yy: Array
    xy: Array


# A quicker way from residuals to their sums. It returns None where it would lose digits.
Shortcut = Callable[[Array], Sums | None]


class Structure(ABC):
    """The covariance of MA(1) or AR(1) errors, for observations with a given spacing.

    Attributes:
        step: The distance between the nodes of a grid of v.
        limit: The largest size of v that is searched.
        size: The number of products.
    """

    step: float
    limit: float
    size: int

    @abstractmethod
    def __init__(self, spacing: Array) -> None:
        """``spacing`` is each observation's distance from the one before, or ∞ for a first."""

    @abstractmethod
    def coordinate(self, theta: Array) -> Array:
        """Map θ to v."""

    @abstractmethod
    def parameter(self, v: Array) -> Array:
        """Map v to θ."""

    @abstractmethod
    def transform(self, values: Array) -> Array:
        """Turn each row of ``values`` into the form that ``products`` takes."""

    @abstractmethod
    def products(self, first: Array, second: Array) -> Array:
        """Return the products of two transformed series, along the last axis."""

    @abstractmethod
    def weights(self, v: Array) -> Array:
        """Return the weights of the products, with one row for each v."""

    @abstractmethod
    def terms(self, v: Array, information: bool) -> OmegaTerms:
        """Return the weights and log|Ω| at each v, with the ``information`` if it is wanted."""

    @abstractmethod
    def log_prior(self, theta: Array) -> Array:
        """Return the log prior of averaged inference."""

    @abstractmethod
    def matrix(self, theta: float) -> Array:
        """Return Ω as a dense matrix."""

    @abstractmethod
    def innovations(self, theta: Array, errors: Array) -> Array:
        """Return the standardised errors of one-step prediction, for each series at its own θ."""

    def log_scale(self, theta: Array) -> Array:
        """Return the log of the factor that the weights and terms leave out of Ω."""
        return np.zeros_like(theta)

    def log_jacobian(self, theta: Array) -> Array:
        """Return what must be added to the terms' log information to make it that on θ."""
        return np.zeros_like(theta)

    def shortcut(self, basis: Array) -> Shortcut | None:
        """Return a quicker way to the sums for these regressors, if there is one."""
        return None

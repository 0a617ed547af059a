"""The error parameters as points of the unit box, in which searches and integrals run."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shortseries.arrays import Array
from shortseries.models import priors

_DIFFERENCE_STEP = 1e-6


@dataclass(frozen=True)
class ParameterSpace:
    """Parameters that each lie between ``low`` and ``high``, with a flat prior.

    Points have their coordinates along the last axis.
    """

    low: Array
    high: Array

    @property
    def size(self) -> int:
        return len(self.low)

    def scaled(self, points: Array) -> Array:
        """Stretch the unit box onto the bounds."""
        return self.low * (1 - points) + self.high * points

    def theta_at(self, points: Array) -> Array:
        """Map points onto θ."""
        return self.scaled(points)

    def jacobians(self, points: Array) -> Array:
        """Return dθᵢ/d(point)ⱼ, with two last axes for i and j."""
        steps = _DIFFERENCE_STEP * np.eye(self.size)
        centres = points[..., None, :]
        differences = self.theta_at(centres + steps) - self.theta_at(centres - steps)
        return differences.swapaxes(-1, -2) / (2 * _DIFFERENCE_STEP)

    def log_jacobian(self, points: Array) -> Array:
        """Return the log density over the box of a flat prior on θ, up to a constant."""
        return np.zeros(points.shape[:-1])

    def log_prior(self, points: Array, n: int) -> Array:
        """Return the log density over the box of the prior of averaged inference."""
        return np.zeros(points.shape[:-1])


class IntraclassSpace(ParameterSpace):
    """The space of an intraclass correlation."""

    def log_prior(self, points: Array, n: int) -> Array:
        """Return a prior that leans towards 1, since few groups hide a large correlation."""
        return -0.5 * np.log1p(-self.scaled(points)[..., 0])


@dataclass(frozen=True)
class FirstOrderSpace(ParameterSpace):
    """The space of a user's own AR(1) or MA(1), in whatever parameter. It has our prior."""

    matrix: Callable[[Array], Array]
    autoregressive: bool

    def _coefficients(self, points: Array) -> Array:
        """Return the AR or MA coefficient that gives the matrix its first autocorrelation."""
        matrices = map(self.matrix, self.theta_at(points))
        rho = np.array([matrix[0, 1] / matrix[0, 0] for matrix in matrices])
        if self.autoregressive:
            return rho
        return 2 * rho / (1 + np.sqrt(1 - (2 * rho).clip(-1, 1) ** 2))

    def log_prior(self, points: Array, n: int) -> Array:
        steps = 1e-2 * np.minimum(points, 1 - points).clip(max=1e-2)
        change = self._coefficients(points + steps) - self._coefficients(points - steps)
        coefficients = self._coefficients(points)
        if self.autoregressive:
            log_prior = priors.autoregressive(coefficients, n)
        else:
            log_prior = priors.moving_average(coefficients)
        return np.nan_to_num(log_prior + np.log(np.abs(change) / steps[:, 0]), nan=-np.inf)


def with_first_order_prior(
    space: ParameterSpace, matrix: Callable[[Array], Array]
) -> ParameterSpace:
    """Give a space our prior if its matrix is an AR(1)'s or an MA(1)'s at two arbitrary points."""
    matrices = map(matrix, space.theta_at(np.array([[0.3], [0.8]])))
    first, second = (omega / omega[0, 0] for omega in matrices)
    if np.isclose(first[0, 1], second[0, 1]):
        return space
    times = np.arange(len(first))
    lags = np.abs(np.subtract.outer(times, times))

    def has_correlations_up_to(longest: float) -> bool:
        return all(
            np.allclose(correlations, np.where(lags <= longest, correlations[0, 1] ** lags, 0))
            for correlations in (first, second)
        )

    if has_correlations_up_to(np.inf):
        return FirstOrderSpace(space.low, space.high, matrix, autoregressive=True)
    if has_correlations_up_to(1):
        return FirstOrderSpace(space.low, space.high, matrix, autoregressive=False)
    return space

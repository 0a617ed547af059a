"""The error parameters as points of the unit box, on which searches and averages run."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shortseries.arrays import Array
from shortseries.models import priors


@dataclass(frozen=True)
class Space:
    """Each parameter between its bounds, with a flat prior."""

    low: Array
    high: Array

    @property
    def size(self) -> int:
        return len(self.low)

    def scaled(self, points: Array) -> Array:
        return self.low * (1 - points) + self.high * points

    def theta_at(self, points: Array) -> Array:
        """For points along the last axis."""
        return self.scaled(points)

    def jacobians(self, points: Array) -> Array:
        """dθᵢ/d(point)ⱼ, with two last axes for i and j."""
        steps, around = 1e-6 * np.eye(self.size), points[..., None, :]
        return (self.theta_at(around + steps) - self.theta_at(around - steps)).swapaxes(
            -1, -2
        ) / 2e-6

    def log_volumes(self, points: Array) -> Array:
        """The density over the box of a flat prior on θ."""
        return np.zeros(points.shape[:-1])

    def log_prior(self, points: Array, n: int) -> Array:
        """The density over the box that averaged inference uses."""
        return np.zeros(points.shape[:-1])


class ShareSpace(Space):
    def log_prior(self, points: Array, n: int) -> Array:
        """Few groups hide a large share of the variance, so this leans towards one."""
        return -0.5 * np.log1p(-self.scaled(points)[..., 0])


@dataclass(frozen=True)
class FirstOrderSpace(Space):
    """A user's AR(1) or MA(1), in whatever parameter, has the same prior as ours."""

    matrix: Callable[[Array], Array]
    autoregressive: bool

    def _coefficients(self, points: Array) -> Array:
        corners = np.array([self.matrix(theta)[0, :2] for theta in self.theta_at(points)])
        rho = corners[:, 1] / corners[:, 0]
        return (
            rho if self.autoregressive else 2 * rho / (1 + np.sqrt(1 - (2 * rho).clip(-1, 1) ** 2))
        )

    def log_prior(self, points: Array, n: int) -> Array:
        steps = 1e-2 * np.minimum(points, 1 - points).clip(max=1e-2)
        before, here, after = (self._coefficients(points + side * steps) for side in (-1, 0, 1))
        own = priors.autoregressive(here, n) if self.autoregressive else priors.moving_average(here)
        return np.nan_to_num(own + np.log(np.abs(after - before) / steps[:, 0]), nan=-np.inf)


def recognised(space: Space, matrix: Callable[[Array], Array]) -> Space:
    """By the shape of the matrix at two arbitrary points."""
    shapes = [m / m[0, 0] for m in map(matrix, space.theta_at(np.array([[0.3], [0.8]])))]
    lags = np.abs(np.subtract.outer(*[np.arange(len(shapes[0]))] * 2))
    for autoregressive in (True, False):
        reach = (lags <= 1) | autoregressive
        alike = all(np.allclose(shape, shape[0, 1] ** lags * reach) for shape in shapes)
        if alike and not np.isclose(shapes[0][0, 1], shapes[1][0, 1]):
            return FirstOrderSpace(space.low, space.high, matrix, autoregressive)
    return space

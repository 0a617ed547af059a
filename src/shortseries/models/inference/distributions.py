"""What is known of some quantities: a Student t for each, or a mixture of them over θ."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, ndtr, ndtri, stdtr, stdtrit

from shortseries.arrays import Array

Curves = Callable[[Array], tuple[Array, Array]]
_KNOTS, _WIDTH = 16_384, 2.0
# The table's error is under 1e-7, which is too much only far out in the tail.
_SMALLEST_TABULATED = 1e-3
_MOST_STEPS, _SETTLED = 80, 1e-4


class Student(NamedTuple):
    """Arrays are (series, quantities). Infinite degrees of ``freedom`` give the normal."""

    location: Array
    scale: Array
    freedom: Array | float

    def limits(self, alpha: float) -> tuple[Array, Array]:
        normal = np.all(np.isinf(self.freedom))
        half = -(ndtri(alpha / 2) if normal else stdtrit(self.freedom, alpha / 2)) * self.scale
        return self.location - half, self.location + half

    def pvalues(self) -> Array:
        t = -np.abs(self.location / self.scale)
        return 2 * (ndtr(t) if np.all(np.isinf(self.freedom)) else stdtr(self.freedom, t))

    def spread(self, centre: Array) -> Array:
        return self.scale


def _exact(freedom: int) -> Curves:
    constant = gammaln((freedom + 1) / 2) - gammaln(freedom / 2) - np.log(freedom * np.pi) / 2
    return lambda t: (
        stdtr(freedom, t),
        np.exp(constant - (freedom + 1) / 2 * np.log1p(t**2 / freedom)),
    )


@lru_cache(maxsize=32)
def _tabulated(freedom: int) -> Curves:
    """Student's distribution and density, ten times as fast, from a table in t/(2 + |t|)."""
    squeezed = np.linspace(-1, 1, _KNOTS + 1)[1:-1]
    values = np.r_[0, stdtr(freedom, _WIDTH * squeezed / (1 - np.abs(squeezed))), 1]
    rises = np.diff(values, append=1)

    def curves(t: Array) -> tuple[Array, Array]:
        shrink = 1 / (_WIDTH + np.abs(t))
        position = (t * shrink + 1) * (_KNOTS / 2)
        knot = position.astype(np.intp)
        rise = rises.take(knot, mode="clip")
        below = values.take(knot, mode="clip") + rise * (position - knot)
        return below, rise * shrink * shrink * (_WIDTH * _KNOTS / 2)

    return curves


def _lower_quantile(
    location: Array, scale: Array, weights: Array, freedom: int, tail: float
) -> Array:
    """For rows of components. Newton's method on the log of the tail, inside a bracket."""
    curves = _tabulated(freedom) if tail >= _SMALLEST_TABULATED else _exact(freedom)
    own = location + stdtrit(freedom, tail) * scale
    low, high, x = own.min(axis=1), own.max(axis=1), np.vecdot(own, weights)
    precision, found, rows = 1 / scale, x.copy(), np.arange(len(x))
    slopes = weights * precision
    for _ in range(_MOST_STEPS):
        below, density = curves((x[:, None] - location) * precision)
        mass = np.vecdot(below, weights)
        excess = np.log(mass / tail)
        low, high = np.where(excess < 0, x, low), np.where(excess < 0, high, x)
        newton = x - excess * mass / np.vecdot(density, slopes)
        x = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
        found[rows] = x
        if not (going := (np.abs(excess) > _SETTLED) & (low < high)).any():
            break
        if not going.all():
            rows, x, low, high, location, precision, weights, slopes = (
                part[going] for part in (rows, x, low, high, location, precision, weights, slopes)
            )
    return found


class Mixture(NamedTuple):
    """Components are (series, quantities, nodes), and ``weights`` (series, nodes) sum to 1."""

    location: Array
    scale: Array
    weights: Array
    freedom: int

    def limits(self, alpha: float) -> tuple[Array, Array]:
        shape, nodes = self.location.shape[:2], self.location.shape[2]
        location, scale = self.location.reshape(-1, nodes), self.scale.reshape(-1, nodes)
        weights = np.repeat(self.weights, shape[1], axis=0)
        lower = _lower_quantile(location, scale, weights, self.freedom, alpha / 2)
        upper = -_lower_quantile(-location, scale, weights, self.freedom, alpha / 2)
        return lower.reshape(shape), upper.reshape(shape)

    def pvalues(self) -> Array:
        """Twice the smaller tail at 0."""
        t, weights = self.location / self.scale, self.weights[:, None]
        tails = [np.vecdot(stdtr(self.freedom, sign * t), weights) for sign in (-1, 1)]
        return np.minimum(2 * np.minimum(*tails), 1)

    def spread(self, centre: Array) -> Array:
        """The root mean square of the components' scales and of their distances from a centre."""
        squares = self.scale**2 + (self.location - centre[..., None]) ** 2
        return np.sqrt(np.vecdot(squares, self.weights[:, None]))


Distribution = Student | Mixture

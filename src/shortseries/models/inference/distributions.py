"""The distributions that give intervals and p-values: Student's t, and mixtures of it over θ."""

from collections.abc import Callable
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple, Protocol

import numpy as np
import scipy

from shortseries.arrays import Array
from shortseries.options import check_alpha

# From values of t to Student's distribution function and density at each.
_StudentFunctions = Callable[[Array], tuple[Array, Array]]

_TABLE_KNOTS = 16_384
_TABLE_WIDTH = 2.0
# The table's error is under 1e-7, which is too much only far out in the tail.
_SMALLEST_TABULATED_TAIL = 1e-3
_MOST_NEWTON_STEPS = 80
# One more step is taken once the log of the tail is this near its target.
_TOLERANCE = 1e-4


def normal_quantile(alpha: float) -> float:
    """Return the half-width of a two-sided normal interval, in standard errors."""
    check_alpha(alpha)
    return -NormalDist().inv_cdf(alpha / 2)


def normal_pvalues(z: Array) -> Array:
    """Return the two-sided p-values of standard normal scores."""
    return 2 * scipy.special.ndtr(-np.abs(z))


class Student(NamedTuple):
    """Student's t for each of (series, quantities). Infinite ``df`` give the normal."""

    location: Array
    scale: Array
    df: Array | float

    @property
    def _is_normal(self) -> bool:
        return bool(np.all(np.isinf(self.df)))

    def limits(self, alpha: float) -> tuple[Array, Array]:
        """Return the lower and upper limits of the central 1 - ``alpha`` interval."""
        half_width: Array
        if self._is_normal:
            half_width = -scipy.special.ndtri(alpha / 2) * self.scale
        else:
            half_width = -scipy.special.stdtrit(self.df, alpha / 2) * self.scale
        return self.location - half_width, self.location + half_width

    def pvalues(self, null: float = 0.0) -> Array:
        """Return the two-sided p-values for the value ``null``."""
        t = (self.location - null) / self.scale
        if self._is_normal:
            return normal_pvalues(t)
        return 2 * scipy.special.stdtr(self.df, -np.abs(t))

    def standard_errors(self, centre: Array) -> Array:
        """Return the scales. Unlike a mixture's, they do not depend on the reported ``centre``."""
        return self.scale


def _exact_student(df: int) -> _StudentFunctions:
    gammaln = scipy.special.gammaln
    log_constant = gammaln((df + 1) / 2) - gammaln(df / 2) - np.log(df * np.pi) / 2

    def functions(t: Array) -> tuple[Array, Array]:
        density = np.exp(log_constant - (df + 1) / 2 * np.log1p(t**2 / df))
        return scipy.special.stdtr(df, t), density

    return functions


@lru_cache(maxsize=32)
def _tabulated_student(df: int) -> _StudentFunctions:
    """Interpolate a table that is even in t/(2 + |t|). It is ten times as fast as SciPy."""
    knots = np.linspace(-1, 1, _TABLE_KNOTS + 1)[1:-1]
    table = np.r_[0, scipy.special.stdtr(df, _TABLE_WIDTH * knots / (1 - np.abs(knots))), 1]
    increments = np.diff(table, append=1)

    def functions(t: Array) -> tuple[Array, Array]:
        shrink = 1 / (_TABLE_WIDTH + np.abs(t))
        position = (t * shrink + 1) * (_TABLE_KNOTS / 2)
        knot = position.astype(np.intp)
        increment = increments.take(knot, mode="clip")
        probability = table.take(knot, mode="clip") + increment * (position - knot)
        density = increment * shrink * shrink * (_TABLE_WIDTH * _TABLE_KNOTS / 2)
        return probability, density

    return functions


def _lower_quantile(location: Array, scale: Array, weights: Array, df: int, tail: float) -> Array:
    """Return the quantile of the mixture in each row, by Newton's method on the log of the tail.

    The components' own quantiles bracket it. A step that would leave the bracket bisects it.
    """
    student = _tabulated_student(df) if tail >= _SMALLEST_TABULATED_TAIL else _exact_student(df)
    of_components = location + scipy.special.stdtrit(df, tail) * scale
    low, high = of_components.min(axis=1), of_components.max(axis=1)
    x = np.vecdot(of_components, weights)
    precision = 1 / scale
    density_weights = weights * precision
    quantiles = x.copy()
    rows = np.arange(len(x))
    for _ in range(_MOST_NEWTON_STEPS):
        probability, density = student((x[:, None] - location) * precision)
        mass = np.vecdot(probability, weights)
        excess = np.log(mass / tail)
        low = np.where(excess < 0, x, low)
        high = np.where(excess < 0, high, x)
        newton = x - excess * mass / np.vecdot(density, density_weights)
        x = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
        quantiles[rows] = x

        active = (np.abs(excess) > _TOLERANCE) & (low < high)
        if not active.any():
            break
        if not active.all():
            rows, x, low, high = rows[active], x[active], low[active], high[active]
            location, precision = location[active], precision[active]
            weights, density_weights = weights[active], density_weights[active]
    return quantiles


class Mixture(NamedTuple):
    """A mixture of Student's t over the nodes of θ, for each of (series, quantities).

    ``location`` and ``scale`` are (series, quantities, nodes). ``weights`` are (series, nodes),
    and each row sums to 1.
    """

    location: Array
    scale: Array
    weights: Array
    df: int

    def limits(self, alpha: float) -> tuple[Array, Array]:
        """Return the limits that leave ``alpha``/2 in each tail."""
        series, quantities, nodes = self.location.shape
        location = self.location.reshape(-1, nodes)
        scale = self.scale.reshape(-1, nodes)
        weights = np.repeat(self.weights, quantities, axis=0)
        lower = _lower_quantile(location, scale, weights, self.df, alpha / 2)
        upper = -_lower_quantile(-location, scale, weights, self.df, alpha / 2)
        return lower.reshape(series, quantities), upper.reshape(series, quantities)

    def pvalues(self, null: float = 0.0) -> Array:
        """Return twice the smaller tail at ``null``."""
        t = (self.location - null) / self.scale
        below = np.vecdot(scipy.special.stdtr(self.df, -t), self.weights[:, None])
        above = np.vecdot(scipy.special.stdtr(self.df, t), self.weights[:, None])
        return np.minimum(2 * np.minimum(below, above), 1)

    def standard_errors(self, centre: Array) -> Array:
        """Return the root mean square of the components' scales and distances from ``centre``."""
        squares = self.scale**2 + (self.location - centre[..., None]) ** 2
        return np.sqrt(np.vecdot(squares, self.weights[:, None]))


class Distribution(Protocol):
    """What gives intervals and p-values, each as (series, quantities)."""

    def limits(self, alpha: float) -> tuple[Array, Array]: ...

    def pvalues(self, null: float = 0.0) -> Array: ...

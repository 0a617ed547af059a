"""The AR(1) structure, which needs three products for each distance between observations."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.models import priors
from shortseries.models.first_order.structure import OmegaTerms, Shortcut, Structure, Sums

_LONGEST_FOR_SHORTCUT = 1000
# Below this ratio of the changes' squares to the levels', the shortcut would lose digits.
_LEAST_ROUGHNESS = 1e-3


class _BalancedSums:
    """The products of series of one length without gaps, from plain sums of squares.

    There are then two distances, 1 and ∞, and so six products. In order they are change²,
    2·change·level and level² for adjacent values, the first value squared, and two zeros.
    """

    def __init__(self, basis: Array, length: int) -> None:
        self._length = length
        n, self._k = basis.shape
        # Products with the regressors are linear in the data, so one matrix gives them all.
        x = basis.T.reshape(self._k, n // length, length)
        change, level = np.diff(x), x[..., :-1]
        weights = np.zeros((4, *x.shape))
        weights[0, ..., 1:] = change
        weights[1, ..., 1:] = level
        weights[3, ..., 0] = x[..., 0]
        weights[:3, ..., :-1] += np.array([-change, change - level, level])
        self._weights = weights.reshape(4 * self._k, n).T.copy()

    def __call__(self, u: Array) -> Sums | None:
        first = u[:, :: self._length]
        last = u[:, self._length - 1 :: self._length]
        all_squares = np.vecdot(u, u)
        first_squares = np.vecdot(first, first)
        level_squares = all_squares - np.vecdot(last, last)
        # The last value of one series and the first of the next are no pair.
        lag_products = np.vecdot(u[:, 1:], u[:, :-1]) - np.vecdot(first[:, 1:], last[:, :-1])
        change_squares = all_squares - first_squares - 2 * lag_products + level_squares
        if (change_squares < _LEAST_ROUGHNESS * all_squares).any():
            return None

        yy = np.zeros((len(u), 6))
        yy[:, 0] = change_squares
        yy[:, 1] = 2 * (lag_products - level_squares)
        yy[:, 2] = level_squares
        yy[:, 3] = first_squares
        xy = np.zeros((self._k, len(u), 6))
        xy[..., :4] = (u @ self._weights).reshape(len(u), 4, -1).transpose(2, 0, 1)
        return Sums(yy, xy)


class _Transitions(NamedTuple):
    """For each v and each distance d: φᵈ, its derivative, and the variance of the step."""

    power: Array
    derivative: Array
    variance: Array


class AR1(Structure):
    """AR(1) errors with gaps, in the coordinate v = artanh φ.

    A value d steps after the last has mean φᵈ times it, and variance (1-φ²ᵈ)/(1-φ²). A series
    starts at d = ∞, so a panel is one long series. The error of prediction is the change plus
    (1-φᵈ) times the previous level. Products of changes and levels stay accurate as φ nears 1.
    """

    step = 0.0625

    def __init__(self, spacing: Array) -> None:
        self._spacing = spacing
        self._distances, classes, self._counts = np.unique(
            spacing, return_inverse=True, return_counts=True
        )
        if len(self._distances) == 1:
            raise InputError("no series has two observations, so an AR(1) cannot be estimated")
        if not (self._distances[:-1] % 2).any():
            raise InputError(
                "the observations are all an even number of steps apart, so the sign of an "
                "AR(1) cannot be estimated; leave out the empty times"
            )
        # Adjacent pairs keep their places and the rest follow, sorted by distance. That spares
        # the usual case a shuffle of every value.
        self._adjacent = (spacing[1:] == 1).astype(float)
        self._not_adjacent = np.argsort(classes, kind="stable")[int(self._adjacent.sum()) :]
        widths = np.where(self._distances == 1, len(self._adjacent), self._counts)
        self._edges = np.cumsum([0, *widths])
        self.size = 3 * len(self._distances)
        self.limit = max(6.0, np.log(len(spacing)) / 2 + 3)

    def coordinate(self, theta: Array) -> Array:
        return np.arctanh(np.clip(theta, -1 + 1e-15, 1 - 1e-15))

    def parameter(self, v: Array) -> Array:
        return np.tanh(v)

    def transform(self, values: Array) -> Array:
        """Return the changes and the previous levels, grouped by distance, as (series, 2, ·)."""
        pairs = np.empty((2, len(values), self._edges[-1]))
        later, earlier = pairs
        after_gaps = self._edges[-1] - len(self._not_adjacent)
        firsts = self._edges[-2]
        if after_gaps:
            np.multiply(values[:, 1:], self._adjacent, out=later[:, :after_gaps])
            np.multiply(values[:, :-1], self._adjacent, out=earlier[:, :after_gaps])
        later[:, after_gaps:] = values.take(self._not_adjacent, axis=1)
        before_gaps = self._not_adjacent[: firsts - after_gaps] - 1
        earlier[:, after_gaps:firsts] = values.take(before_gaps, axis=1)
        earlier[:, firsts:] = 0
        later -= earlier
        return pairs.swapaxes(0, 1)

    def products(self, first: Array, second: Array) -> Array:
        sums = []
        for start, stop in pairwise(self._edges):
            change, level = first[..., 0, start:stop], first[..., 1, start:stop]
            other_change, other_level = second[..., 0, start:stop], second[..., 1, start:stop]
            mixed = np.vecdot(change, other_level)
            mixed += mixed if first is second else np.vecdot(level, other_change)
            sums += [np.vecdot(change, other_change), mixed, np.vecdot(level, other_level)]
        return np.stack(sums, axis=-1)

    def _transitions(self, v: Array) -> _Transitions:
        phi = np.tanh(v)[:, None]
        finite = np.isfinite(self._distances)
        distances = np.where(finite, self._distances, 1)
        lower_power = np.where(finite, phi ** (distances - 1), 0)
        power = lower_power * phi
        # cosh²v is 1/(1-φ²), without the cancellation near φ = ±1.
        variance = np.where(self._distances == 1, 1, (1 - power**2) * np.cosh(v)[:, None] ** 2)
        return _Transitions(power, distances * lower_power, variance)

    def weights(self, v: Array) -> Array:
        power, _, variance = self._transitions(v)
        return np.stack([(1 - power) ** i / variance for i in range(3)], -1).reshape(len(v), -1)

    def terms(self, v: Array, information: bool) -> OmegaTerms:
        power, derivative, variance = self._transitions(v)
        log_information = None
        if information:
            stationary = np.cosh(v)[:, None] ** 2
            # This is the derivative of the log of each step's variance.
            growth = 2 * stationary * (np.tanh(v)[:, None] - power * derivative / variance)
            t1 = growth @ self._counts
            t2 = (growth**2 + 2 * derivative**2 * stationary / variance) @ self._counts
            log_information = 0.5 * np.log(np.maximum(self._counts.sum() * t2 - t1**2, 1e-300))
        return OmegaTerms(self.weights(v), np.log(variance) @ self._counts, log_information)

    def shortcut(self, basis: Array) -> Shortcut | None:
        series = self._counts[-1]
        length = len(self._spacing) // series
        if length > _LONGEST_FOR_SHORTCUT:
            return None
        balanced = np.tile(np.append(np.inf, np.ones(length - 1)), series)
        return _BalancedSums(basis, length) if np.array_equal(self._spacing, balanced) else None

    def log_prior(self, theta: Array) -> Array:
        return priors.autoregressive(theta, len(self._spacing))

    def matrix(self, theta: float) -> Array:
        is_first = np.isinf(self._spacing)
        times = np.where(is_first, 0, self._spacing).cumsum()
        series = is_first.cumsum()
        lags = np.abs(np.subtract.outer(times, times)).astype(int)
        correlations = (theta ** np.arange(lags.max() + 1))[lags]
        return correlations * np.equal.outer(series, series) / (1 - theta**2)

    def innovations(self, theta: Array, errors: Array) -> Array:
        power, _, variance = self._transitions(self.coordinate(theta))
        distance = np.searchsorted(self._distances, self._spacing)
        predicted = power[:, distance] * np.roll(errors, 1, axis=1)
        return (errors - predicted) / np.sqrt(variance[:, distance])

"""The AR(1) structure: three sums for each length of gap."""

from itertools import pairwise

import numpy as np

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.models import priors
from shortseries.models.gls.criteria import Terms

_SHORT_SERIES = 1000


class _EqualSeries:
    """``Autoregression``'s products for series of one length without gaps, from plain sums."""

    # Below this ratio of the changes' squares to the levels', plain sums would lose digits.
    _ROUGH = 1e-3

    def __init__(self, basis: Array, length: int) -> None:
        self._length, (n, k) = length, basis.shape
        # Products with the regressors are linear in the data.
        x = basis.T.reshape(k, n // length, length)
        change, level, weights = np.diff(x), x[..., :-1], np.zeros((6, *x.shape))
        weights[0, ..., 1:], weights[1, ..., 1:], weights[3, ..., 0] = change, level, x[..., 0]
        weights[:3, ..., :-1] += np.array([-change, change - level, level])
        self._weights = weights[:4].reshape(4 * k, n).T.copy()

    def sums(self, u: Array) -> tuple[Array, Array] | None:
        first, last = u[:, :: self._length], u[:, self._length - 1 :: self._length]
        total, of_firsts = np.vecdot(u, u), np.vecdot(first, first)
        earlier = total - np.vecdot(last, last)
        adjacent = np.vecdot(u[:, 1:], u[:, :-1]) - np.vecdot(first[:, 1:], last[:, :-1])
        changes = total - of_firsts - 2 * adjacent + earlier
        if (changes < self._ROUGH * total).any():
            return None
        yy, xy = np.zeros((len(u), 6)), np.zeros((self._weights.shape[1] // 4, len(u), 6))
        yy[:, 0], yy[:, 1], yy[:, 2], yy[:, 3] = (
            changes,
            2 * (adjacent - earlier),
            earlier,
            of_firsts,
        )
        xy[..., :4] = (u @ self._weights).reshape(len(u), 4, -1).transpose(2, 0, 1)
        return yy, xy


class Autoregression:
    """A value d steps after the last has mean φᵈ times it, and variance (1-φ²ᵈ)/(1-φ²).

    A series starts at d = ∞, so a panel is one long series. Here v = artanh φ. Products are of
    changes and levels, which stay accurate as φ nears 1.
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
        self._others = np.argsort(classes, kind="stable")[int(self._adjacent.sum()) :]
        widths = np.where(self._distances == 1, len(self._adjacent), self._counts)
        self._edges = np.cumsum([0, *widths])
        self.size = 3 * len(self._distances)
        self.reach = max(6.0, np.log(len(spacing)) / 2 + 3)

    def coordinate(self, theta: Array) -> Array:
        return np.arctanh(np.clip(theta, -1 + 1e-15, 1 - 1e-15))

    def parameter(self, v: Array) -> Array:
        return np.tanh(v)

    def log_scale(self, theta: Array) -> Array:
        return np.zeros_like(theta)

    log_slope = log_scale

    def transform(self, values: Array) -> Array:
        """Changes and previous levels, (series, 2, ·), grouped by distance."""
        pairs = np.empty((2, len(values), self._edges[-1]))
        later, earlier = pairs
        split, starts = self._edges[-1] - len(self._others), self._edges[-2]
        if split:
            np.multiply(values[:, 1:], self._adjacent, out=later[:, :split])
            np.multiply(values[:, :-1], self._adjacent, out=earlier[:, :split])
        later[:, split:] = values.take(self._others, axis=1)
        earlier[:, split:starts] = values.take(self._others[: starts - split] - 1, axis=1)
        earlier[:, starts:] = 0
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

    def _transitions(self, v: Array) -> tuple[Array, Array, Array]:
        """φᵈ, its derivative, and the variance of a step."""
        phi, finite = np.tanh(v)[:, None], np.isfinite(self._distances)
        d = np.where(finite, self._distances, 1)
        lower_power = phi ** (d - 1) * finite
        power = lower_power * phi
        variance = np.where(self._distances == 1, 1, (1 - power**2) * np.cosh(v)[:, None] ** 2)
        return power, d * lower_power, variance

    def weights(self, v: Array) -> Array:
        power, _, variance = self._transitions(v)
        return np.stack([(1 - power) ** i / variance for i in range(3)], -1).reshape(len(v), -1)

    def terms(self, v: Array, information: bool) -> Terms:
        power, slope, variance = self._transitions(v)
        j = None
        if information:
            marginal = np.cosh(v)[:, None] ** 2
            growth = 2 * marginal * (np.tanh(v)[:, None] - power * slope / variance)
            t1 = growth @ self._counts
            t2 = (growth**2 + 2 * slope**2 * marginal / variance) @ self._counts
            j = 0.5 * np.log(np.maximum(self._counts.sum() * t2 - t1**2, 1e-300))
        return Terms(self.weights(v), np.log(variance) @ self._counts, j)

    def quick_sums(self, basis: Array) -> "_EqualSeries | None":
        length = len(self._spacing) // self._counts[-1]
        equal = (
            np.array_equal(self._spacing, np.tile([np.inf, *[1] * (length - 1)], self._counts[-1]))
            if length <= _SHORT_SERIES
            else False
        )
        return _EqualSeries(basis, length) if equal else None

    def log_prior(self, theta: Array) -> Array:
        return priors.autoregressive(theta, len(self._spacing))

    def matrix(self, theta: float) -> Array:
        first = np.isinf(self._spacing)
        times, series = np.where(first, 0, self._spacing).cumsum(), first.cumsum()
        lags = np.abs(np.subtract.outer(times, times)).astype(int)
        return (
            (theta ** np.arange(lags.max() + 1))[lags]
            * np.equal.outer(series, series)
            / (1 - theta**2)
        )

    def innovations(self, theta: Array, u: Array) -> Array:
        power, _, variance = self._transitions(self.coordinate(theta))
        own = np.searchsorted(self._distances, self._spacing)
        return (u - power[:, own] * np.roll(u, 1, axis=1)) / np.sqrt(variance[:, own])

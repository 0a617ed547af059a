"""The MA(1) structure: a sine transform diagonalises Ω for every θ."""

from functools import lru_cache

import numpy as np

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.models import priors
from shortseries.models.gls.criteria import Terms

_DENSE_TRANSFORM = 256


@lru_cache(maxsize=32)
def _sine_basis(n: int) -> Array:
    steps = np.arange(1, n + 1)
    return np.sqrt(2 / (n + 1)) * np.sin(np.outer(steps, steps) * np.pi / (n + 1))


def _sine_transform(values: Array) -> Array:
    n = values.shape[-1]
    if n <= _DENSE_TRANSFORM:
        return values @ _sine_basis(n)
    from scipy.fft import dst

    return dst(values, type=1, norm="ortho")


def _with_ones(values: Array) -> Array:
    return np.stack([values, np.ones_like(values)], axis=-1)


class MovingAverage:
    """Ω = (1+θ²) Q diag(1 + ρ c) Q′ with ρ = 2θ/(1+θ²) and v = artanh(ρ max c).

    The terms are those of Ω/(1+θ²). A gap cuts the series into independent runs, each with
    its own sine basis Q.
    """

    step = 0.125

    def __init__(self, spacing: Array) -> None:
        self._spacing, starts = spacing, np.flatnonzero(spacing != 1)
        lengths = np.diff(starts, append=len(spacing))
        if lengths.max() < 2:
            raise InputError("no two observations are adjacent, so an MA(1) cannot be estimated")
        self._runs = [starts[lengths == n, None] + np.arange(n) for n in np.unique(lengths)]
        self._cosines = np.concatenate(
            [
                np.tile(np.cos(np.arange(1, n + 1) * np.pi / (n + 1)), count)
                for count, n in (runs.shape for runs in self._runs)
            ]
        )
        self._largest = self._cosines.max()
        self.size = len(spacing)
        self.reach = float(np.arctanh(self._largest))

    def coordinate(self, theta: Array) -> Array:
        return np.arctanh(self._largest * 2 * theta / (1 + theta**2))

    def parameter(self, v: Array) -> Array:
        rho = np.where(np.abs(v) >= self.reach, np.sign(v), np.tanh(v) / self._largest).clip(-1, 1)
        return rho / (1 + np.sqrt(1 - rho**2))

    def log_scale(self, theta: Array) -> Array:
        return np.log1p(theta**2)

    def log_slope(self, theta: Array) -> Array:
        """log dρ/dθ, which turns J in ρ into J in θ and is -∞ at ±1."""
        with np.errstate(divide="ignore"):
            return np.log(2 * (1 - theta) * (1 + theta) / (1 + theta**2) ** 2)

    def transform(self, values: Array) -> Array:
        if self._runs[0].shape[1] == self.size:
            return _sine_transform(values)
        return np.hstack(
            [_sine_transform(values[:, r]).reshape(len(values), -1) for r in self._runs]
        )

    def products(self, first: Array, second: Array) -> Array:
        return first * second

    def weights(self, v: Array) -> Array:
        # 1 + ρ c, as a matrix product, which is three times as quick as an outer one.
        eigenvalues = _with_ones(np.tanh(v)) @ _with_ones(self._cosines / self._largest).T
        return np.reciprocal(eigenvalues, out=eigenvalues)

    def terms(self, v: Array, information: bool) -> Terms:
        weights, j = self.weights(v), None
        if information:
            j = 0.5 * np.log(self.size**2 * (weights * self._cosines).var(axis=1))
        return Terms(weights, -np.log(weights).sum(axis=1), j)

    def quick_sums(self, basis: Array) -> None:
        return None

    def log_prior(self, theta: Array) -> Array:
        return priors.moving_average(theta)

    def matrix(self, theta: float) -> Array:
        beside = np.diag(theta * (self._spacing[1:] == 1), 1)
        return (1 + theta**2) * np.eye(self.size) + beside + beside.T

    def innovations(self, theta: Array, u: Array) -> Array:
        """The innovations algorithm. A gap leaves nothing known of the next value."""
        scaled, ahead, explained = np.empty_like(u), 0 * theta, 0 * theta
        for t, adjacent in enumerate((self._spacing == 1).tolist()):
            error, variance = u[:, t] - adjacent * ahead, 1 + theta**2 - adjacent * explained
            scaled[:, t] = error / np.sqrt(variance)
            ahead, explained = theta * error / variance, theta**2 / variance
        return scaled

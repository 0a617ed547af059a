"""The MA(1) structure, in which a sine transform diagonalises Ω for every θ."""

from functools import lru_cache

import numpy as np
import scipy

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.models import priors
from shortseries.models.first_order.structure import OmegaTerms, Structure

# Up to this length a matrix product is quicker than a fast Fourier transform.
_LONGEST_BY_MATRIX = 256


@lru_cache(maxsize=32)
def _sine_basis(n: int) -> Array:
    steps = np.arange(1, n + 1)
    return np.sqrt(2 / (n + 1)) * np.sin(np.outer(steps, steps) * np.pi / (n + 1))


def _sine_transform(values: Array) -> Array:
    n = values.shape[-1]
    if n <= _LONGEST_BY_MATRIX:
        return values @ _sine_basis(n)
    return scipy.fft.dst(values, type=1, norm="ortho")


def _with_ones(values: Array) -> Array:
    return np.stack([values, np.ones_like(values)], axis=-1)


class MA1(Structure):
    """MA(1) errors with gaps, for which Ω = (1+θ²) Q diag(1 + ρ c) Q′.

    Here ρ = 2θ/(1+θ²), Q is the sine basis, and c holds the cosines of its frequencies. The
    coordinate is v = artanh(ρ max c), and the terms are those of Ω/(1+θ²). A gap cuts the series
    into independent runs, each with its own Q.
    """

    step = 0.125

    def __init__(self, spacing: Array) -> None:
        self._spacing = spacing
        starts = np.flatnonzero(spacing != 1)
        lengths = np.diff(starts, append=len(spacing))
        if lengths.max() < 2:
            raise InputError("no two observations are adjacent, so an MA(1) cannot be estimated")
        # For each length, the positions of the runs that have it, with one row a run.
        self._runs = [starts[lengths == n, None] + np.arange(n) for n in np.unique(lengths)]
        cosines = []
        for runs in self._runs:
            count, n = runs.shape
            cosines.append(np.tile(np.cos(np.arange(1, n + 1) * np.pi / (n + 1)), count))
        self._cosines = np.concatenate(cosines)
        self._largest_cosine = self._cosines.max()
        self.size = len(spacing)
        self.limit = float(np.arctanh(self._largest_cosine))

    def coordinate(self, theta: Array) -> Array:
        return np.arctanh(self._largest_cosine * 2 * theta / (1 + theta**2))

    def parameter(self, v: Array) -> Array:
        inside = np.tanh(v) / self._largest_cosine
        rho = np.where(np.abs(v) >= self.limit, np.sign(v), inside).clip(-1, 1)
        return rho / (1 + np.sqrt(1 - rho**2))

    def log_scale(self, theta: Array) -> Array:
        return np.log1p(theta**2)

    def log_jacobian(self, theta: Array) -> Array:
        """Return log dρ/dθ, which turns the information on ρ into that on θ. It is -∞ at ±1."""
        with np.errstate(divide="ignore"):
            return np.log(2 * (1 - theta) * (1 + theta) / (1 + theta**2) ** 2)

    def transform(self, values: Array) -> Array:
        has_gaps = self._runs[0].shape[1] < self.size
        if not has_gaps:
            return _sine_transform(values)
        by_length = [_sine_transform(values[:, runs]) for runs in self._runs]
        return np.hstack([part.reshape(len(values), -1) for part in by_length])

    def products(self, first: Array, second: Array) -> Array:
        return first * second

    def weights(self, v: Array) -> Array:
        # This is 1 + ρ c. A matrix product is three times as quick as an outer one.
        eigenvalues = _with_ones(np.tanh(v)) @ _with_ones(self._cosines / self._largest_cosine).T
        return np.reciprocal(eigenvalues, out=eigenvalues)

    def terms(self, v: Array, information: bool) -> OmegaTerms:
        weights = self.weights(v)
        log_information = None
        if information:
            log_information = 0.5 * np.log(self.size**2 * (weights * self._cosines).var(axis=1))
        return OmegaTerms(weights, -np.log(weights).sum(axis=1), log_information)

    def log_prior(self, theta: Array) -> Array:
        return priors.moving_average(theta)

    def matrix(self, theta: float) -> Array:
        above_diagonal = np.diag(np.where(self._spacing[1:] == 1, theta, 0), 1)
        return (1 + theta**2) * np.eye(self.size) + above_diagonal + above_diagonal.T

    def innovations(self, theta: Array, errors: Array) -> Array:
        """Run the innovations algorithm, which starts afresh after each gap."""
        standardised = np.empty_like(errors)
        nothing = np.zeros_like(theta)
        prediction = explained_variance = nothing
        for t, is_adjacent in enumerate((self._spacing == 1).tolist()):
            if not is_adjacent:
                prediction = explained_variance = nothing
            innovation = errors[:, t] - prediction
            variance = 1 + theta**2 - explained_variance
            standardised[:, t] = innovation / np.sqrt(variance)
            prediction = theta * innovation / variance
            explained_variance = theta**2 / variance
        return standardised

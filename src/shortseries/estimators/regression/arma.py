"""ARMA errors."""

from dataclasses import dataclass

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.errors import InputError
from shortseries.estimators.inference import priors
from shortseries.estimators.inputs import whole_number
from shortseries.estimators.regression.space import Space

MOST_TERMS = 30


def from_partial_correlations(partials: Array) -> Array:
    """The Durbin-Levinson recursion, along the last axis."""
    coefficients = partials.copy()
    for j in range(1, partials.shape[-1]):
        coefficients[..., :j] -= partials[..., j, None] * coefficients[..., j - 1 :: -1]
    return coefficients


class ARMA:
    """Stationary, invertible ARMA(p, q) errors. MA terms have a plus sign."""

    def __init__(self, p: int, q: int) -> None:
        self.p, self.q = whole_number("p", p, 0), whole_number("q", q, 0)
        if p + q > MOST_TERMS:
            raise InputError(f"ARMA errors are limited to {MOST_TERMS} terms, not {p + q:,}")
        self.names = [f"{kind}.L{i + 1}" for kind, n in (("ar", p), ("ma", q)) for i in range(n)]
        # Of the partial autocorrelations, in which the admissible region is a box.
        self.bounds = [(-0.9999, 0.9999)] * p + [(-1.0, 1.0)] * q

    def __repr__(self) -> str:
        if self.p and self.q:
            return f"ARMA({self.p}, {self.q})"
        return f"AR({self.p})" if self.p else f"MA({self.q})" if self.q else "independent"

    def matrix(self, theta: Array, n: int) -> Array:
        """From the autocovariance equations (Brockwell and Davis, Section 3.3)."""
        p, q, ar, ma = self.p, self.q, theta[: self.p], np.append(1.0, theta[self.p :])
        psi = ma.copy()
        for j in range(1, q + 1):
            psi[j] += ar[:j] @ psi[:j][::-1][:p]
        size = max(p, q) + 1
        system, forcing = np.eye(size), np.zeros(size)
        forcing[: q + 1] = [ma[h:] @ psi[: q + 1 - h] for h in range(q + 1)]
        for h, lag in np.ndindex(size, p):
            system[h, abs(h - lag - 1)] -= ar[lag]
        gamma = np.zeros(max(n, size))
        gamma[:size] = np.linalg.solve(system, forcing)
        for h in range(size, n if p else 0):
            gamma[h] = ar @ gamma[h - p : h][::-1]
        return gamma[np.abs(np.subtract.outer(np.arange(n), np.arange(n)))]


@dataclass(frozen=True)
class ARMASpace(Space):
    """The box is that of the partial autocorrelations."""

    p: int

    def theta_at(self, points: Array) -> Array:
        ar, ma = np.split(self.scaled(points), [self.p], axis=-1)
        return np.concatenate([from_partial_correlations(ar), -from_partial_correlations(-ma)], -1)

    def log_prior(self, points: Array, n: int) -> Array:
        ar, ma = np.split(self.scaled(points), [self.p], axis=-1)
        return priors.autoregressive(ar[..., :1], n).sum(-1) + priors.moving_average(
            ma[..., :1]
        ).sum(-1)

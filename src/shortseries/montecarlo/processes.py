"""Batches of simulated series. MA terms have a plus sign, and time is the last axis of a scalar."""

from typing import NotRequired, TypedDict

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from shortseries.arrays import Array


class InnovationLaw(TypedDict):
    """The distribution of the innovations: ``normal``, or ``t`` or ``skewed`` with their ``df``."""

    distribution: str
    df: NotRequired[float]


NORMAL: InnovationLaw = {"distribution": "normal"}
# A series starts so long ago that the weight of its start has fallen to this.
_NEGLIGIBLE_WEIGHT = 1e-6


def innovations(rng: Generator, shape: tuple[int, ...], law: InnovationLaw) -> Array:
    """Draw independent values with mean 0 and variance 1: normal, Student's t, or chi-squared."""
    if law["distribution"] == "normal":
        return rng.standard_normal(shape)
    df = law["df"]
    if law["distribution"] == "t":
        return rng.standard_t(df, shape) * np.sqrt((df - 2) / df)
    return (rng.chisquare(df, shape) - df) / np.sqrt(2 * df)


def ma1(rng: Generator, count: int, n: int, theta: float, law: InnovationLaw = NORMAL) -> Array:
    """Simulate u_t = e_t + θ e_{t-1}, as (count, n)."""
    shocks = innovations(rng, (count, n + 1), law)
    return shocks[:, 1:] + theta * shocks[:, :-1]


def ar1(rng: Generator, shape: tuple[int, ...], phi: float, law: InnovationLaw = NORMAL) -> Array:
    """Simulate the stationary u_t = φ u_{t-1} + e_t, along the last axis of ``shape``."""
    series = innovations(rng, shape, law)
    if law["distribution"] == "normal":
        series[..., 0] /= np.sqrt(1 - phi**2)
    else:
        # Only the normal law is closed under sums, so the others add up their own past.
        (past,) = rng.spawn(1)
        weight = phi
        while abs(weight) > _NEGLIGIBLE_WEIGHT:
            series[..., 0] += weight * innovations(past.spawn(1)[0], shape[:-1], law)
            weight *= phi
    for t in range(1, shape[-1]):
        series[..., t] += phi * series[..., t - 1]
    return series


def walk(rng: Generator, count: int, n: int, rho: float, law: InnovationLaw = NORMAL) -> Array:
    """Simulate a walk from 0 whose steps are an AR(1) with the coefficient ρ, as (count, n)."""
    return ar1(rng, (count, n), rho, law).cumsum(axis=1)


def noisy_walk(
    rng: Generator, count: int, n: int, size: float, law: InnovationLaw = NORMAL
) -> Array:
    """Simulate a random walk under independent noise, whose s.d. is ``size`` times its steps'."""
    steps, noise = np.moveaxis(innovations(rng, (count, 2, n), law), 1, 0)
    return steps.cumsum(axis=1) + size * noise


def persistent(rng: Generator, count: int, n: int, persistence: float) -> Array:
    """Simulate an AR(1) below 1, and from 1 on a walk whose steps have ``persistence`` - 1."""
    if persistence < 1:
        return ar1(rng, (count, n), persistence)
    return walk(rng, count, n, persistence - 1)


def largest_root(polynomial: Array) -> float:
    """Return the size of the largest inverse root of a polynomial that starts at lag 0."""
    return float(np.abs(np.roots(polynomial)).max(initial=0))


def arma(
    rng: Generator, count: int, n: int, ar: Array, ma: Array, law: InnovationLaw = NORMAL
) -> Array:
    """Simulate the stationary ar(B) u_t = ma(B) e_t, as (count, n), after a burn-in."""
    root = largest_root(ar)
    burn_in = len(ar) + len(ma)
    if root:
        burn_in += int(2 * np.log(_NEGLIGIBLE_WEIGHT) / np.log(root))
    shocks = innovations(rng, (count, burn_in + n), law).T
    series = shocks.copy()
    for lag in np.flatnonzero(ma)[1:]:
        series[lag:] += ma[lag] * shocks[:-lag]
    if root:
        for t in range(len(ar), len(series)):
            series[t] -= ar[:0:-1] @ series[t - len(ar) + 1 : t]
    return series[burn_in:].T


def vma(
    rng: Generator, count: int, n: int, ma: Array, sigma: ArrayLike, law: InnovationLaw = NORMAL
) -> Array:
    """Simulate z_t = a_t + Σ_j ma[j-1] a_{t-j} with Var(a_t) = sigma, as (count, n, k)."""
    order, k, _ = ma.shape
    root = np.linalg.cholesky(np.asarray(sigma, dtype=float))
    shocks = innovations(rng, (count, n + order, k), law) @ root.T
    series = shocks[:, order:].copy()
    for lag in range(1, order + 1):
        series += shocks[:, order - lag : n + order - lag] @ ma[lag - 1].T
    return series

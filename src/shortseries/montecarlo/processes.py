"""Batches of simulated series. MA terms have a plus sign, and time is the last axis of a scalar."""

from typing import NotRequired, TypedDict

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from shortseries.arrays import Array


class Law(TypedDict):
    """The distribution of the innovations: ``normal``, or ``t`` or ``skewed`` with their ``df``."""

    distribution: str
    df: NotRequired[float]


NORMAL: Law = {"distribution": "normal"}
_FORGOTTEN = 1e-6


def innovations(rng: Generator, shape: tuple[int, ...], law: Law) -> Array:
    """Independent draws with mean 0 and variance 1: normal, Student's t, or chi-squared."""
    if law["distribution"] == "normal":
        return rng.standard_normal(shape)
    df = law["df"]
    if law["distribution"] == "t":
        return rng.standard_t(df, shape) * np.sqrt((df - 2) / df)
    return (rng.chisquare(df, shape) - df) / np.sqrt(2 * df)


def ma1(rng: Generator, count: int, n: int, theta: float, law: Law = NORMAL) -> Array:
    """u_t = e_t + θ e_{t-1}, as (count, n)."""
    shocks = innovations(rng, (count, n + 1), law)
    return shocks[:, 1:] + theta * shocks[:, :-1]


def ar1(rng: Generator, shape: tuple[int, ...], phi: float, law: Law = NORMAL) -> Array:
    """Stationary u_t = φ u_{t-1} + e_t."""
    series = innovations(rng, shape, law)
    if law["distribution"] == "normal":
        series[..., 0] /= np.sqrt(1 - phi**2)
    else:
        # Only the normal law is closed under sums, so the others add up their own past.
        past, weight = rng.spawn(1)[0], phi
        while abs(weight) > _FORGOTTEN:
            series[..., 0] += weight * innovations(past.spawn(1)[0], shape[:-1], law)
            weight *= phi
    for t in range(1, shape[-1]):
        series[..., t] += phi * series[..., t - 1]
    return series


def largest_root(polynomial: Array) -> float:
    """The largest inverse root in size, of a polynomial that starts at lag 0."""
    return float(np.abs(np.roots(polynomial)).max(initial=0))


def arma(rng: Generator, count: int, n: int, ar: Array, ma: Array, law: Law = NORMAL) -> Array:
    """Stationary ar(B) u_t = ma(B) e_t, as (count, n). It starts long enough ago to forget."""
    root = largest_root(ar)
    past = len(ar) + len(ma) + (int(2 * np.log(_FORGOTTEN) / np.log(root)) if root else 0)
    shocks = innovations(rng, (count, past + n), law).T
    series = shocks.copy()
    for lag in np.flatnonzero(ma)[1:]:
        series[lag:] += ma[lag] * shocks[:-lag]
    for t in range(len(ar), len(series) if root else 0):
        series[t] -= ar[:0:-1] @ series[t - len(ar) + 1 : t]
    return series[past:].T


def vma(
    rng: Generator, count: int, n: int, ma: Array, sigma: ArrayLike, law: Law = NORMAL
) -> Array:
    """z_t = a_t + Σ_j ma[j-1] a_{t-j} with Var(a_t) = sigma, as (count, n, k)."""
    order, k, _ = ma.shape
    root = np.linalg.cholesky(np.asarray(sigma, dtype=float))
    shocks = innovations(rng, (count, n + order, k), law) @ root.T
    series = shocks[:, order:].copy()
    for lag in range(1, order + 1):
        series += shocks[:, order - lag : n + order - lag] @ ma[lag - 1].T
    return series

"""Panels, conditional and exact maximum likelihood, and the Cox-Solomon statistic."""

import math

import numpy as np
from numpy.random import Generator

import shortseries as ss
from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import Outcomes, outcome
from shortseries.montecarlo.processes import ar1
from shortseries.replication.studies.peiris.design import ESTIMATORS, PARAMETERS, Key


def draw(rng: Generator, count: int, *, key: Key) -> Array:
    """Simulate eq. 1.3. A stationary start stands for the paper's burn-in of 95 steps."""
    noise = ar1(rng, (count, key["m"], key["n"]), key["phi"])
    return key["mu"] + math.sqrt(key["sigma2"]) * noise


def with_moments(mean: Array, root: Array) -> Array:
    """Panels of 2n series that have these means over time and the covariances root·root′.

    Both likelihoods depend on a panel only through those two (eqs. 2.1 and 2.10), so every panel
    that has them gives the same estimates.
    """
    deviations = math.sqrt(mean.shape[-1]) * root.mT
    return mean[:, None] + np.concatenate([deviations, -deviations], axis=1)


def draw_sufficient(rng: Generator, count: int, *, key: Key) -> Array:
    """Small panels whose estimates are distributed exactly as those of ``draw``'s large ones.

    The mean of m normal series is normal, and their scatter about it is an independent Wishart
    matrix, which is drawn by Bartlett's decomposition.
    """
    m = key["m"]
    n = key["n"]
    phi = key["phi"]
    lags = abs(np.subtract.outer(np.arange(n), np.arange(n)))
    root = np.linalg.cholesky(key["sigma2"] * phi**lags / (1 - phi**2) / m)
    for_normals, for_squares = rng.spawn(2)
    normals = for_normals.standard_normal((count, n + 1, n))
    bartlett = np.tril(normals[:, 1:], -1)
    diagonal = np.arange(n)
    bartlett[:, diagonal, diagonal] = np.sqrt(for_squares.chisquare(m - 1 - diagonal, (count, n)))
    return with_moments(key["mu"] + normals[:, 0] @ root.T, root @ bartlett)


def estimate(x: Array) -> Outcomes:
    results: Outcomes = {}
    for method in ESTIMATORS:
        fit = ss.fit_ar1_panel(x, method=method)
        results |= outcome(method, fit.params[list(PARAMETERS)], fit.status)
    return results


def with_cox_solomon(x: Array) -> Outcomes:
    return estimate(x) | {"cox-solomon": np.asarray(ss.cox_solomon_test(x).statistic)}


def with_equation_2_9(x: Array) -> Outcomes:
    """Also estimate σ² by eq. 2.9 with both misprints mended, and with each left in."""
    results = estimate(x)
    phi, mu, _ = results["conditional"].T
    later, earlier = x[..., 1:], x[..., :-1]
    a1, a2, a11, a22, a12 = (
        values.mean(axis=(1, 2))
        for values in (later, earlier, later**2, earlier**2, later * earlier)
    )
    rest = a11 + 2 * mu * (1 - phi) * (phi * a2 - a1) - 2 * phi * a12
    return results | {
        "eq. 2.9 mended": (1 - phi) ** 2 * mu**2 + phi**2 * a22 + rest,
        "eq. 2.9 first term": (1 - phi**2) * mu**2 + phi**2 * a22 + rest,
        "eq. 2.9 sign": (1 - phi) ** 2 * mu**2 - phi**2 * a22 + rest,
    }

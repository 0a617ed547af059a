"""Samples, and GHR, DR, Hannan-Rissanen and exact ML with their errors, in the paper's sign."""

import numpy as np
from numpy.random import Generator

import shortseries as ss
from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import STATUS, Outcomes, completed, outcome
from shortseries.montecarlo.processes import vma
from shortseries.replication.studies.flores_serrano.design import (
    EQUATION_39,
    ESTIMATORS,
    PADDED,
    PAPER_ESTIMATORS,
    VMA_METHOD_OF,
    Model,
)
from shortseries.status import Status


def draw(rng: Generator, count: int, *, model: Model, n: int) -> Array:
    """Simulate eq. 1."""
    return vma(rng, count, n, -np.array(model["theta"]), model["sigma"])


def estimate(
    z: Array, *, order: int, var_order: int, labels: tuple[str, ...] = PAPER_ESTIMATORS
) -> Outcomes:
    """Fit by each estimator, and store its coefficients with their standard errors."""
    results: Outcomes = {}
    for label in labels:
        lags = None if label == "EML" else var_order
        fit = ss.fit_vma(z, order, trend="n", method=VMA_METHOD_OF[label], var_order=lags)
        results |= outcome(label, -fit.ma, fit.status)
        results[f"{label} se"] = fit.ma_bse
        results[f"{label} invertible"] = np.asarray(fit.invertible, dtype=bool)
        # An estimate without standard errors cannot be tested, so it counts as failed.
        untestable = completed(fit.ma) & ~completed(fit.ma_bse)
        results[label + STATUS] = np.where(untestable, Status.FAILED.code, results[label + STATUS])
    return results


def _padded(z: Array, order: int, var_order: int) -> Outcomes:
    """Fit with zeros before the data, so that the long VAR has all N residuals."""
    count, n, k = z.shape
    padded = np.concatenate([np.zeros((count, var_order, k)), z], axis=1)
    results: Outcomes = {}
    for label, name in PADDED.items():
        fit = ss.fit_vma(padded, order, trend="n", method=VMA_METHOD_OF[label], var_order=var_order)
        results |= outcome(name, -fit.ma, fit.status)
        # Eq. 38 divides by N, and the fit has counted the zeros too.
        results[f"{name} se"] = fit.ma_bse * np.sqrt((n + var_order) / n)
        results[f"{name} invertible"] = np.asarray(fit.invertible, dtype=bool)
    return results


def assess(z: Array, *, order: int, var_order: int) -> Outcomes:
    """Also fit by Hannan and Rissanen, by GHR with eq. 39, and with the padding."""
    results = estimate(z, order=order, var_order=var_order, labels=ESTIMATORS)
    fit = ss.fit_vma(z, order, trend="n", method="ghr", var_order=var_order, ghr_sigma="noise")
    return results | {EQUATION_39: ~completed(fit.ma)} | _padded(z, order, var_order)

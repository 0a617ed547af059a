"""Data with mean zero, and our methods' errors, statuses and coverage on it."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

import shortseries as ss
from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import Outcomes, outcome
from shortseries.montecarlo.processes import ar1, ma1, vma
from shortseries.studies.custom.design import Design, Key

if TYPE_CHECKING:
    from shortseries.estimators.results import Fit


def draw(rng: Generator, count: int, *, key: Key) -> Array:
    n, value, law = key["n"], key["parameter"], key["innovations"]
    if key["model"] == "vma":
        return vma(rng, count, n, value * np.array(key["ma"]), key["sigma"], law)
    if key["model"] == "panel":
        return ar1(rng, (count, n, key["length"]), value, law)
    if key["process"] == "ar1":
        return ar1(rng, (count, n), value, law)
    return ma1(rng, count, n, value, law)


def true_values(key: Key) -> Array:
    """Of the parameters under study. Every mean and regression coefficient is 0."""
    return key["parameter"] * np.ravel(key.get("ma", 1.0))


def covered(lower: Array, upper: Array, truth: Array | float) -> Array:
    """The share of each replication's intervals that hold the truth. A missing one does not."""
    if lower.shape[1] == 0:
        return np.full(len(lower), np.nan)
    return ((lower <= truth) & (truth <= upper)).mean(axis=1)


def _score(label: str, fit: "Fit", truth: Array, mean_terms: int) -> Outcomes:
    """A fit's parameters start with its coefficients, and those under study follow."""
    means, own = list(range(mean_terms)), list(range(mean_terms, mean_terms + len(truth)))
    lower, upper = np.hsplit(fit.conf_int().to_numpy(), 2)
    return outcome(label, fit.params.to_numpy()[:, own] - truth, fit) | {
        f"{label} coverage": covered(lower[:, own], upper[:, own], truth),
        f"{label} coefficient_coverage": covered(lower[:, means], upper[:, means], 0.0),
    }


def estimate(data: Array, *, key: Key, design: Design, methods: list[str]) -> Outcomes:
    exog = design.file.read(design.trend, key["n"]) if design.file else None
    results: Outcomes = {}
    fit: Fit
    for method in methods:
        if key["model"] == "vma":
            fit, mean_terms = ss.fit_vma(data, len(key["ma"]), trend="n", method=method), 0
        elif key["model"] == "panel":
            fit, mean_terms = ss.fit_ar1_panel(data, method=method), 1
        else:
            errors, trend = key["process"], design.trend
            fit = ss.fit_regression(data, exog, errors=errors, trend=trend, method=method)
            mean_terms = fit.params.shape[1] - 2
        results |= _score(method, fit, true_values(key), mean_terms)
    return results

"""Dickey and Fuller's t statistic for a unit root, and the percentiles of its distribution."""

from functools import cache

import numpy as np


def walk(rng, n, ar1):
    """Draw n steps of a Gaussian random walk from 0."""
    assert ar1 == 1
    return np.concatenate([[0], rng.standard_normal(n).cumsum()])


@cache
def _basis(n, terms):
    """Return orthonormal columns for no term, a constant, or a constant and a trend."""
    return np.linalg.qr(np.vander(np.arange(n), terms))[0]


def tau(y, terms):
    """Regress the steps on the lagged level and on so many terms, and return the level's t."""
    basis = _basis(len(y) - 1, terms)
    level, step = y[:-1], y[1:] - y[:-1]
    level, step = level - basis @ (level @ basis), step - basis @ (step @ basis)
    slope = level @ step / (level @ level)
    residuals = step - slope * level
    variance = residuals @ residuals / (len(step) - terms - 1)
    return slope / np.sqrt(variance / (level @ level))


def percentile(estimate, level):
    """Return an order statistic. A measure is called thousands of times, so it pays to be quick."""
    place = round(level * (len(estimate) - 1))
    return np.partition(estimate, place)[place]

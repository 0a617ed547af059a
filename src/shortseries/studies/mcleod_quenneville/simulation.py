"""The MLE, MELE and Bayes estimator, with the mean known and with the sample mean removed."""

from numpy.random import Generator

import shortseries as ss
from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import Outcomes, outcome
from shortseries.montecarlo.processes import ma1
from shortseries.studies.mcleod_quenneville.design import ESTIMATORS, MEANS
from shortseries.studies.mcleod_quenneville.pile_up import has_local_maximum


def draw(rng: Generator, count: int, *, n: int, theta: float) -> Array:
    """MA(1) series with mean zero, in the paper's sign."""
    return ma1(rng, count, n, -theta)


def distance(z: Array) -> Outcomes:
    """The MLE and the MELE, for Theorem 2."""
    fits = {m: ss.fit_regression(z, trend="n", method=m) for m in ("mle", "mele")}
    return {
        k: v
        for m, fit in fits.items()
        for k, v in outcome(f"{m}, long", -fit.params["ma.L1"], fit).items()
    }


def estimate(z: Array) -> Outcomes:
    results: Outcomes = {f"local {end}": has_local_maximum(z, end) for end in (1, -1)}
    for mean, series in zip(MEANS, (z, z - z.mean(axis=1, keepdims=True)), strict=True):
        for label, method in ESTIMATORS.items():
            fit = ss.fit_regression(series, trend="n", method=method)
            results |= outcome(f"{label}, mean {mean}", -fit.params["ma.L1"], fit)
    return results

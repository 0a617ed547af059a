"""The MLE, MELE and Bayes estimator, with the mean known and with the sample mean removed."""

from numpy.random import Generator

import shortseries as ss
from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import Outcomes, outcome
from shortseries.montecarlo.processes import ma1
from shortseries.options import RegressionMethod
from shortseries.replication.studies.mcleod_quenneville.design import ESTIMATORS, MEANS
from shortseries.replication.studies.mcleod_quenneville.pile_up import has_local_maximum


def draw(rng: Generator, count: int, *, n: int, theta: float) -> Array:
    """Simulate MA(1) series with mean zero, in the paper's sign."""
    return ma1(rng, count, n, -theta)


def _fitted(z: Array, method: RegressionMethod, name: str) -> Outcomes:
    fit = ss.fit_regression(z, trend="n", method=method)
    return outcome(name, -fit.params["ma.L1"], fit.status)


def mle_alone(z: Array) -> Outcomes:
    return _fitted(z, "mle", "mle, mean known")


def mle_and_mele(z: Array) -> Outcomes:
    return mle_alone(z) | _fitted(z, "mele", "mele, mean known")


def estimate(z: Array) -> Outcomes:
    results: Outcomes = {f"local {end}": has_local_maximum(z, end) for end in (1, -1)}
    for mean, series in zip(MEANS, (z, z - z.mean(axis=1, keepdims=True)), strict=True):
        for label, method in ESTIMATORS.items():
            results |= _fitted(series, method, f"{label}, mean {mean}")
    return results

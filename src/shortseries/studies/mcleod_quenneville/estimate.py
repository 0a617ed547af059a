"""The MLE, MELE and Bayes estimator, with the mean known and with the sample mean removed."""

from typing import Any

from shortseries.arrays import Array
from shortseries.estimators.regression import fit_regression
from shortseries.montecarlo.outcomes import Outcomes, outcome
from shortseries.studies.mcleod_quenneville.design import ESTIMATORS, MEANS
from shortseries.studies.mcleod_quenneville.pile_up import has_local_maximum


def estimate(key: dict[str, Any], z: Array, settings: dict[str, Any]) -> Outcomes:
    results: Outcomes = {f"local {end}": has_local_maximum(z, end) for end in (1, -1)}
    for mean, series in zip(MEANS, (z, z - z.mean(axis=1, keepdims=True)), strict=True):
        for label, method in ESTIMATORS.items():
            fit = fit_regression(series, trend="n", method=method)
            results |= outcome(f"{label}, mean {mean}", -fit.params["ma.L1"], fit)
    return results

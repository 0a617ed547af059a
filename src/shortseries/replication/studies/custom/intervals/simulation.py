"""Each method's limits for the coefficients and the forecasts, less the true values."""

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import Outcomes, outcome
from shortseries.replication.studies.custom.design import Design, Key, Method
from shortseries.replication.studies.custom.simulation import fit_regressions


def estimate(data: Array, *, key: Key, design: Design, methods: list[Method]) -> Outcomes:
    """Store limits less the truth, as (replications, lower and upper, targets)."""
    n, h = key["n"], key.get("forecast", 0)
    exog = design.from_file(n + h)
    results: Outcomes = {}
    for method in methods:
        fit = fit_regressions(data[:, :n], key, design, method)
        limits = np.stack(fit._coefficient_limits(0.05), axis=1)
        if h:
            ahead = fit.forecast(h, None if exog is None else exog[n:])[["lower", "upper"]]
            misses = ahead.to_numpy().reshape(len(data), h, 2).swapaxes(1, 2) - data[:, None, n:]
            limits = np.concatenate([limits, misses], axis=2)
        results |= outcome(method.name, limits, fit.status)
    return results

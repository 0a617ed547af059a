"""Each method's limits for the coefficients and the forecasts, less the true values."""

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import Outcomes, outcome
from shortseries.replication.studies.custom.design import Design, Key, Method
from shortseries.replication.studies.custom.simulation import fit_regressions


def estimate(data: Array, *, key: Key, design: Design, methods: list[Method]) -> Outcomes:
    """Store estimates and limits. A forecast's are less the actual value, so each truth is 0."""
    n, h = key["n"], key.get("forecast", 0)
    exog = design.from_file(n + h)
    results: Outcomes = {}
    for method in methods:
        fit = fit_regressions(data[:, :n], key, design, method)
        values = np.stack([fit._beta(), *fit._coefficient_limits(0.05)])
        if h:
            ahead = fit._forecast_limits(h, None if exog is None else exog[n:], 0.05)
            misses = ahead - data[:, n:]
            values = np.concatenate([values, misses], axis=2)
        estimates, lower, upper = values
        results |= outcome(method.name, estimates, fit.status)
        results |= {f"{method.name} lower": lower, f"{method.name} upper": upper}
    return results

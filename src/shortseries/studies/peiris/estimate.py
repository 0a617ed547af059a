"""Conditional and exact maximum likelihood, and the Cox-Solomon statistic."""

from typing import Any

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.panel import cox_solomon_test, fit_ar1_panel
from shortseries.montecarlo.outcomes import Outcomes, outcome
from shortseries.studies.peiris.design import ESTIMATORS, PARAMETERS


def _equation_2_9(x: Array, phi: Array, mu: Array) -> Outcomes:
    """σ² by eq. 2.9 with both misprints mended, and with each of them left in."""
    later, earlier = x[..., 1:], x[..., :-1]
    a1, a2, a11, a22, a12 = (
        values.mean(axis=(1, 2))
        for values in (later, earlier, later**2, earlier**2, later * earlier)
    )
    rest = a11 + 2 * mu * (1 - phi) * (phi * a2 - a1) - 2 * phi * a12
    return {
        "eq. 2.9 mended": (1 - phi) ** 2 * mu**2 + phi**2 * a22 + rest,
        "eq. 2.9 first term": (1 - phi**2) * mu**2 + phi**2 * a22 + rest,
        "eq. 2.9 sign": (1 - phi) ** 2 * mu**2 - phi**2 * a22 + rest,
    }


def estimate(key: dict[str, Any], x: Array, settings: dict[str, Any]) -> Outcomes:
    results: Outcomes = {}
    for method in ESTIMATORS:
        fit = fit_ar1_panel(x, method=method)
        results |= outcome(method, fit.params[list(PARAMETERS)], fit)
    if "covariances" in key:
        results |= _equation_2_9(x, *results["conditional"].T[:2])
    if "null" in key:
        results["cox-solomon"] = np.asarray(cox_solomon_test(x).statistic)
    return results

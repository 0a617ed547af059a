"""The seven estimators, under the project's rule and under a bounded search."""

from pathlib import Path
from typing import Any

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.regression import fit_regression
from shortseries.montecarlo.outcomes import Outcomes, outcome
from shortseries.studies.laskar_king.design import ESTIMATORS, EXAMPLE
from shortseries.studies.laskar_king.regressors import regressors


def _criteria(y: Array) -> Outcomes:
    """Each criterion less its value at 0: across the interval, and on the approach to 1."""
    across = np.sin(np.linspace(-1, 1, 201)[1:-1] * np.pi / 2)
    digits = np.linspace(0.5, 7, 27)
    curves = {"across/x": across[None], "approach/x": digits[None]}
    for label in ("ML2", "CML2", "MLE"):
        fit = fit_regression(y, method=ESTIMATORS[label])
        for panel, thetas in (("across", across), ("approach", 1 - 10**-digits)):
            curves[f"{panel}/{label}"] = np.asarray(fit.criterion(thetas)) - np.asarray(
                fit.criterion(np.zeros(1))
            )
    return curves


def estimate(
    key: dict[str, Any], y: Array, settings: dict[str, Any], spirits: Path | None = None
) -> Outcomes:
    if key == EXAMPLE:
        return _criteria(y)
    exog = regressors(key["design"], key["n"], settings, spirits)
    bound = settings["sensitivity"]["bound"]
    results: Outcomes = {}
    for label, method in ESTIMATORS.items():
        for name, bounds in ((label, None), (f"{label} bounded", (-bound, bound))):
            fit = fit_regression(y, exog, method=method, bounds=bounds)
            results |= outcome(name, fit.params["ma.L1"], fit)
    return results

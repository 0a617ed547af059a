"""MA(1) disturbances, and the seven estimators under the project's rule and a bounded search."""

import numpy as np
from numpy.random import Generator

import shortseries as ss
from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import Outcomes, outcome
from shortseries.montecarlo.processes import ma1
from shortseries.studies.laskar_king.design import ESTIMATORS
from shortseries.studies.laskar_king.regressors import Spirits, regressors
from shortseries.studies.user_files import RegressorFile


def draw(rng: Generator, count: int, *, n: int, theta: float) -> Array:
    """Eq. 21. No estimator of θ depends on β or σ², so β = 0 and σ² = 1."""
    return ma1(rng, count, n, theta)


def estimate(
    y: Array, *, design: str, real: RegressorFile | Spirits | None, bound: float
) -> Outcomes:
    exog = regressors(design, y.shape[1], real)
    results: Outcomes = {}
    for label, method in ESTIMATORS.items():
        for name, bounds in ((label, None), (f"{label} bounded", (-bound, bound))):
            fit = ss.fit_regression(y, exog, method=method, bounds=bounds)
            results |= outcome(name, fit.params["ma.L1"], fit)
    return results


def trace_criteria(y: Array) -> Outcomes:
    """Each criterion less its value at 0: across the interval, and on the approach to 1."""
    across = np.sin(np.linspace(-1, 1, 201)[1:-1] * np.pi / 2)
    digits = np.linspace(0.5, 7, 27)
    curves = {"across/x": across[None], "approach/x": digits[None]}
    for label in ("ML2", "CML2", "MLE"):
        fit = ss.fit_regression(y, method=ESTIMATORS[label])
        at_zero = np.asarray(fit.criterion(np.zeros(1)))
        for panel, thetas in (("across", across), ("approach", 1 - 10**-digits)):
            curves[f"{panel}/{label}"] = np.asarray(fit.criterion(thetas)) - at_zero
    return curves

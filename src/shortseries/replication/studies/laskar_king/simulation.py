"""MA(1) disturbances, and the seven estimators under our rule and under other searches."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

import shortseries as ss
from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import STATUS, Outcomes, outcome
from shortseries.montecarlo.processes import ma1
from shortseries.replication.studies.laskar_king.design import ESTIMATORS, ORTHOGONAL, REML, Key
from shortseries.replication.studies.laskar_king.reconstruction import (
    BOUND,
    WALL,
    Criteria,
    newton_search,
)
from shortseries.replication.studies.laskar_king.regressors import regressors
from shortseries.replication.studies.user_inputs import RegressorFile
from shortseries.status import Status


def draw(rng: Generator, count: int, *, n: int, theta: float) -> Array:
    """Simulate eq. 21. No estimator of θ depends on β or σ², so β = 0 and σ² = 1."""
    return ma1(rng, count, n, theta)


def draw_shocks(rng: Generator, count: int, *, longest: int) -> Array:
    """Draw the e of eq. 21, from which every cell of the large run makes its own series."""
    return rng.standard_normal((count, longest + 1))


def _searched(name: str, criteria: Criteria) -> Outcomes:
    estimates, unfinished = newton_search(criteria)
    codes = np.where(np.isclose(abs(estimates), BOUND), Status.BOUNDARY.code, Status.OK.code)
    codes[unfinished] = Status.NOT_CONVERGED.code
    return {name: estimates, name + STATUS: codes.astype(np.int8)}


def _reconstructed(criteria: Criteria) -> Outcomes:
    results: Outcomes = {}
    for label, method in ESTIMATORS.items():
        wall = WALL if label in ORTHOGONAL else 0.0
        results |= _searched(f"{label} reconstructed", replace(criteria, method=method, wall=wall))
    return results


def estimate(y: Array, *, design: str, real: RegressorFile | Path | None) -> Outcomes:
    """Fit the seven estimators by our rule, and under the reconstruction."""
    exog = regressors(design, y.shape[1], real)
    results: Outcomes = {}
    for label, method in ESTIMATORS.items():
        fit = ss.fit_regression(y, exog, method=method)
        results |= outcome(label, fit.params["ma.L1"], fit.status)
    return results | _reconstructed(Criteria.of(y, exog))


def estimate_with_variants(
    y: Array, *, design: str, real: RegressorFile | Path | None, bound: float
) -> Outcomes:
    """Also find the minimum within the bound, and AML by the search without its larger term."""
    exog = regressors(design, y.shape[1], real)
    results = estimate(y, design=design, real=real)
    criteria = Criteria.of(y, exog)
    for label, method in ESTIMATORS.items():
        fit = ss.fit_regression(y, exog, method=method, bounds=(-bound, bound))
        results |= outcome(f"{label} bounded", fit.params["ma.L1"], fit.status)
        if label in ORTHOGONAL:
            results |= _searched(f"{label} search", replace(criteria, method=method))
    return results


def estimate_large(shocks: Array, *, key: Key, real: RegressorFile | Path | None) -> Outcomes:
    """Find the minima of ``estimate`` by a quicker way, and REML as a negative control."""
    # The job that only draws the shocks is spared the library's imports.
    from shortseries.models.first_order.solution import moving_average_minima

    n = key["n"]
    y = shocks[:, 1 : n + 1] + key["theta"] * shocks[:, :n]
    exog = regressors(key["design"], n, real)
    x = np.column_stack([np.ones(n), *([] if exog is None else [exog])])
    methods = {**ESTIMATORS, REML: "reml"}
    minima = moving_average_minima(y, x, list(methods.values()))
    results: Outcomes = {}
    for label, estimates in zip(methods, minima, strict=True):
        codes = np.where(abs(estimates) == 1, Status.BOUNDARY.code, Status.OK.code)
        results |= {label: estimates, label + STATUS: codes.astype(np.int8)}
    return results | _reconstructed(Criteria.of(y, exog))


def estimate_and_keep(y: Array) -> Outcomes:
    """Fit ML2 both ways and the reconstructed AML2, and keep the samples to trace a path."""
    criteria = replace(Criteria.of(y, None), method="mml2")
    fit = ss.fit_regression(y, method="mml2")
    return {
        "y": y,
        "rule": np.asarray(fit.params["ma.L1"]),
        "search": newton_search(criteria).estimates,
        "reconstructed": newton_search(replace(criteria, wall=WALL)).estimates,
    }


def trace_criteria(y: Array) -> Outcomes:
    """Evaluate each criterion less its value at 0, across the interval and near 1."""
    across = np.sin(np.linspace(-1, 1, 201)[1:-1] * np.pi / 2)
    digits = np.linspace(0.5, 7, 27)
    curves = {"across/x": across[None], "approach/x": digits[None]}
    for label in ("ML2", "CML2", "MLE"):
        fit = ss.fit_regression(y, method=ESTIMATORS[label])
        at_zero = np.asarray(fit.criterion(np.zeros(1)))
        for panel, thetas in (("across", across), ("approach", 1 - 10**-digits)):
            curves[f"{panel}/{label}"] = np.asarray(fit.criterion(thetas)) - at_zero
    return curves

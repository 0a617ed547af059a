"""Data with mean zero, and our methods' estimates, statuses and intervals on it."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

import shortseries as ss
from shortseries.arrays import Array
from shortseries.montecarlo.outcomes import Outcomes, outcome
from shortseries.montecarlo.processes import ar1, ma1, noisy_walk, vma, walk
from shortseries.options import (
    PANEL_INFERENCES,
    PANEL_METHODS,
    REGRESSION_METHODS,
    VMA_METHODS,
    choose,
)
from shortseries.replication.studies.custom.design import (
    Design,
    Key,
    Method,
    draw_arma,
    parameter_names,
    true_errors,
    true_parameters,
)
from shortseries.replication.studies.user_inputs import matrix_terms

if TYPE_CHECKING:
    from shortseries.regression import RegressionFit
    from shortseries.results import Fit


def draw(rng: Generator, count: int, *, key: Key) -> Array:
    n = key["n"] + key.get("forecast", 0)
    value = key["parameter"]
    law = key["innovations"]
    if key["model"] == "vma":
        return vma(rng, count, n, value * np.array(key["ma"]), key["sigma"], law)
    if key["model"] == "panel":
        return ar1(rng, (count, n, key["length"]), value, law)
    if "arma" in key:
        return draw_arma(rng, count, n, key)
    if key["process"] == "ar1":
        return ar1(rng, (count, n), value, law)
    if key["process"] == "walk":
        return walk(rng, count, n, value, law)
    if key["process"] == "noisy_walk":
        return noisy_walk(rng, count, n, value, law)
    return ma1(rng, count, n, value, law)


def true_values(key: Key) -> Array:
    """Return the parameters under study. Every mean and regression coefficient is 0."""
    return key["parameter"] * np.ravel(key["ma"]) if "ma" in key else true_parameters(key)


def named_truth(*, key: Key) -> dict[str, float]:
    """Name the parameters under study, for the table of replications."""
    names = [key["process"]]
    if "ma" in key:
        names = list(matrix_terms("ma", key["ma"]))
    elif "arma" in key:
        names = parameter_names(key)
    return dict(zip(names, true_values(key).tolist(), strict=True))


def covered(lower: Array, upper: Array, truth: Array | float) -> Array:
    """Return the share of each replication's intervals that hold the truth. NaN does not."""
    if lower.shape[1] == 0:
        return np.full(len(lower), np.nan)
    return ((lower <= truth) & (truth <= upper)).mean(axis=1)


def _score(label: str, fit: "Fit", truth: Array, mean_terms: int) -> Outcomes:
    """Store a fit's results and coverage. The parameters under study follow its mean terms."""
    means = list(range(mean_terms))
    own = list(range(mean_terms, mean_terms + len(truth)))
    lower, upper = np.hsplit(fit.conf_int().to_numpy(), 2)
    return outcome(label, fit.params.to_numpy()[:, own], fit.status) | {
        f"{label} lower": lower[:, own],
        f"{label} upper": upper[:, own],
        f"{label} coverage": covered(lower[:, own], upper[:, own], truth),
        f"{label} coefficient_coverage": covered(lower[:, means], upper[:, means], 0.0),
    }


def fit_regressions(data: Array, key: Key, design: Design, method: Method) -> "RegressionFit":
    return ss.fit_regression(
        data,
        design.from_file(key["n"]),
        errors=method.errors or design.errors or true_errors(key),
        trend=design.trend,
        method=choose("method", method.method, REGRESSION_METHODS),
        inference=method.inference,
        noise=method.noise,
        interruption=design.before(key["n"]),
        diff=key.get("arma", {}).get("diff", 0),
        seasonal_diff=key.get("arma", {}).get("seasonal_diff", 0),
    )


def estimate(
    data: Array, *, key: Key, design: Design, methods: list[Method], with_se: bool
) -> Outcomes:
    """Fit by each method. Standard errors add a quarter to the time, and so wait to be wanted."""
    results: Outcomes = {}
    truth = true_values(key)
    fit: Fit
    for method in methods:
        if key["model"] == "vma":
            vma_method = choose("method", method.method, VMA_METHODS)
            fit = ss.fit_vma(data, len(key["ma"]), trend="n", method=vma_method)
            mean_terms = 0
        elif key["model"] == "panel":
            panel_method = choose("method", method.method, PANEL_METHODS)
            inference = choose("inference", method.inference or "plugin", PANEL_INFERENCES)
            fit = ss.fit_ar1_panel(data, method=panel_method, inference=inference)
            mean_terms = 1
        else:
            fit = fit_regressions(data, key, design, method)
            mean_terms = fit.params.shape[-1] - len(truth) - 1
        results |= _score(method.name, fit, truth, mean_terms)
        if with_se:
            own = slice(mean_terms, mean_terms + len(truth))
            results[f"{method.name} se"] = fit.bse.to_numpy()[:, own]
    return results


def estimate_intervals(data: Array, *, key: Key, design: Design, methods: list[Method]) -> Outcomes:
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

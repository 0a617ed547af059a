"""Means, variances, biases (eq. 4.1), mean squared errors (eq. 4.2) and covariances."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.measures import Measure, average, covariance, mean
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.montecarlo.prediction import false_alarms, predict_mean
from shortseries.montecarlo.shape import shape
from shortseries.reporting.reach import Reach
from shortseries.reporting.summaries import Label, Quantity, self_check
from shortseries.studies.peiris.design import ESTIMATORS, MATRIX_REPLICATIONS, PARAMETERS, Key


def asymptotic_covariance(estimator: str, key: Key) -> Array:
    """The matrices of Section 3, in the order φ, μ, σ²."""
    phi, sigma2, m, n = key["phi"], key["sigma2"], key["m"], key["n"]
    if estimator == "conditional":
        return np.diag([1 - phi**2, sigma2 / (1 - phi) ** 2, 2 * sigma2**2]) / (m * (n - 1))
    a = m * (phi**2 * (3 - n) + n - 1) / (1 - phi**2) ** 2
    b = m * (1 - phi) * (n - (n - 2) * phi) / sigma2
    c = m * n / (2 * sigma2**2)
    d = m * phi / (sigma2 * (1 - phi**2))
    return np.array([[c, 0, -d], [0, (a * c - d**2) / b, 0], [-d, 0, a]]) / (a * c - d**2)


def _terms(errors: Array) -> dict[str, Array]:
    """What each of the three distinct measures averages."""
    return {"bias": errors, "variance": (errors - average(errors)) ** 2, "mse": errors**2}


def _with_reach(errors: Array, size: int) -> list[tuple[float, Reach | None]]:
    return [(terms.mean(), predict_mean(terms, size)) for terms in _terms(errors).values()]


def measures(results: Outcomes, *, key: Key, printed_size: int | None = None) -> Iterator[Quantity]:
    """``printed_size`` is the paper's k, for a cell that it has a table for."""
    truth = {"phi": key["phi"], "mu": key["mu"], "sigma2": key["sigma2"]}
    for estimator, (column, parameter) in product(ESTIMATORS, enumerate(PARAMETERS)):
        values = results[estimator][completed(results[estimator]), column]
        errors = values - truth[parameter]
        found = {
            "mean": mean(values),
            "variance": covariance(values, values),
            "bias": mean(errors),
            "mse": mean(errors**2),
            "theory": Measure(asymptotic_covariance(estimator, key)[column, column], None),
        }
        reach: dict[str, Reach | None] = {}
        if printed_size:
            terms = _terms(errors) | {"mean": values}
            reach = {name: predict_mean(own, printed_size) for name, own in terms.items()}
            yield self_check(*false_alarms(errors, printed_size, _with_reach))
        cell: dict[str, Label] = {**truth, "m": key["m"], "estimator": estimator}
        for name, (value, mcse) in found.items():
            labels = cell | {"parameter": parameter, "statistic": name}
            yield Quantity(labels, value, mcse, reach=reach.get(name))


def covariances(results: Outcomes, *, key: Key) -> Iterator[Quantity]:
    for estimator in ESTIMATORS:
        values = results[estimator][completed(results[estimator])]
        theory, centred = asymptotic_covariance(estimator, key), values - average(values)
        for (i, row), (j, column) in product(enumerate(PARAMETERS), repeat=2):
            cell = {"estimator": estimator, "row": row, "column": column}
            yield Quantity(cell | {"source": "asymptotic"}, theory[i, j])
            value, mcse = covariance(values[:, i], values[:, j])
            reach = predict_mean(centred[:, i] * centred[:, j], MATRIX_REPLICATIONS)
            yield Quantity(cell | {"source": "simulated"}, value, mcse, reach=reach)
    for name in (name for name in results if name.startswith("eq. 2.9")):
        yield Quantity({"formula": name}, average(results[name]))
    yield Quantity({"formula": "eq. 2.4"}, average(results["conditional"][:, 2]))


def null_distribution(results: Outcomes, *, key: Key) -> Iterator[Quantity]:
    statistics = {name: results[name][:, 0] for name in ESTIMATORS}
    for name, values in (statistics | {"cox-solomon": results["cox-solomon"]}).items():
        usable = values[completed(values)]
        found = {
            "mean": mean(usable),
            "m_variance": covariance(key["m"] * usable, usable),
            "kurtosis": shape(usable)["kurtosis"],
        }
        for moment, measure in found.items():
            yield Quantity({"estimator": name, "moment": moment}, *measure)

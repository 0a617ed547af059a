"""Means, variances, biases (eq. 4.1), mean squared errors (eq. 4.2) and covariances."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.measures import Measure, average, covariance, mean
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.montecarlo.resampling import means_in_runs, unseen_extremes
from shortseries.montecarlo.shape import shape
from shortseries.replication.studies.peiris.design import ESTIMATORS, PARAMETERS, Key
from shortseries.replication.summaries import Label, Quantity
from shortseries.replication.verdicts.predictions import SCALES, Prediction


def asymptotic_covariance(estimator: str, key: Key) -> Array:
    """Return the matrix of Section 3, in the order φ, μ, σ²."""
    phi = key["phi"]
    sigma2 = key["sigma2"]
    m = key["m"]
    n = key["n"]
    if estimator == "conditional":
        return np.diag([1 - phi**2, sigma2 / (1 - phi) ** 2, 2 * sigma2**2]) / (m * (n - 1))
    a = m * (phi**2 * (3 - n) + n - 1) / (1 - phi**2) ** 2
    b = m * (1 - phi) * (n - (n - 2) * phi) / sigma2
    c = m * n / (2 * sigma2**2)
    d = m * phi / (sigma2 * (1 - phi**2))
    return np.array([[c, 0, -d], [0, (a * c - d**2) / b, 0], [-d, 0, a]]) / (a * c - d**2)


def measures(results: Outcomes, *, key: Key) -> Iterator[Quantity]:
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
        cell: dict[str, Label] = {**truth, "m": key["m"], "estimator": estimator}
        for name, measure in found.items():
            yield Quantity(cell | {"parameter": parameter, "statistic": name}, *measure)


def covariances(results: Outcomes, *, key: Key) -> Iterator[Quantity]:
    for estimator in ESTIMATORS:
        values = results[estimator][completed(results[estimator])]
        theory = asymptotic_covariance(estimator, key)
        for (i, row), (j, column) in product(enumerate(PARAMETERS), repeat=2):
            cell = {"estimator": estimator, "statistic": "covariance", "row": row, "column": column}
            yield Quantity(cell | {"source": "asymptotic"}, theory[i, j])
            yield Quantity(cell | {"source": "simulated"}, *covariance(values[:, i], values[:, j]))
    for name in (name for name in results if name.startswith("eq. 2.9")):
        yield Quantity({"formula": name}, average(results[name]))
    yield Quantity({"formula": "eq. 2.4"}, average(results["conditional"][:, 2]))


def _terms(ours: Quantity, estimates: Array, centre: Array) -> Array:
    """Return what a measure averages, for each row of estimates of φ, μ and σ²."""
    values = dict(zip(PARAMETERS, estimates.T, strict=True))
    deviations = dict(zip(PARAMETERS, (estimates - centre).T, strict=True))
    if ours["statistic"] == "covariance":
        return deviations[str(ours["row"])] * deviations[str(ours["column"])]
    parameter = str(ours["parameter"])
    errors = values[parameter] - float(ours[parameter])
    return {
        "mean": values[parameter],
        "variance": deviations[parameter] ** 2,
        "bias": errors,
        "mse": errors**2,
    }[str(ours["statistic"])]


def predict(
    results: Outcomes,
    *,
    summarise: Callable[[Outcomes], Iterable[Quantity]],
    size: int,
    group: str,
) -> Iterator[Prediction]:
    """Predict each simulated measure in a run of ``size`` panels."""
    for scale in SCALES:
        scaled: Outcomes = {name: scale * results[name] for name in ESTIMATORS}
        centres = {name: average(own[completed(own)]) for name, own in scaled.items()}
        simulated = [row for row in summarise(scaled) if row.mcse is not None]
        names = [str(row["estimator"]) for row in simulated]
        terms = np.column_stack(
            [_terms(row, scaled[e], centres[e]) for row, e in zip(simulated, names, strict=True)]
        )
        runs = means_in_runs(terms, unseen_extremes(terms), size)
        for column, row in enumerate(simulated):
            yield Prediction.from_runs(row.labelled(group=group), runs.pick(column), scale)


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

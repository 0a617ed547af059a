"""Means, variances, biases (eq. 4.1), mean squared errors (eq. 4.2) and covariances."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from shortseries.montecarlo.measures import average, covariance, mean
from shortseries.montecarlo.outcomes import Outcomes, completed
from shortseries.montecarlo.shape import shape
from shortseries.reporting.rows import Row
from shortseries.studies.peiris.asymptotics import asymptotic_covariance
from shortseries.studies.peiris.design import ESTIMATORS, PARAMETERS


def _measures(key: Row, results: Outcomes) -> Iterator[Row]:
    for estimator, (column, parameter) in product(ESTIMATORS, enumerate(PARAMETERS)):
        values = results[estimator][completed(results[estimator]), column]
        errors = values - key[parameter]
        measures = {
            "mean": mean(values),
            "variance": covariance(values, values),
            "bias": mean(errors),
            "mse": mean(errors**2),
        }
        cell = key | {"estimator": estimator, "parameter": parameter}
        theory = asymptotic_covariance(estimator, key["phi"], key["sigma2"], key["m"], key["n"])
        for statistic, measure in measures.items():
            yield (
                cell
                | {"statistic": statistic, "theory": theory[column, column]}
                | measure._asdict()
            )


def _covariances(key: Row, results: Outcomes) -> Iterator[Row]:
    for estimator in ESTIMATORS:
        values = results[estimator][completed(results[estimator])]
        theory = asymptotic_covariance(estimator, key["phi"], key["sigma2"], key["m"], key["n"])
        for (i, row), (j, column) in product(enumerate(PARAMETERS), repeat=2):
            cell = {"estimator": estimator, "row": row, "column": column}
            yield cell | {"source": "asymptotic", "value": theory[i, j]}
            yield cell | {"source": "simulated"} | covariance(values[:, i], values[:, j])._asdict()
    for name in (name for name in results if name.startswith("eq. 2.9")):
        yield {"formula": name, "value": average(results[name])}
    yield {"formula": "eq. 2.4", "value": average(results["conditional"][:, 2])}


def _null_distribution(key: Row, results: Outcomes) -> Iterator[Row]:
    statistics = {name: results[name][:, 0] for name in ESTIMATORS}
    for name, values in (statistics | {"cox-solomon": results["cox-solomon"]}).items():
        usable = values[completed(values)]
        measures = {
            "mean": mean(usable),
            "m_variance": covariance(key["m"] * usable, usable),
            "kurtosis": shape(usable)["kurtosis"],
        }
        for moment, measure in measures.items():
            yield {"estimator": name, "moment": moment} | measure._asdict()


def summarise(key: Row, results: Outcomes, settings: dict[str, Any]) -> Iterator[Row]:
    if "covariances" in key:
        return _covariances(key, results)
    return _null_distribution(key, results) if "null" in key else _measures(key, results)

"""Each estimator's measures in one cell: the usual ones, those asked for, and users' own.

With several coefficients, each measure averages them.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.exceptions import InputError
from shortseries.montecarlo.measures import Measure, average, mean, pitman_closeness, rmse
from shortseries.montecarlo.outcomes import STATUS, Outcomes, completed
from shortseries.replication.studies.custom.design import Key
from shortseries.replication.studies.custom.own_functions import real_numbers
from shortseries.replication.studies.custom.simulation import true_values
from shortseries.replication.studies.user_functions import Function
from shortseries.replication.studies.worker import CallError, Calls, workers
from shortseries.replication.summaries import Label, Quantity
from shortseries.status import Status

_BOOTSTRAP_SAMPLES = 200
# Methods that are the same algebraically differ by rounding, which must count as a tie.
_TIE = 1e-7


class Replications(NamedTuple):
    """One estimator's fits that gave an estimate, each as (replications, parameters)."""

    estimate: Array
    truth: Array
    se: Array
    lower: Array
    upper: Array


def empirical_se(fits: Replications) -> Measure[float]:
    """Measure the estimates' standard deviation (Morris, White and Crowther, 2019, Table 6)."""
    count = len(fits.estimate)
    squares = ((fits.estimate - average(fits.estimate)) ** 2).mean(axis=1)
    return rmse(np.sqrt(squares * count / (count - 1))) if count > 1 else Measure(np.nan, np.nan)


def model_se(fits: Replications) -> Measure[float]:
    """Measure the root mean square of the stated standard errors, over the fits that have them."""
    stated = np.sqrt((fits.se**2).mean(axis=1))
    return rmse(stated[np.isfinite(stated)])


BUILT_IN = {"empirical_se": empirical_se, "model_se": model_se}


def _read_values(returned: object) -> Array:
    return real_numbers("the measure", returned)


def own_measure(
    function: Function, fits: Replications, cell: Mapping[str, object]
) -> Measure[float]:
    """Average a function's value for each replication, or bootstrap its one value for them all."""
    count, parameters = fits.estimate.shape
    if not count:
        return Measure(np.nan, np.nan)

    def values_at(rows: Indices | slice) -> Array:
        columns = {name: own[rows] for name, own in fits._asdict().items()}
        offered = {name: own[:, 0] if parameters == 1 else own for name, own in columns.items()}
        (answer,) = workers[function].ask(Calls([0], None, {}, {**cell, **offered}, _read_values))
        if isinstance(answer, CallError):
            raise InputError(f"the measure {function.name} {answer}")
        return answer

    values = values_at(slice(None))
    if values.shape in ((count,), (count, parameters)):
        return mean(values.reshape(count, -1).mean(axis=1))
    if values.ndim:
        raise InputError(
            f"the measure {function.name} returned the shape {values.shape}; it must return one "
            f"number, or one for each of the {count} replications"
        )
    rng = np.random.default_rng(0)
    resampled = [values_at(rows) for rows in rng.integers(count, size=(_BOOTSTRAP_SAMPLES, count))]
    return Measure(float(values), float(np.std(resampled, ddof=1)))


def _further(
    results: Outcomes, name: str, key: Key, measures: list[str | Function]
) -> Iterator[tuple[str, Measure[float]]]:
    """Yield the measures that the study asks for, of one estimator."""
    kept = completed(results[name])
    estimate = results[name][kept]
    stated = (results[f"{name} {part}"][kept] for part in ("se", "lower", "upper"))
    fits = Replications(estimate, np.tile(true_values(key), (len(estimate), 1)), *stated)
    cell = {"n": key["n"], **key.get("arguments", {})}
    for measure in measures:
        if isinstance(measure, str):
            yield measure, BUILT_IN[measure](fits)
        else:
            yield measure.name, own_measure(measure, fits, cell)


def summarise(
    results: Outcomes, *, key: Key, estimators: list[str], further: list[str | Function]
) -> Iterator[Quantity]:
    cell: dict[str, Label] = {
        "process": key["process"],
        "design": key["design"],
        "n": key["n"],
        "parameter": key["parameter"],
        **key.get("arguments", {}),
    }
    errors = {name: results[name] - true_values(key) for name in estimators}
    distances = {name: np.sqrt((errors[name] ** 2).mean(axis=1)) for name in estimators}
    reference = next(iter(distances.values()))
    for name, distance in distances.items():
        kept = completed(distance)
        both = completed(distance, reference)
        on_edge = results[name + STATUS] == Status.BOUNDARY.code
        if key["process"] in ("ar1", "ma1"):
            on_edge |= np.abs(results[name][:, 0]) >= 1
        tied = np.where(np.abs(distance - reference) < _TIE, reference, distance)
        measures = {
            "bias": mean(errors[name][kept].mean(axis=1)),
            "rmse": rmse(distance[kept]),
            "closeness": (
                pitman_closeness(tied[both], reference[both], 0)
                if both.any()
                else Measure(np.nan, np.nan)
            ),
            "boundary": mean(on_edge[kept]),
        }
        for statistic in ("coverage", "coefficient_coverage"):
            shares = results[f"{name} {statistic}"][kept]
            measures[statistic] = mean(shares[~np.isnan(shares)])
        if further:
            measures.update(_further(results, name, key, further))
        for statistic, measure in measures.items():
            yield Quantity(cell | {"estimator": name, "statistic": statistic}, *measure)

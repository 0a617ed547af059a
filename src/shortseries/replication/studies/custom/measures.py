"""The measures that a study can ask for: two standard errors, and users' own functions."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.exceptions import InputError
from shortseries.montecarlo.measures import Measure, average, mean, rmse
from shortseries.replication.studies.custom.answers import real_numbers
from shortseries.replication.studies.user_functions import Function
from shortseries.replication.studies.worker import CallError, Calls, workers

_BOOTSTRAP_SAMPLES = 200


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

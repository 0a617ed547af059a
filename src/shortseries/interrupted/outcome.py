"""What is modelled: the series, perhaps as a rate and in logs, less the mean of its controls."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.data.conversion import (
    as_floats,
    column_list,
    column_named,
    refuse_infinite,
    refuse_repeated,
)
from shortseries.data.regressors import as_table, feedback_of, lag_of
from shortseries.data.series import SeriesData, series_data
from shortseries.data.types import Regressors, Time, Values
from shortseries.exceptions import InputError


@dataclass(frozen=True)
class Outcome:
    """One series with its ``controls`` and its ``exposure``, by name and in order of time."""

    data: SeriesData
    controls: dict[str, Array]
    exposure: dict[str, Array]
    log: bool

    @property
    def name(self) -> str:
        """The name of the series, or of its rate."""
        return " / ".join([self.data.name or "y", *self.exposure])

    @cached_property
    def divisor(self) -> Array:
        return next(iter(self.exposure.values()), np.ones(self.data.timeline.length))

    @property
    def rate(self) -> Array:
        """The series over its exposure, which is 1 if there is none."""
        return self.data.y[0] / self.divisor

    def _scaled(self, values: Array) -> Array:
        return np.log(values) if self.log else values

    @cached_property
    def _mean_of_controls(self) -> Array:
        """A time is missing if any control is, since the mean of the others would jump there."""
        scaled = [self._scaled(control) for control in self.controls.values()]
        return np.mean(scaled, axis=0) if scaled else np.zeros(self.data.timeline.length)

    @property
    def modelled(self) -> Array:
        return self._scaled(self.rate) - self._mean_of_controls

    def as_rate(self, modelled: Array | float) -> Array:
        """Undo the controls and the log. At 0 this gives the controls' own mean."""
        scaled = modelled + self._mean_of_controls
        return np.exp(scaled) if self.log else scaled


def _named_values(role: str, given: Values | Mapping[str, Values], n: int) -> dict[str, Values]:
    """Split one series of n values, or several, into columns, each with a name."""
    if isinstance(given, Mapping):
        return {str(name): values for name, values in given.items()}
    columns: list[Values]
    if isinstance(given, pd.DataFrame):
        columns = [column for _, column in given.items()]
    elif isinstance(given, list | tuple) and np.ndim(given[0]):
        columns = list(given)
    elif isinstance(given, np.ndarray) and given.ndim == 2:
        columns = list(given.T if len(given) == n else given)
    else:
        columns = [given]
    names = [getattr(column, "name", None) for column in columns]
    if not all(isinstance(name, str) and names.count(name) == 1 for name in names):
        names = [f"{role} {number + 1}" for number in range(len(columns))]
        names = names if len(names) > 1 else [role]
    return dict(zip(map(str, names), columns, strict=True))


def _in_order(name: str, values: Values, series: SeriesData) -> Array:
    """Put further values in order of time. A Series is matched by label, and an array by place."""
    numbers = as_floats(name, values)
    if isinstance(values, pd.Series):
        rows = series.rows_of(name, values.index)[: series.timeline.length]
        numbers = np.where(rows >= 0, numbers[rows], np.nan)
    elif numbers.shape == (len(series.rows),):
        numbers = series.timeline.arrange(numbers)
    else:
        raise InputError(
            f"{name} needs {len(series.rows)} values, one for each time, but has the shape "
            f"{numbers.shape}"
        )
    refuse_infinite(name, numbers, series.timeline.index)
    return numbers.copy()


def _column_names(given: Regressors | Time) -> list[str]:
    return column_list(given, rows=-1) or []


def _further_series(
    role: str, given: Regressors, data: pd.DataFrame | None, series: SeriesData
) -> dict[str, Array]:
    """Read the controls or the exposure, from the columns of ``data`` or from their values."""
    if given is None or (isinstance(given, list | tuple) and not given):
        return {}
    columns: Mapping[str, Values]
    if names := _column_names(given):
        if data is None:
            raise InputError(f"{role} names columns, so data= must be a DataFrame that has them")
        refuse_repeated([series.name or "", *names])
        columns = {name: column_named(as_table(data), name).to_numpy() for name in names}
    else:
        columns = _named_values(role, cast(Values, given), len(series.rows))
    return {name: _in_order(name, values, series) for name, values in columns.items()}


def _refuse_unless_positive(name: str, values: Array, series: SeriesData, why: str) -> None:
    (wrong,) = np.nonzero(values <= 0)
    if len(wrong):
        (when,) = series.timeline.texts(wrong[:1])
        raise InputError(f"{name} is {values[wrong[0]]:g} at {when}, but {why}")


def _refuse_lagged_outcome(series: SeriesData) -> None:
    lags = (lag_of(x, series.y[0]) for x in series.regressors.x.T)
    if feedback_of(series.regressors.encoding) or min(lags, default=np.inf) < np.inf:
        raise InputError(
            "a regressor is the outcome's own past, which would carry the effect forward and hide "
            "it. Leave it out: the AR(1) errors already allow for dependence on the past"
        )


def outcome_of(
    y: Values | str,
    exog: Regressors,
    data: pd.DataFrame | None,
    time: Time,
    *,
    control: Regressors,
    exposure: Regressors,
    log: bool,
) -> Outcome:
    """Read and check the data of ``fit_interrupted``."""
    if not isinstance(log, bool | np.bool_):
        raise InputError(f"log must be True or False, not {log!r}")
    searched = data
    if isinstance(data, pd.DataFrame) and isinstance(y, str):
        # A control or an exposure is never taken for the time.
        further = {*_column_names(control), *_column_names(exposure)}
        used = {*_column_names(exog), *_column_names(time)}
        unused = [name for name in further - used if name not in y]
        searched = data.drop(columns=unused, errors="ignore")
    series = series_data(y, exog, data=searched, time=time)
    if series.batch is not None:
        raise InputError(
            "fit_interrupted is for one series. For a batch, use fit_regression with "
            'errors="ar1", trend="ct", the interruption and inference="calibrated"'
        )
    _refuse_lagged_outcome(series)

    controls = _further_series("control", control, data, series)
    exposures = _further_series("exposure", exposure, data, series)
    if len(exposures) > 1:
        raise InputError("exposure must be one series")
    for name, values in exposures.items():
        _refuse_unless_positive(name, values, series, "an exposure must be positive")
    if log:
        why = "a log needs positive values; leave out the log, or add up longer periods"
        for name, values in ((series.name or "y", series.y[0]), *controls.items()):
            _refuse_unless_positive(name, values, series, why)
    return Outcome(series, controls, exposures, bool(log))

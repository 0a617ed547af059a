"""What is modelled: the series or its rate, perhaps as a log or a logit, less its controls."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Mask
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
from shortseries.models.counts import IDENTITY, LOG, LOGIT, Link
from shortseries.options import switch

_ROUNDING_OF_A_COUNT = 1e-6


@dataclass(frozen=True)
class Outcome:
    """One series with its ``controls`` and its ``exposure``, by name and in order of time.

    Under the logit ``link`` the exposure is the number of trials.
    """

    data: SeriesData
    controls: dict[str, Array]
    exposure: dict[str, Array]
    link: Link
    is_counted: bool

    @property
    def in_logs(self) -> bool:
        """Whether the effects are logs of ratios, of the rate or of its odds."""
        return self.link != IDENTITY

    @property
    def own_name(self) -> str:
        return self.data.name or "y"

    @property
    def name(self) -> str:
        """The name of the series, or of its rate."""
        return " / ".join([self.own_name, *self.exposure])

    @cached_property
    def divisor(self) -> Array:
        return next(iter(self.exposure.values()), np.ones(self.data.timeline.length))

    @property
    def rate(self) -> Array:
        """The series over its exposure, which is 1 if there is none."""
        return self.data.y[0] / self.divisor

    @cached_property
    def offset(self) -> Array:
        """The controls' mean. It is missing if any is, since the others' mean would jump there."""
        scaled = [self.link.of(control) for control in self.controls.values()]
        return np.mean(scaled, axis=0) if scaled else np.zeros(self.data.timeline.length)

    @property
    def modelled(self) -> Array:
        """The rate on the link's scale, less the controls. A count of 0 gives minus infinity."""
        return self.link.of(self.rate) - self.offset

    def as_rate(self, modelled: Array | float) -> Array:
        """Undo the controls and the link. At 0 this gives the controls' own mean."""
        return self.link.inverse(modelled + self.offset)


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


def _column_names(given: Regressors | Time | float) -> list[str]:
    return [] if isinstance(given, int | float) else column_list(given, rows=-1) or []


def _further_series(
    role: str, given: Regressors | float, data: pd.DataFrame | None, series: SeriesData
) -> dict[str, Array]:
    """Read the controls or the exposure, from the columns of ``data`` or from their values."""
    if given is None or (isinstance(given, list | tuple) and not given):
        return {}
    if isinstance(given, int | float | np.number) and role == "trials":
        return {role: np.full(series.timeline.length, float(given))}
    columns: Mapping[str, Values]
    if names := _column_names(given):
        if data is None:
            raise InputError(f"{role} names columns, so data= must be a DataFrame that has them")
        refuse_repeated([series.name or "", *names])
        columns = {name: column_named(as_table(data), name).to_numpy() for name in names}
    else:
        columns = _named_values(role, cast(Values, given), len(series.rows))
    return {name: _in_order(name, values, series) for name, values in columns.items()}


def _refuse(is_wrong: Mask, name: str, values: Array, series: SeriesData, why: str) -> None:
    (wrong,) = np.nonzero(is_wrong)
    if len(wrong):
        (when,) = series.timeline.texts(wrong[:1])
        raise InputError(f"{name} is {values[wrong[0]]:g} at {when}, but {why}")


def _refuse_unless_counts(name: str, values: Array, series: SeriesData) -> None:
    is_wrong = (values < 0) | (np.abs(values - values.round()) > _ROUNDING_OF_A_COUNT)
    why = "a count is a whole number from 0 up; give the count itself, and not a rate or a share"
    _refuse(is_wrong, name, values, series, why)


def _checked_trials(name: str, trials: Array, series: SeriesData) -> Array:
    """A time with no trials says nothing, and so is missing."""
    _refuse_unless_counts(name, trials, series)
    _refuse(series.y[0] > trials, series.name or "y", series.y[0], series, f"{name} is fewer")
    return np.where(trials > 0, trials, np.nan)


def _refuse_values(outcome: Outcome) -> None:
    """Refuse values that the outcome's scale cannot take."""
    series, y = outcome.data, outcome.data.y[0]
    for name, values in outcome.exposure.items():
        _refuse(values <= 0, name, values, series, "an exposure must be positive")
    if outcome.is_counted:
        _refuse_unless_counts(outcome.own_name, y, series)
    elif outcome.link == LOG:
        why = "a log needs positive values; leave out the log, or if these are counts set counts"
        _refuse(y <= 0, outcome.own_name, y, series, why)
    why = "a control's log needs positive values; add up several controls, or longer periods"
    if outcome.link == LOGIT:
        why = "with trials a control must be a proportion, above 0 and below 1"
    for name, values in outcome.controls.items() if outcome.in_logs else ():
        _refuse((values <= 0) | (values >= outcome.link.largest), name, values, series, why)


def link_of(*, log: bool, counts: bool, has_exposure: bool, has_trials: bool) -> Link:
    """Check the options that choose the scale."""
    log, counts = switch("log", log), switch("counts", counts)
    if has_trials and (log or has_exposure):
        raise InputError("with trials the log of the odds is modelled; leave out log and exposure")
    if has_trials:
        return LOGIT
    return LOG if log or counts else IDENTITY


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
    trials: Regressors | int,
    log: bool,
    counts: bool,
) -> Outcome:
    """Read and check the data of ``fit_interrupted``."""
    has_trials = trials is not None
    link = link_of(log=log, counts=counts, has_exposure=exposure is not None, has_trials=has_trials)
    role, size = ("trials", trials) if has_trials else ("exposure", exposure)
    searched = data
    if isinstance(data, pd.DataFrame) and isinstance(y, str):
        # A control or an exposure is never taken for the time.
        further = {*_column_names(control), *_column_names(size)}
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
    sizes = _further_series(role, size, data, series)
    if len(sizes) > 1 or (has_trials and not sizes):
        raise InputError(f"{role} must be one series")
    if has_trials:
        sizes = {name: _checked_trials(name, values, series) for name, values in sizes.items()}
    outcome = Outcome(series, controls, sizes, link, is_counted=bool(counts) or has_trials)
    _refuse_values(outcome)
    return outcome

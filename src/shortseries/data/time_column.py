"""The time of a pandas object's rows: as ``time=`` says, from its index, or from a column."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import cast

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.conversion import column_list, column_named, with_levels
from shortseries.data.labels import rows_for
from shortseries.data.time.candidates import (
    SAMPLE,
    Evidence,
    evidence_for,
    holds_dates,
    join_time_columns,
)
from shortseries.data.time.detection import (
    NO_TIME,
    DetectedTime,
    Wording,
    assess_labels,
    detect_time,
)
from shortseries.data.time.faults import MixedTimesError, TimeError, UnclearDatesError
from shortseries.data.time.numeric_dates import are_years
from shortseries.data.time.parsing import timeline_of
from shortseries.data.time.spellings import spelling_of
from shortseries.data.time.timeline import Timeline
from shortseries.data.types import Time
from shortseries.data.vocabulary import unit_named
from shortseries.exceptions import InputError

_CURES: dict[type[TimeError], str] = {
    UnclearDatesError: "Convert them with pandas.to_datetime",
    MixedTimesError: "Keep those of one frequency",
}


class UnusableTimeError(InputError):
    """The labels are times, but give no even grid."""


def _wording(place: str) -> Wording:
    return Wording(f"{place} {{}}".format, "time=", "time=False")


@contextmanager
def naming_positions(place: str = "position") -> Iterator[None]:
    """Turn a fault in a time into an error that names its position, and a cure."""
    try:
        yield
    except TimeError as fault:
        cure = _CURES.get(type(fault), "time=False ignores the times")
        cause = fault.explain(_wording(place).row)
        where = f"{fault.column or 'the times'}, {place} {fault.position}"
        raise UnusableTimeError(f"{where}: {cause}. {cure}") from None


def is_time(index: pd.Index) -> bool:
    """Say whether an index holds times. Numbers need a name, as sorting shuffles row labels."""
    if isinstance(index, pd.MultiIndex) or (index.name is None and index.dtype.kind in "iuf"):
        return False
    if unit_named(index.name, loosely=True) or holds_dates(index):
        return True
    if index.inferred_type != "string":
        return False
    return are_years(np.array([spelling_of(label).part for label in index[:SAMPLE]]))


def time_of_labels(labels: pd.Index, place: str, order: str | None = None) -> DetectedTime:
    """Place labels that look like times: an index, or the headers that many series share."""
    evidence = evidence_for(labels[:SAMPLE].to_series(), loosely=True)
    if evidence is None or evidence == Evidence.VALUES:
        evidence = Evidence.DATES
    with naming_positions(place):
        return assess_labels(
            labels, evidence, _wording(place), order=order, shared=place != "position"
        )


def _stated(index: pd.Index, frame: pd.DataFrame | None, time: Time) -> tuple[pd.Index, list[str]]:
    """Return the labels that ``time`` states, and the columns that it names."""
    if time is True:
        return join_time_columns(with_levels(index, None)), []
    if names := column_list(time, len(index)):
        both = with_levels(index, frame)
        return join_time_columns(
            pd.concat([column_named(both, name) for name in names], axis=1)
        ), names
    if isinstance(time, pd.Series) and not isinstance(index, pd.RangeIndex):
        time = time.iloc[rows_for("time", index, time.index)]
    if np.asarray(time).shape != (len(index),):
        raise InputError(f"time must name a column, or give a time for each of {len(index)} rows")
    return pd.Index(cast(Sequence[Hashable], time)), []


def time_of_rows(
    index: pd.Index,
    time: Time,
    frame: pd.DataFrame | None = None,
    *,
    searched: pd.DataFrame | None = None,
    regressors: Collection[str] = (),
    series: Indices | None = None,
) -> DetectedTime:
    """Find the time of some rows, from ``time``, their index or the columns of ``searched``.

    ``time`` may name columns of ``frame``. ``regressors`` are the columns that the model uses, and
    ``series`` says which series each row of a panel belongs to.
    """
    if isinstance(time, Timeline):
        return DetectedTime(time, [], [])
    if time is False or not len(index):
        return NO_TIME
    with naming_positions():
        if time is not None:
            labels, names = _stated(index, frame, time)
            return DetectedTime(timeline_of(labels, series), names, [])
        if is_time(index):
            return time_of_labels(index, "position")
        if isinstance(index, pd.MultiIndex):
            searched = with_levels(index, searched)
        if searched is None:
            return NO_TIME
        table = searched.loc[:, ~searched.columns.duplicated()]
        sample = table.iloc[:SAMPLE]
        wording = _wording("position")
        return detect_time(sample, lambda names: table[names], wording, regressors, series)

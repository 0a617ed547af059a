"""One series or a batch, with its regressors, as arrays in order of time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices
from shortseries.data.conversion import as_floats, column_list, index_of, refuse_infinite
from shortseries.data.labels import is_unlabelled, match_labels, rows_for
from shortseries.data.named_columns import NamedModel
from shortseries.data.regressors import (
    ColumnEncoding,
    EncodedRegressors,
    as_table,
    has_names,
    needed_columns,
    regressor_table,
)
from shortseries.data.time.candidates import holds_dates
from shortseries.data.time.detection import POOLED, DetectedTime
from shortseries.data.time.timeline import Timeline
from shortseries.data.time_column import UnusableTimeError, is_time, time_of_rows
from shortseries.data.types import Regressors, Time, Values
from shortseries.data.wide_tables import LongTableError, wide_table
from shortseries.exceptions import InputError
from shortseries.options import listed
from shortseries.threads import in_turn


@dataclass(frozen=True)
class SeriesData:
    """One series or a batch with its regressors, in order of time and with NaN at the gaps.

    Attributes:
        y: The values, as (series, times).
        rows: The labels of the user's rows, in the user's order.
        batch: The labels of a batch's series, or None for one series.
        notes: All that was assumed in reading the data.
    """

    y: Array
    regressors: EncodedRegressors
    timeline: Timeline
    rows: pd.Index
    batch: pd.Index | None
    name: str | None
    notes: list[str]

    @property
    def observed_places(self) -> Indices:
        """The places in time at which some series has a value, and so has every regressor."""
        is_missing = np.isnan(self.y).all(axis=0) | np.isnan(self.regressors.x).any(axis=1)
        return np.flatnonzero(~is_missing)

    def rows_of(self, name: str, labels: pd.Index) -> Indices:
        """Find each time's row among further values of the user's, or -1. Future rows follow."""
        n, timeline = len(self.rows), self.timeline
        own: Indices
        future: Indices
        by_position = is_unlabelled(labels) and self.rows.dtype.kind not in "iu"
        if by_position or (is_unlabelled(self.rows) and labels.dtype.kind not in "iu"):
            by_position = not (timeline.grid and is_time(labels))
        if by_position or not len(labels):
            if len(labels) < n:
                raise InputError(f"{name} has {len(labels)} rows, but {n} are needed")
            own = np.arange(n)
            future = np.arange(n, len(labels))
        else:
            timed = timeline.grid and is_time(labels)
            own = rows_for(name, timeline.given if timed else self.rows, labels)
            future = np.arange(own.max() + 1, len(labels))
            if timed and len(labels) > n and labels.is_unique:
                future = match_labels(timeline.future(len(labels) - n), labels)
                future = future[: np.append(future, -1).argmin()]
        placed = np.full(timeline.length, -1)
        placed[timeline.places] = own
        return np.append(placed, future)

    def _future_rows(self, table: pd.DataFrame, h: int) -> pd.DataFrame:
        """Pick the rows of future regressors, by their times if they have any."""
        wanted = self.timeline.future(h)
        labels = table.index
        # Arrow's text cannot be compared with periods, but Python's can.
        are_wanted = len(labels) == h and labels.astype(object).isin(wanted).all()
        if self.timeline.grid and wanted.name in table:
            labels = pd.Index(table[wanted.name])
        elif not is_time(labels) and not are_wanted:
            return table
        elif not self.timeline.grid and is_time(labels):
            return table.sort_index()
        # Rows of the sample can be a scenario for the future.
        if len(labels) == h and (match_labels(labels, self.timeline.index) >= 0).all():
            return table
        return table.iloc[rows_for("exog", wanted, labels)]

    @in_turn
    def future_x(self, h: int, exog: Regressors) -> Array:
        """Return the user's regressors at the next h times."""
        needed = self.regressors.encoding.needed
        if exog is None and not self.regressors.encoding.names:
            return np.empty((h, 0))
        if isinstance(exog, pd.Series) and needed and set(needed) <= set(map(str, exog.index)):
            exog = dict(exog)
        table = pd.DataFrame(index=range(h)) if exog is None else as_table(exog)
        by_name = self.regressors.by_name and has_names(exog) and not is_unlabelled(table.columns)
        table = needed_columns(self._future_rows(table, h), needed, by_name, h)
        if len(table) != h:
            raise InputError(f"exog needs {h} rows, one for each time, but has shape {table.shape}")
        places = self.timeline.length + np.arange(h)
        x = self.regressors.encoding.future(table, places, np.zeros(h, dtype=int))
        if np.isnan(x).any():
            raise InputError(f"exog must give the next {h} values of: {listed(needed)}")
        return x


def _rows_time(find: Callable[[], DetectedTime], time: Time, timed: bool) -> DetectedTime:
    """Find the time. A model that does not depend on the rows' order can do without a bad one."""
    try:
        return find()
    except UnusableTimeError as error:
        if timed or time is not None:
            raise
        return DetectedTime(None, [], [POOLED.format(error)])


def _numbers(series: Values) -> tuple[Array, str | None]:
    name = str(series.name) if isinstance(series, pd.Series) and series.name is not None else None
    values = as_floats(name or "y", series).ravel().copy()
    refuse_infinite(name or "y", values, index_of(series, len(values)))
    return values[None], name


def _in_order(
    values: Array,
    regressors: EncodedRegressors,
    found: DetectedTime,
    rows: pd.Index,
    batch: pd.Index | None,
    name: str | None,
) -> SeriesData:
    timeline = found.timeline or Timeline(rows)
    y = timeline.arrange(values, 1)
    x = timeline.arrange(regressors.x)
    notes = found.notes + timeline.notes()
    return SeriesData(y, regressors._replace(x=x), timeline, rows, batch, name, notes)


def _of_columns(model: NamedModel, time: Time, timed: bool) -> SeriesData:
    """Read a series and its regressors from the columns of a frame."""
    rows = model.data.index
    found = _rows_time(partial(model.time, rows, time), time, timed)
    places = (found.timeline or Timeline(rows)).places
    y, regressors = model.encode(places, np.zeros(len(rows), dtype=int))
    values, name = _numbers(y)
    return _in_order(values, regressors, found, rows, None, name)


def _of_values(
    y: Values, exog: Regressors, time: Time, constant: bool, timed: bool, found: DetectedTime | None
) -> SeriesData:
    """Read a series or a batch from its values. ``found`` is the time of a table's columns."""
    values = as_floats("y", y)
    batch = None
    name = None
    if values.ndim not in (1, 2) or not values.size:
        raise InputError(f"y must be a series (n,) or a batch (R, n), but has shape {values.shape}")
    if values.ndim == 1 or values.shape[1] == 1:
        rows = index_of(y, len(values))
        values, name = _numbers(y)
    else:
        batch = index_of(y, len(values))
        rows = y.columns if isinstance(y, pd.DataFrame) else pd.RangeIndex(values.shape[1])
    table = None
    if exog is not None:
        table = as_table(exog)
        both_have_labels = not (is_unlabelled(rows) or is_unlabelled(table.index))
        by_label = isinstance(y, pd.Series) or both_have_labels
        table = regressor_table(exog, rows, by_label)
        if not by_label and is_unlabelled(rows) and is_time(table.index):
            rows, found = table.index, None
    found = found or _rows_time(partial(time_of_rows, rows, time, table), time, timed)
    if table is None:
        regressors = EncodedRegressors(
            np.empty((len(rows), 0)), ColumnEncoding({}, None), True, constant
        )
    else:
        table = table.drop(columns=found.columns, errors="ignore")
        columns = ColumnEncoding.of(table, constant)
        regressors = EncodedRegressors(columns.matrix(table), columns, has_names(exog), constant)
    return _in_order(values, regressors, found, rows, batch, name)


def _lone_series(frame: pd.DataFrame, time: Time) -> str | None:
    """Name the one column that is not a time, in a table such as (date, sales)."""
    stated = column_list(time, len(frame)) or []
    if frame.shape[1] > len(stated) + 2:
        return None
    others = [n for n, c in frame.items() if n not in stated and not holds_dates(pd.Index(c))]
    return others[0] if len(others) == 1 and isinstance(others[0], str) else None


@in_turn
def series_data(
    y: Values | str,
    exog: Regressors = None,
    *,
    data: pd.DataFrame | None = None,
    time: Time = None,
    constant: bool = True,
    timed: bool = True,
) -> SeriesData:
    """Read a regression's data.

    ``constant`` says whether the model has one, and ``timed`` whether it depends on the rows'
    order.
    """
    if isinstance(y, str):
        return _of_columns(NamedModel.of(y, exog, data, constant), time, timed)
    if data is not None:
        raise InputError("with data=, y must be the name of a column, or a formula")
    if not isinstance(y, pd.DataFrame):
        return _of_values(y, exog, time, constant, timed, None)
    if y.shape[1] == 1:
        return _of_values(y.iloc[:, 0], exog, time, constant, timed, None)
    if name := _lone_series(y, time):
        return _of_columns(NamedModel.of(name, exog, y, constant), time, timed)
    try:
        table, timeline, notes = wide_table(y, time)
    except LongTableError as error:
        raise InputError(
            f"y is a table, but {error}. Name its series: fit_regression(name, data=frame)"
        ) from None
    return _of_values(table, exog, time, constant, timed, DetectedTime(timeline, [], notes))

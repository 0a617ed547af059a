"""A table with one row a series: which columns are its times, and which name the series."""

import math
from collections.abc import Hashable
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.data.conversion import column_list, with_own_type
from shortseries.data.time.candidates import (
    DATED,
    header_kind,
    holds_dates,
    numbers_in,
    time_headers,
)
from shortseries.data.time.numeric_dates import are_years
from shortseries.data.time.parsing import timeline_of
from shortseries.data.time.spellings import spelling_of
from shortseries.data.time.timeline import Timeline
from shortseries.data.time_column import is_time, naming_positions, time_of_labels
from shortseries.data.types import Time
from shortseries.data.vocabulary import names_identifier, names_occasion, names_summary, names_time
from shortseries.exceptions import InputError
from shortseries.options import listed

_MERE_NUMBERING = ("column#", "v#", "var#")
# In a small table of scores, two columns can have distinct pairs by chance. So a table is not taken
# for a long one if it is tiny, and if it is small it must have more of its keys' possible pairs.
_FEWEST_LONG_ROWS = 12
_SMALL_TABLE = 30
_PAIRS_A_ROW = 2
_PAIRS_A_ROW_IF_SMALL = 1.25
_MOST_KEY_COLUMNS = 12
# A rounded total may miss by this share of its column's standard deviation.
_ROUNDING_SLACK = 0.02


class LongTableError(InputError):
    """The table has one row an observation, where one row a series was expected."""


class UnclearColumnError(InputError):
    """A column of numbers stands among the times, and may or may not be one."""


class WideTable(NamedTuple):
    """A wide table's ``values`` in the order of its columns, which the ``timeline`` places."""

    values: pd.DataFrame
    timeline: Timeline
    notes: list[str]


def _keys_of_a_long_table(frame: pd.DataFrame) -> tuple[object, object] | None:
    """Find two columns that repeat, never repeat together, and have most of their pairs."""
    if len(frame) < _FEWEST_LONG_ROWS:
        return None
    repeating = [
        position
        for position, (_, column) in enumerate(frame.iloc[:, :_MOST_KEY_COLUMNS].items())
        if 1 < column.nunique() <= len(frame) / 2 and column.notna().all()
    ]
    room = len(frame) * (_PAIRS_A_ROW_IF_SMALL if len(frame) < _SMALL_TABLE else _PAIRS_A_ROW)
    for pair in combinations(repeating, 2):
        keys = frame.iloc[:, list(pair)]
        if not keys.duplicated().any() and math.prod(keys.nunique()) <= room:
            return keys.columns[0], keys.columns[1]
    return None


def _holds_times(column: pd.Series) -> bool:
    """Say whether a column holds dates, or has a time's name and repeated or whole values."""
    if holds_dates(pd.Index(column)):
        return True
    if not names_time(column.name):
        return False
    return bool(column.nunique() <= len(column) / 2 or (numbers_in(column) % 1 == 0).all())


def _refuse_long(frame: pd.DataFrame) -> None:
    if named := [name for name, column in frame.items() if _holds_times(column)]:
        raise LongTableError(f"the column {named[0]} holds times, so a row is not a series")
    if keys := _keys_of_a_long_table(frame):
        first, second = keys
        raise LongTableError(f"each row is one pair of {first} and {second}, and not a series")


def _is_text(column: pd.Series) -> bool:
    if column.dtype.kind in "biuf" or not column.count():
        return False
    return bool(pd.to_numeric(column.astype(object), errors="coerce").count() <= column.count() / 2)


def _sums_up(column: pd.Series, others: pd.DataFrame) -> bool:
    """Say whether a column is the sum or the mean of the others."""
    others = others.apply(pd.to_numeric, errors="coerce")
    slack = _ROUNDING_SLACK * np.nan_to_num(column.std())
    return any(
        np.allclose(column, summary, rtol=0, atol=slack, equal_nan=True)
        for summary in (others.sum(axis=1), others.mean(axis=1))
    )


def _labels_rows(name: object, column: pd.Series, first: bool) -> bool:
    """Say whether a column names the series, or is a first column that counts them."""
    counts_rows = (
        first
        and column.dtype.kind in "iuf"
        and len(column) > 3
        and (column.diff().iloc[1:] == 1).all()
    )
    return bool(names_identifier(name) or _holds_times(column) or counts_rows)


def _series_labels(frame: pd.DataFrame, labels: list[Hashable]) -> pd.Index:
    """Label the series by the index, or else by the first column of labels that is unique."""
    if not labels or not isinstance(frame.index, pd.RangeIndex):
        return frame.index
    name = next((name for name in labels if frame[name].is_unique), None)
    if name is None:
        repeated = frame[labels[0]][frame[labels[0]].duplicated()].iloc[0]
        raise LongTableError(f"{repeated} is a duplicate in the column {labels[0]}")
    return pd.Index(frame[name])


def _outside(headers: pd.Index, times: list[Hashable], others: list[Hashable]) -> list[Hashable]:
    """Return the ``others`` that neither name an occasion, such as pre, nor lie between two."""
    occasions = [name for name in others if names_occasion(name)]
    known = headers.get_indexer(pd.Index(times + occasions))
    between = headers[known.min() : known.max() + 1] if occasions else headers[:0]
    return [name for name in others if name not in between]


def _placed(
    values: pd.DataFrame, headers: pd.Index, notes: list[str], order: str | None
) -> WideTable:
    found = time_of_labels(headers, "column", order)
    return WideTable(values, found.timeline or Timeline(headers), notes + found.notes)


def _by_headers(frame: pd.DataFrame, order: str | None) -> WideTable:
    """Sort the columns into times, labels of the series, and summaries that are left out."""
    first = frame.iloc[:, 0]
    heads_rows = header_kind(first.name) != DATED and (
        _is_text(first) or _labels_rows(first.name, first, first=True)
    )
    times = time_headers(frame.columns[1:] if heads_rows else frame.columns)
    if not times or header_kind(times[0]).affix in _MERE_NUMBERING:
        _refuse_long(frame)
    labels: list[Hashable] = []
    left_out: list[Hashable] = []
    unknown: list[Hashable] = []
    for name, column in frame.drop(columns=times).items():
        if not column.count():
            (left_out if times else unknown).append(name)
        elif _is_text(column) or _labels_rows(name, column, name == frame.columns[0]):
            labels.append(name)
        elif names_summary(name) or (times and _sums_up(column, frame[times])):
            left_out.append(name)
        else:
            unknown.append(name)
    dated = bool(times) and all(
        header_kind(t) == DATED or are_years(np.array(spelling_of(str(t)).part)) for t in times
    )
    if dated and not time_headers(pd.Index(unknown)):
        left_out, unknown = left_out + unknown, []
    unclear = _outside(frame.columns, times, unknown) if times else []
    if unclear:
        _refuse_long(frame.drop(columns=labels[:1] if len(times) > len(unknown) else []))
        raise UnclearColumnError(
            f"{listed(times, 3)} are times, but {listed(unclear, 3)} may not be"
        )
    values = frame.drop(columns=labels + left_out).set_axis(_series_labels(frame, labels))
    notes = [f"Not used as times: {listed(left_out)}."] if left_out else []
    if unknown or not times:
        return WideTable(values, Timeline(values.columns), notes)
    return _placed(values, values.columns, notes, order)


@np.errstate(all="ignore")
def wide_table(
    frame: pd.DataFrame, time: Time = None, *, years: bool = False, order: str | None = None
) -> WideTable:
    """Read a table that has one row a series.

    With ``years``, headers such as 2015 are times even as integers without a name. ``order`` says
    whether dates have the day or the month first.
    """
    headers = with_own_type(frame.columns)
    if time is False:
        return WideTable(frame, Timeline(headers), [])
    with naming_positions("column"):
        if time is not None:
            named = time is True or column_list(time, len(headers)) in (["columns"], [headers.name])
            labels = headers if named else pd.Index(np.asarray(time).ravel())
            if len(labels) != len(headers):
                raise InputError('time must be "columns", or give a time for each column')
            return WideTable(frame, timeline_of(labels, shared=True), [])
        if headers.nlevels > 1:
            varying = [level for level in range(headers.nlevels) if len(headers.unique(level)) > 1]
            texts = [" ".join(str(header[level]) for level in varying) for header in headers]
            headers = pd.Index(texts) if len(varying) != 1 else headers.get_level_values(varying[0])
            frame = frame.set_axis(headers, axis=1)
        numbers = headers.dtype.kind in "iuf"
        if headers.inferred_type in ("string", "mixed", "mixed-integer"):
            if headers.has_duplicates:
                raise InputError(
                    f"more than one column is called {headers[headers.duplicated()][0]}"
                )
            wide = _by_headers(frame, order)
        elif is_time(headers) or (years and numbers and are_years(headers.to_numpy())):
            wide = _placed(frame, headers, [], order)
        else:
            _refuse_long(frame)
            wide = WideTable(frame, Timeline(headers), [])
    if not wide.timeline.grid and is_time(frame.index):
        raise InputError(
            "the rows are labelled by time, but each row must be a series: pass the transpose, .T"
        )
    return wide

"""A table with one row a series: which columns are its times, and which name the series."""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.data.time.candidates import holds_dates, numbers_in
from shortseries.data.time.numeric_dates import are_years
from shortseries.data.time.parsing import timeline_of
from shortseries.data.time.spellings import CALENDAR_KINDS, spelling_of, typed
from shortseries.data.time.timeline import Timeline
from shortseries.data.vocabulary import names_identifier, names_occasion, names_time
from shortseries.data.time_column import column_list, explained, is_time, time_of_labels
from shortseries.data.totals import names_summary
from shortseries.data.types import Time
from shortseries.exceptions import InputError
from shortseries.options import listed

_DATED, _MERE_NUMBERING = ("dated", ""), ("column#", "v#", "var#")


class LongTableError(InputError):
    """One row an observation, where one row a series was expected."""


class UnclearColumnError(InputError):
    """A column of numbers stands among the times, and may or may not be one."""


class Wide(NamedTuple):
    """``values`` keeps the order of the columns, and ``timeline`` places them."""

    values: pd.DataFrame
    timeline: Timeline
    notes: list[str]


def _group(header: object) -> tuple[str, str]:
    """Years, months and dates are one group, so that a mix of them is refused."""
    found = spelling_of(str(header))
    if found.kind in CALENDAR_KINDS or (found.kind == "number" and are_years(np.array(found.part))):
        return _DATED
    return found.kind, found.affix


def time_headers(headers: pd.Index) -> list[object]:
    """The largest group of headers that are times of one kind, if it has two or more."""
    groups = defaultdict(list)
    for header in headers:
        if (group := _group(header))[0] and not names_identifier(header):
            groups[group].append(header)
    largest = max(groups.values(), key=len, default=[])
    return largest if len(largest) > 1 else []


def _keys_of_a_long_table(frame: pd.DataFrame) -> tuple[object, object] | None:
    """Two columns that repeat, never repeat together, and fill most of the table that they span."""
    whole = [
        position
        for position, (_, column) in enumerate(frame.iloc[:, :12].items())
        if 1 < column.nunique() <= len(frame) / 2 and column.notna().all()
    ]
    # In a small table of scores, two columns can have distinct pairs by chance.
    room = len(frame) * (2 if len(frame) >= 30 else 1.25)
    for pair in combinations(whole if len(frame) >= 12 else [], 2):
        keys = frame.iloc[:, list(pair)]
        if not keys.duplicated().any() and keys.nunique().prod() <= room:
            return keys.columns[0], keys.columns[1]
    return None


def _holds_times(column: pd.Series) -> bool:
    """By its dates, or by a name such as time above values that recur or are whole."""
    if holds_dates(pd.Index(column)):
        return True
    if not names_time(column.name):
        return False
    return bool(column.nunique() <= len(column) / 2 or (numbers_in(column) % 1 == 0).all())


def _refuse_long(frame: pd.DataFrame) -> None:
    if named := [name for name, column in frame.items() if _holds_times(column)]:
        raise LongTableError(f"the column {named[0]} holds times, so a row is not a series")
    if keys := _keys_of_a_long_table(frame):
        raise LongTableError(f"each row is one pair of {keys[0]} and {keys[1]}, and not a series")


def _is_text(column: pd.Series) -> bool:
    if column.dtype.kind in "biuf" or not column.count():
        return False
    return bool(pd.to_numeric(column.astype(object), errors="coerce").count() <= column.count() / 2)


def _sums_up(column: pd.Series, others: pd.DataFrame) -> bool:
    others = others.apply(pd.to_numeric, errors="coerce")
    slack = 0.02 * np.nan_to_num(column.std())
    return any(
        np.allclose(column, summary, rtol=0, atol=slack, equal_nan=True)
        for summary in (others.sum(axis=1), others.mean(axis=1))
    )


def _labels_rows(name: object, column: pd.Series, first: bool) -> bool:
    counts_rows = (
        first
        and column.dtype.kind in "iuf"
        and len(column) > 3
        and (column.diff().iloc[1:] == 1).all()
    )
    return bool(names_identifier(name) or _holds_times(column) or counts_rows)


def _series_labels(frame: pd.DataFrame, labels: list[object]) -> pd.Index:
    if not labels or not isinstance(frame.index, pd.RangeIndex):
        return frame.index
    if (name := next((name for name in labels if frame[name].is_unique), None)) is None:
        repeated = frame[labels[0]][frame[labels[0]].duplicated()].iloc[0]
        raise LongTableError(f"{repeated} is a duplicate in the column {labels[0]}")
    return pd.Index(frame[name])


def _outside(headers: pd.Index, times: list[object], others: list[object]) -> list[object]:
    """Those of ``others`` that neither name an occasion, such as pre, nor stand between two."""
    occasions = [name for name in others if names_occasion(name)]
    known = headers.get_indexer(times + occasions)
    between = headers[known.min() : known.max() + 1] if occasions else []
    return [name for name in others if name not in between]


def _placed(values: pd.DataFrame, headers: pd.Index, notes: list[str], order: str | None) -> Wide:
    found = time_of_labels(headers, "column", order)
    return Wide(values, found.timeline or Timeline(headers), notes + found.notes)


def _by_headers(frame: pd.DataFrame, order: str | None) -> Wide:
    first = frame.iloc[:, 0]
    heads_rows = _group(first.name) != _DATED and (
        _is_text(first) or _labels_rows(first.name, first, True)
    )
    times = time_headers(frame.columns[heads_rows:])
    if not times or _group(times[0])[1] in _MERE_NUMBERING:
        _refuse_long(frame)
    labels, left_out, unknown = [], [], []
    for name, column in frame.drop(columns=times).items():
        if not column.count():
            left_out.append(name) if times else unknown.append(name)
        elif _is_text(column) or _labels_rows(name, column, name == frame.columns[0]):
            labels.append(name)
        elif names_summary(name) or (times and _sums_up(column, frame[times])):
            left_out.append(name)
        else:
            unknown.append(name)
    dated = bool(times) and all(
        _group(t) == _DATED or are_years(np.array(spelling_of(str(t)).part)) for t in times
    )
    if dated and not time_headers(pd.Index(unknown)):
        left_out, unknown = left_out + unknown, []
    if times and (unclear := _outside(frame.columns, times, unknown)):
        _refuse_long(frame.drop(columns=labels[:1] if len(times) > len(unknown) else []))
        raise UnclearColumnError(
            f"{listed(times, 3)} are times, but {listed(unclear, 3)} may not be"
        )
    values = frame.drop(columns=labels + left_out).set_axis(_series_labels(frame, labels))
    notes = [f"Not used as times: {listed(left_out)}."] * bool(left_out)
    if unknown or not times:
        return Wide(values, Timeline(values.columns), notes)
    return _placed(values, values.columns, notes, order)


@np.errstate(all="ignore")
def wide_table(
    frame: pd.DataFrame, time: Time = None, *, years: bool = False, order: str | None = None
) -> Wide:
    """With ``years``, headers such as 2015 are times even as integers without a name."""
    headers = typed(frame.columns)
    if time is False:
        return Wide(frame, Timeline(headers), [])
    with explained("column"):
        if time is not None:
            named = time is True or column_list(time, len(headers)) in (["columns"], [headers.name])
            labels = headers if named else pd.Index(np.asarray(time).ravel())
            if len(labels) != len(headers):
                raise InputError('time must be "columns", or give a time for each column')
            return Wide(frame, timeline_of(labels, shared=True), [])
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
            wide = Wide(frame, Timeline(headers), [])
    if not wide.timeline.grid and is_time(frame.index):
        raise InputError(
            "the rows are labelled by time, but each row must be a series: pass the transpose, .T"
        )
    return wide

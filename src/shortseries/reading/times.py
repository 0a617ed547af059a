"""A time column, as places on a regular calendar."""

import re
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shortseries.estimators.errors import InputError
from shortseries.reading.table import Table

Places = NDArray[np.int64]
Calendar = tuple[Places, Callable[[int], pd.Index]]
_SHORT_DATE = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d{2})\b(.*)")
_PERIODS = (
    (re.compile(r"(?P<year>\d{4})[-/: ]?Q(?P<part>[1-4])", re.I), 3),
    (re.compile(r"Q(?P<part>[1-4])[-/ ]?(?P<year>\d{4})", re.I), 3),
    (re.compile(r"(?P<year>\d{4})[-/M](?P<part>\d{1,2})", re.I), 1),
)
# With more gap than this, the times are irregular rather than incomplete.
_MOST_PLACES_A_TIME = 10


def _day_comes_first(table: Table, column: str, labels: list[str]) -> bool:
    if table.options.dates:
        return table.options.dates == "dmy"
    parts = [(i, int(m[1]), int(m[2])) for i, m in enumerate(map(_SHORT_DATE.match, labels)) if m]
    if any(first > 12 for _, first, _ in parts):
        return True
    unclear = [i for i, first, second in parts if first != second]
    if unclear and not any(second > 12 for _, _, second in parts):
        cause = (
            f"{labels[unclear[0]]} could start with the day or the month; give --dates "
            "dmy or --dates mdy"
        )
        raise table.error(unclear[0], column, cause)
    return False


def _dates(table: Table, column: str) -> pd.DatetimeIndex:
    labels = table.labels(column)
    day_first, texts = _day_comes_first(table, column, labels), []
    for label in labels:
        for pattern, months in _PERIODS:
            if found := pattern.fullmatch(label):
                label = f"{found['year']}-{(int(found['part']) - 1) * months + 1:02}-01"
        if found := _SHORT_DATE.fullmatch(label):
            day, month = (found[1], found[2]) if day_first else (found[2], found[1])
            label = f"{month}/{day}/{found[3]}{found[4]}" if int(month) <= 12 else ""
        texts.append(label if re.search(r"\d", label) else "")
    with warnings.catch_warnings(action="ignore"):
        dates = pd.to_datetime(texts, format="mixed", errors="coerce", utc=True).tz_localize(None)
    if dates.hasnans:
        position = int(dates.isna().argmax())
        raise table.error(position, column, f"{labels[position]!r} is not a number or a date")
    return dates


def _by_common_step(counts: Places) -> tuple[Places, int]:
    step = max(1, int(np.gcd.reduce(counts - counts.min())))
    return (counts - counts.min()) // step, step


def _date_calendar(dates: pd.DatetimeIndex) -> Calendar:
    start = dates.min()
    months = np.asarray(dates.year * 12 + dates.month, dtype=np.int64)
    if len(set(months)) == dates.nunique() and (
        dates.day.nunique() == 1 or dates.day.min() > 25 or dates.day.max() < 5
    ):
        places, step = _by_common_step(months)
        frequency = {1: "M", 3: "Q", 12: "Y"}.get(step, f"{step}M")
        return places, lambda n: pd.period_range(start, periods=n, freq=frequency)
    places, seconds = _by_common_step(dates.as_unit("s").asi8)
    if seconds == 86_400 and len(dates) > 10 and dates.dayofweek.max() < 5:
        days = dates.to_numpy().astype("datetime64[D]")
        return np.busday_count(days.min(), days), lambda n: pd.bdate_range(start, periods=n)
    return places, lambda n: pd.date_range(start, periods=n, freq=pd.Timedelta(seconds=seconds))


def _number_calendar(table: Table, column: str) -> Calendar:
    times = np.array(table.numbers(column))
    if np.isnan(times).any():
        raise table.error(int(np.isnan(times).argmax()), column, "the time is missing")
    start, gaps = times.min(), np.diff(np.unique(times))
    if (times == np.round(times)).all() and np.abs(times).max() < 2**53:
        places, whole = _by_common_step(times.astype(np.int64))
        return places, lambda n: pd.Index(int(start) + whole * np.arange(n))
    # Fractions such as 1990.083 are rounded, so the step is averaged over the span.
    step = gaps[gaps < 1.5 * gaps.min()].mean() if len(gaps) else 1.0
    steps = (times - start) / step
    if (off := np.abs(steps - np.rint(steps)) > 0.2).any():
        raise table.error(int(off.argmax()), column, f"this time is not on a grid of step {step:g}")
    return np.rint(steps).astype(np.int64), lambda n: pd.Index(start + step * np.arange(n))


def read_times(
    table: Table, column: str, series: list[str] | None = None
) -> tuple[Places, pd.Index]:
    """Each row's place in time, and the full index. No series may have a time twice."""
    column = table.find(column)
    places, index = (
        _number_calendar(table, column)
        if table.is_numeric(column)
        else _date_calendar(_dates(table, column))
    )
    keys = pd.DataFrame({"series": series or 0, "place": places})
    if (again := keys.duplicated().to_numpy()).any():
        position = int(again.argmax())
        earlier = table.rows[int((keys == keys.iloc[position]).all(axis=1).to_numpy().argmax())]
        raise table.error(
            position, column, f"{table.labels(column)[position]} is a duplicate of row {earlier}"
        )
    if places.max() >= _MOST_PLACES_A_TIME * len(set(places)):
        raise InputError(
            f"{table.name}: column {column}: the times are not evenly spaced, even "
            "allowing for gaps"
        )
    return places, index(int(places.max()) + 1).rename(column)


def in_time_order(table: Table, frame: pd.DataFrame, column: str | None) -> pd.DataFrame:
    """Rows sorted by time, with a row of missing values for each gap."""
    if column is None:
        return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
    places, index = read_times(table, column)
    if (np.diff(places) < 0).any():
        table.notes.append(f"Rows were put in order of {index.name}.")
    if len(gaps := np.setdiff1d(np.arange(len(index)), places)):
        table.notes.append(
            f"{index.name} has {len(gaps)} gap(s), first at {index[gaps[0]]}. They "
            "count as missing values."
        )
    return frame.set_axis(places).reindex(range(len(index))).set_axis(index)

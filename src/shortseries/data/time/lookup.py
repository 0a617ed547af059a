"""One time that a user names, as a place among the data's."""

from contextlib import suppress
from datetime import date
from typing import Any, TypeAlias, cast

import numpy as np
import pandas as pd

from shortseries.data.conversion import is_calendar, with_own_type
from shortseries.data.time.faults import TimeError
from shortseries.data.time.frequency import (
    BUSINESS_DAYS,
    DAILY,
    HALF_YEARLY,
    MONTHLY,
    QUARTERLY,
    WEEKLY,
    YEARLY,
    Frequency,
)
from shortseries.data.time.numeric_dates import are_years, dates_of
from shortseries.data.time.spellings import readings
from shortseries.data.time.timeline import Timeline, time_texts
from shortseries.data.vocabulary import Unit, folded
from shortseries.exceptions import InputError

TimeLabel: TypeAlias = str | float | date | pd.Period | np.datetime64
Start: TypeAlias = float | pd.Timestamp | pd.Timedelta | pd.Period
# The data's own unit settles whether 202003 is March or the third quarter.
_UNITS: dict[Frequency | None, Unit] = {
    HALF_YEARLY: "half",
    QUARTERLY: "quarter",
    MONTHLY: "month",
    WEEKLY: "week",
}
_PERIODS = {YEARLY: "Y", QUARTERLY: "Q", DAILY: "D", BUSINESS_DAYS: "D"}
_FARTHEST = 10_000
# A label such as 1990.083 is rounded, so a time is sought this much before its own start.
_ROUNDING = 0.01


def _as_start(reading: pd.Index, like: pd.Index) -> Start | None:
    """Return the start of a time, as a value that compares with the labels ``like``."""
    if isinstance(reading, pd.PeriodIndex):
        reading = reading.to_timestamp()
    numeric = reading.dtype.kind in "iuf"
    if like.dtype.kind in "iuf":
        if isinstance(reading, pd.DatetimeIndex) and are_years(np.floor(like[:1].to_numpy())):
            year = reading[0].year + (reading[0].month - 1) / 12
            return year - _ROUNDING if like.dtype.kind == "f" else int(year)
        return reading[0] - _ROUNDING * (like[1] - like[0]) if numeric else None
    if isinstance(like, pd.TimedeltaIndex):
        return reading[0] if isinstance(reading, pd.TimedeltaIndex) else None
    if numeric and are_years(reading.to_numpy(dtype=float)):
        reading = dates_of(reading.to_numpy(dtype=int), np.ones(1, dtype=int))
    if not isinstance(reading, pd.DatetimeIndex):
        return None
    if isinstance(like, pd.PeriodIndex):
        return reading.tz_localize(None).to_period(like.freqstr)[0]
    zone = cast(pd.DatetimeIndex, like).tz
    return (reading.tz_convert(zone) if reading.tz else reading.tz_localize(zone))[0]


def _period_of_a_date(frequency: Frequency) -> str | None:
    """Return pandas' code for the span that a date stands for, or None if it is an instant."""
    # The code of an offset such as DateOffset(months=1, days=15) lists its parts.
    by_months = frequency.unit == "month" or "month" in frequency.code or "year" in frequency.code
    return _PERIODS.get(frequency, "M" if by_months else None)


def _times(timeline: Timeline) -> pd.Index:
    """Return the data's times. A date stands for its whole day, month, quarter or year."""
    if not timeline.grid:
        found = (reading for same in readings(timeline.index).values() for reading in same)
        return next((times for times in found if times.is_monotonic_increasing), pd.Index([]))
    labels = timeline.labels(np.arange(timeline.length + min(_FARTHEST, 3 * timeline.length)))
    period = _period_of_a_date(timeline.grid.frequency)
    if period and isinstance(labels, pd.DatetimeIndex):
        return labels.tz_localize(None).to_period(period)
    return pd.Index([]) if labels.inferred_type == "string" else labels


def _places_read(when: TimeLabel, timeline: Timeline) -> set[int]:
    """Find the first place at or after a time, under each order of day and month that fits."""
    labels = _times(timeline)
    if len(labels) < 2:
        return set()
    unit = _UNITS.get(timeline.frequency)
    places: set[int] = set()
    for order, found in readings(pd.Index([when]), unit).items():
        starts = (_as_start(reading, labels) for reading in found)
        within = [start for start in starts if start is not None and start <= labels[-1]]
        if within and (order != "ymd" or not places):
            places.add(int(labels.searchsorted(cast(Any, within[0]))))
    return {place for place in places if 0 < place < timeline.length} or places


def place_of(name: str, when: TimeLabel, timeline: Timeline) -> int:
    """Find a time by the data's own label, or else as the time that holds it or comes next."""
    if np.ndim(when) or isinstance(when, bool):  # type: ignore[arg-type]
        raise InputError(f"{name} must be one time, not {when!r}")
    wanted = folded(time_texts(with_own_type(pd.Index([when])))[0])
    spelt_alike = [
        row for row, text in enumerate(time_texts(timeline.given)) if folded(text) == wanted
    ]
    places = {int(timeline.places[row]) for row in spelt_alike}
    if not places and (timeline.grid or timeline.given.name or is_calendar(timeline.given)):
        with suppress(TimeError):
            places = _places_read(when, timeline)
    if len(places) != 1:
        span = " to ".join(timeline.texts([0, timeline.length - 1]))
        cause = "could be more than one of" if places else "is not among"
        raise InputError(f"{name} {str(when)!r} {cause} the times, which run from {span}")
    return places.pop()

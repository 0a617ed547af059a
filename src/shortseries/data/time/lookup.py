"""One time that a user names, as places among the data's.

A label names a span: 2021 is a year, 2021-W02 a week, and a date a day. So do the data's labels.
"""

import re
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
import pandas as pd

from shortseries.data.conversion import is_calendar, with_own_type
from shortseries.data.time.faults import TimeError
from shortseries.data.time.frequency import BUSINESS_DAYS, DAILY, QUARTERLY, YEARLY, Frequency
from shortseries.data.time.numeric_dates import are_years, dates_of
from shortseries.data.time.spellings import FREQUENCIES, names_a_range, readings, spelling_of
from shortseries.data.time.timeline import Timeline, time_texts
from shortseries.data.vocabulary import Unit, folded
from shortseries.exceptions import InputError

TimeLabel: TypeAlias = str | float | date | pd.Period | np.datetime64
_UNITS: dict[Frequency | None, Unit] = {
    FREQUENCIES[unit]: unit for unit in ("half", "quarter", "month", "week")
}
_MONTHS_IN = {"year": 12, "half": 6, "quarter": 3, "month": 1}
_PERIODS = {YEARLY: "Y", QUARTERLY: "Q", DAILY: "D", BUSINESS_DAYS: "D"}
_FARTHEST = 10_000
# A label such as 1990.083 is rounded, by less than this share of a step or of a year.
_ROUNDING = 0.01


class Places(NamedTuple):
    """The ``first`` time that holds or follows a span, and the ``last`` that begins by its end."""

    first: int
    last: int

    def last_by(self, latest: int) -> int:
        """Return the last place, but stop at ``latest`` if the span holds that one too."""
        return min(self.last, latest) if self.first <= latest else self.last


def _unit_of(text: str, coded: Unit | None) -> str:
    """Say what a label spans. A ``coded`` one, such as 202003 or 2020-03, does not say itself."""
    kind = spelling_of(text).kind
    if kind in ("year and part", "pair") or re.fullmatch(r"20\d{3,4}|1\d{5}|\d{4}\.\d\d?", text):
        return coded or "month"
    return "date" if kind == "number" else kind


def _span(reading: pd.Index, text: str, coded: Unit | None) -> pd.DatetimeIndex | None:
    """Return the first and the last moment of a time, if it is one of the calendar."""
    if isinstance(reading, pd.PeriodIndex):
        return pd.DatetimeIndex([reading[0].start_time, reading[0].end_time.floor("us")])
    unit = _unit_of(text, coded)
    if reading.dtype.kind in "iuf" and are_years(reading.to_numpy(dtype=float)):
        reading, unit = dates_of(reading.to_numpy(dtype=int), np.ones(1, dtype=int)), "year"
    if not isinstance(reading, pd.DatetimeIndex):
        return None
    start = reading.as_unit("us")[0]
    if ":" in text:
        return pd.DatetimeIndex([start, start])
    days = {"week": 7, "date": 1}.get(unit, 0)
    after = start + pd.DateOffset(months=_MONTHS_IN.get(unit, 0), days=days)
    return pd.DatetimeIndex([start, max(start, after - pd.Timedelta(microseconds=1))])


def _as_periods(labels: pd.Index, frequency: Frequency | None) -> pd.Index:
    """Let a date stand for its day, month, quarter or year, and a year's number for its span."""
    if labels.dtype.kind in "iuf" and are_years(np.floor(labels[:1].to_numpy())):
        if labels.dtype.kind != "f":
            frequency = YEARLY
        years, months = np.divmod((12 * (labels.to_numpy() + _ROUNDING)).astype(int), 12)
        return dates_of(years, months + 1).to_period(_PERIODS.get(cast(Frequency, frequency), "M"))
    if not (frequency and isinstance(labels, pd.DatetimeIndex)):
        return labels
    # The code of an offset such as DateOffset(months=1, days=15) lists its parts.
    by_months = frequency.unit == "month" or "month" in frequency.code or "year" in frequency.code
    period = _PERIODS.get(frequency, "M" if by_months else None)
    return labels.tz_localize(None).to_period(period) if period else labels


def _among_the_calendars(span: pd.DatetimeIndex, labels: pd.Index, timeline: Timeline) -> pd.Index:
    """Put a span in the labels' terms. It reaches back to a label that names a longer span."""
    own = time_texts(timeline.given[:1])[0]
    unit = "" if is_calendar(timeline.given) else _unit_of(own, _UNITS.get(timeline.frequency))
    if isinstance(labels, pd.PeriodIndex):
        first, last = span.tz_localize(None).to_period(labels.freqstr)
        return pd.Index([first - (_MONTHS_IN["half"] - 1 if unit == "half" else 0), last])
    if not isinstance(labels, pd.DatetimeIndex):
        return pd.Index([])
    if unit == "week" or names_a_range(own):
        width = pd.Timedelta(weeks=1) if unit == "week" else labels[1] - labels[0]
        span = pd.DatetimeIndex([span[0].normalize() - width + pd.Timedelta(days=1), span[1]])
    if span.tz:
        return span.tz_convert(labels.tz)
    return span.tz_localize(labels.tz, np.array([True, False]), nonexistent="shift_forward")


def _places_in(
    reading: pd.Index, text: str, coded: Unit | None, timeline: Timeline
) -> Places | None:
    if timeline.grid:
        labels = timeline.labels(np.arange(timeline.length + min(_FARTHEST, 3 * timeline.length)))
    else:
        found = (each for same in readings(timeline.index).values() for each in same)
        labels = next((times for times in found if times.is_monotonic_increasing), pd.Index([]))
    if len(labels) < 2:
        return None
    ends, span = pd.Index([]), _span(reading, text, coded)
    if span is not None and is_calendar(periods := _as_periods(labels, timeline.frequency)):
        labels, ends = periods, _among_the_calendars(span, periods, timeline)
    elif labels.dtype.kind in "iuf" and reading.dtype.kind in "iuf":
        ends = reading[[0, 0]] + _ROUNDING * (labels[1] - labels[0]) * np.array([-1, 1])
    elif labels.dtype.kind == reading.dtype.kind == "m":
        ends = reading[[0, 0]]
    if not len(ends) or ends[0] > labels[-1]:
        return None
    keys = cast(Any, labels)
    return Places(int((keys < ends[0]).sum()), int((keys <= ends[1]).sum()) - 1)


def _order_of_days(timeline: Timeline) -> str | None:
    """Return the order of day and month that the user has given, or that the data's dates show."""
    if timeline.order or not re.match(r"\d\d?\D\d\d?\D\d\d", str(timeline.given[0])):
        return timeline.order
    orders = list(readings(timeline.given.unique()))
    return orders[0] if len(orders) == 1 else None


def _places_read(when: TimeLabel, timeline: Timeline) -> set[Places]:
    """Place a time under each order of day and month. One within the data is the one meant."""
    text, own = str(when).strip(), time_texts(timeline.given[:1])[0]
    # The data's unit settles whether 202003 is March or a third quarter, and 2020-03 if it is so
    # spelt itself.
    is_a_month = spelling_of(text).kind == "year and part" != spelling_of(own).kind
    coded = "month" if is_a_month and "-" in text else _UNITS.get(timeline.frequency)
    within: set[Places] = set()
    outside: set[Places] = set()
    for order, found in readings(pd.Index([when]), coded, _order_of_days(timeline)).items():
        placed = (_places_in(reading, text, coded, timeline) for reading in found)
        if (places := next(filter(None, placed), None)) and not (order == "ymd" and within):
            if 0 < places.first < timeline.length:
                within.add(places)
            elif not (order == "ymd" and outside):
                outside.add(places)
    return within or outside


def places_of(name: str, when: TimeLabel, timeline: Timeline) -> Places:
    """Find a time by the data's own label, or else by the span that it names."""
    if np.ndim(when) or isinstance(when, bool):  # type: ignore[arg-type]
        raise InputError(f"{name} must be one time, not {when!r}")
    wanted = folded(time_texts(with_own_type(pd.Index([when])))[0])
    rows = [row for row, text in enumerate(time_texts(timeline.given)) if folded(text) == wanted]
    places = {Places(place, place) for place in timeline.places[rows].tolist()}
    # Among decimal years, 2021 is the whole year and not just its first label.
    is_a_year = timeline.seasonal_period and re.fullmatch(r"\d{4}", str(when))
    has_times = timeline.grid or timeline.given.name or is_calendar(timeline.given)
    if has_times and (is_a_year or not places):
        with suppress(TimeError):
            places = _places_read(when, timeline) or places
    if len(places) != 1:
        span = " to ".join(timeline.texts([0, timeline.length - 1]))
        cause = "could be more than one of" if places else "is not among"
        raise InputError(f"{name} {str(when)!r} {cause} the times, which run from {span}")
    return places.pop()

"""Dates and times of day, written as text."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.data.time.faults import TimeError
from shortseries.data.time.numeric_dates import dates_of, full_years
from shortseries.data.vocabulary import MONTHS, folded

ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ][\d:.]+)?")
CLOCK = re.compile(
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))? ?(?P<half>[ap]\.?m\.?)?"
    r" ?(?:[a-z]{1,5})?(?:(?P<sign>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?"
)
DATE_AND_CLOCK = re.compile(r"[-\d/.]{6,10}([ Tt])\d\d?:\d\d.*")
_TRIPLE = re.compile(r"(?:[a-z]+[.,]* )?(\d{1,4}) ?[-/. ] ?(\d{1,2}) ?[-/. ] ?(\d{1,4})\.?")
_WORD = re.compile(r"[a-z]+")
_NUMBER = re.compile(r"\d+")
_NOT_A_TIME = "is not a number or a date"


def iso_readings(labels: list[str]) -> list[pd.Index]:
    """Read ISO dates without a zone quickly, or return nothing."""
    if min(map(len, labels)) < len("2000-01-01"):
        return []
    try:
        dates = pd.to_datetime(np.array(labels, dtype=object), format="ISO8601")
    except ValueError:
        return []
    return [] if dates.tz else [dates]


def split_clock(text: str) -> tuple[str, str]:
    """Split a text into its date and its time of day."""
    found = CLOCK.search(text) if ":" in text else None
    if not found:
        return text, ""
    before = text[: found.start()].removesuffix(" at ").rstrip(" ,")
    return re.sub(r"(?<=\d)[t:]$", "", before) + text[found.end() :], found[0]


class DateFields(NamedTuple):
    """A date's three numbers, which are year, month and day if the spelling ``shows_order``."""

    numbers: tuple[int, int, int]
    shows_order: bool


def date_fields(text: str) -> DateFields | None:
    """Read the numbers of a date, or return None if the text is not one."""
    months = [MONTHS[word] for word in _WORD.findall(text) if word in MONTHS]
    numbers = _NUMBER.findall(text) if months else []
    if len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        # "Jan 1 - Jan 28" has no year.
        has_year = len(year) == 4 or (len(year) == 2 and len(months) == 1)
        return DateFields((int(year), months[-1], int(day)), True) if has_year else None
    found = _TRIPLE.fullmatch(text)
    if not found:
        return None
    first, second, third = map(int, found.groups())
    if len(found[1]) == 4:
        return DateFields((first, second, third), True)
    return DateFields((first, second, third), False) if len(found[3]) in (2, 4) else None


def _clock_seconds(text: str) -> tuple[float, int]:
    """Return the seconds since midnight, or NaN for a bad time, and the zone's lead on UTC."""
    found = CLOCK.fullmatch(text.lower())
    if not found:
        return (np.nan if text else 0), 0
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + (12 if found["half"].startswith("p") else 0)
    seconds = float((found["second"] or "0").replace(",", "."))
    lead = int(found["hours"] or 0) * 3600 + int(found["minutes"] or 0) * 60
    if found["sign"] == "-":
        lead = -lead
    return hour * 3600 + int(found["minute"]) * 60 + seconds, lead


def clock_times(texts: list[str]) -> tuple[pd.TimedeltaIndex, pd.TimedeltaIndex]:
    """Return the times of day, and their zones' leads on UTC."""
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    seconds = np.array([_clock_seconds(text) for text in distinct])
    wrong = np.isnan(seconds[codes, 0])
    if wrong.any():
        raise TimeError(int(wrong.argmax()), _NOT_A_TIME)
    clock, lead = np.rint(seconds * 1e6).astype("timedelta64[us]")[codes].T
    return pd.TimedeltaIndex(clock), pd.TimedeltaIndex(lead)


def _days(texts: list[str], orders: tuple[str, ...]) -> dict[str, pd.DatetimeIndex]:
    """Return the dates under each order of day, month and year that makes them all valid."""
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    rows = np.unique(codes, return_index=True)[1]
    fields = [date_fields(folded(text)) for text in distinct]
    if None in fields:
        raise TimeError(rows[fields.index(None)], _NOT_A_TIME)
    numbers = np.array([found.numbers for found in fields if found])
    shown = np.array([found.shows_order for found in fields if found])
    valid, faults = {}, []
    for order in orders[:1] if shown.all() else orders:
        arranged = np.where(shown[:, None], numbers, numbers[:, [order.index(c) for c in "ymd"]])
        try:
            valid[order] = dates_of(full_years(arranged[:, 0]), *arranged[:, 1:].T)[codes]
        except TimeError as fault:
            faults.append(TimeError(rows[fault.position], fault.cause))
    if not valid:
        raise max(faults, key=lambda fault: fault.position)
    return valid


def date_readings(texts: list[str], order: str | None) -> dict[str, list[pd.Index]]:
    """Return, for each possible order, the local times and, if zones differ, those in UTC."""
    if found := DATE_AND_CLOCK.fullmatch(texts[0]):
        dates = [text.partition(found[1])[0] for text in texts]
        clocks = [text.partition(found[1])[2] for text in texts]
    else:
        dates, clocks = map(list, zip(*map(split_clock, texts), strict=True))
    days = _days(dates, (order,) if order else ("dmy", "mdy"))
    if not order and max(map(len, dates)) <= len("00-01-01"):
        with suppress(TimeError):
            days |= _days(dates, ("ymd",))
    clock, lead = clock_times(clocks)
    if lead.nunique() > 1:
        return {name: [day + clock, day + clock - lead] for name, day in days.items()}
    return {name: [day + clock] for name, day in days.items()}

"""The times that labels can stand for.

One set of labels can have several readings, as 202003 can be March or a third quarter. A reading is
an index of numbers or dates, and ``parsing`` picks the one that fits a grid best.
"""

import re
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.conversion import is_calendar, with_own_type
from shortseries.data.time.faults import MixedTimesError, TimeError
from shortseries.data.time.frequency import (
    DAILY,
    HALF_YEARLY,
    MONTHLY,
    QUARTERLY,
    WEEKLY,
    YEARLY,
    Frequency,
)
from shortseries.data.time.numeric_dates import (
    are_years,
    dates_of,
    days_of_year,
    full_years,
    number_readings,
    period_starts,
    year_and_part,
)
from shortseries.data.vocabulary import MONTHS, ROMAN, Unit, folded

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ][\d:.]+)?")
CLOCK = re.compile(
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))? ?(?P<half>[ap]\.?m\.?)?"
    r" ?(?:[a-z]{1,5})?(?:(?P<sign>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?"
)
_DATE_AND_CLOCK = re.compile(r"[-\d/.]{6,10}([ Tt])\d\d?:\d\d.*")
# In SAS's 04MAR2021:12:05, the end of the year could pass for an hour.
_DATE_AND_COLON = re.compile(r"^(\d\d?/?[a-z]{3}/?(?:\d\d){1,2}):(?=\d\d?:\d\d)")
_TRIPLE = re.compile(r"(?:[a-z]+[.,]* )?(\d{1,4}) ?[-/. ] ?(\d{1,2}) ?[-/. ] ?(\d{1,4})\.?")
_WORD = re.compile(r"[a-z]+")
_NUMBER = re.compile(r"\d+")
# Weeks soon pass 12. If under this share of parts do, they are months with a typing error.
_FEW_BEYOND_DECEMBER = 0.15
_NOT_A_TIME = "is not a number or a date"


def _iso_readings(labels: list[str]) -> list[pd.Index]:
    """Read ISO dates without a zone quickly, or return nothing."""
    if min(map(len, labels)) < len("2000-01-01"):
        return []
    try:
        dates = pd.to_datetime(np.array(labels, dtype=object), format="ISO8601")
    except ValueError:
        return []
    return [] if dates.tz else [dates]


def _split_clock(text: str) -> tuple[str, str]:
    """Split a text into its date and its time of day."""
    if ":" not in text:
        return text, ""
    text = _DATE_AND_COLON.sub(r"\1 ", text)
    found = CLOCK.search(text)
    if not found:
        return text, ""
    before = text[: found.start()].removesuffix(" at ").rstrip(" ,")
    return re.sub(r"(?<=\d)[t:]$", "", before) + text[found.end() :], found[0]


class _DateFields(NamedTuple):
    """A date's three numbers, which are year, month and day if the spelling ``shows_order``."""

    numbers: tuple[int, int, int]
    shows_order: bool


def _date_fields(text: str) -> _DateFields | None:
    """Read the numbers of a date, or return None if the text is not one."""
    months = [MONTHS[word] for word in _WORD.findall(text) if word in MONTHS]
    numbers = _NUMBER.findall(text) if months else []
    # In "2019/20 Jan", the 20 is no day.
    if len(numbers) == 2 and not re.search(r"\d{4}[-/]\d\d(?![-/.]?[a-z])", text):
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        # "Jan 1 - Jan 28" has no year.
        has_year = len(year) == 4 or (len(year) == 2 and len(months) == 1)
        return _DateFields((int(year), months[-1], int(day)), True) if has_year else None
    found = _TRIPLE.fullmatch(text)
    if not found:
        return None
    first, second, third = map(int, found.groups())
    if len(found[1]) == 4:
        return _DateFields((first, second, third), True)
    return _DateFields((first, second, third), False) if len(found[3]) in (2, 4) else None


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


def _clock_times(texts: list[str]) -> tuple[pd.TimedeltaIndex, pd.TimedeltaIndex]:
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
    fields = [_date_fields(folded(text)) for text in distinct]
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


def _in_changing_zones(local: pd.DatetimeIndex, lead: pd.TimedeltaIndex) -> list[pd.Index]:
    """Return the local times and those in UTC, or only the latter if the data is hourly or finer.

    Such data can lack the hour that is repeated when the clocks go back. Local times hide that gap.
    """
    steps = pd.TimedeltaIndex(np.diff(local.unique().sort_values()))
    is_fine = steps.min() <= lead.max() - lead.min() <= pd.Timedelta(hours=1)
    return [local - lead] if is_fine else [local, local - lead]


def _date_readings(texts: list[str], order: str | None) -> dict[str, list[pd.Index]]:
    """Return, for each possible order, the local times and, if zones differ, those in UTC."""
    if found := _DATE_AND_CLOCK.fullmatch(texts[0]):
        dates = [text.partition(found[1])[0] for text in texts]
        clocks = [text.partition(found[1])[2] for text in texts]
    else:
        dates, clocks = map(list, zip(*map(_split_clock, texts), strict=True))
    days = _days(dates, (order,) if order else ("dmy", "mdy"))
    if not order and max(map(len, dates)) <= len("00-01-01"):
        with suppress(TimeError):
            days |= _days(dates, ("ymd",))
    clock, lead = _clock_times(clocks)
    if lead.nunique() > 1:
        return {name: _in_changing_zones(day + clock, lead) for name, day in days.items()}
    return {name: [day + clock] for name, day in days.items()}


_GAP = r"[-/.:_ ,']*"
_YEAR = r"(?:fy|x|y|yr)? ?(?P<year>\d{4}|\d\d)"
_LONG_YEAR = r"(?:fy|x|y|yr)? ?(?P<year>\d{4})"
_TO_NEXT = r"(?:[-/](?:\d\d){1,2})?"
_MONTH_NAME = f"(?P<part>{'|'.join(MONTHS)})\\.?"
_LETTERS = {
    "quarter": "(?:q|qtr|quarter|quartal|t|k)",
    "half": "[hs]",
    "month": "m",
    "week": "(?:w|wk|kw|week)",
}
_PARTS: tuple[Unit, ...] = ("quarter", "half", "month", "week")
_FOOTNOTE = re.compile(r" ?(\*+|\[\w*\]|\([a-z]{1,4}\.?\)|(?<=\d) [bepr])$")
# A span of dates stands at its start.
_RANGE = re.compile(r"(.*\d{4}.{4,}?|.{4,}?\d{4})(?: - | to | bis |/(?=\d{4}-))(.*\d{4}.*)")
_FORMS = [
    ("number", r"(?P<part>[-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?)"),
    ("year", r"fy ?(?P<year>\d{4}|\d\d)" + _TO_NEXT),
    ("year", r"(?P<year>\d{4}) ?[-/] ?\d{4}"),
    ("year and part", _LONG_YEAR + r"[-/.:_ ]+(?P<part>\d\d?)"),
    ("year and part", r"(?P<part>\d\d?)[-/. ](?P<year>\d{4})"),
    ("pair", r"(?P<part>\d\d?)[-/](?P<year>\d\d)"),
    *(
        (unit, form)
        for unit, letter in _LETTERS.items()
        for form in (
            rf"{_YEAR}{_TO_NEXT}{_GAP}{letter} ?(?P<part>\d\d?)",
            rf"{letter} ?(?P<part>\d\d?)[-/.:_ ,']+{_YEAR}{_TO_NEXT}",
            rf"(?P<part>\d)(?:st|nd|rd|th)?{_GAP}{letter}{_GAP}{_YEAR}",
        )
    ),
    ("quarter", r"q(?P<part>\d)(?P<year>\d{4})"),
    ("quarter", rf"{_LONG_YEAR}{_GAP}(?P<part>iv|i{{1,3}})"),
    ("month", rf"{_MONTH_NAME}(?: de)?{_GAP}{_YEAR}"),
    ("month", rf"{_YEAR}{_GAP}{_MONTH_NAME}"),
    ("month name", _MONTH_NAME),
    ("clock", CLOCK.pattern),
]
_PATTERNS = [(kind, re.compile(form)) for kind, form in _FORMS]
_COUNT = re.compile(r"(\D*?)((?<!\w)-)?(\d+(?:\.\d+)?)(\D*)")
_PLURALS = {
    "year and part": "months or quarters",
    "half": "half-years",
    "pair": "months",
    "clock": "times of day",
    "count": "numbered labels",
}
FREQUENCIES = {
    "year": YEARLY,
    "half": HALF_YEARLY,
    "quarter": QUARTERLY,
    "month": MONTHLY,
    "week": WEEKLY,
    "date": DAILY,
}
CALENDAR_KINDS = ("year", "year and part", "half", "quarter", "month", "week", "date")


class Spelling(NamedTuple):
    """What a label's form shows.

    ``kind`` is empty if it is not a time. ``part`` is a month, a week or a count, and ``affix`` is
    the text about a count, such as ``visit #``.
    """

    kind: str
    year: int = 0
    part: float = 0
    affix: str = ""


def _tidy(label: str) -> str:
    """Normalise a label, and drop a footnote or the end of a range."""
    text = folded(label)
    if not text.isascii():
        text = re.sub(r" ?[年月년월] ?", "-", re.sub("[日일]", "", text)).rstrip("-")
    if found := _RANGE.fullmatch(text):
        text = found[1]
    # R puts an X before a name that starts with a digit.
    return _FOOTNOTE.sub("", text[1:] if text[:1] == "x" and text[1:5].isdigit() else text)


def names_a_range(label: str) -> bool:
    return bool(_RANGE.fullmatch(folded(label)))


def spelling_of(label: str) -> Spelling:
    """Recognise the form of one label."""
    text = _tidy(label)
    for kind, pattern in _PATTERNS:
        if found := pattern.fullmatch(text):
            fields = found.groupdict()
            part = fields.get("part", "0")
            number = MONTHS.get(part) or ROMAN.get(part) or float(part)
            return Spelling(kind, int(fields.get("year", 0)), number)
    if _date_fields(_split_clock(text)[0]):
        return Spelling("date")
    if found := _COUNT.fullmatch(text):
        sign = -1 if found[2] else 1
        # "1 month" and "3 months" are of one kind.
        return Spelling("count", 0, sign * float(found[3]), f"{found[1]}#{found[4].rstrip('s')}")
    return Spelling("")


def frequency_of(spelling: Spelling) -> Frequency | None:
    """Return the frequency that a label's form suggests, if it suggests one."""
    is_year = spelling.kind == "number" and are_years(np.array(spelling.part))
    return FREQUENCIES.get("year" if is_year else spelling.kind.replace("year and part", "month"))


def _one_kind(spellings: list[Spelling]) -> str:
    """Return the kind that all the labels share, or refuse the first that is of another."""
    forms = [(spelling.kind, spelling.affix) for spelling in spellings]
    if ("month", "") in forms:
        forms = [
            ("month", "") if kind == "year and part" else (kind, affix) for kind, affix in forms
        ]
    [(usual, _)] = Counter(forms).most_common(1)
    usual_kind, _ = usual
    for position, (kind, affix) in enumerate(forms):
        is_unusual = (kind, affix) != usual
        if not kind or (is_unusual and kind == "count"):
            raise TimeError(position, _NOT_A_TIME)
        if is_unusual and usual_kind:
            own = frequency_of(spellings[position])
            of_others = frequency_of(spellings[forms.index(usual)])
            if own and of_others and own != of_others:
                raise MixedTimesError(position, f"is {own}, but other rows are {of_others}")
            others = _PLURALS.get(usual_kind, f"{usual_kind}s")
            raise TimeError(position, f"is another kind of time than the {others} in other rows")
    return usual_kind


def _pairs(first: Indices, second: Indices, named: Unit | None) -> list[pd.Index]:
    """Read 85/86 as a year, and 1-02 as a month and year either way round, or a month and day."""
    if ((first + 1) % 100 == second).all():
        return [pd.Index(full_years(first))]
    found: list[pd.Index] = []
    for years, parts in ((second, first), (first, second)):
        with suppress(TimeError):
            found += year_and_part(full_years(years), parts, named, _PARTS)
    with suppress(TimeError):
        found.append(days_of_year(first, second))
    return found or [dates_of(full_years(second), first)]


def _months_or_days(numbers: Indices, months: Indices) -> list[pd.Index]:
    """Read 10-Mar as March 2010, or as a day of an unstated year."""
    found: list[pd.Index] = [period_starts(2000 + numbers, months, "month")]
    with suppress(TimeError):
        found.append(days_of_year(months, numbers))
    return found


def _years_and_parts(texts: list[str], found: list[Spelling], named: Unit | None) -> list[pd.Index]:
    """Read labels such as 2015-03, whose second number may count months, weeks or quarters."""
    years, parts = np.array([(s.year, s.part) for s in found], dtype=np.int64).T
    years = full_years(years)
    if ((years + 1) % 100 == parts).all() and (len(years) > 1 or parts[0] > 12):
        return [pd.Index(years)]
    padded = any(re.search(r"(?<!\d)0\d(?!\d)", text) for text in texts)
    units: tuple[Unit, ...] = ("month", "week") if padded else _PARTS
    if parts.max() > 12 and (parts > 12).mean() < _FEW_BEYOND_DECEMBER and named != "week":
        units = ("month",)
    return year_and_part(years, parts, named, units) or [dates_of(years, parts)]


def _numbers(labels: list[str], named: Unit | None) -> list[pd.Index]:
    """Read numbers that are given as text, in which 2015.1 and 2015.10 can be two months."""
    try:
        values = pd.Index(np.array(labels, dtype=object).astype(float))
    except ValueError:
        return []
    if values.has_duplicates and all(re.fullmatch(r"\d{4}\.\d\d?", text) for text in labels):
        years, parts = np.array([text.split(".") for text in labels], dtype=np.int64).T
        if readings := year_and_part(years, parts, named, ("month", "week")):
            return readings
    return number_readings(values, named)


def _text_readings(
    labels: list[str], named: Unit | None, order: str | None
) -> dict[str, list[pd.Index]]:
    is_iso = _ISO_DATE.fullmatch(labels[0])
    quick = _iso_readings(labels) if is_iso else _numbers(labels, named)
    if quick:
        return {"": quick}
    if _DATE_AND_CLOCK.fullmatch(labels[0]):
        return _date_readings(labels, order)
    texts = [_tidy(label) for label in labels]
    if all(spelling_of(text).kind == "date" for text in texts[:: 1 + len(texts) // 200]):
        return _date_readings(texts, order)
    found = [spelling_of(text) for text in texts]
    kind = _one_kind(found)
    years = np.array([spelling.year for spelling in found])
    counts = np.array([spelling.part for spelling in found])
    match kind:
        case "number" | "count" | "month name":
            return {"": number_readings(pd.Index(counts), named)}
        case "year":
            return {"": [pd.Index(full_years(years))]}
        case "clock":
            return {"": [_clock_times(texts)[0]]}
        case "month" if years.min() >= 1 and years.max() <= 31:
            return {"": _months_or_days(years, counts.astype(int))}
        case "pair":
            return {"": _pairs(counts.astype(int), years, named)}
        case "half" | "quarter" | "month" | "week":
            return {"": [period_starts(full_years(years), counts.astype(int), kind)]}
    return {"": _years_and_parts(texts, found, named)}


def readings(
    labels: pd.Index, named: Unit | None = None, order: str | None = None
) -> dict[str, list[pd.Index]]:
    """Return every reading of distinct labels, by the order of day and month if that is open."""
    labels = with_own_type(labels)
    if is_calendar(labels):
        return {"": [labels]}
    if labels.dtype.kind in "iuf":
        return {"": number_readings(labels, named)}
    return _text_readings([str(label).strip() for label in labels.tolist()], named, order)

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
from shortseries.data.time import numeric_dates, text_dates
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
from shortseries.data.vocabulary import MONTHS, ROMAN, Unit, folded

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
    ("clock", text_dates.CLOCK.pattern),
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


def spelling_of(label: str) -> Spelling:
    """Recognise the form of one label."""
    text = _tidy(label)
    for kind, pattern in _PATTERNS:
        if found := pattern.fullmatch(text):
            fields = found.groupdict()
            part = fields.get("part", "0")
            number = MONTHS.get(part) or ROMAN.get(part) or float(part)
            return Spelling(kind, int(fields.get("year", 0)), number)
    if text_dates.date_fields(text_dates.split_clock(text)[0]):
        return Spelling("date")
    if found := _COUNT.fullmatch(text):
        sign = -1 if found[2] else 1
        # "1 month" and "3 months" are of one kind.
        return Spelling("count", 0, sign * float(found[3]), f"{found[1]}#{found[4].rstrip('s')}")
    return Spelling("")


def frequency_of(spelling: Spelling) -> Frequency | None:
    """Return the frequency that a label's form suggests, if it suggests one."""
    is_year = spelling.kind == "number" and numeric_dates.are_years(np.array(spelling.part))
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
            raise TimeError(position, "is not a number or a date")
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
        return [pd.Index(numeric_dates.full_years(first))]
    found: list[pd.Index] = []
    for years, parts in ((second, first), (first, second)):
        with suppress(TimeError):
            found += numeric_dates.year_and_part(
                numeric_dates.full_years(years), parts, named, _PARTS
            )
    with suppress(TimeError):
        found.append(numeric_dates.days_of_year(first, second))
    return found or [numeric_dates.dates_of(numeric_dates.full_years(second), first)]


def _years_and_parts(texts: list[str], found: list[Spelling], named: Unit | None) -> list[pd.Index]:
    """Read labels such as 2015-03, whose second number may count months, weeks or quarters."""
    years, parts = np.array([(s.year, s.part) for s in found], dtype=np.int64).T
    years = numeric_dates.full_years(years)
    if ((years + 1) % 100 == parts).all() and (len(years) > 1 or parts[0] > 12):
        return [pd.Index(years)]
    padded = any(re.search(r"(?<!\d)0\d(?!\d)", text) for text in texts)
    units: tuple[Unit, ...] = ("month", "week") if padded else _PARTS
    if parts.max() > 12 and (parts > 12).mean() < 0.15 and named != "week":
        units = ("month",)
    return numeric_dates.year_and_part(years, parts, named, units) or [
        numeric_dates.dates_of(years, parts)
    ]


def _numbers(labels: list[str], named: Unit | None) -> list[pd.Index]:
    """Read numbers that are given as text, in which 2015.1 and 2015.10 can be two months."""
    try:
        values = pd.Index(np.array(labels, dtype=object).astype(float))
    except ValueError:
        return []
    if values.has_duplicates and all(re.fullmatch(r"\d{4}\.\d\d?", text) for text in labels):
        years, parts = np.array([text.split(".") for text in labels], dtype=np.int64).T
        if readings := numeric_dates.year_and_part(years, parts, named, ("month", "week")):
            return readings
    return numeric_dates.number_readings(values, named)


def _text_readings(
    labels: list[str], named: Unit | None, order: str | None
) -> dict[str, list[pd.Index]]:
    is_iso = text_dates.ISO_DATE.fullmatch(labels[0])
    quick = text_dates.iso_readings(labels) if is_iso else _numbers(labels, named)
    if quick:
        return {"": quick}
    if text_dates.DATE_AND_CLOCK.fullmatch(labels[0]):
        return text_dates.date_readings(labels, order)
    texts = [_tidy(label) for label in labels]
    if all(spelling_of(text).kind == "date" for text in texts[:: 1 + len(texts) // 200]):
        return text_dates.date_readings(texts, order)
    found = [spelling_of(text) for text in texts]
    kind = _one_kind(found)
    years, parts = np.array([s.year for s in found]), np.array([s.part for s in found])
    match kind:
        case "number" | "count" | "month name":
            return {"": numeric_dates.number_readings(pd.Index(parts), named)}
        case "year":
            return {"": [pd.Index(numeric_dates.full_years(years))]}
        case "clock":
            return {"": [text_dates.clock_times(texts)[0]]}
        case "month" if years.min() >= 1 and years.max() <= 31:
            # 10-Mar can also be a day of an unstated year.
            found_days = []
            with suppress(TimeError):
                found_days = [numeric_dates.days_of_year(parts.astype(int), years)]
            return {
                "": [
                    numeric_dates.period_starts(2000 + years, parts.astype(int), "month"),
                    *found_days,
                ]
            }
        case "pair":
            return {"": _pairs(parts.astype(int), years, named)}
        case "half" | "quarter" | "month" | "week":
            return {
                "": [
                    numeric_dates.period_starts(
                        numeric_dates.full_years(years), parts.astype(int), kind
                    )
                ]
            }
    return {"": _years_and_parts(texts, found, named)}


def readings(
    labels: pd.Index, named: Unit | None = None, order: str | None = None
) -> dict[str, list[pd.Index]]:
    """Return every reading of distinct labels, by the order of day and month if that is open."""
    labels = with_own_type(labels)
    if is_calendar(labels):
        return {"": [labels]}
    if labels.dtype.kind in "iuf":
        return {"": numeric_dates.number_readings(labels, named)}
    return _text_readings([str(label).strip() for label in labels.tolist()], named, order)

"""The times that labels can stand for. A label can have several readings; the grid picks one."""

import re
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.time import numeric_dates as codes
from shortseries.data.time import text_dates as dates
from shortseries.data.time.faults import MixedTimesError, TimeError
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
    ("clock", dates.CLOCK.pattern),
]
_PATTERNS = [(kind, re.compile(form)) for kind, form in _FORMS]
_COUNT = re.compile(r"(\D*?)((?<!\w)-)?(\d+(?:\.\d+)?)(\D*)")
_PLURALS = {
    **{"year and part": "months or quarters", "half": "half-years", "pair": "months"},
    **{"clock": "times of day", "count": "numbered labels"},
}
FREQUENCIES = {
    **{"year": "yearly", "half": "half-yearly", "quarter": "quarterly"},
    **{"month": "monthly", "week": "weekly", "date": "daily"},
}
CALENDAR_KINDS = ("year", "year and part", "half", "quarter", "month", "week", "date")


class Spelling(NamedTuple):
    """What a label's form shows. ``kind`` is empty if it is not a time."""

    kind: str
    year: int = 0
    part: float = 0
    affix: str = ""


def _tidy(label: str) -> str:
    text = folded(label)
    if not text.isascii():
        text = re.sub(r" ?[年月년월] ?", "-", re.sub("[日일]", "", text)).rstrip("-")
    if found := _RANGE.fullmatch(text):
        text = found[1]
    # R puts an X before a name that starts with a digit.
    return _FOOTNOTE.sub("", text[1:] if text[:1] == "x" and text[1:5].isdigit() else text)


def spelling_of(label: str) -> Spelling:
    text = _tidy(label)
    for kind, pattern in _PATTERNS:
        if found := pattern.fullmatch(text):
            fields = found.groupdict()
            part = fields.get("part", "0")
            number = MONTHS.get(part) or ROMAN.get(part) or float(part)
            return Spelling(kind, int(fields.get("year", 0)), number)
    if dates.date_fields(dates.split_clock(text)[0]):
        return Spelling("date")
    if found := _COUNT.fullmatch(text):
        sign = -1 if found[2] else 1
        # "1 month" and "3 months" are of one kind.
        return Spelling("count", 0, sign * float(found[3]), f"{found[1]}#{found[4].rstrip('s')}")
    return Spelling("")


def frequency_of(spelling: Spelling) -> str | None:
    is_year = spelling.kind == "number" and codes.are_years(np.array(spelling.part))
    return FREQUENCIES.get("year" if is_year else spelling.kind.replace("year and part", "month"))


def _one_kind(spellings: list[Spelling]) -> str:
    """The kind that all the labels share."""
    kinds = [(s.kind, s.affix) for s in spellings]
    if ("month", "") in kinds:
        kinds = [("month", "") if kind[0] == "year and part" else kind for kind in kinds]
    usual = Counter(kinds).most_common(1)[0][0]
    for position, kind in enumerate(kinds):
        if not kind[0] or (kind != usual and kind[0] == "count"):
            raise TimeError(position, "is not a number or a date")
        if kind != usual and usual[0]:
            pair = frequency_of(spellings[position]), frequency_of(spellings[kinds.index(usual)])
            if all(pair) and pair[0] != pair[1]:
                raise MixedTimesError(position, "is {}, but other rows are {}".format(*pair))
            others = _PLURALS.get(usual[0], f"{usual[0]}s")
            raise TimeError(position, f"is another kind of time than the {others} in other rows")
    return usual[0]


def _pairs(first: Indices, second: Indices, named: Unit | None) -> list[pd.Index]:
    """85/86 is a year. 1-02 is a month and its year, a year and its month, or a month and day."""
    if ((first + 1) % 100 == second).all():
        return [pd.Index(codes.full_years(first))]
    found: list[pd.Index] = []
    for years, parts in ((second, first), (first, second)):
        with suppress(TimeError):
            found += codes.year_and_part(codes.full_years(years), parts, named, _PARTS)
    with suppress(TimeError):
        found.append(codes.days_of_year(first, second))
    return found or [codes.dates_of(codes.full_years(second), first)]


def _years_and_parts(texts: list[str], found: list[Spelling], named: Unit | None) -> list[pd.Index]:
    years, parts = np.array([(s.year, s.part) for s in found], dtype=np.int64).T
    years = codes.full_years(years)
    if ((years + 1) % 100 == parts).all() and (len(years) > 1 or parts[0] > 12):
        return [pd.Index(years)]
    padded = any(re.search(r"(?<!\d)0\d(?!\d)", text) for text in texts)
    units: tuple[Unit, ...] = ("month", "week") if padded else _PARTS
    if parts.max() > 12 and (parts > 12).mean() < 0.15 and named != "week":
        units = ("month",)
    return codes.year_and_part(years, parts, named, units) or [codes.dates_of(years, parts)]


def _numbers(labels: list[str], named: Unit | None) -> list[pd.Index]:
    """Only as text do January's 2015.1 and October's 2015.10 differ."""
    try:
        values = pd.Index(np.array(labels, dtype=object).astype(float))
    except ValueError:
        return []
    if values.has_duplicates and all(re.fullmatch(r"\d{4}\.\d\d?", text) for text in labels):
        years, parts = np.array([text.split(".") for text in labels], dtype=np.int64).T
        if readings := codes.year_and_part(years, parts, named, ("month", "week")):
            return readings
    return codes.number_readings(values, named)


def _text_readings(
    labels: list[str], named: Unit | None, order: str | None
) -> dict[str, list[pd.Index]]:
    if quick := (
        dates.iso_readings(labels)
        if dates.ISO_DATE.fullmatch(labels[0])
        else _numbers(labels, named)
    ):
        return {"": quick}
    if dates.DATE_AND_CLOCK.fullmatch(labels[0]):
        return dates.date_readings(labels, order)
    texts = [_tidy(label) for label in labels]
    if all(spelling_of(text).kind == "date" for text in texts[:: 1 + len(texts) // 200]):
        return dates.date_readings(texts, order)
    found = [spelling_of(text) for text in texts]
    kind = _one_kind(found)
    years, parts = np.array([s.year for s in found]), np.array([s.part for s in found])
    match kind:
        case "number" | "count" | "month name":
            return {"": codes.number_readings(pd.Index(parts), named)}
        case "year":
            return {"": [pd.Index(codes.full_years(years))]}
        case "clock":
            return {"": [dates.clock_times(texts)[0]]}
        case "month" if years.min() >= 1 and years.max() <= 31:
            # 10-Mar can also be a day of an unstated year.
            found_days = []
            with suppress(TimeError):
                found_days = [codes.days_of_year(parts.astype(int), years)]
            return {
                "": [codes.period_starts(2000 + years, parts.astype(int), "month"), *found_days]
            }
        case "pair":
            return {"": _pairs(parts.astype(int), years, named)}
        case "half" | "quarter" | "month" | "week":
            return {"": [codes.period_starts(codes.full_years(years), parts.astype(int), kind)]}
    return {"": _years_and_parts(texts, found, named)}


def typed(labels: pd.Index) -> pd.Index:
    """Dates and numbers that hide in a categorical or among objects get their own type."""
    if isinstance(labels, pd.CategoricalIndex):
        labels = pd.Index(np.asarray(labels), name=labels.name)
    if labels.dtype.kind != "O" or isinstance(labels, pd.PeriodIndex | pd.MultiIndex):
        return labels
    if labels.inferred_type == "string":
        return labels
    if labels.inferred_type == "date":
        return pd.DatetimeIndex(np.asarray(labels))
    return labels.infer_objects()


def is_calendar(labels: pd.Index) -> bool:
    return isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex)


def readings(
    labels: pd.Index, named: Unit | None = None, order: str | None = None
) -> dict[str, list[pd.Index]]:
    """Distinct labels as numbers or dates, by the order of day and month where that is open."""
    labels = typed(labels)
    if is_calendar(labels):
        return {"": [labels]}
    if labels.dtype.kind in "iuf":
        return {"": codes.number_readings(labels, named)}
    return _text_readings([str(label).strip() for label in labels.tolist()], named, order)

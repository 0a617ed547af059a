"""The columns or headers of a table that could be its times, and what speaks for each.

One time may be spread over several columns, such as Year and Month.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable
from enum import IntEnum
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.data.conversion import is_calendar, with_own_type
from shortseries.data.time.numeric_dates import are_years, coded_readings
from shortseries.data.time.spellings import CALENDAR_KINDS, CLOCK, Spelling, spelling_of
from shortseries.data.time.timeline import time_texts
from shortseries.data.vocabulary import (
    MONTHS,
    ROMAN,
    Unit,
    folded,
    names_identifier,
    names_time,
    unit_named,
)
from shortseries.exceptions import InputError

# So many rows are looked at, and a rule that holds for this share of them holds mostly.
SAMPLE = 200
MOSTLY = 0.7
# Reading a label's spelling is slow, and so few show a column's kind.
_SPELT_SAMPLE = 20
# Rounded times, such as 1990.083, have steps that differ by less than this share.
_EVEN_STEPS = 0.05
_LETTERS: dict[Unit | None, str] = {"half": "H", "quarter": "Q", "month": "M", "week": "W"}
_COUNTED_UNITS: dict[str, Unit] = {"q#": "quarter", "m#": "month"}
_NUMBERS = MONTHS | ROMAN
_MONTH_NAMES = {str(n): name.title() for name, n in reversed(MONTHS.items()) if len(name) == 3}
_COARSEST_FIRST = ("year", "date", "half", "quarter", "month", "week", "count", "day", "hour")


def _texts_of(column: pd.Series) -> pd.Series:
    codes, distinct = pd.factorize(column)
    texts = np.array([*time_texts(with_own_type(pd.Index(distinct))), None], dtype=object)
    return pd.Series(texts[codes], dtype=object)


def unit_of(column: pd.Series) -> Unit | None:
    """Return the unit of time in a column, by the look of its first values or else by its name."""
    texts = _texts_of(column.dropna().iloc[:_SPELT_SAMPLE])
    found = [spelling_of(text) for text in texts]
    kinds = {spelling.kind for spelling in found}
    named = unit_named(column.name)
    if set(map(folded, texts)) == set(ROMAN):
        return "quarter"
    if kinds == {"date"}:
        return "date"
    if kinds == {"clock"}:
        return "hour"
    if kinds == {"month name"}:
        return "month"
    if kinds == {"count"} and found[0].affix in _COUNTED_UNITS:
        return _COUNTED_UNITS[found[0].affix]
    numbers = np.array([spelling.part for spelling in found])
    if kinds == {"number"} and not named and are_years(numbers):
        return "year"
    return "day" if kinds == {"number"} and named == "date" and numbers.max() <= 31 else named


def _numbered(text: str) -> str:
    """Turn March, M03, Q3 or III into 3."""
    if number := _NUMBERS.get(folded(text).rstrip(".")):
        return str(number)
    found = re.fullmatch(r"\D*?0?(\d\d?)\D*", text)
    return found[1] if found else text


def _month_name(text: str) -> str:
    return _MONTH_NAMES.get(_numbered(text), text)


def join_time_columns(columns: pd.DataFrame) -> pd.Index:
    """Join columns into one label a row. A year or date that is written once holds below it."""
    if columns.shape[1] == 1:
        return pd.Index(columns.iloc[:, 0], dtype=columns.dtypes.iloc[0])
    name = " ".join(map(str, columns.columns))
    parts = {unit_of(column) or "count": _texts_of(column) for _, column in columns.items()}
    if "month" in parts and "day" not in parts and "count" in parts:
        parts["day"] = parts.pop("count")
    units = [unit for unit in _COARSEST_FIRST if unit in parts]
    if units == ["month", "day"] and columns.shape[1] == 2:
        months = parts["month"].ffill().map(_month_name, na_action="ignore")
        return pd.Index(parts["day"].str.zfill(2) + " " + months, name=name, dtype=object)
    if len(units) < columns.shape[1] or units[0] not in ("year", "date"):
        raise InputError(
            f"the columns {', '.join(map(str, columns.columns))} do not make one time; give a "
            "year with its quarter, week or month, a month with its day, or a date with its hour"
        )
    labels = parts[units[0]].ffill()
    has_month_names = "month" in parts and parts["month"].str.isalpha().any()
    if has_month_names and labels.str.contains(r"\d\d[-/]\d\d").any():
        raise InputError(f"in {name}, a month could be in either year; give the calendar year")
    for unit in units[1:]:
        if unit == "hour":
            clock = parts[unit].map(
                lambda t: t if CLOCK.match(t) else f"{t}:00", na_action="ignore"
            )
            labels = labels + " " + clock
        else:
            letter = "" if "day" in units else _LETTERS.get(unit, "")
            labels = labels + f"-{letter}" + parts[unit].map(_numbered, na_action="ignore")
    return pd.Index(labels, name=name, dtype=object)


DATED = Spelling("dated")
_COMBINATIONS = (
    ("date", "hour"),
    ("year", "month", "day"),
    ("year", "month", "day", "hour"),
    *(("year", part) for part in ("week", "month", "quarter", "half", "count")),
    ("month", "day"),
)


class Evidence(IntEnum):
    """Why a column could be the time, the strongest first."""

    DATES = 0  # By their type or spelling, or as years under a name such as year
    NAME = 1  # A name that can mean little else, or the names of months, or times of day
    VALUES = 2  # Numbers that look like years or 202312, under another name
    SYMBOL = 3  # A name such as T or HR, which is as often a measurement's
    REGRESSOR = 4  # The name of a column that the model uses


class Candidate(NamedTuple):
    """One or more columns that together could be the time."""

    columns: list[str]
    evidence: Evidence


def holds_dates(labels: pd.Index) -> bool:
    """Say whether labels are dates or periods, by their type or by how most are spelt."""
    labels = with_own_type(labels[:SAMPLE].dropna())
    if is_calendar(labels) or labels.dtype.kind != "O" or not len(labels):
        return is_calendar(labels)
    kinds = [spelling_of(str(label)).kind for label in labels]
    dated = sum(kind in CALENDAR_KINDS for kind in kinds)
    return dated > 0 and dated + kinds.count("number") > len(kinds) / 2


def header_kind(header: object) -> Spelling:
    """Return a header's kind of time. All dates are one kind, so that a mix of them is refused."""
    found = spelling_of(str(header))
    if found.kind in CALENDAR_KINDS or (found.kind == "number" and are_years(np.array(found.part))):
        return DATED
    return Spelling(found.kind, affix=found.affix)


def time_headers(headers: pd.Index) -> list[Hashable]:
    """Return the largest group of headers that are times of one kind, if it has two or more."""
    groups = defaultdict(list)
    for header in headers:
        group = header_kind(header)
        if group.kind and not names_identifier(header):
            groups[group].append(header)
    largest = max(groups.values(), key=len, default=[])
    return largest if len(largest) > 1 else []


def numbers_in(column: pd.Series) -> Array:
    """Return those of a column's values that are numbers."""
    return pd.to_numeric(column.astype(object), errors="coerce").dropna().to_numpy(dtype=float)


def has_constant_step(values: Array) -> bool:
    """Say whether values that change mostly do so by one and the same step, as months do."""
    steps = np.diff(values[:SAMPLE])
    if len(steps) < 3 or not steps.any():
        return False
    moves = steps[steps != 0]
    return bool(np.mean(moves == np.median(moves)) >= MOSTLY)


def _are_coded(values: Array) -> bool:
    """Say whether values are years or codes such as 202312, but for the least and the greatest."""
    inner = np.sort(values)[1:-1] if len(values) > 3 else values
    return len(inner) > 0 and (are_years(np.floor(inner)) or bool(coded_readings(inner, None)))


def _look_like_times(values: Array) -> bool:
    """Say whether coded values are evenly spaced. A price can be 1985 too, but prices are not."""
    distinct = np.unique(values)
    if len(distinct) < 4 or not _are_coded(values):
        return False
    steps = np.diff(distinct)
    even = np.mean(np.abs(steps / np.median(steps) - 1) < _EVEN_STEPS) >= MOSTLY
    return bool(even or np.median(steps) == 1 or coded_readings(distinct[1:-1], None))


def _have_a_pattern(values: Array) -> bool:
    """Say whether values step evenly, or are whole years in order as those of censuses are."""
    in_order = are_years(values) and len(set(np.sign(np.diff(values)))) == 1
    return in_order or has_constant_step(values) or _look_like_times(values)


def evidence_for(column: pd.Series, used: bool = False, loosely: bool = False) -> Evidence | None:
    """Return why a column could be the time, or None if it could not.

    ``used`` says that the model uses the column, and ``loosely`` that a time is expected.
    """
    if not column.count() or column.dtype.kind in "bc":
        return None
    if holds_dates(pd.Index(column)):
        return Evidence.DATES
    unit, clear = unit_named(column.name, loosely), names_time(column.name, loosely)
    values = numbers_in(column)
    if len(values) < column.count() / 2:
        kinds = Counter(
            spelling_of(str(label)).kind for label in column.dropna().iloc[:_SPELT_SAMPLE]
        )
        [(kind, _)] = kinds.most_common(1)
        clear = clear or kind in ("clock", "month name")
        if not kind:
            return None
    elif clear and unit != "count" and _are_coded(values) and _have_a_pattern(values):
        return Evidence.DATES
    elif are_years(values) and names_identifier(column.name):
        return None
    elif not used and _look_like_times(values):
        if not clear:
            return Evidence.VALUES
        return Evidence.DATES if has_constant_step(values) else Evidence.NAME
    if not (unit or clear):
        return None
    if used:
        return Evidence.REGRESSOR
    return Evidence.NAME if clear else Evidence.SYMBOL


def _counts_days(column: pd.Series, months: pd.Series) -> bool:
    """Say whether a column rises within each month and ends on different days, unlike an id."""
    days = pd.to_numeric(column.astype(object), errors="coerce")
    if not (days.isin(range(1, 32)).all() and days.max() >= 28):
        return False
    by_month = days.groupby(months.to_numpy())
    one_way = np.abs(np.sign(by_month.diff()).mean()) >= MOSTLY
    return bool(one_way and by_month.max().nunique() > 1)


def _combinations(sample: pd.DataFrame, found: dict[str, Evidence]) -> list[Candidate]:
    """Find columns that make one time together, such as a year and its month."""
    parts: dict[str, str] = {}
    for name, column in sample.items():
        unit = unit_of(column) if column.count() else None
        if unit and (unit != "year" or name in found or has_constant_step(numbers_in(column))):
            parts.setdefault(unit, cast(str, name))
    # The part of a year has few values, unlike a count of rows.
    if "count" in parts and not 1 < sample[parts["count"]].nunique() <= min(12, len(sample) / 2):
        del parts["count"]
    if "month" in parts and "day" not in parts:
        days = (
            name for name in sample.columns if _counts_days(sample[name], sample[parts["month"]])
        )
        day = next(days, None)
        if day is not None:
            parts["day"] = day
    combined = []
    for units in _COMBINATIONS:
        if not set(units) <= set(parts):
            continue
        names = [parts[unit] for unit in units]
        is_finer = len(sample[names].drop_duplicates()) > len(sample[names[:-1]].drop_duplicates())
        if is_finer and (units[0] != "month" or "year" not in parts):
            dated = units[0] == "date" or _are_coded(numbers_in(sample[names[0]]))
            named = Evidence.NAME if any(map(names_time, names)) else Evidence.SYMBOL
            combined.append(Candidate(names, Evidence.DATES if dated else named))
    return combined


def candidates(sample: pd.DataFrame, regressors: Collection[str], panel: bool) -> list[Candidate]:
    """List the candidates, with the likeliest first. In a panel, a regressor may be the time."""
    found = {}
    for name, column in sample.items():
        used = name in regressors and not (panel and names_time(name, loosely=True))
        evidence = evidence_for(column, used, loosely=panel)
        if evidence is not None:
            found[cast(str, name)] = evidence
    singles = [Candidate([name], evidence) for name, evidence in found.items()]

    def rank(candidate: Candidate) -> tuple[bool, bool, Evidence]:
        """Put years before a name such as t, which may only count the rows."""
        is_count = unit_named(candidate.columns[0], loosely=True) == "count"
        weak = candidate.evidence >= Evidence.SYMBOL
        return weak, is_count and candidate.evidence != Evidence.DATES, candidate.evidence

    return sorted(_combinations(sample, found) + singles, key=rank)

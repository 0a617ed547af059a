"""A time that is spread over several columns, such as Year and Month."""

import re

import numpy as np
import pandas as pd

from shortseries.data.conversion import with_own_type
from shortseries.data.time.numeric_dates import are_years
from shortseries.data.time.spellings import CLOCK, spelling_of
from shortseries.data.time.timeline import time_texts
from shortseries.data.vocabulary import MONTHS, ROMAN, Unit, folded, unit_named
from shortseries.exceptions import InputError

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
    texts = _texts_of(column.dropna().iloc[:20])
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

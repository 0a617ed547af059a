"""Find the time in a table whose user has not said which column it is."""

from collections import Counter
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.estimators.errors import InputError
from shortseries.estimators.times.codes import are_years, coded_readings
from shortseries.estimators.times.faults import DuplicateError, TimeError
from shortseries.estimators.times.parts import joined, unit_of
from shortseries.estimators.times.placing import timeline_of
from shortseries.estimators.times.spellings import (
    CALENDAR_KINDS,
    is_calendar,
    readings,
    spelling_of,
    typed,
)
from shortseries.estimators.times.timeline import Timeline
from shortseries.estimators.times.words import folded, unit_named

SAMPLE = 200
_MOSTLY = 0.8
_SEASONS = {"season", "term", "saison", "weekday", "dow"}
_COMBINATIONS = (
    ("date", "hour"),
    ("year", "month", "day", "hour"),
    ("year", "month", "day"),
    *(("year", part) for part in ("week", "month", "quarter", "half", "count")),
)


class Noticed(NamedTuple):
    """``columns`` are all those that tell the time, even coarsely, and so are not data."""

    timeline: Timeline | None
    columns: list[str]
    notes: list[str]


def holds_dates(labels: pd.Index) -> bool:
    """Dates or periods, by their type or by how most of them are spelt."""
    labels = typed(labels[:SAMPLE].dropna())
    if is_calendar(labels) or labels.dtype.kind != "O" or not len(labels):
        return is_calendar(labels)
    kinds = [spelling_of(str(label)).kind for label in labels]
    dated = sum(kind in CALENDAR_KINDS for kind in kinds)
    return dated > 0 and dated + kinds.count("number") > len(kinds) / 2


def _numbers(column: pd.Series) -> np.ndarray:
    return pd.to_numeric(column.astype(object), errors="coerce").dropna().to_numpy(dtype=float)


def _one_way(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return len(steps) > 1 and bool(max(np.mean(steps >= 0), np.mean(steps <= 0)) >= _MOSTLY)


def _looks_coded(column: pd.Series, first: bool) -> bool:
    """Years or codes such as 202312, under a name that does not say so."""
    values = _numbers(column)
    if len(set(values)) < 4 or len(values) < _MOSTLY * len(column):
        return False
    if not (first or _one_way(values)):
        return False
    inner = np.sort(values)[1:-1]
    steps = np.diff(np.unique(values))
    even = np.mean(np.abs(steps / np.median(steps) - 1) < 0.05) >= _MOSTLY
    if are_years(np.floor(inner)) and (even or (are_years(inner) and np.median(steps) == 1)):
        return True
    return bool(coded_readings(inner, None)) and (even or _one_way(values) or len(inner) > 10)


def candidates(sample: pd.DataFrame, regressors: Collection[str], panel: bool) -> list[list[str]]:
    """The sets of columns that could be the time, the most telling first."""
    dated, named, coded = [], [], []
    parts: dict[str, str] = {}
    for position, (name, column) in enumerate(sample.items()):
        if not column.count() or column.dtype.kind in "bc":
            continue
        has_dates, unit = holds_dates(pd.Index(column)), unit_named(name, loosely=panel)
        is_text = len(_numbers(column)) < column.count() / 2
        kinds = (spelling_of(str(label)).kind for label in column.dropna().iloc[:20])
        kind = Counter(kinds).most_common(1)[0][0] if is_text else "number"
        if has_dates:
            dated.append([name])
        elif (unit and kind) or kind in ("clock", "month name"):
            named.append([name])
        elif name not in regressors and _looks_coded(column, position == 0):
            coded.append([name])
        elif kind != "count" and (is_text or not are_years(_numbers(column)) or name in regressors):
            continue
        if (unit := unit_of(column)) and (unit == "date" or not has_dates):
            parts.setdefault(unit, name)
    # A date may be called a day, and the part of a year has few values, unlike a count of rows.
    if "count" in parts and not 1 < sample[parts["count"]].nunique() <= min(12, len(sample) / 2):
        del parts["count"]
    present = [[parts[unit] for unit in units] for units in _COMBINATIONS if {*units} <= {*parts}]
    combined = [n for n in present if len(sample[n].drop_duplicates()) > sample[n[0]].nunique()]
    counts = [names for names in named if unit_named(names[0], loosely=True) == "count"]
    return [*combined[:1], *dated, *(n for n in named if n not in counts), *coded, *counts]


def _identifier(labels: pd.Index, sample: pd.DataFrame, times: list[str]) -> str | None:
    """A column that tells apart the rows that share a time."""
    for name, column in sample.items():
        if name in times or folded(str(name)) in _SEASONS:
            continue
        pairs = pd.DataFrame({"id": column.to_numpy(), "time": labels[: len(column)]})
        if column.nunique() <= len(column) / 2 and not pairs.duplicated().any():
            return name
    return None


def _in_order(labels: pd.Index) -> np.ndarray | None:
    """Numbers that order the labels, if they can be read at all."""
    codes, distinct = labels.dropna().factorize()
    try:
        reading = next(iter(readings(distinct).values()))[0]
    except TimeError:
        return None
    return reading.factorize(sort=True)[0][codes]


def _may_be_ignored(
    fault: TimeError, labels: pd.Index, sample: pd.DataFrame, times: list[str]
) -> bool:
    """A measurement that is called a time, or a coarse or cyclic time that runs forwards."""
    ranks = _in_order(labels)
    numbers = _numbers(pd.Series(labels[:SAMPLE]))
    unit = unit_named(labels.name, loosely=True)
    dated = unit == "year" or holds_dates(labels)
    if ranks is None or not len(ranks):
        return not dated and not _one_way(numbers)
    if isinstance(fault, DuplicateError) and ranks.max() < len(ranks) / 2:
        if name := _identifier(labels, sample, times):
            fault.cause = f"recurs for each {name}, as in a panel: it is a duplicate of"
            return False
        rises, falls = (np.diff(ranks) > 0).sum(), (np.diff(ranks) < 0).sum()
        return bool(falls == 0 if dated else falls <= 2 * rises)
    if dated or _one_way(ranks):
        return False
    if unit is None:
        return True
    try:
        timeline_of(labels.dropna().unique())
    except TimeError:
        return True
    return False


def _tells_time(column: pd.Series) -> bool:
    calendar = unit_named(column.name) not in (None, "count") or holds_dates(pd.Index(column))
    return calendar or _one_way(_numbers(column))


def _doubts(sample: pd.DataFrame) -> list[str]:
    """Signs that rows without a readable time are not in order of time."""
    notes = []
    for name, column in sample.items():
        if len(numbers := _numbers(column)) == len(column):
            if len(numbers) > 3 and (np.diff(numbers) == -1).all():
                notes.append(
                    f"{name} counts down. If it is the time, say so: the rows are then turned."
                )
            continue
        years = column.astype(str).str.extract(r"(?<!\d)((?:19|20)\d\d)(?!\d)")[0].astype(float)
        if years.count() < _MOSTLY * len(column) or column.nunique() < _MOSTLY * len(column):
            continue
        if (back := years.diff() < 0).any():
            fault = TimeError(
                back.argmax(),
                "is not a time that can be read, and its year is before the last row's",
            )
            fault.label, fault.column = str(column.iloc[fault.position]), str(name)
            raise fault
        notes.append(
            f"{name} looks like a time, but cannot be read. The rows were taken as they stand."
        )
    return notes


@np.errstate(all="ignore")
def notice(
    sample: pd.DataFrame,
    whole: Callable[[list[str]], pd.DataFrame],
    regressors: Collection[str] = (),
    series: Indices | None = None,
    order: str | None = None,
) -> Noticed:
    """The first candidate that places the rows. One that should, and does not, is an error.

    ``sample`` has the first rows of every column but the series; ``whole`` gives columns in full.
    """
    found = candidates(sample, regressors, series is not None)
    times = list(dict.fromkeys(name for names in found for name in names))
    notes, certain = [], []
    for names in found:
        try:
            labels = joined(whole(names))
        except InputError:
            continue
        try:
            timeline = timeline_of(labels, series, order=order, firm=False)
        except TimeError as fault:
            if not _may_be_ignored(fault, labels, sample, times):
                # A repeated date may only need the finer count that follows it.
                if not isinstance(fault, DuplicateError) or labels.nunique() > len(labels) / 2:
                    raise
                certain.append(fault)
            notes.append(f"{labels.name} does not give each row its own time, and was not used.")
            continue
        return Noticed(timeline, [n for n in times if n in names or _tells_time(sample[n])], [])
    if certain:
        raise certain[0]
    if series is None:
        notes += _doubts(sample.drop(columns=[*times, *regressors], errors="ignore"))
    return Noticed(None, [n for n in times if _tells_time(sample[n]) and unit_named(n)], notes)

"""Decide whether a time that the user has not named may order the rows.

A guess reorders rows only on evidence that cannot arise by chance. Times that are in order but fit
no grid leave the rows as they are. Only times that are duplicated or shuffled are refused.
"""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.time.candidates import MOSTLY, Evidence, candidates, numbers_in, runs
from shortseries.data.time.faults import DuplicateError, TimeError, UnclearTimesError
from shortseries.data.time.holidays import trading_days
from shortseries.data.time.parsing import timeline_of, with_label
from shortseries.data.time.spellings import readings, spelling_of
from shortseries.data.time.split_columns import joined, unit_of
from shortseries.data.time.timeline import Timeline
from shortseries.data.vocabulary import (
    names_identifier,
    names_occasion,
    names_season,
    names_time,
    unit_named,
)
from shortseries.exceptions import InputError

_BY_CHANCE, _MOST_UNREADABLE, _FEWEST_TO_TURN = 1e-4, 10, 8


class Wording(NamedTuple):
    """How the library or the command names a row, and the options that name and ignore a time."""

    row: Callable[[int], str]
    naming: str
    ignoring: str


class Noticed(NamedTuple):
    """``columns`` are all those that tell the time, even coarsely, and so are not data."""

    timeline: Timeline | None
    columns: list[str]
    notes: list[str]


def _steps(places: Indices, series: Indices | None) -> Indices:
    """From each row to the next of its series."""
    if series is None:
        return np.diff(places)
    order = np.argsort(series, kind="stable")
    return np.diff(places[order])[np.diff(series[order]) == 0]


def _chance_of_no_tie(timeline: Timeline, series: Indices | None) -> float:
    """How often measurements in the same range would all differ, as in the birthday problem."""
    owners = np.zeros(len(timeline.places), dtype=int) if series is None else series
    earlier = pd.Series(owners).groupby(owners).cumcount().to_numpy()
    return float(np.prod(1 - earlier / timeline.length))


def _is_trusted(timeline: Timeline, evidence: Evidence, series: Indices | None) -> bool:
    steps = _steps(timeline.places, series)
    forwards, backwards = bool((steps > 0).all()), bool((steps < 0).all())
    match evidence:
        case Evidence.DATES:
            return True
        case Evidence.VALUES if series is None:
            return forwards or backwards
        case Evidence.NAME | Evidence.VALUES:
            turned = backwards and len(steps) + 1 >= _FEWEST_TO_TURN
            return forwards or turned or _chance_of_no_tie(timeline, series) < _BY_CHANCE
        case Evidence.SYMBOL:
            return forwards and (series is not None or np.mean(steps == 1) >= MOSTLY)
    return timeline.as_given


def _orders(labels: pd.Index, series: Indices | None, order: str | None) -> list[Indices]:
    """For each reading, the steps between the ranks of the labels. A few may be unreadable."""
    distinct = labels.dropna().unique()
    for _ in range(1 + min(_MOST_UNREADABLE, len(distinct) // 4)):
        try:
            found = readings(distinct, unit_named(labels.name), order)
        except TimeError as fault:
            distinct = distinct.delete(fault.position)
            continue
        known = (codes := distinct.get_indexer(labels)) >= 0
        owners = None if series is None else series[known]
        ranks = (reading.factorize(sort=True)[0] for same in found.values() for reading in same)
        return [_steps(rank[codes[known]], owners) for rank in ranks]
    return []


def _is_a_time(label: object) -> bool:
    if not isinstance(label, str):
        return not pd.isna(label)
    return spelling_of(label).kind not in ("", "clock") or names_occasion(label)


def _repeats_a_few(labels: pd.Index, orders: list[Indices], series: Indices | None) -> bool:
    """A count that rises, or that a panel's series share, but with a few duplicates."""
    if series is None:
        rises = any((steps >= 0).all() and 0 < np.mean(steps == 0) < 0.1 for steps in orders)
        return rises and runs(numbers_in(labels.to_series()))
    shared = labels.nunique() <= 2 * np.bincount(series).max()
    return shared and 0 < pd.MultiIndex.from_arrays([series, labels]).duplicated().mean() < 0.1


def _without_a_grid(
    fault: TimeError, labels: pd.Index, dated: bool, series: Indices | None, order: str | None
) -> Timeline | None:
    """The labels, if each is later than the last, or each date is earlier. Unclear ones raise."""
    if isinstance(fault, UnclearTimesError):
        raise fault
    orders = _orders(labels, series, order)
    # Version numbers and codes can be spelt like dates, but some of them are not in the calendar.
    read = max(map(len, orders), default=0)
    if read < len(_steps(np.arange(len(labels)), series)) - 1 and not unit_named(labels.name):
        dated = False
    # Between two dates, a row without one is in its place. At either end it may not be data.
    if dated and not all(map(_is_a_time, labels[[0, -1]])):
        raise fault
    if any((steps > 0).all() for steps in orders):
        return Timeline(labels) if series is None else None
    if series is None and any((steps < 0).all() for steps in orders):
        return Timeline(labels, backwards=True) if dated else None
    if dated and not any((steps >= 0).all() and np.mean(steps == 0) >= 0.4 for steps in orders):
        raise fault
    falls = any(np.mean(steps == -1) >= MOSTLY for steps in orders)
    cycles_backwards = falls and labels.nunique() < 0.9 * len(labels)
    if (cycles_backwards and len(labels) > _FEWEST_TO_TURN) or _repeats_a_few(
        labels, orders, series
    ):
        raise fault
    return None


def judge(
    labels: pd.Index,
    evidence: Evidence,
    wording: Wording,
    series: Indices | None = None,
    order: str | None = None,
    shared: bool = False,
) -> Noticed:
    """The timeline that some labels give, if they are to be trusted, and what to say about it."""
    name = "the times" if labels.name is None else labels.name
    try:
        timeline = timeline_of(labels, series, order=order, stated=False, shared=shared)
    except TimeError as fault:
        if evidence > Evidence.VALUES:
            return Noticed(None, [], [])
        kept = _without_a_grid(fault, labels, evidence == Evidence.DATES, series, order)
        how = "as they stand, with no gaps"
        if kept and kept.backwards:
            how = f"in reverse, with no gaps; {wording.ignoring} keeps their order"
        note = (
            f"No even grid fits {name}: at {wording.row(fault.position)}, "
            f"{fault.explain(wording.row)}. The values were taken {how}."
        )
        return Noticed(kept, [], [note])
    if not _is_trusted(timeline, evidence, series):
        note = (
            f"The rows were not placed by {name}. If it is the time, say so with {wording.naming}."
        )
        return Noticed(None, [], [note])
    if not (trading := trading_days(timeline)):
        return Noticed(timeline, [], [])
    note = (
        f"{len(timeline.absent)} absent weekday(s) were taken for holidays. With "
        f"{wording.naming} they count as missing values."
    )
    return Noticed(trading, [], [note])


def _refuse_a_panel(labels: pd.Index, dated: bool, others: pd.DataFrame) -> None:
    """Dates that recur once for each value of another column belong to several series.

    Other times can cycle, so the column must be named as an id.
    """
    times = labels[: len(others)]
    if labels.nunique() > len(labels) / 2 or times.hasnans or not times.has_duplicates:
        return
    for name, column in others.items():
        may_be_id = not names_season(name) if dated else names_identifier(name)
        if not may_be_id or column.nunique() > len(column) / 2:
            continue
        if pd.MultiIndex.from_arrays([column.to_numpy(), times]).is_unique:
            again = int(times.duplicated().argmax())
            first = int((times == times[again]).argmax())
            cause = f"recurs for each {name}, as in a panel: it is a duplicate of"
            raise with_label(DuplicateError(again, cause, first), labels)


def _tells_time(column: pd.Series, beside_a_time: bool) -> bool:
    """Such as a month beside the date. A measurement of that name is neither whole nor regular."""
    values = numbers_in(column)
    if not len(values):
        return True
    in_calendar = beside_a_time and unit_named(column.name) != "count" and (values % 1 == 0).all()
    regular = runs(values) and column.nunique() > 2
    return regular or bool(names_time(column.name) and in_calendar)


@np.errstate(all="ignore")
def notice(
    sample: pd.DataFrame,
    whole: Callable[[list[str]], pd.DataFrame],
    wording: Wording,
    regressors: Collection[str] = (),
    series: Indices | None = None,
    order: str | None = None,
) -> Noticed:
    """The first candidate that places the rows. Without one, an unclear candidate is an error.

    ``sample`` has the first rows of every column but the series; ``whole`` gives columns in full.
    """
    found = candidates(sample, regressors, series is not None)
    times = list(dict.fromkeys(name for names, _ in found for name in names))
    best, unclear = Noticed(None, [], []), []
    for names, evidence in found:
        try:
            labels = joined(whole(names))
        except InputError:
            continue
        try:
            if series is None and evidence <= Evidence.VALUES:
                _refuse_a_panel(labels, evidence == Evidence.DATES, sample.drop(columns=times))
            timeline, _, notes = judge(labels, evidence, wording, series, order)
        except TimeError as fault:
            unclear.append(fault)
            continue
        if timeline and timeline.as_given and names[1:] and unit_of(sample[names[0]]) == "month":
            # Days without a year add nothing here, and an interruption can still be a row's number.
            best = Noticed(None, names, [])
            break
        if timeline and timeline.grid:
            taken = f"The time is taken from {labels.name}. "
            changes = f"{wording.naming} or {wording.ignoring} changes that."
            best = Noticed(timeline, names, [taken + changes, *notes])
            break
        if timeline or not best.notes:
            best = Noticed(timeline, names if timeline else [], notes)
        if timeline:
            break
    if unclear and not best.timeline:
        raise unclear[0]
    columns = [
        name
        for (name, *more), evidence in found
        if not more
        and evidence <= Evidence.VALUES
        and (evidence == Evidence.DATES or _tells_time(sample[name], bool(best.timeline)))
    ]
    return best._replace(columns=list(dict.fromkeys(best.columns + columns)))

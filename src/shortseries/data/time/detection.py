"""Decide whether a time that the user has not named may order the rows.

A guess reorders rows only on evidence that cannot arise by chance. Times that are in order but fit
no grid leave the rows as they are. Only times that are duplicated or shuffled are refused.
"""

from collections.abc import Callable, Collection
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.time.candidates import (
    MOSTLY,
    Evidence,
    candidates,
    has_constant_step,
    join_time_columns,
    numbers_in,
    unit_of,
)
from shortseries.data.time.faults import TimeError, UnclearTimesError
from shortseries.data.time.frequency import BUSINESS_DAYS, Frequency
from shortseries.data.time.grids import Grid
from shortseries.data.time.parsing import timeline_of, with_label
from shortseries.data.time.spellings import readings, spelling_of
from shortseries.data.time.timeline import Timeline
from shortseries.data.vocabulary import (
    names_identifier,
    names_occasion,
    names_season,
    names_time,
    unit_named,
)
from shortseries.exceptions import InputError

# Evidence that would arise less often than this is not taken for chance.
_BY_CHANCE = 1e-4
_MOST_UNREADABLE = 10
_FEWEST_TO_REVERSE = 8
_FEWEST_TO_COUNT = 5
# With this share of ties, rows in order have a coarse time, such as the year of half-yearly data.
_COARSE = 0.4
# Ties in under this share of rows are slips. More of them are a pattern, such as a cycle.
_FEW_TIES = 0.1
# No market is closed on more than this share of weekdays.
_MOST_HOLIDAYS = 1 / 8
_FIXED_HOLIDAYS = ("01-01", "01-02", "05-01", "12-24", "12-25", "12-26", "12-31")


def _are_holidays(days: pd.DatetimeIndex) -> np.ndarray:
    """Mark the public holidays of the United States, and some that Europe shares."""
    from pandas.tseries.holiday import EasterMonday, GoodFriday, USFederalHolidayCalendar

    rules = [*USFederalHolidayCalendar.rules, GoodFriday, EasterMonday]
    moving = [day for rule in rules for day in rule.dates(days[0], days[-1])]
    return days.isin(moving) | days.strftime("%m-%d").isin(_FIXED_HOLIDAYS)


def _trading_labels(timeline: Timeline, open_days: Indices, places: Indices) -> pd.Index:
    beyond = np.maximum(places - (len(open_days) - 1), 0)
    return timeline.labels(open_days[places - beyond] + beyond)


def _trading_days(timeline: Timeline) -> Timeline | None:
    """Close the gaps of business days, if they are few and most are public holidays."""
    daily = timeline.frequency == BUSINESS_DAYS
    if not (daily and 0 < len(timeline.absent) < _MOST_HOLIDAYS * timeline.length):
        return None
    absent = timeline.labels(timeline.absent).astype(str).str[: len("2000-01-01")]
    if _are_holidays(pd.DatetimeIndex(absent)).mean() <= 0.5:
        return None
    open_days, places = np.unique(timeline.places, return_inverse=True)
    grid = Grid(places, partial(_trading_labels, timeline, open_days), Frequency("trading day"))
    return Timeline(timeline.given, grid)


class Wording(NamedTuple):
    """The words of the library or the command for a row, and for naming or ignoring a time."""

    row: Callable[[int], str]
    naming: str
    ignoring: str


class DetectedTime(NamedTuple):
    """The time that was found, if any, with notes on what was assumed.

    ``columns`` are all those that tell the time, even coarsely, and so are not data.
    """

    timeline: Timeline | None
    columns: list[str]
    notes: list[str]


NO_TIME = DetectedTime(None, [], [])
POOLED = "All rows were pooled, whatever their times: {}."


def _steps(places: Indices, series: Indices | None) -> Indices:
    """Return the step in time from each row to the next of its series."""
    if series is None:
        return np.diff(places)
    order = np.argsort(series, kind="stable")
    return np.diff(places[order])[np.diff(series[order]) == 0]


def _chance_of_no_tie(timeline: Timeline, series: Indices | None) -> float:
    """Return how often measurements in this range would all differ (the birthday problem)."""
    owners = np.zeros(len(timeline.places), dtype=int) if series is None else series
    earlier = pd.Series(owners).groupby(owners).cumcount().to_numpy()
    return float(np.prod(1 - earlier / timeline.length))


def _is_trusted(timeline: Timeline, evidence: Evidence, series: Indices | None) -> bool:
    """Say whether the evidence is strong enough for what the timeline would do to the rows."""
    steps = _steps(timeline.places, series)
    forwards, backwards = bool((steps > 0).all()), bool((steps < 0).all())
    match evidence:
        case Evidence.DATES:
            return True
        case Evidence.VALUES if series is None:
            return forwards or backwards
        case Evidence.NAME | Evidence.VALUES:
            turned = backwards and len(steps) + 1 >= _FEWEST_TO_REVERSE
            # Measurements under such a name do not count from the start, or fill their range.
            counts = timeline.labels(np.arange(1))[0] in (0, 1) or not len(timeline.absent)
            is_a_count = series is None and counts and len(steps) + 1 >= _FEWEST_TO_COUNT
            return (
                forwards or turned or is_a_count or _chance_of_no_tie(timeline, series) < _BY_CHANCE
            )
        case Evidence.SYMBOL:
            return forwards and (series is not None or np.mean(steps == 1) >= MOSTLY)
    return timeline.as_given


def _rank_steps(labels: pd.Index, series: Indices | None, order: str | None) -> list[Indices]:
    """Return, for each reading, the steps between the labels' ranks. A few may be unreadable."""
    distinct = labels.dropna().unique()
    for _ in range(1 + min(_MOST_UNREADABLE, len(distinct) // 4)):
        try:
            found = readings(distinct, unit_named(labels.name), order)
        except TimeError as fault:
            distinct = distinct.delete(fault.position)
            continue
        codes = distinct.get_indexer(labels)
        known = codes >= 0
        owners = None if series is None else series[known]
        ranks = (reading.factorize(sort=True)[0] for same in found.values() for reading in same)
        return [_steps(rank[codes[known]], owners) for rank in ranks]
    return []


def _is_a_time(label: object) -> bool:
    if not isinstance(label, str):
        return not pd.isna(label)
    return spelling_of(label).kind not in ("", "clock") or names_occasion(label)


def _repeats_a_few(labels: pd.Index, orders: list[Indices], series: Indices | None) -> bool:
    """Say whether a count rises, or is shared by a panel's series, but for a few duplicates."""
    if series is None:
        rises = any((steps >= 0).all() and 0 < np.mean(steps == 0) < _FEW_TIES for steps in orders)
        return rises and has_constant_step(numbers_in(labels.to_series()))
    shared = labels.nunique() <= 2 * np.bincount(series).max()
    ties = pd.MultiIndex.from_arrays([series, labels]).duplicated()
    return shared and 0 < ties.mean() < _FEW_TIES


def _without_a_grid(
    fault: TimeError, labels: pd.Index, dated: bool, series: Indices | None, order: str | None
) -> Timeline | None:
    """Decide what to do with labels that fit no even grid.

    Labels that rise keep their order, and dates that fall are reversed. Those that are surely
    times, but duplicated or shuffled, raise the ``fault``. Any others are no time at all.
    """
    if isinstance(fault, UnclearTimesError):
        raise fault
    orders = _rank_steps(labels, series, order)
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
    is_coarse = any((steps >= 0).all() and np.mean(steps == 0) >= _COARSE for steps in orders)
    if dated and not is_coarse:
        raise fault
    falls = any(np.mean(steps == -1) >= MOSTLY for steps in orders)
    cycles_backwards = falls and labels.nunique() < (1 - _FEW_TIES) * len(labels)
    if cycles_backwards and len(labels) > _FEWEST_TO_REVERSE:
        raise fault
    if _repeats_a_few(labels, orders, series):
        raise fault
    return None


def assess_labels(
    labels: pd.Index,
    evidence: Evidence,
    wording: Wording,
    series: Indices | None = None,
    order: str | None = None,
    shared: bool = False,
) -> DetectedTime:
    """Place the rows by some labels if the evidence allows, and say what was assumed."""
    name = "the times" if labels.name is None else labels.name
    try:
        timeline = timeline_of(labels, series, order=order, stated=False, shared=shared)
    except TimeError as fault:
        if evidence > Evidence.VALUES:
            return NO_TIME
        kept = _without_a_grid(fault, labels, evidence == Evidence.DATES, series, order)
        how = "as they stand, with no gaps"
        if kept and kept.backwards:
            how = f"in reverse, with no gaps; {wording.ignoring} keeps their order"
        note = (
            f"No even grid fits {name}: at {wording.row(fault.position)}, "
            f"{fault.explain(wording.row)}. The values were taken {how}."
        )
        return DetectedTime(kept, [], [note])
    if not _is_trusted(timeline, evidence, series):
        note = (
            f"The rows were not placed by {name}. If it is the time, say so with {wording.naming}."
        )
        return DetectedTime(None, [], [note])
    trading = _trading_days(timeline)
    if not trading:
        return DetectedTime(timeline, [], [])
    note = (
        f"{len(timeline.absent)} absent weekday(s) were taken for holidays. With "
        f"{wording.naming} they count as missing values."
    )
    return DetectedTime(trading, [], [note])


def _refuse_a_panel(labels: pd.Index, dated: bool, others: pd.DataFrame) -> None:
    """Refuse times that recur once for each value of another column, as a panel's do.

    Times other than dates can cycle, so for them that column must be named as an id.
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
            raise with_label(TimeError(again, cause, first), labels)


def _tells_time(column: pd.Series, beside_a_time: bool) -> bool:
    """Say whether a column is a coarser time, such as a month beside the date.

    A measurement that has such a name is neither whole nor regular.
    """
    values = numbers_in(column)
    if not len(values):
        return True
    in_calendar = beside_a_time and unit_named(column.name) != "count" and (values % 1 == 0).all()
    regular = has_constant_step(values) and column.nunique() > 2
    return regular or bool(names_time(column.name) and in_calendar)


@np.errstate(all="ignore")
def detect_time(
    sample: pd.DataFrame,
    whole: Callable[[list[str]], pd.DataFrame],
    wording: Wording,
    regressors: Collection[str] = (),
    series: Indices | None = None,
    order: str | None = None,
) -> DetectedTime:
    """Take the first candidate that places the rows. Without one, an unclear one is an error.

    ``sample`` has the first rows of every column but the series, and ``whole`` reads columns in
    full.
    """
    found = candidates(sample, regressors, series is not None)
    times = list(dict.fromkeys(name for names, _ in found for name in names))
    best = NO_TIME
    unclear = []
    for names, evidence in found:
        try:
            labels = join_time_columns(whole(names))
        except InputError:
            continue
        try:
            if series is None and evidence <= Evidence.VALUES:
                _refuse_a_panel(labels, evidence == Evidence.DATES, sample.drop(columns=times))
            timeline, _, notes = assess_labels(labels, evidence, wording, series, order)
        except TimeError as fault:
            unclear.append(fault)
            continue
        if timeline and timeline.as_given and names[1:] and unit_of(sample[names[0]]) == "month":
            # Days without a year add nothing here, and an interruption can still be a row's number.
            best = DetectedTime(None, names, [])
            break
        if timeline and timeline.grid:
            taken = f"The time is taken from {labels.name}. "
            changes = f"{wording.naming} or {wording.ignoring} changes that."
            best = DetectedTime(timeline, names, [taken + changes, *notes])
            break
        if timeline or not best.notes:
            best = DetectedTime(timeline, names if timeline else [], notes)
        if timeline:
            break
    if unclear and not best.timeline:
        raise unclear[0]
    columns = [
        name
        for (name, *further_columns), evidence in found
        if not further_columns
        and evidence <= Evidence.VALUES
        and (evidence == Evidence.DATES or _tells_time(sample[name], bool(best.timeline)))
    ]
    return best._replace(columns=list(dict.fromkeys(best.columns + columns)))

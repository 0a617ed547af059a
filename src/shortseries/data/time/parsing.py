"""Choose the reading of some labels that leaves the fewest gaps, or refuse them all."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.conversion import is_calendar, with_own_type
from shortseries.data.time.candidates import MOSTLY
from shortseries.data.time.faults import TimeError, UnclearDatesError
from shortseries.data.time.frequency import Frequency
from shortseries.data.time.grids import Grid, commonest, counting_grid, grid_of
from shortseries.data.time.numeric_dates import EARLIEST, LATEST, are_years
from shortseries.data.time.spellings import readings, spelling_of
from shortseries.data.time.timeline import Timeline, time_texts
from shortseries.data.vocabulary import Unit, unit_named

# Where the labels cannot have been misread, as periods cannot, there may be so many gaps a time.
_MOST_GAPS_A_TIME = 9
# A whole number below this is a count, such as a visit, and no code for a date.
_NOT_A_CODE = 1000
# Whole numbers that the user has named may have as many gaps as memory allows.
_MOST_GAPS = 5_000_000
# In a shorter series, one time that is out of order could be so by chance.
_FEWEST_STEPS_FOR_A_SLIP = 8
# In days, a quarter or a month with a gap.
_LONGEST_STEP = 100
_DAY_AND_MONTH = re.compile(r"\d\d [A-Z][a-z][a-z]")
# These are the last values before a count starts again.
_CYCLES: dict[Unit | None, tuple[int, ...]] = {
    "quarter": (4,),
    "month": (12,),
    "week": (52, 53),
    "day": (28, 29, 30, 31),
    "hour": (23, 24),
}


class _Placed(NamedTuple):
    """The grid of one reading, with its number of gaps and whether its rows are out of order."""

    gaps: int
    shuffled: bool
    grid: Grid


@dataclass(frozen=True)
class _Rows:
    """Each row's distinct label and series.

    ``spelt`` labels are text or numbers, and not dates by their type. ``shared`` ones are common to
    many series.
    """

    codes: Indices
    series: Indices | None
    spelt: bool
    shared: bool

    def first_with(self, code: int) -> int:
        return int((self.codes == code).argmax())


def _refuse_duplicates(ranks: Indices, series: Indices | None) -> None:
    keys = ranks if series is None else series.astype(np.int64) * (ranks.max() + 1) + ranks
    again = pd.Index(keys).duplicated()
    if again.any():
        row = int(again.argmax())
        raise TimeError(row, "is a duplicate of", int((keys == keys[row]).argmax()))


def _gaps(places: Indices, series: Indices | None) -> int:
    """Count the absent times between each series' own first and last."""
    if series is None:
        return int(np.ptp(places)) + 1 - len(places)
    ends = pd.Series(places).groupby(series).agg(["min", "max"])
    return int((ends["max"] - ends["min"] + 1).to_numpy(dtype=float).sum()) - len(places)


def _too_sparse(grid: Grid, gaps: int) -> TimeError:
    """Blame a lone time that is far from the rest, or else the first after an unusual step."""
    distinct = np.unique(grid.places)
    steps = np.diff(distinct)
    widest = int(steps.argmax())
    count = len(grid.places)
    if steps[widest] > len(distinct) + steps.sum() / 2:
        is_at_end = 2 * widest + 2 >= len(distinct)
        culprit = distinct[widest + 1 if is_at_end else widest]
        cause = "is far from the rest"
    else:
        culprit = distinct[1 + (steps != commonest(steps)).argmax()]
        cause = "is out of step, and the times are not evenly spaced"
    how = str(grid.frequency) if grid.frequency.unit == "number" else f"as {grid.frequency}"
    return TimeError(
        int((grid.places == culprit).argmax()),
        f"{cause}: the {count:,} times, read {how}, leave {gaps:,} gaps",
    )


def _refuse_slip(places: Indices) -> None:
    """Refuse a time that is out of order, apart from the rest, and where another is absent."""
    steps = np.diff(places)
    if len(steps) < _FEWEST_STEPS_FOR_A_SLIP:
        return
    against = np.flatnonzero(steps * np.median(steps) < 0)
    if len(against) != 1:
        return
    for row in (against[0], against[0] + 1):
        others = np.delete(places, row)
        apart = np.abs(others - places[row]).min() > 1
        if apart and 0 < row < len(steps) and abs(places[row + 1] - places[row - 1]) == 2:
            raise TimeError(row, "stands where another time is absent, and so looks mistyped")


def _refuse_financial_years(dates: pd.DatetimeIndex, rows: _Rows) -> None:
    """Refuse labels that run on through the calendar, but keep their year over New Year."""
    for forwards in (1, -1):
        days = forwards * np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
        goes_back = (days < -_LONGEST_STEP) & (np.diff(dates.year) == 0)
        if len(days) > 3 and goes_back.any() and (days % 366 <= _LONGEST_STEP).all():
            cause = "is in the same year as the row before, as in a financial year; give full dates"
            raise TimeError(rows.first_with(int(goes_back.argmax()) + 1), cause)


def _place(reading: pd.Index, rows: _Rows, sparse: bool = False) -> _Placed:
    """Place the rows by one reading of their labels. A ``sparse`` one may have many gaps."""
    if reading.is_monotonic_increasing and reading.is_unique:
        ranks, times = np.arange(len(reading)), reading
    else:
        ranks, distinct = reading.factorize(sort=True)
        times = pd.Index(distinct)
    ranks = ranks[rows.codes]
    _refuse_duplicates(ranks, rows.series)
    visits = rows.shared and times.dtype.kind in "iu" and np.abs(times).max() < _NOT_A_CODE
    try:
        grid = grid_of(times, rows.spelt, exact=visits)
    except TimeError as fault:
        raise TimeError(int((ranks == fault.position).argmax()), fault.cause) from None
    grid = grid._replace(places=grid.places[ranks])
    gaps = _gaps(grid.places, rows.series)
    certain = visits or isinstance(times, pd.PeriodIndex)
    gaps_a_time = _MOST_GAPS_A_TIME if certain else 1
    if gaps > (_MOST_GAPS if sparse else gaps_a_time * len(ranks)):
        raise _too_sparse(grid, gaps)
    if rows.series is None:
        _refuse_slip(grid.places)
    if rows.spelt and isinstance(reading, pd.DatetimeIndex):
        _refuse_financial_years(reading, rows)
    in_order = reading.is_monotonic_increasing or reading.is_monotonic_decreasing
    return _Placed(gaps, not in_order, grid)


def _may_be_sparse(labels: pd.Index, reading: pd.Index) -> bool:
    """Say whether labels may have many gaps, as counts may, but not years with a typing error."""
    if reading.dtype.kind != "i":
        coded = pd.to_numeric(labels.to_series(), errors="coerce")
        return isinstance(reading, pd.DatetimeIndex) and coded.dtype.kind in "iu"
    digits = len(str(int(np.median(reading))))
    leading = reading // 10 ** max(digits - 4, 0)
    start_with_a_year = (leading >= EARLIEST) & (leading <= LATEST)
    return are_years(reading.to_numpy()) or np.mean(start_with_a_year) < MOSTLY


def _best(candidates: list[pd.Index], rows: _Rows, sparse: bool) -> _Placed:
    """Place the rows by the reading with the fewest gaps, and of those one that is in order."""
    placed, faults = [], []
    for reading in candidates:
        try:
            placed.append(_place(reading, rows))
        except TimeError as fault:
            faults.append(fault)
        if placed and placed[-1].gaps == 0 and not placed[-1].shuffled:
            break
    if not placed and not sparse:
        raise faults[0]
    placed = placed or [_place(candidates[0], rows, sparse)]
    return min(placed, key=lambda found: (found.gaps, found.shuffled))


def _round_the_cycle(reading: pd.Index, rows: _Rows, unit: Unit | None) -> list[pd.Index]:
    """Let weeks 40 to 52 and 1 to 20 run on over New Year, or hours over midnight.

    Returns the reading that results, or nothing if the labels do not cycle in this way.
    """
    if isinstance(reading, pd.TimedeltaIndex) and reading.max() < pd.Timedelta(days=1):
        cycle = pd.Timedelta(days=1)
    elif reading.dtype.kind == "i" and reading.max() in _CYCLES.get(unit, ()) and reading.min() < 2:
        cycle = reading.max() - reading.min() + 1
    else:
        return []
    series = np.zeros(len(rows.codes), dtype=int) if rows.series is None else rows.series
    order = np.argsort(series, kind="stable")
    times = reading[rows.codes[order]]
    same = np.diff(series[order]) == 0
    first_rows, last_rows = np.append(True, ~same), np.append(~same, True)
    for forwards in (True, False):
        earlier, later = (times[:-1], times[1:]) if forwards else (times[1:], times[:-1])
        if not (same & (later < earlier)).any() or len(reading) < 4:
            continue
        starts = times[first_rows if forwards else last_rows]
        ends = times[last_rows if forwards else first_rows]
        last = ends[ends < starts.max()].max()
        turned = reading.where(reading > last, reading + cast(Any, cycle))
        steps = np.diff(turned[rows.codes[order]].to_numpy())[same].astype(np.int64)
        if ((steps > 0) if forwards else (steps < 0)).all():
            return [turned]
    return []


def _day_labels(counted: Callable[[Indices], pd.Index], leap: bool, places: Indices) -> pd.Index:
    days = pd.to_timedelta((counted(places) - 1) % (366 if leap else 365), "D")
    return pd.Index((pd.Timestamp("2000" if leap else "2001") + days).strftime("%d %b"))


def _grid(
    distinct: pd.Index, rows: _Rows, unit: Unit | None, order: str | None, stated: bool
) -> Grid:
    """Read the labels in every way, and refuse dates whose day and month cannot be told apart."""
    try:
        by_order = readings(distinct, unit, order)
    except TimeError as fault:
        raise type(fault)(rows.first_with(fault.position), fault.cause) from None
    if isinstance(distinct[0], str) and spelling_of(distinct[0]).kind == "month name":
        unit = "month"
    placed, faults = {}, []
    for name, candidates in by_order.items():
        sparse = stated and _may_be_sparse(distinct, candidates[0])
        try:
            turned = _round_the_cycle(candidates[0], rows, unit)
            placed[name] = _best(turned or candidates, rows, sparse).grid
        except TimeError as fault:
            faults.append(fault)
    if not placed:
        raise faults[0]
    if "dmy" in placed and "mdy" in placed:
        differ = by_order["dmy"][0] != by_order["mdy"][0]
        if differ.any() and (stated or (placed["dmy"].places != placed["mdy"].places).any()):
            cause = "could start with the day or the month"
            raise UnclearDatesError(rows.first_with(int(differ.argmax())), cause)
        if differ.any():
            # Both readings place the rows alike, so only the dates' names are in doubt.
            return counting_grid(placed["dmy"].places)
    grid = next(iter(placed.values()))
    lacks_year = isinstance(distinct[0], str) and _DAY_AND_MONTH.fullmatch(distinct[0])
    if lacks_year and grid.frequency.unit == "number":
        labels = partial(_day_labels, grid.labels, "29 Feb" in distinct)
        return Grid(grid.places, labels, Frequency("day of year", grid.frequency.count))
    return grid


def with_label(fault: TimeError, labels: pd.Index) -> TimeError:
    """Add to a fault the label that it is about, and the name of that label's column."""
    culprit = labels[[fault.position]]
    fault.label = "" if culprit.hasnans else time_texts(culprit)[0]
    fault.column = "" if labels.name is None else str(labels.name)
    return fault


@np.errstate(all="ignore")
def timeline_of(
    labels: pd.Index,
    series: Indices | None = None,
    *,
    order: str | None = None,
    stated: bool = True,
    shared: bool = False,
) -> Timeline:
    """Place the labels, or raise ``TimeError``.

    Args:
        series: Which series each row is of, if there are several.
        order: ``"dmy"`` or ``"mdy"``, if the user has said.
        stated: The user named this time. Whole numbers may then have any number of gaps, and dates
            that could be read two ways are refused even if both give the rows the same places.
        shared: The labels head columns that many series share.
    """
    labels = with_own_type(labels)
    try:
        codes, uniques = labels.factorize()
        if codes.min() < 0:
            raise TimeError(codes.argmin(), "is missing")
        distinct = labels if len(uniques) == len(labels) else pd.Index(uniques)
        shared = shared or (series is not None and np.bincount(codes).min() > 1)
        rows = _Rows(codes, series, not is_calendar(labels), shared)
        return Timeline(labels, _grid(distinct, rows, unit_named(labels.name), order, stated))
    except TimeError as fault:
        raise with_label(fault, labels) from None

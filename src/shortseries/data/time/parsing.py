"""Choose the reading of some labels that leaves the fewest gaps, or refuse them all."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.time.faults import DuplicateError, TimeError, UnclearDatesError
from shortseries.data.time.grids import Grid, grid_of, number_grid
from shortseries.data.time.lattice import commonest
from shortseries.data.time.numeric_dates import EARLIEST, LATEST, are_years
from shortseries.data.time.spellings import is_calendar, readings, spelling_of, typed
from shortseries.data.time.timeline import Timeline, time_texts
from shortseries.data.vocabulary import Unit, unit_named

# Where the labels cannot have been misread, as periods cannot, a time may have this many gaps.
_MOST_GAPS_A_TIME, _NOT_A_CODE = 9, 1000
# Whole numbers that the user has named may have as many gaps as memory allows.
_MOST_GAPS = 5_000_000
_DAY_AND_MONTH = re.compile(r"\d\d [A-Z][a-z][a-z]")
# The last values before a count starts again.
_CYCLES: dict[Unit | None, tuple[int, ...]] = {
    "quarter": (4,),
    "month": (12,),
    "week": (52, 53),
    "day": (28, 29, 30, 31),
    "hour": (23, 24),
}


class _Placed(NamedTuple):
    gaps: int
    shuffled: bool
    grid: Grid


@dataclass(frozen=True)
class _Rows:
    """Each row's distinct label and series. A ``shared`` time is one that many series have."""

    codes: Indices
    series: Indices | None
    spelt: bool
    shared: bool

    def first_with(self, code: int) -> int:
        return int((self.codes == code).argmax())


def _refuse_duplicates(ranks: Indices, series: Indices | None) -> None:
    keys = ranks if series is None else series.astype(np.int64) * (ranks.max() + 1) + ranks
    if (again := pd.Index(keys).duplicated()).any():
        row = int(again.argmax())
        raise DuplicateError(row, "is a duplicate of", int((keys == keys[row]).argmax()))


def _gaps(places: Indices, series: Indices | None) -> int:
    """Absent times between each series' own first and last."""
    if series is None:
        return int(np.ptp(places)) + 1 - len(places)
    ends = pd.Series(places).groupby(series).agg(["min", "max"])
    return int((ends["max"] - ends["min"] + 1).to_numpy(dtype=float).sum()) - len(places)


def _too_sparse(grid: Grid, gaps: int) -> TimeError:
    """Names a lone time that is far from the rest, or else the first after an unusual step."""
    distinct = np.unique(grid.places)
    steps = np.diff(distinct)
    widest, count = int(steps.argmax()), len(grid.places)
    if steps[widest] > len(distinct) + steps.sum() / 2:
        culprit, cause = (
            distinct[widest + (2 * widest + 2 >= len(distinct))],
            "is far from the rest",
        )
    else:
        culprit = distinct[1 + (steps != commonest(steps)).argmax()]
        cause = "is out of step, and the times are not evenly spaced"
    how = grid.frequency if grid.frequency.startswith("in ") else f"as {grid.frequency}"
    return TimeError(
        int((grid.places == culprit).argmax()),
        f"{cause}: the {count:,} times, read {how}, leave {gaps:,} gaps",
    )


def _refuse_slip(places: Indices) -> None:
    """A row beyond the end of a sorted file, standing where a time is absent, is mistyped."""
    steps = np.diff(places)
    if len(steps) < 8 or len(against := np.flatnonzero(steps * np.median(steps) < 0)) != 1:
        return
    for row in (against[0], against[0] + 1):
        others = np.delete(places, row)
        apart = np.abs(others - places[row]).min() > 1
        if apart and 0 < row < len(steps) and abs(places[row + 1] - places[row - 1]) == 2:
            raise TimeError(row, "stands where another time is absent, and so looks mistyped")


def _place(reading: pd.Index, rows: _Rows, sparse: bool = False) -> _Placed:
    if reading.is_monotonic_increasing and reading.is_unique:
        ranks, times = np.arange(len(reading)), reading
    else:
        ranks, times = reading.factorize(sort=True)
    ranks = ranks[rows.codes]
    _refuse_duplicates(ranks, rows.series)
    visits = rows.shared and times.dtype.kind in "iu" and np.abs(times).max() < _NOT_A_CODE
    try:
        grid = grid_of(times, rows.spelt, exact=visits or sparse)
    except TimeError as fault:
        raise TimeError(int((ranks == fault.position).argmax()), fault.cause) from None
    grid = grid._replace(places=grid.places[ranks])
    gaps = _gaps(grid.places, rows.series)
    certain = visits or isinstance(times, pd.PeriodIndex)
    if gaps > (_MOST_GAPS if sparse else len(ranks) * (_MOST_GAPS_A_TIME if certain else 1)):
        raise _too_sparse(grid, gaps)
    if rows.series is None:
        _refuse_slip(grid.places)
    return _Placed(
        gaps, not (reading.is_monotonic_increasing or reading.is_monotonic_decreasing), grid
    )


def _may_be_sparse(labels: pd.Index, reading: pd.Index) -> bool:
    """Counts, years or codes such as 202312, but not years or codes of which one is mistyped."""
    if reading.dtype.kind != "i":
        coded = pd.to_numeric(labels, errors="coerce")
        return isinstance(reading, pd.DatetimeIndex) and coded.dtype.kind in "iu"
    digits = len(str(int(np.median(reading))))
    leading = reading // 10 ** max(digits - 4, 0)
    return are_years(reading) or np.mean((leading >= EARLIEST) & (leading <= LATEST)) < 0.7


def _best(candidates: list[pd.Index], rows: _Rows, sparse: bool) -> _Placed:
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
    """Weeks 40 to 52 and then 1 to 20 run on over New Year, as 23:00 and 00:00 do over midnight."""
    if isinstance(reading, pd.TimedeltaIndex) and reading.max() < pd.Timedelta(days=1):
        cycle = pd.Timedelta(days=1)
    elif reading.dtype.kind == "i" and reading.max() in _CYCLES.get(unit, ()) and reading.min() < 2:
        cycle = reading.max() - reading.min() + 1
    else:
        return []
    series = np.zeros(len(rows.codes), dtype=int) if rows.series is None else rows.series
    order = np.argsort(series, kind="stable")
    times, same = reading[rows.codes[order]], np.diff(series[order]) == 0
    for forwards in (True, False):
        earlier, later = (times[:-1], times[1:]) if forwards else (times[1:], times[:-1])
        if not (same & (later < earlier)).any() or len(reading) < 4:
            continue
        ends = times[np.append(~same, True) if forwards else np.append(True, ~same)]
        start = times[np.append(True, ~same) if forwards else np.append(~same, True)].max()
        last = ends[ends < start].max()
        turned = reading.where(reading > last, reading + cycle)
        steps = np.diff(turned[rows.codes[order]].to_numpy())[same].astype(np.int64)
        if ((steps > 0) if forwards else (steps < 0)).all():
            return [turned]
    return []


def _day_labels(counted: Callable[[Indices], pd.Index], leap: bool, places: Indices) -> pd.Index:
    days = pd.to_timedelta((counted(places) - 1) % (365 + leap), "D")
    return pd.Index((pd.Timestamp("2000" if leap else "2001") + days).strftime("%d %b"))


def _grid(
    distinct: pd.Index, rows: _Rows, unit: Unit | None, order: str | None, stated: bool
) -> Grid:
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
            raise UnclearDatesError(rows.first_with(differ.argmax()), cause)
        if differ.any():
            places = placed["dmy"].places
            return number_grid(pd.Index([1, 2]))._replace(places=places)
    grid = next(iter(placed.values()))
    if (
        isinstance(distinct[0], str)
        and _DAY_AND_MONTH.fullmatch(distinct[0])
        and "steps" in grid.frequency
    ):
        labels = partial(_day_labels, grid.labels, "29 Feb" in distinct)
        return Grid(grid.places, labels, grid.frequency.replace("in steps of", "days in steps of"))
    return grid


def with_label(fault: TimeError, labels: pd.Index) -> TimeError:
    """The fault, with the label that it is about and the name of that label's column."""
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
    labels = typed(labels)
    try:
        codes, distinct = labels.factorize()
        if codes.min() < 0:
            raise TimeError(codes.argmin(), "is missing")
        if len(distinct) == len(labels):
            distinct = labels
        shared = shared or (series is not None and np.bincount(codes).min() > 1)
        rows = _Rows(codes, series, not is_calendar(labels), shared)
        return Timeline(labels, _grid(distinct, rows, unit_named(labels.name), order, stated))
    except TimeError as fault:
        raise with_label(fault, labels) from None

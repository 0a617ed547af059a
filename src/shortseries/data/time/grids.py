"""The even grid on which distinct, increasing times lie."""

import warnings
from calendar import SATURDAY, SUNDAY
from collections.abc import Callable
from contextlib import suppress
from datetime import tzinfo
from functools import partial
from typing import NamedTuple, cast

import numpy as np
import pandas as pd
from pandas.tseries.offsets import BaseOffset

from shortseries.arrays import Array, Indices
from shortseries.data.time.faults import TimeError
from shortseries.data.time.frequency import BUSINESS_DAYS, WEEKLY, Frequency
from shortseries.data.time.numeric_dates import are_years

_IRREGULAR = "is out of step with the other times"
# A few times off an otherwise exact grid are faults or holidays, not evidence of a finer step.
_MOST_ARE_EXACT = 0.8
_ENOUGH_TO_TELL = 8
# A holiday may move a weekly date by three days, which is just under this share of a week.
_HOLIDAY_TOLERANCE = 0.45
# A gap within this factor of a short one is a single step: it is nearer to one than to two.
_SINGLE_STEP = 1.5
# The step is only estimated, so a long gap may be off by this share of its length.
_STEP_ERROR = 0.01
# Beyond so many steps, floating point cannot tell one place from the next.
_MOST_STEPS = 1e15
# The commonest gap is the step if it is within this share of the mean one.
_NEAR_USUAL = 0.1


class Lattice(NamedTuple):
    """Increasing numbers, as ``start`` plus ``step`` times their ``places``."""

    places: Indices
    start: float
    step: float


def commonest(values: Indices) -> int:
    """Return the mode, and of several the smallest."""
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def _refuse_strays(places: Indices, offsets: Array, tolerance: float) -> None:
    """Refuse the first time that is too far from its place, or that shares it with a nearer one."""
    shared = np.flatnonzero(np.diff(places) == 0)
    farther = shared + (np.abs(offsets[shared + 1]) > np.abs(offsets[shared]))
    strays = np.append(np.flatnonzero(np.abs(offsets) > tolerance), farther)
    if len(strays):
        raise TimeError(strays.min(), _IRREGULAR)


def rounded_lattice(times: Array, tolerance: float) -> Lattice:
    """Fit a lattice to times that were rounded, as 1990.083 is, or that wander about it."""
    gaps = np.diff(times)
    usual = np.quantile(gaps, 0.25, method="lower")
    usual = gaps[(gaps > usual / _SINGLE_STEP) & (gaps < usual * _SINGLE_STEP)].mean()
    if not times[-1] - times[0] < _MOST_STEPS * usual:
        raise TimeError(len(times) - 1, _IRREGULAR)
    steps = gaps / usual
    odd = (np.abs(steps - np.rint(steps)) > 2 * tolerance + _STEP_ERROR * steps) | (steps < 0.5)
    if odd.any():
        raise TimeError(odd.argmax() + 1, _IRREGULAR)
    places = np.append(0, np.rint(steps).cumsum()).astype(np.int64)
    step = (times[-1] - times[0]) / places[-1]
    offsets = (times - times[0]) / step - places
    _refuse_strays(places, offsets - np.median(offsets), tolerance)
    return Lattice(places, times[0], step)


def exact_lattice(ticks: Indices) -> Lattice:
    """Return the coarsest lattice on which whole numbers lie exactly."""
    step = max(1, int(np.gcd.reduce(np.diff(ticks))))
    return Lattice((ticks - ticks[0]) // step, int(ticks[0]), step)


def whole_lattice(ticks: Indices, tolerance: float, week: int | None = None) -> Lattice:
    """Fit a lattice to whole numbers, which may be ``tolerance`` of a step off it.

    If the step is a ``week``, a holiday may move a date further.
    """
    exact = exact_lattice(ticks)
    if len(ticks) < 3:
        return exact
    usual = commonest(np.diff(ticks))
    if usual == exact.step:
        return exact
    phase = commonest(ticks % usual)
    start = phase + usual * round(int(ticks[0] - phase) / usual)
    steps = (ticks - start) / usual
    places = np.rint(steps).astype(np.int64)
    has_few_gaps = exact.places[-1] < 2 * len(ticks)
    can_tell = len(ticks) >= _ENOUGH_TO_TELL or (not has_few_gaps and (np.diff(places) == 1).all())
    if can_tell and np.mean(ticks % usual == phase) >= _MOST_ARE_EXACT:
        _refuse_strays(places, steps - places, _HOLIDAY_TOLERANCE if usual == week else tolerance)
        return Lattice(places, start, usual)
    if has_few_gaps:
        return exact
    try:
        rounded, _, step = rounded_lattice((ticks - ticks[0]).astype(float), tolerance)
    except TimeError:
        return exact
    is_usual = abs(step / usual - 1) < _NEAR_USUAL
    return Lattice(rounded, int(ticks[0]), usual if is_usual else round(step))


_DAY = pd.Timedelta(days=1)
# A time may be so far from its place, as a share of a step.
_DATE_TOLERANCE = 0.2
_COUNT_TOLERANCE = 0.05
# A step in decimal years, such as 0.083, may miss whole months by this much.
_MONTH_TOLERANCE = 0.03
_PERIOD_MONTHS = {"M": 1, "Q": 3, "Y": 12}
# Dates that are typically fewer days apart than this are not monthly, even across February.
_SHORTEST_MONTH = 27
# Weekly dates have at least this share of gaps in whole weeks, and none under half a week.
_MOSTLY_WHOLE_WEEKS = 0.7
# Holidays move no more than this share of weekly dates, and never so many in a row at the end.
_MOST_HOLIDAYS = 0.2
_LASTING_WEEKS = 3
# So many dates are enough to name a frequency that pandas has already found.
_SAMPLED_DATES = 400


class Grid(NamedTuple):
    """Each time's whole number of steps from the first, which is called its place.

    ``labels`` gives the time of any place, past or future.
    """

    places: Indices
    labels: Callable[[Indices], pd.Index]
    frequency: Frequency


def _ticks(times: pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex) -> Indices:
    """Return times as whole numbers of their own unit."""
    return times.astype(np.int64).to_numpy()


def _number_labels(start: float, step: float, places: Indices) -> pd.Index:
    return pd.Index(start + step * places)


def _span_labels(
    start: pd.Timestamp | pd.Timedelta, step: pd.Timedelta, places: Indices
) -> pd.Index:
    return start + pd.TimedeltaIndex(step.to_timedelta64() * places)


def _period_labels(start: int, step: int, period: str | BaseOffset, places: Indices) -> pd.Index:
    return pd.PeriodIndex.from_ordinals(start + step * places, freq=period)


def _month_labels(start: int, step: int, day: int, places: Indices) -> pd.Index:
    months = (start + step * places).astype("datetime64[M]")
    ends = (months + 1).astype("datetime64[D]") - 1
    return pd.DatetimeIndex(np.minimum(months.astype("datetime64[D]") + day - 1, ends))


def _business_labels(start: pd.Timestamp, places: Indices) -> pd.Index:
    days = np.busday_offset(np.datetime64(start.date()), places.astype(np.int64))
    return pd.DatetimeIndex(days) + (start - start.normalize())


def _week_labels(dates: pd.DatetimeIndex, own: Indices, places: Indices) -> pd.Index:
    """Give each place the weekday of the latest date before it."""
    latest = np.searchsorted(own, places, side="right") - 1
    return dates[latest] + pd.to_timedelta(7 * (places - own[latest]), "D")


def _offset_labels(start: pd.Timestamp, offset: str | BaseOffset, places: Indices) -> pd.Index:
    return pd.date_range(start, periods=places.max() + 1, freq=offset)[places]


def _in_zone(labels: Callable[[Indices], pd.Index], zone: tzinfo, places: Indices) -> pd.Index:
    first_of_two = np.ones(len(places), dtype=bool)
    return pd.DatetimeIndex(labels(places)).tz_localize(
        zone, ambiguous=first_of_two, nonexistent="shift_forward"
    )


def _as_days(labels: Callable[[Indices], pd.Index], places: Indices) -> pd.Index:
    return pd.DatetimeIndex(labels(places)).to_period("D")


def number_grid(times: pd.Index, exact: bool = False) -> Grid:
    """Return the grid of plain numbers. With ``exact``, none is taken to be slightly off."""
    values = times.to_numpy()
    if values.dtype.kind == "f" and len(values) > 1:
        places, start, step = rounded_lattice(values, _DATE_TOLERANCE)
    elif values.dtype.kind == "f":
        places, start, step = Lattice(np.zeros(1, dtype=int), values[0], 1)
    else:
        lattice = exact_lattice(values) if exact else whole_lattice(values, _COUNT_TOLERANCE)
        places, start, step = lattice
    frequency = Frequency("number", step)
    if are_years(np.floor(values)):
        months = round(12 * step)
        if months > 0 and abs(12 * step - months) < _MONTH_TOLERANCE:
            frequency = Frequency("month", months)
    return Grid(places, partial(_number_labels, start, step), frequency)


def counting_grid(places: Indices) -> Grid:
    """Return a grid whose times are just 1, 2, 3 and so on."""
    return number_grid(pd.Index([1, 2]))._replace(places=places)


def _span_grid(times: pd.DatetimeIndex | pd.TimedeltaIndex) -> Grid:
    """Return the grid of times that are a fixed duration apart."""
    tick = pd.Timedelta(np.timedelta64(1, times.unit)).as_unit(times.unit)
    places, start, ticks = whole_lattice(_ticks(times), _DATE_TOLERANCE, 7 * _DAY // tick)
    first = times[0] + tick * int(start - _ticks(times)[0])
    step = tick * int(ticks)
    return Grid(places, partial(_span_labels, first, step), Frequency.of_duration(step))


def _month_grid(dates: pd.DatetimeIndex, as_periods: bool) -> Grid:
    """Return the grid of dates at about one point of the month, even if some cross its end."""
    own = np.asarray((dates.year - 1970) * 12 + dates.month - 1, dtype=np.int64)
    within = np.asarray((dates.day - 0.5) / dates.days_in_month)
    phase = np.angle(np.exp(2j * np.pi * within).mean()) / (2 * np.pi)
    moved = np.rint(within - phase).astype(np.int64)
    months = own + moved - commonest(moved)
    strays = np.abs(within - phase - moved) > _DATE_TOLERANCE
    shared = np.diff(months) == 0
    if shared.any():
        raise TimeError(strays.argmax() if strays.any() else shared.argmax() + 1, _IRREGULAR)
    places, first, spacing = whole_lattice(months, _DATE_TOLERANCE)
    start, step = int(first), int(spacing)
    if step == 1 and strays.any():
        raise TimeError(strays.argmax(), _IRREGULAR)
    if as_periods:
        unit = {3: "Q", 12: "Y"}.get(step, "M")
        size = _PERIOD_MONTHS[unit]
        labels = partial(_period_labels, start // size, step // size, unit)
    else:
        day = 31 if dates.is_month_end.mean() > 0.5 else commonest(dates.day.to_numpy())
        labels = partial(_month_labels, start, step, day)
    return Grid(places, labels, Frequency("month", step))


def _counts_months(dates: pd.DatetimeIndex, gaps: Indices) -> bool:
    """Say whether dates are whole months apart, and not a fixed number of days."""
    if np.median(gaps) < _SHORTEST_MONTH:
        return False
    usual = commonest(gaps)
    whole_years = usual % 365 <= 1  # The day over is a leap day.
    every_so_many_days = np.gcd.reduce(gaps) == usual and not whole_years
    return not every_so_many_days or dates.day.nunique() == 1 or bool(dates.is_month_end.all())


def _are_business_days(dates: pd.DatetimeIndex, gaps: Indices) -> bool:
    """Say whether dates are about a day apart, and pass a weekend without falling on one."""
    about_daily = np.median(gaps) < 5 and gaps.min() == 1 and gaps.max() > 1
    passes_a_sunday = dates[0].day_of_week + (dates[-1] - dates[0]).days > SUNDAY
    return bool(about_daily and passes_a_sunday and dates.day_of_week.max() < SATURDAY)


def _changes_weekday(dates: pd.DatetimeIndex, gaps: Indices) -> bool:
    """Say whether weekly dates move to another weekday for good, not just for a holiday."""
    in_whole_weeks = np.mean(gaps % 7 == 0) >= _MOSTLY_WHOLE_WEEKS
    weekly = commonest(gaps) == 7 and in_whole_weeks and gaps.min() > 7 / 2
    unusual = dates.day_of_week != commonest(dates.day_of_week.to_numpy())
    return bool(weekly and (unusual.mean() > _MOST_HOLIDAYS or unusual[-_LASTING_WEEKS:].all()))


def _date_grid(dates: pd.DatetimeIndex, as_periods: bool) -> Grid:
    """Return the grid of dates: by months, business days, weeks or a fixed duration."""
    wall = dates.tz_localize(None)
    days = wall.to_numpy().astype("datetime64[D]")
    gaps = np.diff(days).astype(np.int64)
    clock = wall - wall.normalize()
    if len(dates) < 2 or gaps.min() < 1:
        return _span_grid(dates)
    if _counts_months(wall, gaps):
        grid = _month_grid(wall, as_periods)
    elif clock.max() - clock.min() > 2 * _DATE_TOLERANCE * _DAY * float(np.median(gaps)):
        return _span_grid(dates)
    elif _are_business_days(wall, gaps):
        places = np.busday_count(days[0], days)
        grid = Grid(places, partial(_business_labels, wall[0]), BUSINESS_DAYS)
    elif _changes_weekday(wall, gaps):
        places = np.append(0, np.rint(gaps / 7).astype(np.int64).cumsum())
        grid = Grid(places, partial(_week_labels, wall, places), WEEKLY)
    else:
        grid = _span_grid(wall.normalize() + pd.Timedelta(commonest(_ticks(clock)), clock.unit))
    return grid._replace(labels=partial(_in_zone, grid.labels, dates.tz)) if dates.tz else grid


def _period_grid(periods: pd.PeriodIndex) -> Grid:
    if periods.freqstr == "D" and len(periods) > 1:
        grid = _date_grid(periods.to_timestamp(), as_periods=False)
        return grid._replace(labels=partial(_as_days, grid.labels))
    places, start, step = exact_lattice(_ticks(periods))
    offset = cast(BaseOffset, periods.freq)
    unit = offset.rule_code[0]
    if unit in _PERIOD_MONTHS:
        frequency = Frequency("month", int(step) * _PERIOD_MONTHS[unit])
    elif unit == "B":
        frequency = BUSINESS_DAYS
    elif len(periods) < 2:
        frequency = Frequency("period", code=periods.freqstr)
    else:
        frequency = Frequency.of_duration(
            (periods[1].start_time - periods[0].start_time) / places[1]
        )
    return Grid(places, partial(_period_labels, int(start), int(step), offset), frequency)


def _skips_a_weekday_of_month(dates: pd.DatetimeIndex) -> bool:
    """pandas infers "each first Friday" even if months are absent, or some Fridays are fifth."""
    return bool(np.ptp(np.diff(dates.month) % 12) or dates.day.max() > 4 * 7)


def _own_dates_grid(dates: pd.DatetimeIndex) -> Grid:
    """Use a frequency that pandas knows, such as business month-ends, if the dates have one."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*infer_freq")
        offset = dates.freq or (pd.infer_freq(dates) if len(dates) > 2 else None)
    if offset is None or (str(offset).startswith("WOM") and _skips_a_weekday_of_month(dates)):
        return _date_grid(dates, as_periods=False)
    places = np.arange(len(dates))
    frequency = Frequency("offset", code=offset if isinstance(offset, str) else offset.freqstr)
    with suppress(TimeError):
        sample = dates[:_SAMPLED_DATES]
        usual = _date_grid(sample, as_periods=False)
        if usual.places[-1] < len(sample):
            frequency = usual.frequency
    wall = dates.tz_localize(None)
    if dates.tz and (wall - wall.normalize()).nunique() == 1:  # The clocks may skip that very time.
        labels = partial(_in_zone, partial(_offset_labels, wall[0], offset), dates.tz)
        return Grid(places, labels, frequency)
    return Grid(places, partial(_offset_labels, dates[0], offset), frequency)


def grid_of(times: pd.Index, spelt: bool, exact: bool) -> Grid:
    """Return the grid of distinct, increasing times.

    Months that were ``spelt`` as text or codes become periods. ``exact`` trusts every number.
    """
    if isinstance(times, pd.PeriodIndex):
        return _period_grid(times)
    if isinstance(times, pd.DatetimeIndex):
        return _date_grid(times, as_periods=True) if spelt else _own_dates_grid(times)
    return _span_grid(times) if isinstance(times, pd.TimedeltaIndex) else number_grid(times, exact)

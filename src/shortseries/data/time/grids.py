"""The even grid on which distinct, increasing times lie."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.time.faults import TimeError
from shortseries.data.time.lattice import (
    IRREGULAR,
    commonest,
    exact_lattice,
    rounded_lattice,
    whole_lattice,
)
from shortseries.data.time.numeric_dates import are_years

BUSINESS_DAYS = "every business day"
_DAY = pd.Timedelta(days=1)
# How far a time may be from its place, as a share of a step.
_DATE_TOLERANCE, _COUNT_TOLERANCE = 0.2, 0.05
_MONTHS = {1: "monthly", 3: "quarterly", 6: "half-yearly", 12: "yearly"}
_PERIOD_MONTHS = {"M": 1, "Q": 3, "Y": 12}
_SPANS = {
    "week": ("weekly", 7 * 86_400),
    "day": ("daily", 86_400),
    "hour": ("hourly", 3600),
    "minute": ("every minute", 60),
    "second": ("every second", 1),
}


class Grid(NamedTuple):
    """``labels`` gives the time of any place, past or future."""

    places: Indices
    labels: Callable[[Indices], pd.Index]
    frequency: str


def _every_months(step: int) -> str:
    return _MONTHS.get(
        step, f"every {step // 12} years" if step % 12 == 0 else f"every {step} months"
    )


def _every(step: pd.Timedelta) -> str:
    seconds = step.total_seconds()
    for unit, (word, length) in _SPANS.items():
        if seconds % length == 0 and seconds:
            return word if seconds == length else f"every {seconds // length:.0f} {unit}s"
    return f"every {seconds:g} seconds"


def _number_labels(start: float, step: float, places: Indices) -> pd.Index:
    return pd.Index(start + step * places)


def _span_labels(
    start: pd.Timestamp | pd.Timedelta, step: pd.Timedelta, places: Indices
) -> pd.Index:
    return start + pd.TimedeltaIndex(step.to_timedelta64() * places)


def _period_labels(start: int, step: int, frequency: object, places: Indices) -> pd.Index:
    return pd.PeriodIndex.from_ordinals(start + step * places, freq=frequency)


def _month_labels(start: int, step: int, day: int, places: Indices) -> pd.Index:
    months = (start + step * places).astype("datetime64[M]")
    ends = (months + 1).astype("datetime64[D]") - 1
    return pd.DatetimeIndex(np.minimum(months.astype("datetime64[D]") + day - 1, ends))


def _business_labels(start: pd.Timestamp, places: Indices) -> pd.Index:
    days = np.busday_offset(start.date(), places)
    return pd.DatetimeIndex(days) + (start - start.normalize())


def _week_labels(dates: pd.DatetimeIndex, own: Indices, places: Indices) -> pd.Index:
    """Each place has the weekday of the latest date before it."""
    latest = np.searchsorted(own, places, side="right") - 1
    return dates[latest] + pd.to_timedelta(7 * (places - own[latest]), "D")


def _offset_labels(start: pd.Timestamp, offset: object, places: Indices) -> pd.Index:
    return pd.date_range(start, periods=places.max() + 1, freq=offset)[places]


def _in_zone(labels: Callable[[Indices], pd.Index], zone: object, places: Indices) -> pd.Index:
    first_of_two = np.ones(len(places), dtype=bool)
    return labels(places).tz_localize(zone, ambiguous=first_of_two, nonexistent="shift_forward")


def _as_days(labels: Callable[[Indices], pd.Index], places: Indices) -> pd.Index:
    return labels(places).to_period("D")


def number_grid(times: pd.Index, exact: bool = False) -> Grid:
    values = times.to_numpy()
    if values.dtype.kind == "f" and len(values) > 1:
        places, start, step = rounded_lattice(values, _DATE_TOLERANCE)
    elif values.dtype.kind == "f":
        places, start, step = np.zeros(1, dtype=int), values[0], 1
    else:
        lattice = exact_lattice(values) if exact else whole_lattice(values, _COUNT_TOLERANCE)
        places, start, step = lattice
    in_years = are_years(np.floor(values)) and abs(12 * step - round(12 * step)) < 0.03 < step
    frequency = _every_months(round(12 * step)) if in_years else f"in steps of {step:g}"
    return Grid(places, partial(_number_labels, start, step), frequency)


def _span_grid(times: pd.DatetimeIndex | pd.TimedeltaIndex) -> Grid:
    tick = pd.Timedelta(np.timedelta64(1, times.unit)).as_unit(times.unit)
    places, start, ticks = whole_lattice(times.asi8, _DATE_TOLERANCE, 7 * _DAY // tick)
    first, step = times[0] + tick * int(start - times.asi8[0]), tick * int(ticks)
    return Grid(places, partial(_span_labels, first, step), _every(step))


def _month_grid(dates: pd.DatetimeIndex, as_periods: bool) -> Grid:
    """Dates at about one point of the month, even if a weekend moves some across its end."""
    own = np.asarray((dates.year - 1970) * 12 + dates.month - 1, dtype=np.int64)
    within = np.asarray((dates.day - 0.5) / dates.days_in_month)
    phase = np.angle(np.exp(2j * np.pi * within).mean()) / (2 * np.pi)
    moved = np.rint(within - phase).astype(np.int64)
    months = own + moved - commonest(moved)
    strays = np.abs(within - phase - moved) > _DATE_TOLERANCE
    if (shared := np.diff(months) == 0).any():
        raise TimeError(strays.argmax() if strays.any() else shared.argmax() + 1, IRREGULAR)
    places, first, spacing = whole_lattice(months, _DATE_TOLERANCE)
    start, step = int(first), int(spacing)
    if step == 1 and strays.any():
        raise TimeError(strays.argmax(), IRREGULAR)
    if as_periods:
        unit = {3: "Q", 12: "Y"}.get(step, "M")
        size = _PERIOD_MONTHS[unit]
        labels = partial(_period_labels, start // size, step // size, unit)
    else:
        day = 31 if dates.is_month_end.mean() > 0.5 else commonest(dates.day.to_numpy())
        labels = partial(_month_labels, start, step, day)
    return Grid(places, labels, _every_months(step))


def _counts_months(dates: pd.DatetimeIndex, gaps: Indices) -> bool:
    if np.median(gaps) < 27:
        return False
    every_so_many_days = np.gcd.reduce(gaps) == commonest(gaps) and commonest(gaps) % 365 > 1
    return not every_so_many_days or dates.day.nunique() == 1 or dates.is_month_end.all()


def _changes_weekday(dates: pd.DatetimeIndex, gaps: Indices) -> bool:
    """Weekly dates whose usual weekday moves for good, and not only for a holiday."""
    weekly = commonest(gaps) == 7 and np.mean(gaps % 7 == 0) >= 0.7 and gaps.min() > 3
    unusual = dates.day_of_week != commonest(dates.day_of_week.to_numpy())
    return bool(weekly and (unusual.mean() > 0.2 or unusual[-3:].all()))


def _date_grid(dates: pd.DatetimeIndex, as_periods: bool) -> Grid:
    wall = dates.tz_localize(None)
    days = wall.to_numpy().astype("datetime64[D]")
    gaps, clock = np.diff(days).astype(np.int64), wall - wall.normalize()
    if len(dates) < 2 or gaps.min() < 1:
        return _span_grid(dates)
    if _counts_months(wall, gaps):
        grid = _month_grid(wall, as_periods)
    elif clock.max() - clock.min() > 2 * _DATE_TOLERANCE * _DAY * np.median(gaps):
        return _span_grid(dates)
    elif np.median(gaps) < 5 and gaps.min() == 1 < gaps.max() and _skips_weekends(wall):
        places = np.busday_count(days[0], days)
        grid = Grid(places, partial(_business_labels, wall[0]), BUSINESS_DAYS)
    elif _changes_weekday(wall, gaps):
        places = np.append(0, np.rint(gaps / 7).astype(np.int64).cumsum())
        grid = Grid(places, partial(_week_labels, wall, places), "weekly")
    else:
        grid = _span_grid(wall.normalize() + pd.Timedelta(commonest(clock.asi8), clock.unit))
    return grid._replace(labels=partial(_in_zone, grid.labels, dates.tz)) if dates.tz else grid


def _skips_weekends(dates: pd.DatetimeIndex) -> bool:
    return dates.day_of_week.max() < 5 and (dates[-1] - dates[0]).days + dates[0].day_of_week > 6


def _period_grid(periods: pd.PeriodIndex) -> Grid:
    if periods.freqstr == "D" and len(periods) > 1:
        grid = _date_grid(periods.to_timestamp(), False)
        return grid._replace(labels=partial(_as_days, grid.labels))
    places, start, step = exact_lattice(periods.asi8)
    unit = periods.freq.rule_code[0]
    if unit in _PERIOD_MONTHS:
        frequency = _every_months(int(step) * _PERIOD_MONTHS[unit])
    elif unit == "B" or len(periods) < 2:
        frequency = BUSINESS_DAYS if unit == "B" else f"by period {periods.freqstr}"
    else:
        frequency = _every((periods[1].start_time - periods[0].start_time) / places[1])
    return Grid(places, partial(_period_labels, int(start), int(step), periods.freq), frequency)


def _own_dates_grid(dates: pd.DatetimeIndex) -> Grid:
    """A frequency that pandas knows, such as business month-ends, also labels the forecasts."""
    with warnings.catch_warnings(action="ignore"):
        offset = dates.freq or (pd.infer_freq(dates) if len(dates) > 2 else None)
    # pandas infers "each first Friday" even if some months are absent.
    if offset is None or (str(offset).startswith("WOM") and np.ptp(np.diff(dates.month) % 12)):
        return _date_grid(dates, False)
    places, frequency = np.arange(len(dates)), f"every {getattr(offset, 'freqstr', offset)}"
    try:
        usual = _date_grid(dates[:400], False)
        frequency = usual.frequency if usual.places[-1] < min(400, len(dates)) else frequency
    except TimeError:
        pass
    return Grid(places, partial(_offset_labels, dates[0], offset), frequency)


def grid_of(times: pd.Index, spelt: bool, exact: bool) -> Grid:
    """Months that were ``spelt`` as text or codes become periods. ``exact`` trusts every number."""
    if isinstance(times, pd.PeriodIndex):
        return _period_grid(times)
    if isinstance(times, pd.DatetimeIndex):
        return _date_grid(times, True) if spelt else _own_dates_grid(times)
    return _span_grid(times) if isinstance(times, pd.TimedeltaIndex) else number_grid(times, exact)

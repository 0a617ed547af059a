"""The times that numbers can stand for: 202312, 20231201, 2015.1, a spreadsheet's serial."""

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices
from shortseries.data.time.faults import TimeError
from shortseries.data.vocabulary import Unit

EARLIEST = 1600
LATEST = 2200
_PARTS_A_YEAR: dict[Unit, int] = {"half": 2, "quarter": 4, "month": 12, "week": 53}
# Only numbers in these ranges are taken for a spreadsheet's days, or for a computer's seconds.
_SERIALS = (15_000, 75_000)
# Excel's day 1 is 1 January 1900, but it counts a 29 February that 1900 did not have.
_SERIAL_ZERO = np.datetime64("1899-12-30", "s")
_SECONDS_SINCE_1970 = (5e8, 4e9)
_LAST_SHORT_YEAR = 2049


def are_years(values: Array | Indices) -> bool:
    """Say whether all values are whole numbers from 1600 to 2200."""
    return bool(np.all((values >= EARLIEST) & (values <= LATEST) & (values == np.round(values))))


def full_years(years: Indices) -> Indices:
    """Put two-digit years in the shortest span that holds them, which ends by 2049."""
    short = years < 100
    if not short.any():
        return years
    distinct = np.unique(years[short])
    gaps = np.diff(distinct, append=distinct[0] + 100)
    if len(gaps) > 1 and gaps.max() <= 2 * np.sort(gaps)[-2]:
        raise TimeError(int(short.argmax()), "could be in either century; write the years in full")
    last = distinct[gaps.argmax()]
    latest = _LAST_SHORT_YEAR - (_LAST_SHORT_YEAR - last) % 100
    return np.where(short, latest - (last - years) % 100, years)


def _dates(values: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(values.astype("datetime64[s]"))


def dates_of(years: Indices, months: Indices, days: Indices | int = 1) -> pd.DatetimeIndex:
    """Build dates, and refuse one that is not in the calendar."""
    starts = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    dates = starts.astype("datetime64[D]") + (days - 1)
    wrong = (months < 1) | (months > 12) | (dates.astype("datetime64[M]") != starts)
    if wrong.any():
        raise TimeError(int(wrong.argmax()), "is not in the calendar")
    return _dates(dates)


def days_of_year(months: Indices, days: Indices) -> pd.Index:
    """Number dates that have no year. They run on over New Year if they are then in order."""
    leap = ((months == 2) & (days == 29)).any()
    counted = dates_of(np.full(len(days), 2000 if leap else 2001), months, days).day_of_year
    length = 366 if leap else 365
    onward = pd.Index(np.unwrap(counted.to_numpy(dtype=np.int64), period=length))
    if onward.is_monotonic_increasing or onward.is_monotonic_decreasing:
        return onward + length if onward.min() < 1 else onward
    return counted.astype(np.int64)


def _week_starts(years: Indices, weeks: Indices) -> pd.DatetimeIndex:
    """Return the first days of ISO weeks, or else of epidemiological ones.

    ISO weeks start on Monday. Epidemiological ones start on Sunday, so other years have a week 53.
    """
    fourth = (years - 1970).astype("datetime64[Y]").astype("datetime64[D]") + 3
    for first_day in ("Mon", "Sun"):
        starts = np.busday_offset(fourth, 0, "backward", first_day) + 7 * (weeks - 1)
        wrong = (starts + 3).astype("datetime64[Y]") != fourth.astype("datetime64[Y]")
        if not wrong.any():
            return _dates(starts)
    raise TimeError(int(wrong.argmax()), "is not a week of that year")


def period_starts(years: Indices, parts: Indices, unit: Unit) -> pd.DatetimeIndex:
    """Return the first day of each week, month, quarter or half-year."""
    if unit == "week":
        return _week_starts(years, parts)
    return dates_of(years, (parts - 1) * (12 // _PARTS_A_YEAR[unit]) + 1)


def year_and_part(
    years: Indices, parts: Indices, named: Unit | None, units: tuple[Unit, ...]
) -> list[pd.Index]:
    """Return a reading for each unit that the parts could count, or for the one ``named``."""
    readings: list[pd.Index] = []
    for unit in (named,) if named in _PARTS_A_YEAR else units:
        try:
            readings.append(period_starts(years, parts, unit))
        except TimeError:
            continue
    return readings


def _digit_codes(codes: Indices, named: Unit | None) -> list[pd.Index]:
    """Read a year's four digits, followed by a quarter, month, week, day, or date and hour."""
    extra = len(str(codes.max())) - 4
    years, rest = np.divmod(codes, 10 ** max(extra, 0))
    if extra < 1 or not are_years(years):
        return []
    if extra == 1:
        return year_and_part(years, rest, named, ("quarter", "half"))
    if extra == 2:
        return year_and_part(years, rest, named, ("month", "quarter", "week"))
    if extra == 3:
        days = dates_of(years, np.ones_like(years)) + pd.to_timedelta(rest - 1, "D")
        return [days] if (days.year == years).all() else []
    if extra not in (4, 6, 8, 10):
        return []
    mmddhhmmss = rest * 10 ** (10 - extra)
    month, day, hour, minute, second = (mmddhhmmss // 100**pair % 100 for pair in (4, 3, 2, 1, 0))
    if hour.max() > 24 or max(minute.max(), second.max()) > 59:
        return []
    clock = pd.to_timedelta(hour * 3600 + minute * 60 + second, "s")
    try:
        return [dates_of(years, month, day) + clock]
    except TimeError:
        return []


def _decimal_codes(values: Array, named: Unit | None) -> list[pd.Index]:
    """Read 2015.1 as a quarter, and 2015.01 or 01.2015 as a month."""
    years = np.floor(values).astype(np.int64)
    readings = []
    behind = (values - years) * 10_000
    year_last = np.allclose(behind, behind.round(), rtol=0, atol=1e-2) and are_years(behind.round())
    # An exchange rate such as 1.1985 looks the same, but keeps its whole part.
    if year_last and not are_years(years) and (named == "month" or np.ptp(years) > 1):
        return year_and_part(behind.round().astype(np.int64), years, "month", ())
    scales: dict[int, tuple[Unit, ...]] = {10: ("quarter", "half"), 100: ("month", "week")}
    for scale, units in scales.items():
        parts = (values - years) * scale
        if are_years(years) and np.allclose(parts, parts.round(), rtol=0, atol=1e-6):
            readings += year_and_part(years, parts.round().astype(np.int64), named, units)
    return readings


def coded_readings(values: Array, named: Unit | None) -> list[pd.Index]:
    """Return the dates that numbers such as 202312 or 2015.1 could be codes for."""
    if np.abs(values).max() >= 2**53:
        return []
    if (values % 1 == 0).all():
        return _digit_codes(values.astype(np.int64), named)
    halfway = np.ptp(values % 1) < 1e-6 and values.min() > 13
    return [] if halfway else _decimal_codes(values, named)


def _all_within(values: Array, low: float, high: float) -> bool:
    return bool(low <= values.min() and values.max() <= high)


def _elapsed(values: Array) -> list[pd.Index]:
    """Read a spreadsheet's days since 1899, or a computer's seconds or milliseconds since 1970."""
    if _all_within(values, *_SERIALS):
        return [_dates(_SERIAL_ZERO + np.rint(values * 86_400).astype(int))]
    for milliseconds in (values * 1000, values):
        if _all_within(milliseconds / 1000, *_SECONDS_SINCE_1970):
            return [pd.DatetimeIndex(np.rint(milliseconds).astype(int).astype("datetime64[ms]"))]
    return []


def number_readings(labels: pd.Index, named: Unit | None) -> list[pd.Index]:
    """Return all that some numbers could mean as times, with the likeliest first."""
    values = labels.to_numpy(dtype=float)
    if not np.isfinite(values).all():
        raise TimeError(int(np.isfinite(values).argmin()), "is not a time")
    whole = (values % 1 == 0).all() and np.abs(values).max() < 2**62
    plain = pd.Index(labels.to_numpy(dtype=np.int64) if whole else values)
    if named == "year" and whole and values.min() >= 0 and values.max() == 99 and 0 in values:
        return [pd.Index(full_years(plain.to_numpy()))]
    codes = coded_readings(values, named)
    elapsed = _elapsed(values)
    counts_by_one = len(values) < 2 or np.diff(np.sort(values)).min() == 1
    if counts_by_one and named != "date":
        return [*codes, plain, *elapsed]
    return [*codes, *elapsed, plain]

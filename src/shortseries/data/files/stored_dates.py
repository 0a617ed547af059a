"""SAS, SPSS and Stata store dates and times as numbers, and only a column's format says so."""

import re

import numpy as np
import pandas as pd

from shortseries.data.time.numeric_dates import are_years

_DAY = 86_400
_SECONDS_TO_YEAR_9999 = 2.5e11
_SPSS_SECONDS_TO_1960 = 137_775 * _DAY

_SAS_DATETIME = re.compile(
    r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC|WEEKV)|NLDATM\w*|[A-Z]{3}DFDT"
    r"|(B|E|IS)8601(D[NTXZ]|LX)"
)
_SAS_DATE = re.compile(
    r"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|YYQZ|(YY)?WEEK[UVW]"
    r"|(WEEK|WORD)DAT[EX]|JULIAN|PDJUL[GI]|NENGO|MINGUO|HDATE|HEBDATE|NLDATE\w*|(B|E|IS)8601DA"
    r"|[A-Z]{3}DF(DD|DE|DN|DWN|MN|MY|WDX|WKX)"
)
_SAS_PART_OF_DATE = re.compile(r"YEAR|QTRR?|MONTH|MONNAME|DAY|JULDAY|WEEKDAY|DOWNAME")
_SAS_CLOCK = re.compile(r"TIME|TIMEAMPM|TOD|HHMM|NLTIM(E|AP)|(B|E|IS)8601(T[MXZ]|LZ)")
_STATA_MONTHS = {"m": 1, "q": 3, "h": 6, "y": 12}


def _dates(seconds: pd.Series) -> pd.Series:
    """Turn seconds since 1960 into dates. A code that lies beyond the calendar is missing."""
    seconds = seconds.where(seconds.abs() < _SECONDS_TO_YEAR_9999)
    elapsed = np.rint(seconds.to_numpy() * 1e6).astype("timedelta64[us]")
    return pd.Series(np.datetime64("1960-01-01") + elapsed)


def _month_starts(months: pd.Series) -> pd.Series:
    """Turn months since January 1960 into dates."""
    starts = np.datetime64("1960-01") + months.to_numpy().astype("timedelta64[M]")
    return _dates(pd.Series((starts - np.datetime64("1960-01-01")) / np.timedelta64(1, "s")))


def _clock(seconds: pd.Series) -> pd.Series:
    """Turn seconds into times of day, as a category, or into durations if any is longer."""
    spans = _dates(seconds) - pd.Timestamp("1960-01-01")
    return spans.astype("category") if seconds.dropna().between(0, _DAY, "left").all() else spans


def sas_times(column: pd.Series, form: str) -> pd.Series:
    """Convert a column whose SAS format is that of a date or a time."""
    name = form.upper().rstrip("0123456789.")
    if _SAS_DATETIME.fullmatch(name):
        return _dates(column)
    if _SAS_CLOCK.fullmatch(name):
        # TOD also shows the time of day of a datetime.
        return _dates(column) if name == "TOD" and column.min() > 366 * _DAY else _clock(column)
    # YEAR and MONTH are often put on a column that holds the year or the month itself.
    is_part = column.abs().max() <= 366 or are_years(column.dropna().to_numpy())
    if _SAS_DATE.fullmatch(name) or (_SAS_PART_OF_DATE.fullmatch(name) and not is_part):
        return _dates(np.floor(column) * _DAY)
    return column


def spss_times(column: pd.Series, form: str) -> pd.Series:
    """Convert a column whose SPSS format is that of a date or a time.

    WKDAY and MONTH are put on plain numbers, and MTIME's seconds can stay as they are.
    """
    name = form.upper().rstrip("0123456789.")
    if name in ("DATETIME", "YMDHMS"):
        return _dates(column - _SPSS_SECONDS_TO_1960)
    if name in ("DATE", "ADATE", "EDATE", "JDATE", "SDATE", "MOYR", "QYR", "WKYR"):
        return _dates(column // _DAY * _DAY - _SPSS_SECONDS_TO_1960)
    return _clock(column) if name in ("TIME", "DTIME") else column


def stata_times(column: pd.Series, form: str) -> pd.Series:
    """Convert a column whose Stata format is that of a date or a time.

    The leap seconds of %tC, at most 27, are not taken off.
    """
    found = re.match(r"%-?(?:t([cCdwmqhy])|d)", form)
    if not found:
        return column
    unit = found[1] or "d"
    counts = column.astype(float) // 1
    if unit in _STATA_MONTHS:
        return _month_starts((counts - 1960 if unit == "y" else counts) * _STATA_MONTHS[unit])
    if unit == "w":
        return _month_starts(counts // 52 * 12) + pd.to_timedelta(counts % 52 * 7, "D")
    return _dates(counts * _DAY if unit == "d" else counts / 1000)

"""Trading days: weekdays, less the holidays on which a market is shut."""

from functools import partial

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.time.grids import BUSINESS_DAYS, Grid
from shortseries.data.time.timeline import Timeline

_FIXED_HOLIDAYS = ("01-01", "01-02", "05-01", "12-24", "12-25", "12-26", "12-31")


def _are_holidays(days: pd.DatetimeIndex) -> np.ndarray:
    from pandas.tseries.holiday import EasterMonday, GoodFriday, USFederalHolidayCalendar

    rules = [*USFederalHolidayCalendar.rules, GoodFriday, EasterMonday]
    moving = [day for rule in rules for day in rule.dates(days[0], days[-1])]
    return days.isin(moving) | days.strftime("%m-%d").isin(_FIXED_HOLIDAYS)


def _labels(timeline: Timeline, open_days: Indices, places: Indices) -> pd.Index:
    beyond = np.maximum(places - (len(open_days) - 1), 0)
    return timeline.labels(open_days[places - beyond] + beyond)


def trading_days(timeline: Timeline) -> Timeline | None:
    """Without its gaps, if they are few and most are public holidays."""
    daily = timeline.grid and timeline.grid.frequency == BUSINESS_DAYS
    if not (daily and 0 < len(timeline.absent) < timeline.length / 8):
        return None
    absent = timeline.labels(timeline.absent).astype(str).str[: len("2000-01-01")]
    if _are_holidays(pd.DatetimeIndex(absent)).mean() <= 0.5:
        return None
    open_days, places = np.unique(timeline.places, return_inverse=True)
    grid = Grid(places, partial(_labels, timeline, open_days), "every trading day")
    return Timeline(timeline.given, grid)

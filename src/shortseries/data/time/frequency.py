"""How far apart the times of a series are."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import pandas as pd

# A year is 12 months. Times that are plain numbers step by a "number", and dates that lack a year
# by a "day of year". An "offset" or a "period" is one of pandas' that fits no other unit.
StepUnit: TypeAlias = Literal[
    "month",
    "week",
    "day",
    "hour",
    "minute",
    "second",
    "business day",
    "trading day",
    "number",
    "day of year",
    "offset",
    "period",
]
DAYS_IN_A_YEAR = 365.2425
_SECONDS: dict[StepUnit, int] = {"week": 7 * 86_400, "day": 86_400, "hour": 3600, "minute": 60}


@dataclass(frozen=True)
class Frequency:
    """A step of ``count`` times a ``unit``. ``code`` is pandas' name for an offset or a period."""

    unit: StepUnit
    count: float = 1
    code: str = ""

    @classmethod
    def of_duration(cls, step: pd.Timedelta) -> "Frequency":
        """Count a duration in the longest unit that divides it, or else in seconds."""
        seconds = step.total_seconds()
        for unit, length in _SECONDS.items():
            if seconds and seconds % length == 0:
                return cls(unit, seconds // length)
        return cls("second", seconds)

    @property
    def cycle(self) -> float:
        """The steps in the cycle that data of this frequency usually has, or 0 for none."""
        if self in _OWN_CYCLES:
            return _OWN_CYCLES[self]
        return _UNITS_IN_CYCLE.get(self.unit, 0) / self.count if self.count else 0

    def __str__(self) -> str:
        if self in _ADJECTIVES:
            return _ADJECTIVES[self]
        match self.unit:
            case "number":
                return f"in steps of {self.count:g}"
            case "day of year":
                return f"days in steps of {self.count:g}"
            case "offset":
                return f"every {self.code}"
            case "period":
                return f"by period {self.code}"
            case "month" if self.count % 12 == 0:
                return f"every {self.count // 12:.0f} years"
        if self.count == 1:
            return f"every {self.unit}"
        digits = ".0f" if self.count >= 1 and self.count % 1 == 0 else "g"
        return f"every {self.count:{digits}} {self.unit}s"


YEARLY = Frequency("month", 12)
HALF_YEARLY = Frequency("month", 6)
QUARTERLY = Frequency("month", 3)
MONTHLY = Frequency("month")
WEEKLY = Frequency("week")
DAILY = Frequency("day")
BUSINESS_DAYS = Frequency("business day")
HOURLY = Frequency("hour")
_ADJECTIVES = {
    YEARLY: "yearly",
    HALF_YEARLY: "half-yearly",
    QUARTERLY: "quarterly",
    MONTHLY: "monthly",
    WEEKLY: "weekly",
    DAILY: "daily",
    HOURLY: "hourly",
}
# Months and weeks cycle in a year, and hours and minutes in a day. But single days cycle in a week,
# single minutes in an hour, and years not at all.
_UNITS_IN_CYCLE: dict[StepUnit, float] = {
    "month": 12,
    "week": DAYS_IN_A_YEAR / 7,
    "hour": 24,
    "minute": 1440,
}
_OWN_CYCLES = {YEARLY: 0, DAILY: 7, BUSINESS_DAYS: 5, Frequency("minute"): 60}

"""A season, as dummies or as pairs of harmonics, with its period taken from the times."""

from dataclasses import dataclass
from numbers import Real
from typing import Literal, TypeAlias

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.data.time.frequency import BUSINESS_DAYS, DAILY, DAYS_IN_A_YEAR, HOURLY, Frequency
from shortseries.data.time.timeline import Timeline
from shortseries.exceptions import InputError
from shortseries.options import whole_number

SeasonTerms: TypeAlias = Literal["dummies"] | int
# The calendar has several cycles for these times, each of so many steps.
_CYCLES: dict[Frequency | None, dict[str, float]] = {
    DAILY: {"weekly": 7, "yearly": DAYS_IN_A_YEAR},
    BUSINESS_DAYS: {"weekly": 5, "yearly": DAYS_IN_A_YEAR / 7 * 5},
    HOURLY: {"daily": 24, "weekly": 7 * 24, "yearly": 24 * DAYS_IN_A_YEAR},
}
_SAME_PERIOD = 0.01


def period_of(timeline: Timeline, stated: float | None) -> float:
    """Return the steps in a season: as stated, or as the calendar has it, or 0 if it has none."""
    if stated is not None:
        if not (isinstance(stated, Real) and 2 <= stated < np.inf):
            raise InputError(f"period must be a number of at least 2, not {stated!r}")
        return float(stated)
    period = timeline.frequency.cycle if timeline.frequency else 0
    return period if period >= 2 else 0


def other_cycles(timeline: Timeline, period: float) -> dict[str, float]:
    """Name the calendar's cycles other than that of ``period``, and give their periods."""
    cycles = _CYCLES.get(timeline.frequency, {})
    return {name: steps for name, steps in cycles.items() if abs(period / steps - 1) > _SAME_PERIOD}


@dataclass(frozen=True)
class Season:
    """Dummies for all but one of a period's steps, or so many pairs of a sine and a cosine."""

    terms: SeasonTerms
    period: float

    @classmethod
    def of(cls, terms: SeasonTerms, period: float, timeline: Timeline) -> "Season":
        """Check a user's choice."""
        if terms != "dummies":
            if isinstance(terms, str):
                raise InputError(f"season must be dummies or a number of harmonics, not {terms!r}")
            terms = whole_number("season", terms)
        if not period:
            times = f"are {timeline.grid.frequency}" if timeline.grid else "are not known"
            raise InputError(
                f"a season needs a period, and the times {times}; give the period, or dates"
            )
        if period >= timeline.length:
            raise InputError(f"the series is no longer than its season of {period:.4g} times")
        if terms != "dummies" and 2 * terms > period:
            raise InputError(
                f"season counts pairs of harmonics, and a period of {period:.4g} has at most "
                f"{period // 2:.0f}, not {terms}; dummies give each time of the season a mean"
            )
        return cls(terms, period)

    def columns(self, timeline: Timeline, observed: Indices) -> dict[str, Array]:
        """Return the regressors at every time. A dummy is named for its first time."""
        places = np.arange(timeline.length)
        if self.terms == "dummies":
            # If whole steps would drift through the season, each dummy takes an equal share of it.
            count = round(self.period)
            period = count if abs(self.period / count - 1) <= _SAME_PERIOD else self.period
            steps = np.rint(places * count / period).astype(int) % count
            _, *marked = np.unique(steps[observed])
            names = timeline.texts([(steps == step).argmax() for step in marked]) if marked else []
            return {
                f"season[{name}]": 1.0 * (steps == step)
                for name, step in zip(names, marked, strict=True)
            }
        columns = {}
        for harmonic in range(1, self.terms + 1):
            angle = 2 * np.pi * harmonic * places / self.period
            # The sine of the highest frequency is 0 at every time.
            if 2 * harmonic < self.period:
                columns[f"sin{harmonic}"] = np.sin(angle)
            columns[f"cos{harmonic}"] = np.cos(angle)
        return columns

    def __str__(self) -> str:
        usual = {"dummies": "dummies", 1: "one pair of harmonics"}
        terms = usual.get(self.terms, f"{self.terms} pairs of harmonics")
        return f"{terms} for a season of period {self.period:.4g}"

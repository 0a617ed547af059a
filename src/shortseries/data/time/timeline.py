"""Where each row of a user's data stands in time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices
from shortseries.data.time.grids import Grid
from shortseries.data.time.spellings import is_calendar


def time_texts(times: pd.Index) -> list[str]:
    """As a person writes them: no midnight after a date, and no noise after a fraction."""
    if times.dtype.kind == "f":
        return [f"{time:.10g}" for time in times]
    return list(map(str, times.astype(str) if is_calendar(times) else times))


@dataclass(frozen=True, eq=False)
class Timeline:
    """``given`` has the user's label for each row. Without a ``grid`` the rows follow one
    another, from the last to the first if they run ``backwards``.
    """

    given: pd.Index
    grid: Grid | None = None
    backwards: bool = False

    @cached_property
    def places(self) -> Indices:
        if self.grid:
            return self.grid.places
        return np.arange(len(self.given))[:: -1 if self.backwards else 1]

    @cached_property
    def length(self) -> int:
        return int(self.places.max()) + 1 if self.grid else len(self.given)

    @cached_property
    def reordered(self) -> bool:
        return bool((np.diff(self.places) < 0).any()) if self.grid else self.backwards

    @cached_property
    def absent(self) -> Indices:
        """The places that no row has."""
        return np.flatnonzero(np.bincount(self.places) == 0)

    @property
    def as_given(self) -> bool:
        return not self.reordered and self.length == len(self.given)

    def labels(self, places: Indices) -> pd.Index:
        """The times of places in the sample or, if there is a grid, beyond it."""
        return self.grid.labels(places).rename(self.given.name) if self.grid else self.index[places]

    def texts(self, places: Sequence[int] | Indices) -> list[str]:
        """Write the times of some places as a person would."""
        return time_texts(self.labels(np.asarray(places)))

    @cached_property
    def index(self) -> pd.Index:
        """A label for every place: the user's own, unless they cannot label a gap."""
        if self.as_given:
            return self.given
        if not self.grid or not len(self.absent):
            return self.given[np.unique(self.places, return_index=True)[1]]
        if not is_calendar(self.given):
            return self.labels(np.arange(self.length))
        both = self.given.append(self.labels(self.absent).astype(self.given.dtype))
        return both[np.unique(np.append(self.places, self.absent), return_index=True)[1]]

    def arrange(self, values: Array, axis: int = 0) -> Array:
        """In order of time along an axis, with NaN where a time is absent."""
        if self.as_given:
            return values
        arranged = np.full((*values.shape[:axis], self.length, *values.shape[axis + 1 :]), np.nan)
        np.moveaxis(arranged, axis, 0)[self.places] = np.moveaxis(values, axis, 0)
        return arranged

    def future(self, h: int) -> pd.Index:
        """The next h times. Labels that are not times continue if they count; else, the steps."""
        if self.grid:
            return self.labels(self.length + np.arange(h))
        if (labels := self.index).dtype.kind in "iuf" and len(labels) > 1:
            steps = np.diff(labels.to_numpy(dtype=float))
            if steps[0] > 0 and np.allclose(steps, steps[0]):
                step = labels[1] - labels[0]
                return pd.Index(labels[-1] + step * np.arange(1, h + 1), name=labels.name)
        return pd.RangeIndex(1, h + 1, name="step")

    def span(self, observed: Indices) -> "Span":
        """The first and last of some places, in words."""
        if not self.grid or not len(observed):
            return Span(None, None, None)
        first, last = self.texts([observed.min(), observed.max()])
        return Span(first, last, self.grid.frequency)

    def notes(self) -> list[str]:
        name = self.given.name or "the time"
        notes = [f"Rows were put in order of {name}."] * self.reordered
        if len(self.absent):
            (first,) = self.texts(self.absent[:1])
            notes.append(
                f"{name} has {len(self.absent)} gap(s), first at {first}. They count as "
                "missing values."
            )
        return notes


@dataclass(frozen=True)
class Span:
    """All None where the data has no times."""

    first: str | None
    last: str | None
    frequency: str | None

    def __str__(self) -> str:
        if self.first is None:
            return "in the order given, with no times"
        return f"{self.first} to {self.last}, {self.frequency}"


_PERIODS = {
    "half-yearly": 2,
    "quarterly": 4,
    "monthly": 12,
    "weekly": 52,
    "daily": 7,
    "every business day": 5,
    "hourly": 24,
    "every minute": 60,
}
# Months and weeks in a year, and hours and minutes in a day.
_UNITS_IN_CYCLE = {"month": 12, "week": 52, "hour": 24, "minute": 1440}


def seasonal_period(frequency: str | None) -> int:
    """Return the steps in the cycle that data of this frequency usually has, or 0 for none."""
    if frequency in _PERIODS:
        return _PERIODS[frequency]
    found = re.fullmatch(r"every (?P<count>\d+) (?P<unit>month|week|hour|minute)s", frequency or "")
    return _UNITS_IN_CYCLE[found["unit"]] // int(found["count"]) if found else 0

"""Where each row of a user's data stands in time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices
from shortseries.data.conversion import is_calendar
from shortseries.data.time.frequency import Frequency
from shortseries.data.time.grids import Grid


def time_texts(times: pd.Index) -> list[str]:
    """Write times as a person does, with no midnight after a date and no noise in a fraction."""
    if times.dtype.kind == "f":
        return [f"{time:.10g}" for time in times]
    return list(map(str, times.astype(str) if is_calendar(times) else times))


@dataclass(frozen=True, eq=False)
class Timeline:
    """The place in time of each row, where a place counts whole steps from the first time.

    ``given`` has the user's label for each row. Without a ``grid`` the rows follow one another,
    from the last to the first if they run ``backwards``. ``order`` is that of day and month, if
    the user has given it.
    """

    given: pd.Index
    grid: Grid | None = None
    backwards: bool = False
    order: str | None = None

    @cached_property
    def places(self) -> Indices:
        if self.grid:
            return self.grid.places
        rows = np.arange(len(self.given))
        return rows[::-1] if self.backwards else rows

    @cached_property
    def length(self) -> int:
        """The number of places from the first time to the last, with any gaps."""
        return int(self.places.max()) + 1 if self.grid else len(self.given)

    @cached_property
    def reordered(self) -> bool:
        return bool((np.diff(self.places) < 0).any()) if self.grid else self.backwards

    @cached_property
    def absent(self) -> Indices:
        """The places that no row has."""
        return np.flatnonzero(np.bincount(self.places) == 0)

    @property
    def frequency(self) -> Frequency | None:
        return self.grid.frequency if self.grid else None

    @property
    def seasonal_period(self) -> int:
        """The steps in the cycle that such times usually have, or 0 for none."""
        return int(self.frequency.cycle) if self.frequency else 0

    @property
    def as_given(self) -> bool:
        """Whether the rows are already in order, with no gaps."""
        return not self.reordered and self.length == len(self.given)

    def labels(self, places: Indices) -> pd.Index:
        """Return the times of places in the sample or, if there is a grid, beyond it."""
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
        """Put values in order of time along an axis, with NaN where a time is absent."""
        if self.as_given:
            return values
        arranged = np.full((*values.shape[:axis], self.length, *values.shape[axis + 1 :]), np.nan)
        np.moveaxis(arranged, axis, 0)[self.places] = np.moveaxis(values, axis, 0)
        return arranged

    def future(self, h: int) -> pd.Index:
        """Label the next h times. Without a grid, a count goes on, and else the steps count."""
        if self.grid:
            return self.labels(self.length + np.arange(h))
        labels = self.index
        if labels.dtype.kind in "iuf" and len(labels) > 1:
            steps = np.diff(labels.to_numpy(dtype=float))
            if steps[0] > 0 and np.allclose(steps, steps[0]):
                step = labels[1] - labels[0]
                return pd.Index(labels[-1] + step * np.arange(1, h + 1), name=labels.name)
        return pd.RangeIndex(1, h + 1, name="step")

    def span(self, observed: Indices) -> "TimeSpan":
        """Describe the first and last of some places."""
        if not self.grid or not len(observed):
            return TimeSpan(None, None, None)
        first, last = self.texts([observed.min(), observed.max()])
        return TimeSpan(first, last, str(self.grid.frequency))

    def notes(self) -> list[str]:
        """Say whether the rows were reordered, and whether they have gaps."""
        name = self.given.name or "the time"
        notes = [f"Rows were put in order of {name}."] if self.reordered else []
        if len(self.absent):
            (first,) = self.texts(self.absent[:1])
            notes.append(
                f"{name} has {len(self.absent)} gap(s), first at {first}. They count as "
                "missing values."
            )
        return notes


@dataclass(frozen=True)
class TimeSpan:
    """The first and last time and the frequency, in words. All are None for data without times."""

    first: str | None
    last: str | None
    frequency: str | None

    def __str__(self) -> str:
        if self.first is None:
            return "in the order given, with no times"
        return f"{self.first} to {self.last}, {self.frequency}"

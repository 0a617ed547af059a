"""An interruption as regressors: a change of level, and one of slope."""

from dataclasses import dataclass

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.data.series import SeriesData
from shortseries.data.time.lookup import Moment, place_of
from shortseries.data.time.timeline import time_texts
from shortseries.exceptions import InputError


@dataclass(frozen=True)
class Interruption:
    """``place`` is the first time affected. The change of slope adds nothing until the next."""

    place: int
    label: str
    has_slope: bool

    @classmethod
    def of(cls, when: Moment, data: SeriesData, has_slope: bool) -> "Interruption":
        timeline = data.timeline
        place = place_of("the interruption", when, timeline)
        observed, fewest = np.flatnonzero(~np.isnan(data.y).all(axis=0)), 1 + has_slope
        for side, count in (
            ("before", (observed < place).sum()),
            ("from", (observed >= place).sum()),
        ):
            if count < fewest:
                span = " to ".join(time_texts(timeline.labels(np.array([0, timeline.length - 1]))))
                raise InputError(
                    f"an interruption needs at least {fewest} observation(s) {side} it, but "
                    f"{when} has {count}; the times run from {span}"
                )
        return cls(place, time_texts(timeline.labels(np.array([place])))[0], has_slope)

    @property
    def names(self) -> list[str]:
        return ["level_change", "slope_change"][: 1 + self.has_slope]

    def columns(self, places: Indices) -> Array:
        since = places - self.place
        return np.column_stack([since >= 0, np.maximum(since, 0.0)])[:, : 1 + self.has_slope]

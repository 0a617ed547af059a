"""The interruptions of a series, as regressors for its changes of level and of slope."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias, cast

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices, Mask
from shortseries.data.time.lookup import TimeLabel, places_of
from shortseries.data.time.timeline import Timeline
from shortseries.exceptions import InputError
from shortseries.options import CHANGES, Change, choose, whole_number

InterruptionTimes: TypeAlias = TimeLabel | Iterable[TimeLabel]
_KINDS: dict[Change, tuple[str, ...]] = {
    "both": ("level", "slope"),
    "level": ("level",),
    "slope": ("slope",),
    "any": (),
}


@dataclass(frozen=True)
class Interruption:
    """Where a series is interrupted, and what may change there. Times are places in a timeline.

    Attributes:
        starts: The first place that each interruption affects, in order.
        change: What may change. An effect of ``"any"`` shape has no level and no slope.
        phase_in: The number of places that are left out from each start on.
        end: The last place that is affected, if the series then returns to its old course.
    """

    starts: tuple[int, ...]
    change: Change = "both"
    phase_in: int = 0
    end: int | None = None

    @classmethod
    def of(
        cls,
        timeline: Timeline,
        interruption: InterruptionTimes,
        change: Change,
        phase_in: int,
        until: TimeLabel | None,
    ) -> "Interruption":
        """Find the times that a user names."""
        is_several = isinstance(interruption, Iterable) and not isinstance(interruption, str)
        times = cast(Iterable[TimeLabel], interruption if is_several else [interruption])
        starts = sorted(places_of("the interruption", when, timeline).first for when in times)
        if not starts:
            raise InputError("give the time of at least one interruption")
        if repeated := [start for start in starts if starts.count(start) > 1]:
            raise InputError(f"two interruptions fall at {timeline.texts(repeated)[0]}")
        end = None if until is None else places_of("until", until, timeline).last
        if end is not None and end < starts[-1]:
            raise InputError(f"until is before the interruption at {timeline.texts(starts)[-1]}")
        change = choose("change", change, CHANGES)
        if change == "any" and len(starts) > 1:
            raise InputError(
                "an effect of any shape takes one interruption, since it is free from then on; "
                "give the first, and use at for the total until another time"
            )
        return cls(tuple(starts), change, whole_number("phase_in", phase_in, 0), end)

    @property
    def kinds(self) -> tuple[str, ...]:
        return _KINDS[self.change]

    @property
    def has_any_shape(self) -> bool:
        return self.change == "any"

    @property
    def has_slope(self) -> bool:
        return "slope" in self.kinds

    @property
    def fewest(self) -> int:
        """The observations that a phase needs: two for a line of its own, and otherwise one."""
        return max(len(self.kinds), 1)

    @property
    def first(self) -> int:
        """The first place that is affected."""
        return self.starts[0]

    @staticmethod
    def name(kind: str, number: int) -> str:
        """Name the change of this kind at an interruption, counted from 1."""
        return f"{kind}_change" if number == 1 else f"{kind}_change_{number}"

    @property
    def names(self) -> list[str]:
        numbers = range(1, len(self.starts) + 1)
        return [self.name(kind, number) for number in numbers for kind in self.kinds]

    @property
    def has_one_effect(self) -> bool:
        """Whether the effect is the same at every time that is affected."""
        return self.names == ["level_change"]

    def columns(self, places: Indices) -> Array:
        """Return the regressors at these places, in the order of ``names``."""
        columns: list[Array | Indices | Mask] = [np.empty((len(places), 0))]
        for start in self.starts:
            # The ramp is 0 at the start, so a change of slope adds nothing until the next time.
            step, ramp = places >= start, np.maximum(places - start, 0)
            columns += [step if kind == "level" else ramp for kind in self.kinds]
        return np.where(self.has_ended(places)[:, None], 0.0, np.column_stack(columns))

    def table(self, n: int) -> pd.DataFrame:
        """Return the named regressors of a series of length n."""
        return pd.DataFrame(self.columns(np.arange(n)), columns=self.names)

    def has_ended(self, places: Indices) -> Mask:
        return places > (np.inf if self.end is None else self.end)

    def affects(self, places: Indices) -> Mask:
        return (places >= self.first) & ~self.has_ended(places)

    def is_phasing_in(self, places: Indices) -> Mask:
        since = np.subtract.outer(places, self.starts)
        return np.asarray(((since >= 0) & (since < self.phase_in)).any(axis=1))

    def phase(self, places: Indices) -> Indices:
        """Number the phases from 0, which comes before the first interruption."""
        return np.searchsorted(self.starts, places, side="right") + self.has_ended(places)

    def phases_in_words(self, timeline: Timeline) -> list[str]:
        """Say when each phase is, as in "before 1899"."""
        starts = timeline.texts(self.starts)
        words = [f"before {starts[0]}", *(f"from {start}" for start in starts)]
        return words if self.end is None else [*words, f"after {timeline.texts([self.end])[0]}"]

    def notes(self, timeline: Timeline) -> list[str]:
        """Say which observations are meant, where the times are only labels."""
        if timeline.grid:
            return []
        return [
            f"The interruption {label} is observation {start + 1}, if the first is counted as 1."
            for start, label in zip(self.starts, timeline.texts(self.starts), strict=True)
        ]

    def refuse_earlier(self, when: TimeLabel | None, place: int, timeline: Timeline) -> None:
        """Refuse to give an effect at a time ``when``, whose ``place`` is not yet affected."""
        if place < self.first:
            (start,) = timeline.texts([self.first])
            raise InputError(f"{when} is before the interruption at {start}")

    def counts(self, observed: Indices) -> Indices:
        """Count the observations before the first interruption, and in each phase that it has."""
        phases = len(self.starts) + 1
        return np.bincount(self.phase(observed), minlength=phases)[:phases]

    def refuse_short_phases(self, observed: Indices, timeline: Timeline) -> None:
        """Refuse a phase that has too few observations to have its own line, or its own level."""
        if self.change == "slope" and len(observed) and observed[-1] == self.starts[-1]:
            (start,) = timeline.texts(self.starts[-1:])
            raise InputError(f"a change of slope at {start} needs an observation after it")
        for when, count in zip(self.phases_in_words(timeline), self.counts(observed), strict=False):
            if count >= self.fewest:
                continue
            cause = f"the phase {when} has {count} observation(s)"
            if self.phase_in:
                cause += " once the phase-in is left out"
            if count:
                raise InputError(
                    f"{cause}, and a level and a slope of its own need 2; set change to level"
                )
            first, last = timeline.texts([0, timeline.length - 1])
            raise InputError(f"{cause}; the times run from {first} to {last}")

"""The settings of a study that a config describes, and what names its cells."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NotRequired, TypedDict

from shortseries.montecarlo.processes import Law
from shortseries.studies.matrices import Matrix
from shortseries.studies.user_files import RegressorFile, trend_columns

if TYPE_CHECKING:
    from shortseries.arrays import Array


class DesignSettings(TypedDict, total=False):
    trend: str
    file: str
    columns: list[str]
    interruption: float
    errors: str | dict[str, str]
    innovations: Law
    sizes: list[int]


class MethodSettings(TypedDict):
    method: str
    name: NotRequired[str]
    inference: NotRequired[str]
    errors: NotRequired[str]


class IntervalSettings(TypedDict, total=False):
    forecast: int
    effect: float


class Settings(TypedDict):
    model: str
    sizes: list[int]
    grid: dict[str, list[float]]
    estimators: list[str | MethodSettings]
    replications: int
    title: NotRequired[str]
    designs: NotRequired[dict[str, DesignSettings]]
    length: NotRequired[int]
    ma: NotRequired[list[Matrix]]
    sigma: NotRequired[Matrix]
    innovations: NotRequired[Law]
    inference: NotRequired[str]
    intervals: NotRequired[IntervalSettings]
    seconds_per_fit: NotRequired[dict[str, float] | float]


class Key(TypedDict):
    """``length`` is a panel's; ``ma`` and ``sigma`` are a vector moving average's.

    ``forecast`` values are drawn beyond the n that are fitted.
    """

    model: str
    innovations: Law
    process: str
    design: str
    n: int
    parameter: float
    forecast: NotRequired[int]
    length: NotRequired[int]
    ma: NotRequired[list[Matrix]]
    sigma: NotRequired[Matrix]


@dataclass(frozen=True)
class Method:
    """One of ours. Without ``inference`` or ``errors``, it has its default and the design's."""

    name: str
    method: str
    inference: str | None = None
    errors: str | None = None


@dataclass(frozen=True)
class Design:
    """A regression's. The other models have the default, which they do not use.

    ``interruption`` is the share of the series before it, or the number of times. ``errors`` is
    the model that is fitted, where that is not the true one.
    """

    trend: str = "c"
    file: RegressorFile | None = None
    interruption: float | None = None
    errors: str | None = None

    def before(self, n: int) -> int | None:
        if self.interruption is None:
            return None
        return round(self.interruption * (n if self.interruption < 1 else 1))

    def from_file(self, rows: int) -> "Array | None":
        return self.file.read(self.trend, rows) if self.file else None

    def names(self, n: int) -> list[str]:
        trend = ["const", "trend"][: len(self.trend.replace("n", ""))]
        changes = ["level_change", "slope_change"][
            : max(len(trend), 1) * (self.interruption is not None)
        ]
        own = self.matrix(n, n).shape[1] - len(trend + changes)
        return [*trend, *changes, *(f"x{number + 1}" for number in range(own))]

    def matrix(self, n: int, rows: int) -> "Array":
        """For a series of n, and as far on as ``rows``."""
        import numpy as np

        from shortseries.estimators.regression.interruption import Interruption

        parts = [trend_columns(self.trend, rows), self.from_file(rows)]
        if (before := self.before(n)) is not None:
            parts.insert(1, Interruption(before, "", self.trend == "ct").columns(np.arange(rows)))
        return np.hstack([part for part in parts if part is not None])

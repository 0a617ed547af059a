"""The settings of a study that a config describes, and what names its cells."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NotRequired, TypedDict

from shortseries.montecarlo.processes import InnovationLaw
from shortseries.replication.studies.matrices import Matrix
from shortseries.replication.studies.user_files import RegressorFile

if TYPE_CHECKING:
    from shortseries.arrays import Array


class DesignSettings(TypedDict, total=False):
    trend: str
    file: str
    columns: list[str]
    interruption: float
    errors: str | dict[str, str]
    innovations: InnovationLaw
    sizes: list[int]


class MethodSettings(TypedDict):
    method: str
    name: NotRequired[str]
    inference: NotRequired[str]
    errors: NotRequired[str]


class ARMASettings(TypedDict, total=False):
    ar: list[float]
    ma: list[float]
    seasonal_ar: list[float]
    seasonal_ma: list[float]
    period: int
    diff: int
    seasonal_diff: int


class IntervalSettings(TypedDict, total=False):
    forecast: int
    effect: float


class Settings(TypedDict):
    model: str
    sizes: list[int]
    grid: dict[str, list[float] | list[ARMASettings]]
    estimators: list[str | MethodSettings]
    replications: int
    title: NotRequired[str]
    designs: NotRequired[dict[str, DesignSettings]]
    length: NotRequired[int]
    ma: NotRequired[list[Matrix]]
    sigma: NotRequired[Matrix]
    innovations: NotRequired[InnovationLaw]
    inference: NotRequired[str]
    intervals: NotRequired[IntervalSettings]
    seconds_per_fit: NotRequired[dict[str, float] | float]


class Key(TypedDict):
    """``length`` is a panel's; ``ma`` and ``sigma`` are a vector moving average's.

    ``forecast`` values are drawn beyond the n that are fitted. With ``arma`` errors,
    ``parameter`` is the model's place in the grid, from 1.
    """

    model: str
    innovations: InnovationLaw
    process: str
    design: str
    n: int
    parameter: float
    forecast: NotRequired[int]
    arma: NotRequired[ARMASettings]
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

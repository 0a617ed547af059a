"""The settings of a study that a config describes, and what names its cells."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NotRequired, TypedDict

from shortseries.montecarlo.processes import InnovationLaw
from shortseries.options import Inference, Trend
from shortseries.replication.studies.user_inputs import Matrix, RegressorFile
from shortseries.replication.summaries import Label

if TYPE_CHECKING:
    from shortseries.arrays import Array


class DesignSettings(TypedDict, total=False):
    trend: Trend
    file: str
    columns: list[str]
    interruption: float
    errors: str | dict[str, str]
    innovations: InnovationLaw
    sizes: list[int]


class MethodSettings(TypedDict):
    method: str
    name: NotRequired[str]
    inference: NotRequired[Inference]
    errors: NotRequired[str]
    arguments: NotRequired[dict[str, object]]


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
    generator: NotRequired[str]
    measures: NotRequired[list[str]]
    inputs: NotRequired[list[str]]
    designs: NotRequired[dict[str, DesignSettings]]
    length: NotRequired[int]
    ma: NotRequired[list[Matrix]]
    sigma: NotRequired[Matrix]
    innovations: NotRequired[InnovationLaw]
    inference: NotRequired[Inference]
    intervals: NotRequired[IntervalSettings]
    seconds_per_fit: NotRequired[dict[str, float] | float]


class Key(TypedDict):
    """What names a cell and keys its random stream.

    ``length`` is a panel's, and ``ma`` and ``sigma`` are a vector moving average's. ``forecast``
    values are drawn beyond the n that are fitted. With ``arma`` errors, ``parameter`` is the
    model's place in the grid, from 1. With a user's generator, ``process`` names the grid's first
    key, and ``arguments`` has the others.
    """

    model: str
    innovations: InnovationLaw
    process: str
    design: str
    n: int
    parameter: float
    forecast: NotRequired[int]
    arguments: NotRequired[dict[str, Label]]
    arma: NotRequired[ARMASettings]
    length: NotRequired[int]
    ma: NotRequired[list[Matrix]]
    sigma: NotRequired[Matrix]


@dataclass(frozen=True)
class Method:
    """One of our methods. It uses its default inference and the design's errors unless told."""

    name: str
    method: str
    inference: Inference | None = None
    errors: str | None = None


@dataclass(frozen=True)
class Design:
    """The design of a regression. The other models have the default, which they do not use.

    ``interruption`` is the share of the series before it, or the number of times. ``errors`` is the
    model that is fitted, where that is not the true one.
    """

    trend: Trend = "c"
    file: RegressorFile | None = None
    interruption: float | None = None
    errors: str | None = None

    def before(self, n: int) -> int | None:
        """Return the number of times before the interruption, in a series of length n."""
        if self.interruption is None:
            return None
        return round(self.interruption * (n if self.interruption < 1 else 1))

    def from_file(self, rows: int) -> "Array | None":
        return self.file.read(self.trend, rows) if self.file else None

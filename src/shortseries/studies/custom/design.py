"""The settings of a study that a config describes, and what names its cells."""

from dataclasses import dataclass
from typing import NotRequired, TypedDict

from shortseries.montecarlo.processes import Law
from shortseries.studies.matrices import Matrix
from shortseries.studies.user_files import RegressorFile


class DesignSettings(TypedDict, total=False):
    trend: str
    file: str
    columns: list[str]


class Settings(TypedDict):
    model: str
    sizes: list[int]
    grid: dict[str, list[float]]
    estimators: list[str]
    replications: int
    title: NotRequired[str]
    designs: NotRequired[dict[str, DesignSettings]]
    length: NotRequired[int]
    ma: NotRequired[list[Matrix]]
    sigma: NotRequired[Matrix]
    innovations: NotRequired[Law]
    seconds_per_fit: NotRequired[dict[str, float] | float]


class Key(TypedDict):
    """``length`` is a panel's; ``ma`` and ``sigma`` are a vector moving average's."""

    model: str
    innovations: Law
    process: str
    design: str
    n: int
    parameter: float
    length: NotRequired[int]
    ma: NotRequired[list[Matrix]]
    sigma: NotRequired[Matrix]


@dataclass(frozen=True)
class Design:
    """A regression's. The other models have the default, which they do not use."""

    trend: str = "c"
    file: RegressorFile | None = None

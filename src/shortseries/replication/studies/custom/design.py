"""A study that a config describes: its settings, what names a cell, and that cell's true errors."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NotRequired, TypedDict

import numpy as np
from numpy.random import Generator

from shortseries.arrays import Array
from shortseries.exceptions import InputError, naming
from shortseries.montecarlo import processes
from shortseries.montecarlo.processes import InnovationLaw
from shortseries.options import Inference, Trend
from shortseries.replication.studies.user_inputs import Matrix, RegressorFile
from shortseries.replication.summaries import Label

if TYPE_CHECKING:
    from shortseries.models.differencing import Differencing
    from shortseries.models.error_models.arma import ARMA
    from shortseries.specification import Specification

_LARGEST_ROOT = 0.999
# These errors have no mean, and no true θ.
WALKS = ("walk", "noisy_walk")
# The model of a study that names none, since its data and its estimators are all the user's.
OWN = "own"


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
    noise: NotRequired[bool]
    errors: NotRequired[str]
    arguments: NotRequired[dict[str, object]]


class MeasureSettings(TypedDict):
    function: str
    name: NotRequired[str]
    arguments: NotRequired[dict[str, object]]


class PublishedSettings(TypedDict):
    file: str
    replications: int
    reference: NotRequired[str]
    assumed: NotRequired[bool]
    shared_draws: NotRequired[bool]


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
    measures: NotRequired[list[str | MeasureSettings]]
    published: NotRequired[PublishedSettings]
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


def labels_of(key: Key) -> dict[str, Label]:
    """Return what names a cell in the results."""
    named = {"process": key["process"], "design": key["design"]}
    return {**named, "n": key["n"], "parameter": key["parameter"], **key.get("arguments", {})}


@dataclass(frozen=True)
class Method:
    """One of our methods. It uses its default inference and the design's errors unless told."""

    name: str
    method: str
    inference: Inference | None = None
    errors: str | None = None
    noise: bool = True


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

    def from_file(self, rows: int) -> Array | None:
        return self.file.read(self.trend, rows) if self.file else None


def _blocks(model: ARMASettings) -> list[list[float]]:
    return [
        model.get("ar", []),
        model.get("ma", []),
        model.get("seasonal_ar", []),
        model.get("seasonal_ma", []),
    ]


def spelling(model: ARMASettings) -> str:
    p, q, seasonal_p, seasonal_q = map(len, _blocks(model))
    if seasonal_p or seasonal_q:
        return f"arma({p},{q})({seasonal_p},{seasonal_q},{model.get('period', 0)})"
    return f"arma({p},{q})"


def true_errors(key: Key) -> str:
    """Return our model for the true errors. A walk gets the AR(1)."""
    if "arma" in key:
        return spelling(key["arma"])
    if key["process"] in WALKS:
        return "ar1"
    return key["process"] if key["process"] in ("ar1", "ma1") else "iid"


def true_parameters(key: Key) -> Array:
    return np.concatenate(_blocks(key["arma"])) if "arma" in key else np.array([key["parameter"]])


def _model(errors: str) -> "ARMA":
    from shortseries.covariances import parse_arma

    model = parse_arma(errors)
    assert model is not None
    return model


def parameter_names(key: Key) -> list[str]:
    return _model(true_errors(key)).names


def differencing_of(model: ARMASettings) -> "Differencing":
    from shortseries.models.differencing import Differencing

    return Differencing.of(model.get("diff", 0), model.get("seasonal_diff", 0))


def check_arma(key: str, model: ARMASettings) -> None:
    with naming(key):
        blocks = _blocks(model)
        if not any(blocks):
            raise InputError("needs at least one coefficient")
        differencing_of(model)
        ar, ma = _model(spelling(model))._polynomials(np.concatenate(blocks))
        if processes.largest_root(ar) > _LARGEST_ROOT:
            raise InputError("is not stationary; use diff for a unit root")
        if processes.largest_root(ma) > 1 + 1e-4:
            raise InputError("is not invertible, so no fit could return these coefficients")


def draw_arma(rng: Generator, count: int, n: int, key: Key) -> Array:
    ar, ma = _model(true_errors(key))._polynomials(true_parameters(key))
    changes = processes.arma(rng, count, n, ar, ma, key["innovations"])
    return np.ascontiguousarray(differencing_of(key["arma"]).integrate(changes.T).T)


def true_covariance(key: Key, n: int) -> Array:
    if key["process"] == "noisy_walk":
        return np.tri(n) @ np.tri(n).T + key["parameter"] ** 2 * np.eye(n)
    matrix = _model(true_errors(key)).matrix(true_parameters(key), n)
    return matrix.cumsum(axis=0).cumsum(axis=1) if key["process"] == "walk" else matrix


def specification_of(key: Key, design: Design) -> "Specification":
    """Return the cell's design as a fit sees it, with zeros for its series."""
    from shortseries.data.series import series_data
    from shortseries.specification import Specification

    n = key["n"]
    data = series_data(np.zeros(n), design.from_file(n), constant=design.trend != "n")
    return Specification.of(
        data,
        _model(true_errors(key)),
        design.trend,
        differencing=differencing_of(key.get("arma", {})),
        interruption=design.before(n),
    )

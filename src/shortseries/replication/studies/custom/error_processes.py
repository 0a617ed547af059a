"""The true errors of a regression's cell, and the model that is fitted to them."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.montecarlo import processes
from shortseries.replication.studies.custom.design import ARMASettings, Design, Key

if TYPE_CHECKING:
    from shortseries.models.differencing import Differencing
    from shortseries.models.error_models.arma import ARMA
    from shortseries.specification import Specification

_LARGEST_ROOT = 0.999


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
    return {"ar1": "ar1", "ma1": "ma1", "walk": "ar1"}.get(key["process"], "iid")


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
    try:
        blocks = _blocks(model)
        if not any(blocks):
            raise InputError("needs at least one coefficient")
        differencing_of(model)
        ar, ma = _model(spelling(model))._polynomials(np.concatenate(blocks))
        if processes.largest_root(ar) > _LARGEST_ROOT:
            raise InputError("is not stationary; use diff for a unit root")
        if processes.largest_root(ma) > 1 + 1e-4:
            raise InputError("is not invertible, so no fit could return these coefficients")
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def draw_arma(rng: Generator, count: int, n: int, key: Key) -> Array:
    ar, ma = _model(true_errors(key))._polynomials(true_parameters(key))
    changes = processes.arma(rng, count, n, ar, ma, key["innovations"])
    return np.ascontiguousarray(differencing_of(key["arma"]).integrate(changes.T).T)


def true_covariance(key: Key, n: int) -> Array:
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

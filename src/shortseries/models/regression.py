"""Choose the quickest exact way to fit a problem, and to predict from it."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array, Indices
from shortseries.data.conversion import ROUNDING, choose
from shortseries.exceptions import InputError
from shortseries.models.differencing import UNDIFFERENCED, Anchored, Differencing
from shortseries.models.error_models.arma import ARMA
from shortseries.models.error_models.covariances import (
    Covariance,
    ErrorComponents,
    Heteroscedastic,
)
from shortseries.models.first_order import STRUCTURES
from shortseries.models.first_order.profile import Profile
from shortseries.models.first_order.solution import ScalarSolution
from shortseries.models.gls.batch import Mask, Noise, Piece, solve_batch, spacing_of
from shortseries.models.gls.criteria import (
    MEAN_METHODS,
    criterion_of,
    fewest_observations,
    likelihood_of,
)
from shortseries.models.gls.design import Design
from shortseries.models.gls.solution import Solution
from shortseries.options import METHODS
from shortseries.specification import TRENDS, Problem

if TYPE_CHECKING:
    from shortseries.models.error_models.base import ErrorModel

_Solved = tuple[list[Piece], NDArray[np.int8]]
MOST_AVERAGED = 4
# A regressor such as a sine is computed less exactly than data is stored.
_REGRESSOR_ROUNDING = 1e-12
# Dense fits take time n³, and the methods beyond the two likelihoods need many more of them.
_DENSE_LIMIT, _COSTLY_DENSE_LIMIT, _MOST_AVERAGED_IF_DENSE = 1000, 400, 2


def _needs_information(method: str) -> bool:
    return method == "jeffreys" or bool(criterion_of(method, 100, 0).j)


def is_dense(covariance: Covariance, method: str) -> bool:
    """The information of ARMA errors, unlike their likelihood, has no quick form here."""
    if type(covariance) is ARMA:
        return bool(covariance.names) and _needs_information(method)
    return type(covariance) not in (Heteroscedastic, ErrorComponents)


def error_model(
    problem: Problem, seen: Mask, differencing: Differencing, method: str = "mle"
) -> "ErrorModel":
    """With ``differencing``, the model is of the levels."""
    from shortseries.models.error_models.independent import DiagonalModel, GroupedModel

    covariance, bounds = problem.covariance, problem.bounds
    if (
        type(covariance) is ARMA
        and not is_dense(covariance, method)
        and (covariance.names or differencing.lost)
    ):
        from shortseries.models.kalman.model import KalmanModel

        return KalmanModel(covariance, seen, bounds, differencing)
    if is_dense(covariance, method) or differencing.lost:
        from shortseries.models.error_models.dense import DenseModel

        return DenseModel(covariance, seen, bounds, differencing)
    if isinstance(covariance, ErrorComponents):
        return GroupedModel(covariance, seen, bounds)
    return DiagonalModel(covariance, seen, bounds)


def _refuse_sizes(problem: Problem, method: str, inference: str) -> None:
    n, p = problem.y.shape[1], len(problem.covariance.names)
    dense = not problem.structure and is_dense(problem.covariance, method)
    averages = (
        method if method in MEAN_METHODS else "averaged inference" * (inference == "averaged")
    )
    # Sampling a dense likelihood would take minutes, unless the series is very short.
    most = _MOST_AVERAGED_IF_DENSE if dense and (n > 100 or method == "jeffreys") else MOST_AVERAGED
    if averages and p > most:
        raise InputError(
            f"{averages} integrates over at most {most} error parameters here, not {p}; use reml"
        )
    if dense and n > (
        limit := _COSTLY_DENSE_LIMIT if averages or _needs_information(method) else _DENSE_LIMIT
    ):
        raise InputError(
            f"{averages or method} with these errors needs dense matrices, and is limited to "
            f"{limit} observations, not {n}; with ARMA errors, mle, reml and rmele have no limit"
        )


def _in_levels(problem: Problem, method: str) -> NDArray[np.bool_]:
    """The series whose differences would lose more to a gap than its own observation."""
    data, covariance = problem.data, problem.covariance
    too_long = is_dense(covariance, method) and len(problem.x) > _COSTLY_DENSE_LIMIT
    if not problem.differencing.lost or type(covariance) is not ARMA or too_long:
        return np.zeros(len(data.y), dtype=bool)
    return np.asarray(np.isnan(data.y + problem.levels_x.sum(axis=1)).any(axis=1))


def _noise(problem: Problem, rows: Indices | slice, in_levels: bool = False) -> Noise | None:
    """Differences keep the rounding errors of their levels, however small they are themselves."""
    if not (order := problem.differencing.order):
        return None
    # In levels, the first observations' errors are carried along the free paths.
    growth = 2.0**order * (len(problem.levels_x) ** (order - 1.0) if in_levels else 1)
    y, x = (
        np.fmax.reduce(np.abs(v), initial=0) for v in (problem.data.y[rows].T, problem.levels_x)
    )
    # The trend is made from its differences, which are exact.
    x[: len(TRENDS[problem.trend])] = 0
    return Noise(growth * ROUNDING * y, growth * _REGRESSOR_ROUNDING * x)


def solve(problem: Problem, method: str, inference: str, seed: int) -> _Solved:
    choose("method", method, METHODS["regression"])
    _refuse_sizes(problem, method, inference)
    try:
        return _solve(problem, method, seed)
    except InputError as error:
        if not problem.differencing.lost:
            raise
        raise type(error)(f"once the data is {problem.differencing}, {error}") from None


def _solve(problem: Problem, method: str, seed: int) -> _Solved:
    names, differencing, single = problem.names, problem.differencing, problem.batch is None
    fewest = fewest_observations(method, len(names), len(problem.covariance.names))

    def solve_piece(
        y: Array, design: Design, seen: Mask, of: Differencing = UNDIFFERENCED
    ) -> Solution:
        if problem.structure and not of.lost:
            structure = STRUCTURES[problem.structure](spacing_of(seen))
            return ScalarSolution(Profile(structure, design), y, method, problem.bounds)
        from shortseries.models.general.solution import GeneralSolution

        model = error_model(problem, seen, of, method)
        model.refuse_unidentified(design.basis[:, : design.k * (likelihood_of(method) == "reml")])
        return GeneralSolution(model, design, y, method, problem.bounds is not None, seed)

    def contrasts(seen: Mask, columns: Array) -> Array:
        return Anchored(differencing, seen).contrasts(columns)

    if not (in_levels := _in_levels(problem, method)).any():
        noise = _noise(problem, slice(None))
        return solve_batch(problem.y, problem.x, names, fewest, solve_piece, single, noise)
    pieces, codes = [], np.empty(len(in_levels), dtype=np.int8)
    if len(rows := np.flatnonzero(~in_levels)):
        found, codes[rows] = solve_batch(
            problem.y[rows], problem.x, names, fewest, solve_piece, single, _noise(problem, rows)
        )
        pieces += [piece._replace(rows=rows[piece.rows]) for piece in found]
    rows, solve_levels = np.flatnonzero(in_levels), partial(solve_piece, of=differencing)
    y, noise = problem.data.y[rows], _noise(problem, rows, in_levels=True)
    found, codes[rows] = solve_batch(
        y, problem.levels_x, names, fewest, solve_levels, single, noise, contrasts
    )
    for own, seen, solution in found:
        used = seen.copy()
        used[np.flatnonzero(seen)[differencing.anchors(seen)]] = False
        pieces.append(Piece(rows[own], used[differencing.lost :], solution))
    return pieces, codes

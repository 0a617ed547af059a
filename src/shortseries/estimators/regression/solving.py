"""Choose the quickest exact way to fit a problem, and to predict from it."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array
from shortseries.estimators.errors import InputError
from shortseries.estimators.gls.batch import Mask, Piece, solve_batch, spacing_of
from shortseries.estimators.gls.criteria import (
    MEAN_METHODS,
    criterion_of,
    fewest_observations,
    likelihood_of,
)
from shortseries.estimators.gls.design import Design
from shortseries.estimators.gls.profile import Profile
from shortseries.estimators.gls.scalar import ScalarSolution
from shortseries.estimators.gls.solution import Solution
from shortseries.estimators.gls.structures import STRUCTURES
from shortseries.estimators.inputs import choose
from shortseries.estimators.methods import METHODS
from shortseries.estimators.regression.arma import ARMA
from shortseries.estimators.regression.covariances import ErrorComponents, Heteroscedastic
from shortseries.estimators.regression.problem import Problem

if TYPE_CHECKING:
    from shortseries.estimators.regression.models.base import ErrorModel

MOST_AVERAGED = 2
# Dense fits take time n³, and the methods beyond the two likelihoods need many more of them.
_DENSE_LIMIT, _COSTLY_DENSE_LIMIT = 1000, 400


def is_dense(problem: Problem) -> bool:
    covariance = problem.covariance
    plain = type(covariance) in (Heteroscedastic, ErrorComponents)
    return not (problem.structure or plain or (type(covariance) is ARMA and not covariance.names))


def error_model(problem: Problem, seen: Mask) -> "ErrorModel":
    from shortseries.estimators.regression.models.independent import DiagonalModel, GroupedModel

    covariance, bounds = problem.covariance, problem.bounds
    if is_dense(problem):
        from shortseries.estimators.regression.models.dense import DenseModel

        return DenseModel(covariance, seen, bounds)
    if isinstance(covariance, ErrorComponents):
        return GroupedModel(covariance, seen, bounds)
    return DiagonalModel(covariance, seen, bounds)


def _refuse_sizes(problem: Problem, method: str, inference: str) -> None:
    n, p = problem.y.shape[1], len(problem.covariance.names)
    averages = (
        method if method in MEAN_METHODS else "averaged inference" * (inference == "averaged")
    )
    if averages and p > MOST_AVERAGED:
        raise InputError(
            f"{averages} integrates over at most {MOST_AVERAGED} error parameters, not {p}; use "
            "reml"
        )
    costly = averages or criterion_of(method, n, 0).j
    if is_dense(problem) and n > (limit := _COSTLY_DENSE_LIMIT if costly else _DENSE_LIMIT):
        raise InputError(
            f"{averages or method} with these errors needs dense matrices, and is limited to "
            f"{limit} "
            f"observations, not {n}; 'ma1' and 'ar1' have no limit"
        )


def solve(problem: Problem, method: str, inference: str) -> tuple[list[Piece], NDArray[np.int8]]:
    choose("method", method, METHODS["regression"])
    _refuse_sizes(problem, method, inference)

    def solve_piece(y: Array, design: Design, seen: Mask) -> Solution:
        if problem.structure:
            structure = STRUCTURES[problem.structure](spacing_of(seen))
            return ScalarSolution(Profile(structure, design), y, method, problem.bounds)
        from shortseries.estimators.regression.general import GeneralSolution

        model = error_model(problem, seen)
        model.refuse_unidentified(design.basis[:, : design.k * (likelihood_of(method) == "reml")])
        return GeneralSolution(model, design, y, method, problem.bounds is not None)

    fewest = fewest_observations(method, len(problem.names), len(problem.covariance.names))
    single = problem.batch is None
    return solve_batch(problem.y, problem.x, problem.names, fewest, solve_piece, single)

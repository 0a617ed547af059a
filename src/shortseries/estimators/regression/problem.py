"""A regression's data and model, checked once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices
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
from shortseries.estimators.inputs import as_floats, choose, refuse_repeated
from shortseries.estimators.labelled.kinds import Regressors
from shortseries.estimators.labelled.series import SeriesData
from shortseries.estimators.methods import METHODS
from shortseries.estimators.regression.covariances import (
    ARMA,
    Covariance,
    ErrorComponents,
    Heteroscedastic,
)

TRENDS = {"n": [], "c": ["const"], "ct": ["const", "trend"]}
_NAMED = {"ma1": (0, 1), "ar1": (1, 0)}
# Dense fits take time n³, and the methods beyond the two likelihoods need many more of them.
_DENSE_LIMIT, _COSTLY_DENSE_LIMIT = 1000, 400


def _trend(trend: str, times: Indices) -> Array:
    return np.vander(times.astype(float), len(TRENDS[trend]), increasing=True)


def _covariance(errors: Any) -> Covariance:
    if isinstance(errors, str):
        choose("errors", errors, list(_NAMED))
        return ARMA(*_NAMED[errors])
    if not isinstance(errors, Covariance):
        raise InputError("errors must be 'ma1', 'ar1', or an object with names, bounds and matrix")
    limits = as_floats("errors.bounds", errors.bounds)
    if limits.shape != (len(errors.names), 2) or not (
        np.isfinite(limits).all() and (np.diff(limits) > 0).all()
    ):
        raise InputError("errors.bounds needs a finite (low, high) for each of errors.names")
    return errors


def _bounds(bounds: Any, covariance: Covariance) -> tuple[float, float] | None:
    if bounds is None:
        return None
    given, (low, high) = as_floats("bounds", bounds), covariance.bounds[0]
    if len(covariance.names) > 1 or given.shape != (2,) or not low <= given[0] < given[1] <= high:
        raise InputError(
            f"bounds is for one error parameter, as (low, high) within [{low:g}, {high:g}]"
        )
    return float(given[0]), float(given[1])


def needs_order(errors: object, trend: str) -> bool:
    return trend == "ct" or not isinstance(errors, Heteroscedastic | ErrorComponents)


@dataclass(frozen=True)
class Problem:
    """``y`` has one row a series. It and ``x`` are the data's, differenced ``diff`` times."""

    data: SeriesData
    y: Array
    x: Array
    names: list[str]
    trend: str
    covariance: Covariance
    bounds: tuple[float, float] | None
    diff: int

    @classmethod
    def of(
        cls,
        data: SeriesData,
        errors: str | Covariance,
        trend: str,
        bounds: tuple[float, float] | None = None,
        diff: int = 0,
    ) -> "Problem":
        choose("trend", trend, list(TRENDS))
        if not data.regressors.constant and trend == "ct":
            raise InputError('the formula removes the constant, which trend="ct" needs')
        trend, covariance = trend if data.regressors.constant else "n", _covariance(errors)
        if isinstance(covariance, Heteroscedastic | ErrorComponents):
            name = "z" if isinstance(covariance, Heteroscedastic) else "groups"
            covariance = covariance._at(data.rows_of(name, covariance._labels)[diff:])
        y, x = np.diff(data.y, diff, axis=1), np.diff(data.regressors.x, diff, axis=0)
        names = TRENDS[trend] + data.regressors.encoding.names
        refuse_repeated([*names, *covariance.names, "sigma2"])
        x = np.hstack([_trend(trend, 1 + np.arange(len(x))), x])
        return cls(data, y, x, names, trend, covariance, _bounds(bounds, covariance), diff)

    @property
    def batch(self) -> pd.Index | None:
        return self.data.batch

    @property
    def index(self) -> pd.Index:
        return self.data.timeline.index[self.diff :]

    def future_x(self, h: int, exog: Regressors) -> Array:
        trend = _trend(self.trend, len(self.x) + 1 + np.arange(h))
        return np.hstack([trend, self.data.future_x(h, exog)])

    @property
    def structure(self) -> str | None:
        """The name of the fast path, if the errors have one."""
        orders = (self.covariance.p, self.covariance.q) if type(self.covariance) is ARMA else None
        return next((name for name, named in _NAMED.items() if named == orders), None)

    def _refuse_dense(self, method: str) -> None:
        n, p = self.y.shape[1], len(self.covariance.names)
        if method in MEAN_METHODS and p > 2:
            raise InputError(
                f"{method} integrates over at most 2 error parameters, not {p}; use reml"
            )
        costly = method in MEAN_METHODS or criterion_of(method, n, 0).j
        if n > (limit := _COSTLY_DENSE_LIMIT if costly else _DENSE_LIMIT):
            raise InputError(
                f"{method} with these errors needs dense matrices, and is limited to {limit} "
                f"observations, not {n}; 'ma1' and 'ar1' have no limit"
            )

    def solve(self, method: str) -> tuple[list[Piece], Any]:
        choose("method", method, METHODS["regression"])
        if self.structure is None:
            self._refuse_dense(method)

        def solve(y: Array, design: Design, seen: Mask) -> Solution:
            if self.structure:
                structure = STRUCTURES[self.structure](spacing_of(seen))
                return ScalarSolution(Profile(structure, design), y, method, self.bounds)
            from shortseries.estimators.regression.dense import DenseModel
            from shortseries.estimators.regression.general import GeneralSolution

            model = DenseModel(self.covariance, design, seen, self.bounds)
            model.refuse_unidentified(restricted=likelihood_of(method) == "reml")
            return GeneralSolution(model, y, method, self.bounds is not None)

        fewest = fewest_observations(method, len(self.names), len(self.covariance.names))
        return solve_batch(self.y, self.x, self.names, fewest, solve, self.batch is None)

"""A regression's data and model, checked once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.estimators.errors import InputError
from shortseries.estimators.gls.batch import Mask, Piece, solve_batch, spacing_of
from shortseries.estimators.gls.criteria import MEAN_METHODS, criterion_of, fewest_observations
from shortseries.estimators.gls.design import Design
from shortseries.estimators.gls.profile import Profile
from shortseries.estimators.gls.scalar import ScalarSolution
from shortseries.estimators.gls.solution import Solution
from shortseries.estimators.gls.structures import STRUCTURES
from shortseries.estimators.inputs import (
    as_floats,
    choose,
    column_names,
    index_of,
    refuse_infinite,
    refuse_repeated,
)
from shortseries.estimators.methods import METHODS
from shortseries.estimators.regression.covariances import ARMA, Covariance

TRENDS = {"n": [], "c": ["const"], "ct": ["const", "trend"]}
_NAMED = {"ma1": (0, 1), "ar1": (1, 0)}
# Dense fits take time n³, and the methods beyond the two likelihoods need many more of them.
_DENSE_LIMIT, _COSTLY_DENSE_LIMIT = 1000, 400


def design_matrix(trend: str, exog: Any, start: int, n: int) -> tuple[Array, list[str]]:
    """The trend at times start+1 … start+n, then the regressors."""
    columns = np.vander(np.arange(start + 1.0, start + n + 1), len(TRENDS[trend]), increasing=True)
    if exog is None:
        return columns, TRENDS[trend]
    values = as_floats("exog", exog)
    if values.ndim not in (1, 2) or len(values) != n:
        raise InputError(f"exog needs {n} rows, one for each time, but has shape {values.shape}")
    values = values.reshape(n, -1)
    refuse_infinite("exog", values)
    return np.hstack([columns, values]), TRENDS[trend] + column_names(exog, values.shape[1], "x")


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


@dataclass(frozen=True)
class Problem:
    """``y`` has one row a series, and ``batch`` is None if the user gave only one."""

    y: Array
    x: Array
    names: list[str]
    trend: str
    covariance: Covariance
    bounds: tuple[float, float] | None
    index: pd.Index
    batch: pd.Index | None

    @classmethod
    def of(cls, y: Any, exog: Any, errors: Any, trend: str, bounds: Any) -> "Problem":
        choose("trend", trend, list(TRENDS))
        if isinstance(y, pd.DataFrame) and y.shape[1] == 1:
            y = y.iloc[:, 0]
        values, covariance = as_floats("y", y), _covariance(errors)
        if values.ndim not in (1, 2) or not values.size:
            raise InputError(
                f"y must be a series (n,) or a batch (R, n), but has shape {values.shape}"
            )
        n, batch = values.shape[-1], None
        if values.ndim == 2:
            batch = index_of(y, len(values))
            index = y.columns if isinstance(y, pd.DataFrame) else pd.RangeIndex(n)
        else:
            index, values = index_of(y, n), values.copy()
            refuse_infinite("y", values, index)
        x, names = design_matrix(trend, exog, 0, n)
        if (
            isinstance(y, pd.Series)
            and isinstance(exog, pd.Series | pd.DataFrame)
            and not exog.index.equals(index)
        ):
            raise InputError("y and exog have different indexes; align them first")
        refuse_repeated([*names, *covariance.names, "sigma2"])
        return cls(
            values.reshape(-1, n),
            x,
            names,
            trend,
            covariance,
            _bounds(bounds, covariance),
            index,
            batch,
        )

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
                structure = STRUCTURES[self.structure](spacing_of(seen, len(seen)))
                return ScalarSolution(Profile(structure, design), y, method, self.bounds)
            from shortseries.estimators.regression.dense import DenseModel
            from shortseries.estimators.regression.general import GeneralSolution

            model = DenseModel(self.covariance, design, seen, self.bounds)
            return GeneralSolution(model, y, method, self.bounds is not None)

        fewest = fewest_observations(method, len(self.names), len(self.covariance.names))
        return solve_batch(self.y, self.x, self.names, fewest, solve, self.batch is None)

"""A regression's data and model, checked once."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices
from shortseries.estimators.errors import InputError
from shortseries.estimators.inputs import choose, refuse_repeated
from shortseries.estimators.labelled.kinds import Regressors
from shortseries.estimators.labelled.moments import Moment
from shortseries.estimators.labelled.series import SeriesData
from shortseries.estimators.regression.arma import ARMA
from shortseries.estimators.regression.covariances import (
    Covariance,
    ErrorComponents,
    Heteroscedastic,
)
from shortseries.estimators.regression.errors import checked_bounds, covariance_of
from shortseries.estimators.regression.interruption import Interruption

TRENDS = {"n": [], "c": ["const"], "ct": ["const", "trend"]}
_NAMED = {(0, 1): "ma1", (1, 0): "ar1"}


def _trend(trend: str, times: Indices) -> Array:
    return np.vander(times.astype(float), len(TRENDS[trend]), increasing=True)


def needs_order(covariance: Covariance, trend: str) -> bool:
    unordered = isinstance(covariance, Heteroscedastic | ErrorComponents) or not covariance.names
    return trend == "ct" or not unordered


@dataclass(frozen=True)
class Problem:
    """``y`` has one row a series. It and ``x`` are the data's, differenced ``diff`` times.

    The columns of ``x`` are the trend's, the interruption's, and then the user's.
    """

    data: SeriesData
    y: Array
    x: Array
    names: list[str]
    trend: str
    covariance: Covariance
    bounds: tuple[float, float] | None
    diff: int
    interruption: Interruption | None

    @classmethod
    def of(
        cls,
        data: SeriesData,
        errors: str | Covariance,
        trend: str,
        bounds: tuple[float, float] | None = None,
        diff: int = 0,
        interruption: Moment | None = None,
    ) -> "Problem":
        choose("trend", trend, list(TRENDS))
        if not data.regressors.constant and trend == "ct":
            raise InputError('the formula removes the constant, which trend="ct" needs')
        trend, covariance = trend if data.regressors.constant else "n", covariance_of(errors)
        if isinstance(covariance, Heteroscedastic | ErrorComponents):
            name = "z" if isinstance(covariance, Heteroscedastic) else "groups"
            covariance = covariance._at(data.rows_of(name, covariance._labels)[diff:])
        x, names, change = data.regressors.x, data.regressors.encoding.names, None
        if interruption is not None:
            change = Interruption.of(interruption, data, has_slope=len(TRENDS[trend]) + diff > 1)
            x, names = np.hstack([change.columns(np.arange(len(x))), x]), change.names + names
        y, x = np.diff(data.y, diff, axis=1), np.diff(x, diff, axis=0)
        names = TRENDS[trend] + names
        refuse_repeated([*names, *covariance.names, "sigma2"])
        x = np.hstack([_trend(trend, 1 + np.arange(len(x))), x])
        return cls(
            data, y, x, names, trend, covariance, checked_bounds(bounds, covariance), diff, change
        )

    @property
    def batch(self) -> pd.Index | None:
        return self.data.batch

    @property
    def index(self) -> pd.Index:
        return self.data.timeline.index[self.diff :]

    def future_x(self, h: int, exog: Regressors) -> Array:
        trend = _trend(self.trend, len(self.x) + 1 + np.arange(h))
        places = self.data.timeline.length + np.arange(h)
        change = [self.interruption.columns(places)] if self.interruption else []
        return np.hstack([trend, *change, self.data.future_x(h, exog)])

    @property
    def structure(self) -> str | None:
        """The name of the scalar path, if the errors have one."""
        covariance = self.covariance
        return _NAMED.get((covariance.p, covariance.q)) if type(covariance) is ARMA else None

"""A regression's data and model, checked once."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.covariances import checked_bounds, covariance_of
from shortseries.data.conversion import choose, refuse_repeated
from shortseries.data.lagged_outcome import feedback_of, future_regressors, lag_of
from shortseries.data.series import SeriesData
from shortseries.data.time.lookup import Moment
from shortseries.data.types import Regressors
from shortseries.exceptions import InputError
from shortseries.interruption import Interruption
from shortseries.models.differencing import UNDIFFERENCED, Differencing
from shortseries.models.error_models.arma import ARMA
from shortseries.models.error_models.covariances import (
    Covariance,
    ErrorComponents,
    Heteroscedastic,
)

TRENDS = {"n": [], "c": ["const"], "ct": ["const", "trend"]}
_NAMED = {(0, 1, 0, 0): "ma1", (1, 0, 0, 0): "ar1"}


def _trend(trend: str, n: int) -> Array:
    return np.vander(np.arange(1.0, n + 1), len(TRENDS[trend]), increasing=True)


def _trend_in_levels(trend: str, n: int, differencing: Differencing) -> Array:
    changes = _trend(trend, n - differencing.lost)
    return differencing.integrate(np.pad(changes, ((differencing.lost, 0), (0, 0))))


def needs_order(covariance: Covariance, trend: str) -> bool:
    unordered = isinstance(covariance, Heteroscedastic | ErrorComponents) or not covariance.names
    return trend == "ct" or not unordered


@dataclass(frozen=True)
class Problem:
    """``y`` has one row a series. It and ``x`` are differenced; ``levels_x`` is not.

    The columns of ``x`` are the trend's, the interruption's, and then the user's.
    """

    data: SeriesData
    y: Array
    x: Array
    levels_x: Array
    names: list[str]
    trend: str
    covariance: Covariance
    bounds: tuple[float, float] | None
    differencing: Differencing
    interruption: Interruption | None

    @classmethod
    def of(
        cls,
        data: SeriesData,
        errors: str | Covariance,
        trend: str,
        bounds: tuple[float, float] | None = None,
        differencing: Differencing = UNDIFFERENCED,
        interruption: Moment | None = None,
    ) -> "Problem":
        choose("trend", trend, list(TRENDS))
        if not data.regressors.constant and trend == "ct":
            raise InputError('the formula removes the constant, which trend="ct" needs')
        trend, covariance = trend if data.regressors.constant else "n", covariance_of(errors)
        if (n := data.timeline.length) <= differencing.lost:
            raise InputError(f"{n} observations leave nothing once they are {differencing}")
        if isinstance(covariance, Heteroscedastic | ErrorComponents):
            name = "z" if isinstance(covariance, Heteroscedastic) else "groups"
            covariance = covariance._at(data.rows_of(name, covariance._labels)[differencing.lost :])
        own, names, change = data.regressors.x, data.regressors.encoding.names, None
        if interruption is not None:
            change = Interruption.of(
                interruption, data, len(TRENDS[trend]) + differencing.order > 1
            )
            own, names = np.hstack([change.columns(np.arange(n)), own]), change.names + names
        names = TRENDS[trend] + names
        refuse_repeated([*names, *covariance.names, "sigma2"])
        y, x = data.y, np.hstack([_trend(trend, n - differencing.lost), differencing.apply(own)])
        levels_x = x
        if differencing.lost:
            y = np.ascontiguousarray(differencing.apply(y.T).T)
            levels_x = np.hstack([_trend_in_levels(trend, n, differencing), own])
        bounds = checked_bounds(bounds, covariance)
        return cls(data, y, x, levels_x, names, trend, covariance, bounds, differencing, change)

    @property
    def batch(self) -> pd.Index | None:
        return self.data.batch

    @property
    def index(self) -> pd.Index:
        return self.data.timeline.index[self.differencing.lost :]

    def future_x(self, h: int, exog: Regressors) -> Array:
        """In levels."""
        trend = _trend_in_levels(self.trend, len(self.levels_x) + h, self.differencing)[-h:]
        places = self.data.timeline.length + np.arange(h)
        change = [self.interruption.columns(places)] if self.interruption else []
        exog = future_regressors(self.data.regressors.encoding, exog)
        return np.hstack([trend, *change, self.data.future_x(h, exog)])

    @property
    def first_feedback(self) -> float:
        """The first place at which a lagged outcome carries the interruption's effect forward.

        Until then the effect is that of the interruption's own coefficients.
        """
        if self.interruption is None:
            return np.inf
        start, y = self.interruption.place, self.data.y[0]
        if feedback := feedback_of(self.data.regressors.encoding):
            return feedback.first_feedback(start)
        return start + min((lag_of(x, y) for x in self.data.regressors.x.T), default=np.inf)

    @property
    def structure(self) -> str | None:
        """The name of the scalar path, if the errors have one."""
        covariance = self.covariance
        return _NAMED.get(covariance._orders) if type(covariance) is ARMA else None

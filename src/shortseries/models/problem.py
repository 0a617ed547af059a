"""A regression y = Xβ + u as arrays.

This imports no solver, so that a study does not refit a user's estimator when ours change.
"""

from dataclasses import dataclass, replace

import numpy as np

from shortseries.arrays import Array
from shortseries.models.differencing import Differencing
from shortseries.models.error_models.arma import ARMA, Orders
from shortseries.models.error_models.covariances import Covariance
from shortseries.options import FirstOrder, Trend

TREND_NAMES: dict[Trend, list[str]] = {"n": [], "c": ["const"], "ct": ["const", "trend"]}
_FIRST_ORDER: dict[Orders, FirstOrder] = {Orders(ar=0, ma=1): "ma1", Orders(ar=1, ma=0): "ar1"}


def _trend_columns(trend: Trend, n: int) -> Array:
    return np.vander(np.arange(1.0, n + 1), len(TREND_NAMES[trend]), increasing=True)


def trend_in_levels(trend: Trend, n: int, differencing: Differencing) -> Array:
    """Return the columns at n times whose differences are the constant and the trend."""
    differences = _trend_columns(trend, n - differencing.lost)
    return differencing.integrate(np.pad(differences, ((differencing.lost, 0), (0, 0))))


@dataclass(frozen=True)
class Problem:
    """The arrays of a regression, and the model of its errors.

    Attributes:
        y: The differenced series, with one row a series and NaN at the gaps.
        x: The differenced regressors, with the trend's columns first.
        levels_y: ``y`` before differencing.
        levels_x: ``x`` before differencing.
        names: The name of each column of ``x``.
        bounds: Limits that the user has set on a single error parameter.
        single: Whether this is one series, whose faults are errors, and not a batch.
        variances: Those of the sampling noise at each time, up to a factor, if they are known.
            Calibrated intervals allow for noise of this shape.
        is_weighted: Whether Ω too is scaled by them, as it is for counts.
    """

    y: Array
    x: Array
    levels_y: Array
    levels_x: Array
    names: list[str]
    trend: Trend
    covariance: Covariance
    bounds: tuple[float, float] | None
    differencing: Differencing
    single: bool
    variances: Array | None = None
    is_weighted: bool = False

    @classmethod
    def of(
        cls,
        y: Array,
        exog: Array,
        names: list[str],
        *,
        trend: Trend,
        covariance: Covariance,
        bounds: tuple[float, float] | None,
        differencing: Differencing,
        single: bool,
    ) -> "Problem":
        """Difference the series and its regressors ``exog``, and add the trend's columns."""
        n = len(exog)
        x = np.hstack([_trend_columns(trend, n - differencing.lost), differencing.apply(exog)])
        differenced_y, levels_x = y, x
        if differencing.lost:
            differenced_y = np.ascontiguousarray(differencing.apply(y.T).T)
            levels_x = np.hstack([trend_in_levels(trend, n, differencing), exog])
        names = TREND_NAMES[trend] + names
        return cls(
            differenced_y, x, y, levels_x, names, trend, covariance, bounds, differencing, single
        )

    @property
    def scale(self) -> Array:
        """The factor that gives each time's error the same variance."""
        if self.variances is None or not self.is_weighted:
            return np.ones(len(self.x))
        return 1 / np.sqrt(self.variances)

    def standardised(self) -> "Problem":
        """Return the problem with the same β and θ whose errors need no weights."""
        if not self.is_weighted:
            return self
        y, x = self.y * self.scale, self.x * self.scale[:, None]
        return replace(self, y=y, x=x, levels_y=y, levels_x=x, variances=None, is_weighted=False)

    @property
    def first_order(self) -> FirstOrder | None:
        """Which of the two models with a fast path the errors follow, if either."""
        covariance = self.covariance
        return _FIRST_ORDER.get(covariance._orders) if type(covariance) is ARMA else None

"""``fit_regression``."""

import pandas as pd

from shortseries.covariances import covariance_of
from shortseries.data.conversion import choose
from shortseries.data.copies import owned, owned_with_regressors
from shortseries.data.series import series_data
from shortseries.data.time.lookup import Moment
from shortseries.data.types import Regressors, Time, Values
from shortseries.models.differencing import Differencing
from shortseries.models.error_models.covariances import Covariance
from shortseries.regression import BOUNDARY_REMEDY, RegressionFit
from shortseries.specification import TRENDS, Problem, needs_order


def fit_regression(
    y: Values | str,
    exog: Regressors = None,
    *,
    errors: str | Covariance = "ma1",
    trend: str = "c",
    method: str = "mle",
    bounds: tuple[float, float] | None = None,
    data: pd.DataFrame | None = None,
    time: Time = None,
    inference: str | None = None,
    interruption: Moment | None = None,
    diff: int = 0,
    seasonal_diff: int = 0,
    seed: int = 0,
) -> RegressionFit:
    """Fit y = Xβ + u with u ~ N(0, σ²Ω(θ)) (Laskar and King, eq. 1).

    Args:
        y: One series (n,), or a batch (R, n) with one row a series. NaN is a missing value.
            With ``data``, a column's name or a formula such as ``"sales ~ price + C(quarter)"``.
        exog: Regressors (n, k), shared by a batch, or with ``data`` their names.
        errors: ``"ma1"``, ``"ar1"``, ``"iid"``, ``"arma(1,1)"``, or a covariance such as
            ``ARMA(p, q)``.
        trend: ``"n"`` for none, ``"c"`` for a constant, ``"ct"`` to add the times 1 … n.
        method: ``mle`` or ``reml`` (global maxima); ``mml1``, ``mml2``, ``cmml1``, ``cmml2``,
            ``amml1`` or ``amml2`` (the lowest interior minimum of a message length); ``mele``,
            ``jeffreys`` or ``rmele`` (means of a likelihood).
        bounds: For one error parameter, take the global minimum or the mean on this interval.
        data: The frame whose columns ``y``, ``exog`` and ``time`` name.
        time: A column's name, several such as ``["year", "month"]``, or the times themselves. By
            default it is found in the index or ``data``. ``False`` takes the rows as they stand.
        inference: For intervals, p-values and forecasts: ``"averaged"`` over θ, which is the
            default for ``rmele``; ``"satterthwaite"``; or ``"plugin"``, the default for the rest.
        interruption: The first time after a change. Adds ``level_change``, and with a trend
            ``slope_change``.
        diff: Difference the series and the regressors so many times. ``trend`` and the
            parameters then describe the differences, and forecasts are in levels.
        seasonal_diff: Also difference them once at this lag, such as 12.
        seed: For the sampling that a mean, or averaged inference, needs past two error parameters.
    """
    choose("trend", trend, list(TRENDS))
    covariance, differencing = covariance_of(errors), Differencing.of(diff, seasonal_diff)
    timed = needs_order(covariance, trend) or interruption is not None or differencing.lost > 0
    y, exog = owned_with_regressors(y, exog)
    data, time = owned(data), owned(time)
    series = series_data(y, exog, data=data, time=time, constant=trend != "n", timed=timed)
    problem = Problem.of(series, covariance, trend, bounds, differencing, interruption)
    fit = RegressionFit(problem, method, inference, seed)
    fit._warn_of_status(BOUNDARY_REMEDY)
    return fit

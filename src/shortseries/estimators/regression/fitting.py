"""``fit_regression``."""

from typing import Any

from shortseries.estimators.regression.covariances import Covariance
from shortseries.estimators.regression.problem import Problem
from shortseries.estimators.regression.result import BOUNDARY_REMEDY, RegressionFit


def fit_regression(
    y: Any,
    exog: Any = None,
    *,
    errors: str | Covariance = "ma1",
    trend: str = "c",
    method: str = "mle",
    bounds: tuple[float, float] | None = None,
) -> RegressionFit:
    """Fit y = Xβ + u with u ~ N(0, σ²Ω(θ)) (Laskar and King, eq. 1).

    Args:
        y: One series (n,), or a batch (R, n) with one row a series. NaN is a missing value.
        exog: Regressors (n, k), shared by a batch.
        errors: ``"ma1"``, ``"ar1"``, or a covariance such as ``ARMA(p, q)``.
        trend: ``"n"`` for none, ``"c"`` for a constant, ``"ct"`` to add the times 1 … n.
        method: ``mle`` or ``reml`` (global maxima); ``mml1``, ``mml2``, ``cmml1``, ``cmml2``,
            ``amml1`` or ``amml2`` (the lowest interior minimum of a message length); ``mele``,
            ``jeffreys`` or ``rmele`` (means of a likelihood).
        bounds: For one error parameter, take the global minimum or the mean on this interval.
    """
    fit = RegressionFit(Problem.of(y, exog, errors, trend, bounds), method)
    fit._warn_of_status(BOUNDARY_REMEDY)
    return fit

"""Cautions about a regression with an interruption, which point to a safer analysis."""

from dataclasses import replace

import numpy as np

from shortseries.exceptions import InputError
from shortseries.models.error_models.arma import ARMA
from shortseries.models.inference.distributions import normal_quantile
from shortseries.models.problem import Problem
from shortseries.models.regression import solve_regression
from shortseries.specification import Specification

POINTER = (
    "For an interrupted series, fit_interrupted and the command `shortseries interrupted` give "
    "calibrated intervals, which hold even if the series wanders."
)
NO_TREND = (
    "Caution: the interruption is fitted without a trend, because that is the default here, so "
    'any trend in the series is taken for an effect. Give trend="ct", or trend="c" if you mean it.'
)
_WANDERS = (
    "Caution: the data cannot rule out that the series wanders as a random walk does. If it does, "
    "these intervals cover too seldom, above all for a slope. Calibrated inference with AR(1) "
    "errors allows for that."
)
_NEARLY_A_WALK = 0.99


def may_wander(problem: Problem) -> bool:
    """Say whether one series' 95% interval for an AR(1) coefficient reaches a random walk."""
    try:
        as_ar1 = replace(problem, covariance=ARMA(1, 0), bounds=None)
        (group,) = solve_regression(as_ar1, "reml", False, 0).groups
    except InputError:
        return False
    _, upper = group.solution.theta_limits(normal_quantile(0.05))
    return bool(upper.item() >= _NEARLY_A_WALK)


def _has_slope(problem: Problem) -> bool:
    """Say whether the regressors can follow a straight line, as one of the user's own may."""
    known = ~np.isnan(problem.levels_x).any(axis=1)
    x = np.column_stack([np.ones(known.sum()), problem.levels_x[known]])
    line = np.flatnonzero(known).astype(float)
    leftover = line - x @ np.linalg.lstsq(x, line)[0]
    return bool(leftover.std() < 0.01 * line.std())


def lacks_trend(specification: Specification) -> bool:
    """Say whether an interruption has no trend, and the user did not ask for that."""
    change = specification.interruption
    if not change or change.has_slope or specification.trend_was_chosen:
        return False
    return not _has_slope(specification.problem)


def cautions_on(specification: Specification, is_calibrated: bool) -> list[str]:
    """Return what the reader of one series' fit should know before trusting its intervals."""
    if not specification.interruption:
        return []
    problem = specification.problem
    cautions = [NO_TREND] if lacks_trend(specification) else []
    if not (is_calibrated or problem.differencing.lost) and may_wander(problem):
        cautions.append(_WANDERS)
    return [*cautions, POINTER]

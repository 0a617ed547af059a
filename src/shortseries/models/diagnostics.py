"""Tests that a fit's innovations are uncorrelated and normal. NaN marks a gap."""

from typing import NamedTuple

import numpy as np
import scipy

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.options import whole_number

_USUAL_LAGS = 10
_MOST_FOR_NORMALITY = 5000


class LjungBox(NamedTuple):
    """The Ljung-Box test, whose statistic is chi-squared on ``df`` degrees of freedom."""

    statistic: float
    lags: int
    df: int
    pvalue: float


class ShapiroWilk(NamedTuple):
    """The Shapiro-Wilk test, which is NaN where it does not apply."""

    statistic: float
    pvalue: float


def autocorrelations(values: Array, lags: int) -> Array:
    """Return the sample autocorrelations at lags 1 to ``lags``."""
    centred = np.where(np.isnan(values), 0, values - np.nanmean(values))
    products = np.array([centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)])
    return products / (centred @ centred)


def usual_lags(n: int, fitted: int, model_period: int, calendar_period: int) -> int:
    """Choose ten lags, or two of the model's seasonal periods, up to half of the n values.

    The calendar's period is reached too if a third of the series has a value one period back.
    Further lags would only dilute the evidence of that one. There is always at least one lag more
    than the ``fitted`` ARMA terms.
    """
    lags = min(max(_USUAL_LAGS, 2 * model_period), n // 2)
    if 3 * calendar_period <= 2 * n:
        lags = max(lags, calendar_period)
    return min(max(lags, fitted + 1), n - 1)


def ljung_box(values: Array, lags: int, fitted: int) -> LjungBox:
    """Test for autocorrelation (Ljung and Box, 1978), on ``lags - fitted`` degrees of freedom."""
    observed = ~np.isnan(values)
    n = int(observed.sum())
    lags = whole_number("lags", lags, most=max(n - 1, 1))
    if lags <= fitted:
        raise InputError(f"the Ljung-Box test needs more lags than the {fitted} that were fitted")
    # Without gaps there are n - lag pairs, which gives the usual statistic.
    pairs = np.array([np.sum(observed[lag:] & observed[:-lag]) for lag in range(1, lags + 1)])
    statistic = n * (n + 2) * np.sum(autocorrelations(values, lags) ** 2 / np.maximum(pairs, 1))
    df = lags - fitted
    return LjungBox(statistic, lags, df, scipy.special.chdtrc(df, statistic))


def shapiro_wilk(values: Array) -> ShapiroWilk:
    """Test for normality (Shapiro and Wilk, 1965), on 3 to 5,000 values that are not all equal."""
    known = values[~np.isnan(values)]
    if not (3 <= len(known) <= _MOST_FOR_NORMALITY and np.ptp(known) > 0):
        return ShapiroWilk(np.nan, np.nan)
    test = scipy.stats.shapiro(known / known.std())
    return ShapiroWilk(test.statistic, test.pvalue)

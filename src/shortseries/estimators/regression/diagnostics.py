"""Checks that a fit's innovations are uncorrelated and normal."""

import numpy as np
from scipy.special import chdtrc

from shortseries.arrays import Array
from shortseries.estimators.errors import InputError
from shortseries.estimators.inputs import whole_number

_USUAL_LAGS, _MOST_FOR_NORMALITY = 10, 5000


def autocorrelations(values: Array, lags: int) -> tuple[Array, Array]:
    """At lags 1 to ``lags``, with the number of pairs behind each. NaN is a gap."""
    seen = ~np.isnan(values)
    centred = np.where(seen, values - np.nanmean(values), 0)
    steps = range(1, lags + 1)
    products = np.array([centred[lag:] @ centred[:-lag] for lag in steps])
    pairs = np.array([np.sum(seen[lag:] & seen[:-lag]) for lag in steps])
    return products / (centred @ centred), pairs


def usual_lags(count: int, fitted: int, period: int) -> int:
    return min(max(min(max(_USUAL_LAGS, 2 * period), count // 2), fitted + 1), count - 1)


def ljung_box(values: Array, lags: int, fitted: int) -> dict[str, float]:
    """On ``fitted`` fewer degrees of freedom than lags."""
    n = int(np.sum(~np.isnan(values)))
    lags = whole_number("lags", lags, most=max(n - 1, 1))
    if lags <= whole_number("model_df", fitted, 0):
        raise InputError(f"the Ljung-Box test needs more lags than the {fitted} that were fitted")
    correlations, pairs = autocorrelations(values, lags)
    # Without gaps the pairs are n - lag, which gives the usual statistic.
    statistic, df = n * (n + 2) * np.sum(correlations**2 / np.maximum(pairs, 1)), lags - fitted
    return {"statistic": statistic, "lags": lags, "df": df, "pvalue": chdtrc(df, statistic)}


def shapiro_wilk(values: Array) -> dict[str, float]:
    from scipy.stats import shapiro

    known = values[~np.isnan(values)]
    if not (3 <= len(known) <= _MOST_FOR_NORMALITY and np.ptp(known) > 0):
        return {"statistic": np.nan, "pvalue": np.nan}
    found = shapiro(known / known.std())
    return {"statistic": found.statistic, "pvalue": found.pvalue}

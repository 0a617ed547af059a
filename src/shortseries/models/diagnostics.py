"""Checks that a fit's innovations are uncorrelated and normal."""

import re

import numpy as np
from scipy.special import chdtrc

from shortseries.arrays import Array
from shortseries.data.conversion import whole_number
from shortseries.exceptions import InputError

_USUAL_LAGS = 10
_MOST_FOR_NORMALITY = 5000
_SEASONS = {
    "half-yearly": 2,
    "quarterly": 4,
    "monthly": 12,
    "weekly": 52,
    "daily": 7,
    "every business day": 5,
    "hourly": 24,
    "every minute": 60,
}
# Months and weeks in a year, and hours and minutes in a day.
_CYCLES = {"month": 12, "week": 52, "hour": 24, "minute": 1440}


def autocorrelations(values: Array, lags: int) -> tuple[Array, Array]:
    """At lags 1 to ``lags``, with the number of pairs behind each. NaN is a gap."""
    seen = ~np.isnan(values)
    centred = np.where(seen, values - np.nanmean(values), 0)
    steps = range(1, lags + 1)
    products = np.array([centred[lag:] @ centred[:-lag] for lag in steps])
    pairs = np.array([np.sum(seen[lag:] & seen[:-lag]) for lag in steps])
    return products / (centred @ centred), pairs


def season_of(frequency: str | None) -> int:
    """The steps in the cycle that such data usually has, or 0 if there is none."""
    if frequency in _SEASONS:
        return _SEASONS[frequency]
    found = re.fullmatch(r"every (\d+) (month|week|hour|minute)s", frequency or "")
    return _CYCLES[found[2]] // int(found[1]) if found else 0


def usual_lags(count: int, fitted: int, modelled: int, season: int) -> int:
    """Ten lags, or two of the model's seasonal periods, up to half the series.

    The calendar's ``season`` is reached too if a third of the series has a value one season back.
    Further lags would only dilute the evidence of that one.
    """
    lags = min(max(_USUAL_LAGS, 2 * modelled), count // 2)
    if 3 * season <= 2 * count:
        lags = max(lags, season)
    return min(max(lags, fitted + 1), count - 1)


def ljung_box(values: Array, lags: int, fitted: int) -> dict[str, float]:
    """On ``fitted`` fewer degrees of freedom than lags."""
    n = int(np.sum(~np.isnan(values)))
    lags = whole_number("lags", lags, most=max(n - 1, 1))
    if lags <= fitted:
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

"""The default lags of the Ljung-Box test, and the mark of an interruption after differencing."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox

import shortseries as ss


def series(n, frequency):
    times = pd.date_range("2010-01-01", periods=n, freq=frequency)
    return pd.Series(np.random.default_rng(n).normal(size=n), times)


@pytest.mark.parametrize(
    ("frequency", "n", "lags"),
    [
        ("MS", 60, 12),
        ("MS", 20, 12),
        ("MS", 16, 8),
        ("QS", 7, 4),
        ("W", 110, 52),
        ("W", 60, 10),
        ("h", 72, 24),
        ("30min", 200, 48),
        ("YS", 60, 10),
    ],
)
def test_ljung_box_reaches_the_season_if_the_series_is_long_enough(frequency, n, lags):
    y = series(n, frequency)
    found = ss.fit_regression(y, errors="iid").diagnostics().loc["Ljung-Box"]
    assert found["lags"] == lags
    assert found["pvalue"] == pytest.approx(acorr_ljungbox(y, [lags])["lb_pvalue"].item())


@pytest.mark.parametrize(("when", "marks"), [("2010-06", []), ("2011-06", ["2011-06-01"])])
def test_an_interruption_is_marked_at_its_own_time_or_not_at_all(when, marks):
    fit = ss.fit_regression(series(40, "MS"), errors="iid", interruption=when, seasonal_diff=12)
    dotted = [line for line in fit.plot_fit().lines if line.get_linestyle() == ":"]
    assert [str(line.get_xdata()[0])[:10] for line in dotted] == marks

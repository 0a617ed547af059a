"""The tests of a fit's innovations, and the mark of an interruption after differencing."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

import shortseries as ss
from shortseries.models.diagnostics import ljung_box, shapiro_wilk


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


@pytest.mark.parametrize(("when", "place"), [("2010-06", 5), ("2011-06", 17)])
def test_a_differenced_fit_is_plotted_in_levels_with_its_interruption(when, place):
    y = series(40, "MS")
    fit = ss.fit_regression(y, errors="iid", interruption=when, seasonal_diff=12)
    data, predicted, without, dotted = fit.plot_fit().lines
    assert data.get_ydata() == pytest.approx(y) and str(dotted.get_xdata()[0])[:7] == when
    assert predicted.get_ydata() == pytest.approx(y.to_numpy()[:-12] + fit.fittedvalues)
    effect = fit.params["level_change"] + fit.params["slope_change"] * np.arange(40 - place)
    assert without.get_ydata() == pytest.approx(y.iloc[place:] - effect)


@pytest.mark.parametrize(
    ("n", "options", "lags", "df"),
    [
        (60, {"errors": "arma(1,0)(0,1,7)"}, 14, 12),
        (60, {"errors": "ma1", "seasonal_diff": 6}, 12, 11),
        (11, {"errors": "ar6"}, 7, 1),
        (40, {"errors": ss.Heteroscedastic(np.arange(40))}, 10, 10),
    ],
)
def test_the_tests_are_of_the_innovations_and_lose_a_degree_for_each_arma_term(
    n, options, lags, df
):
    fit = ss.fit_regression(series(n, "YS"), **options)
    theirs = acorr_ljungbox(fit.innovations, [lags], model_df=lags - df).iloc[0]
    statistic, pvalue = stats.shapiro(fit.innovations)
    expected = [[theirs.iloc[0], lags, df, theirs.iloc[1]], [statistic, np.nan, np.nan, pvalue]]
    np.testing.assert_allclose(fit.diagnostics(), expected, rtol=1e-6)
    assert list(fit.diagnostics(1, model_df=0).iloc[0, 1:3]) == [1, 1]


def test_with_gaps_each_lag_counts_its_own_pairs():
    values = np.array([1, np.nan, -2, 4, np.nan, np.nan, -3])
    # Lags 1, 2 and 3 have one, one and two pairs.
    terms = (np.array([-8, -2, 4 - 12]) / 30) ** 2 / [1, 1, 2]
    assert ljung_box(values, 3, 0).statistic == pytest.approx(4 * 6 * terms.sum())


@pytest.mark.parametrize(("n", "applies"), [(2, False), (3, True), (5000, True), (5001, False)])
def test_shapiro_wilk_applies_to_3_to_5000_values_that_vary(n, applies):
    values = np.r_[np.nan, 1e-30 * np.random.default_rng(0).normal(size=n)]
    assert np.isfinite(shapiro_wilk(values)).all() == applies
    assert np.isnan(shapiro_wilk(0 * values)).all()

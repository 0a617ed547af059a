"""Each plot of a regression, by the data of its artists."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import ConciseDateFormatter
from scipy import stats

import shortseries as ss
from shortseries.display.numbers import pvalue_text

N = 30
Y = np.random.default_rng(5).normal(size=N).cumsum() + 3 * (np.arange(N) >= 20)
YEARS = np.arange(1991, 1991 + N)
SERIES = pd.Series(Y, pd.Index(YEARS, name="$year^$"), name="$y^$")
DAYS = pd.date_range("2020-01-01", periods=N)


def line(axes, start):
    (found,) = [each for each in axes.lines if each.get_label().startswith(start)]
    return found


def band(axes, place):
    """Return the lower and upper limit at each time of a band."""
    x, y = np.vstack([path.vertices for path in axes.collections[place].get_paths()]).T
    return pd.Series(y).groupby(x).agg(["min", "max"])


def limits(fit, weights, alpha=0.05):
    return np.array([fit.contrast(row, alpha=alpha)[["lower", "upper"]] for row in weights])


def test_the_data_and_the_fitted_mean_are_drawn_with_its_interval():
    fit = ss.fit_regression(SERIES, errors="ar1", trend="ct")
    _, ax = plt.subplots()
    assert fit.plot_fit(ax, alpha=0.2) is ax
    np.testing.assert_array_equal(line(ax, "Data").get_data(), [YEARS, Y])
    mean = line(ax, "Fit, with its 80% band")
    np.testing.assert_allclose(mean.get_data(), [YEARS, fit.fittedvalues])
    weights = [{"const": 1, "trend": t} for t in range(1, N + 1)]
    np.testing.assert_allclose(band(ax, 0), limits(fit, weights, 0.2))
    assert (len(ax.lines), len(ax.collections), len(ax.get_legend().texts)) == (2, 1, 2)
    assert 0 < ax.collections[0].get_alpha() < 0.5
    # A user's names are never read as formulas.
    labels = [(a.label.get_text(), a.label.get_parse_math()) for a in (ax.xaxis, ax.yaxis)]
    assert labels == [("$year^$", False), ("$y^$", False)]


def test_after_an_interruption_the_fit_breaks_and_the_old_course_goes_on():
    fit = ss.fit_regression(SERIES, errors="ar1", interruption=2011)
    ax = fit.plot_fit()
    _, before, after, without, start = ax.lines
    level, change = fit.params[["const", "level_change"]]
    np.testing.assert_allclose(before.get_data(), [YEARS[:20], [level] * 20])
    np.testing.assert_allclose(after.get_data(), [YEARS[20:], [level + change] * 10])
    np.testing.assert_allclose(without.get_data(), [YEARS[20:], [level] * 10])
    np.testing.assert_allclose(band(ax, 2), limits(fit, [{"const": 1}] * 10))
    assert without.get_label() == "Without the interruption, with its 95% band"
    assert list(start.get_xdata()) == [2011, 2011]


def test_a_mean_that_is_zero_by_assumption_has_no_band():
    ax = ss.fit_regression(SERIES, trend="n", interruption=2011).plot_fit()
    assert [list(band(ax, place).index) for place in range(len(ax.collections))] == [
        list(YEARS[20:])
    ]


def test_the_fit_skips_a_time_without_regressors():
    x = np.column_stack([np.sin(YEARS), np.cos(YEARS)])
    x[4, 0] = np.nan
    ax = ss.fit_regression(SERIES, x).plot_fit()
    assert list(line(ax, "Fit").get_xdata()) == list(np.delete(YEARS, 4))


@pytest.mark.parametrize("diff", [0, 1])
def test_the_old_course_ends_where_a_lagged_outcome_carries_the_effect(diff):
    fit = ss.fit_regression(
        SERIES, SERIES.shift(2).fillna(0).rename("past"), interruption=2011, diff=diff
    )
    assert list(line(fit.plot_fit(), "Without").get_xdata()) == [2011, 2012]


def test_a_differenced_series_is_drawn_in_levels_with_its_predictions():
    ax = ss.fit_regression(SERIES, errors="iid", diff=1).plot_fit()
    np.testing.assert_array_equal(line(ax, "Data").get_data(), [YEARS, Y])
    # A random walk with drift is predicted by its last value and its mean step.
    expected = Y[:-1] + np.diff(Y).mean()
    np.testing.assert_allclose(line(ax, "Predicted").get_data(), [YEARS[1:], expected])
    assert (len(ax.lines), len(ax.collections)) == (2, 0)


def test_in_levels_the_old_course_is_the_data_less_the_effect():
    fit = ss.fit_regression(SERIES, diff=1, interruption=2011)
    ax = fit.plot_fit(alpha=0.5)
    effects = pd.DataFrame([fit.effect(year, alpha=0.5) for year in YEARS[20:]])
    without = line(ax, "Without the interruption, with its 50% band")
    np.testing.assert_allclose(without.get_data(), [YEARS[20:], Y[20:] - effects["estimate"]])
    np.testing.assert_allclose(band(ax, 0), Y[20:, None] - effects[["upper", "lower"]])
    bottom, top = ax.get_ylim()
    assert bottom < band(ax, 0)["min"].min() and top > Y.max()
    assert 0 < ax.collections[0].get_alpha() < 0.5


@pytest.mark.parametrize(("alpha", "shown"), [(0.9, (10, 14)), (1e-40, (6, 18))])
def test_the_height_holds_the_data_and_a_band_up_to_their_range_again(alpha, shown):
    ax = ss.fit_regression([10, 14, 11, 13], errors="iid").plot_fit(alpha=alpha)
    bottom, top = ax.get_ylim()
    assert 0 < shown[0] - bottom == pytest.approx(top - shown[1]) and top - shown[1] < 0.4


@pytest.mark.parametrize(
    ("index", "times", "label"),
    [
        (DAYS, DAYS, "Time"),
        (DAYS.tz_localize("Asia/Tokyo"), DAYS, "Time"),
        (DAYS.to_period("D").rename("day"), DAYS, "day"),
        (pd.Index(np.arange(N) / 4 + 0.125), np.arange(N) / 4 + 0.125, "Time"),
        (pd.Index([f"{a}{b}" for a in "abcde" for b in "uvwxyz"]), range(1, N + 1), "Observation"),
    ],
    ids=["days", "local days", "periods", "fractions", "text"],
)
def test_the_axis_has_the_datas_own_times_or_else_counts_from_one(index, times, label):
    ax = ss.fit_regression(pd.Series(Y, index), errors="iid").plot_fit()
    np.testing.assert_array_equal(line(ax, "Data").get_xdata(), times)
    assert ax.get_xlabel() == label
    assert isinstance(ax.xaxis.get_major_formatter(), ConciseDateFormatter) == (times is DAYS)
    assert 3 <= len(ax.xaxis.get_majorticklocs()) <= 10


@pytest.mark.parametrize(("step", "is_whole"), [(1, True), (0.5, False)])
def test_whole_times_have_whole_ticks(step, is_whole):
    ax = ss.fit_regression(pd.Series(Y[:4], step * np.arange(4)), errors="iid").plot_fit()
    assert (ax.xaxis.get_majorticklocs() % 1 == 0).all() == is_whole


@pytest.mark.parametrize(("n", "points", "has_markers"), [(300, 300, True), (1000, 400, False)])
def test_a_long_series_keeps_all_its_data_but_loses_its_markers_and_the_fit_is_thinned(
    n, points, has_markers
):
    ax = ss.fit_regression(np.resize(Y, n), errors="iid").plot_fit()
    data, times = line(ax, "Data"), line(ax, "Fit").get_xdata()
    assert (len(data.get_xdata()), data.get_markersize() != 0) == (n, has_markers)
    assert len(times) == points and list(times[[0, -1]]) == list(data.get_xdata()[[0, -1]])
    assert np.ptp(np.diff(times)) <= 1


@pytest.mark.parametrize("diff", [0, 1])
def test_the_diagnostics_show_the_standardised_innovations_three_ways(diff):
    fit = ss.fit_regression(SERIES if diff else SERIES.mask(YEARS == 2000), errors="ar1", diff=diff)
    values = fit.innovations / np.sqrt(fit.params["sigma2"])
    known, test = values.dropna(), fit.diagnostics().loc["Ljung-Box"]
    over_time, by_lag, by_quantile = fit.plot_diagnostics()
    np.testing.assert_allclose(over_time.lines[0].get_data(), [YEARS[diff:], values])
    assert [list(axes.lines[-1].get_ydata()) for axes in (over_time, by_lag)] == [[0, 0]] * 2

    centred = (values - values.mean()).to_numpy()
    lags = range(1, 11)
    expected = [np.nansum(centred[k:] * centred[:-k]) / np.nansum(centred**2) for k in lags]
    bars = [(bar.get_center()[0], bar.get_height()) for bar in by_lag.containers[0]]
    np.testing.assert_allclose(bars, np.transpose([lags, expected]))
    assert 0 < by_lag.containers[0][0].get_width() < 1
    bound = stats.norm.ppf(0.975) / np.sqrt(len(known))
    assert by_lag.patches[0].get_bbox().intervaly == pytest.approx([-bound, bound], rel=1e-4)
    assert by_lag.get_title() == f"Ljung-Box {pvalue_text(test['pvalue'])}"

    diagonal, points = by_quantile.lines
    normal = stats.norm.ppf((np.arange(len(known)) + 0.5) / len(known))
    np.testing.assert_allclose(points.get_data(), [normal, np.sort(known)], atol=1e-12)
    assert (diagonal.get_xy1(), diagonal.get_slope()) == ((0, 0), 1)


def test_the_diagnostics_take_three_of_a_users_axes_and_mark_whole_lags():
    fit = ss.fit_regression(Y[:6], errors="iid")
    figure, grid = plt.subplots(3, 1, squeeze=False)
    assert fit.plot_diagnostics(grid) == figure.axes
    assert (figure.axes[1].get_xticks() % 1 == 0).all()
    for wrong in (figure.axes[:2], figure.axes * 2):
        with pytest.raises(ss.InputError, match="ax must hold 3 axes"):
            fit.plot_diagnostics(wrong)

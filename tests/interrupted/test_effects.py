"""Totals, ratios, effects of any shape and the table of assumptions, against textbook formulae."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import shortseries as ss
from shortseries.interrupted.effects import ASSUMPTIONS, as_table, effects
from shortseries.montecarlo.processes import ar1

T = np.arange(36)
MONTHS = pd.period_range("2020-01", periods=36, freq="M")
ERRORS = ar1(np.random.default_rng(0), (300, 36), 0.5)
PEOPLE = 1000.0 + 50 * T
WAVE = np.where((T >= 24) & (T < 27), 60, 0)
Y = pd.Series(200 + T + 4 * ERRORS[0] + WAVE, MONTHS, name="deaths")
LINE = np.column_stack([np.ones(36), T])
SEGMENTS = np.column_stack([LINE, T >= 24, (T - 24).clip(0)])


def plain(y=Y, **options):
    return ss.fit_interrupted(y, "2022-01", **{"inference": "plugin"} | options)


def independent(fit, at=None):
    model = replace(fit._model, assumption=ASSUMPTIONS["independent errors"])
    return as_table(effects(model, model.place_of_effect(at), 0.05))


def findings(fit, **options):
    return " ".join(fit.summary(**options).findings)


@pytest.mark.parametrize("until", [None, "2022-05"])
def test_an_effect_of_any_shape_is_the_data_less_its_best_linear_prediction(until):
    fit = plain(change="any", until=until)
    after = (T >= 24) & ((28 if until else 35) >= T)
    omega = fit.params["ar.L1"] ** np.abs(np.subtract.outer(T, T))
    gls = sm.GLS(Y[~after].to_numpy(), LINE[~after], omega[np.ix_(~after, ~after)]).fit()
    carried = omega[np.ix_(after, ~after)] @ np.linalg.solve(
        omega[np.ix_(~after, ~after)], gls.resid
    )
    predicted = LINE[after] @ gls.params + carried
    assert fit.counterfactual[after].to_numpy() == pytest.approx(predicted)
    gaps = Y[after].to_numpy() - predicted
    expected = {
        "effect": gaps[2],
        "average_effect": gaps[:3].mean(),
        "cumulative_effect": gaps[:3].sum(),
        "relative_effect": gaps[:3].sum() / predicted[:3].sum(),
    }
    assert fit.effects("2022-03")["estimate"].to_dict() == pytest.approx(expected)
    assert fit.regression.nobs == (~after).sum()


def test_under_independent_errors_an_excess_has_the_least_squares_prediction_interval():
    ols = sm.OLS(Y.to_numpy()[:24], LINE[:24]).fit()
    x = LINE[24:30].sum(axis=0)
    margin = stats.t.ppf(0.975, 22) * np.sqrt(6 * ols.scale + x @ ols.cov_params() @ x)
    excess = Y.iloc[24:30].sum() - x @ ols.params
    found = independent(plain(change="any"), "2022-06").loc["cumulative_effect"]
    assert found.iloc[:3].tolist() == pytest.approx([excess, excess - margin, excess + margin])


def test_the_later_data_moves_the_excess_and_not_its_counterfactual_nor_its_width():
    fit, moved = (ss.fit_interrupted(y, "2022-01", change="any") for y in (Y, Y + 9 * WAVE))
    assert moved.counterfactual.to_numpy() == pytest.approx(fit.counterfactual.to_numpy())
    assert (moved.total() - fit.total()).iloc[:3].tolist() == pytest.approx([9 * 180] * 3)
    assert moved.doubts == fit.doubts == []


def test_an_excess_leaves_out_gaps_and_a_phase_in_and_says_so():
    fit = plain(Y.mask(T == 30), change="any", phase_in=2)
    gaps = (Y - fit.counterfactual).mask(T == 30).iloc[26:]
    assert fit.total()["estimate"] == pytest.approx(gaps.sum())
    assert "leave out 1 affected time(s)" in " ".join(fit.summary().notes)
    assert repr(fit) == "<InterruptedFit (ok): any shape at 9 time(s)>"
    with pytest.raises(ss.InputError, match="needs an affected observation at 2022-07"):
        fit.effects("2022-07")


@pytest.mark.parametrize("options", [{}, {"log": True}, {"exposure": PEOPLE}, {"counts": True}])
def test_the_total_of_any_shape_is_the_datas_own_gap_on_every_scale(options):
    fit = plain(Y.round(), change="any", **options)
    gap, total = (Y.round() - fit.counterfactual).iloc[24:28].sum(), fit.total("2022-04")
    assert total["lower"] < total["estimate"] == pytest.approx(gap) and gap < total["upper"]
    assert f"was {Y.round().iloc[24:28].sum():,.0f}, where" in findings(fit, at="2022-04")


@pytest.mark.parametrize("change", ["both", "any"])
@pytest.mark.parametrize("options", [{"log": True}, {"exposure": PEOPLE}, {"counts": True}])
def test_a_totals_pvalue_is_the_level_at_which_its_interval_reaches_zero(change, options):
    fit = plain((Y - WAVE).round(), change=change, **options)
    limits = fit.total(alpha=fit.total()["pvalue"])[["lower", "upper"]]
    assert limits.abs().min() < 1e-6 < limits.abs().max()


@pytest.mark.parametrize("options", [{"log": True}, {"exposure": PEOPLE}, {"trials": 20 * PEOPLE}])
def test_the_events_averted_are_those_that_the_true_effect_removed(options):
    without = 2 * PEOPLE if "log" not in options else 9000 * np.exp(0.02 * T)
    y = without * np.where(T >= 24, 0.7 * 0.97 ** (T - 24), 1)
    observed = pd.Series((y + 3 * ERRORS[1]).round(), MONTHS).mask(T == 29)
    total = plain(observed, **options).total()
    assert total["estimate"] == pytest.approx((y - without).sum(), rel=0.02)
    assert total["lower"] < total["estimate"] < total["upper"] < 0
    assert "changed the total of y by -" in findings(plain(observed, **options))


def test_without_a_log_or_an_exposure_the_total_is_the_cumulative_effect():
    fit = plain(Y.mask(T == 30))
    assert fit.total().tolist() == pytest.approx(fit.effects().loc["cumulative_effect"].tolist())


def test_the_datas_own_gap_is_stated_only_where_the_fitted_lines_miss_it():
    y = Y - WAVE + 300 * (T == 25)
    gap = (y - plain(y, change="level").counterfactual).iloc[24:26].sum()
    assert f"own gap from the old course is {round(gap, -1):.0f}." in findings(
        plain(y, change="level"), at="2022-02"
    )
    assert "own gap" not in findings(plain(Y - WAVE + 30 * (T >= 24)))


@pytest.mark.parametrize("change", [-160, 40, 300])
def test_under_independent_errors_the_relative_effect_has_fiellers_interval(change):
    y = 200 + 9 * ERRORS[2] + change * (T >= 24)
    ols = sm.OLS(y, SEGMENTS).fit()
    mean = SEGMENTS[24:].mean(axis=0)
    effect, without = mean * [0, 0, 1, 1], mean * [1, 1, 0, 0]
    found = independent(plain(pd.Series(y, MONTHS))).loc["relative_effect"]
    assert found["lower"] < found["estimate"] < found["upper"]
    for limit in found[["lower", "upper"]]:
        assert ols.t_test(effect - limit * without).pvalue == pytest.approx(0.05)


@pytest.mark.parametrize("missing", [range(24, 28), range(31, 35)])
def test_the_relative_effect_compares_the_same_times_whatever_is_missing(missing):
    y = pd.Series(100 + 10 * (T - 24).clip(0) + 0.1 * ERRORS[0], MONTHS).mask(np.isin(T, missing))
    assert plain(y).effects().loc["relative_effect", "estimate"] == pytest.approx(0.55, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("truth", [-0.8, 1.5])
def test_the_relative_effect_of_a_large_change_covers(truth):
    series = 100 * (1 + truth * (T >= 18)) + 8 * ERRORS
    rows = [ss.fit_interrupted(y, 18, change="level").effects().iloc[-1] for y in series]
    assert 0.92 < np.mean([row["lower"] < truth < row["upper"] for row in rows]) < 0.995


def test_each_assumption_is_an_analysis_that_can_be_asked_for():
    y, options = Y.iloc[12:30], {"change": "level"}
    table = plain(y, **options).sensitivity("2022-04", alpha=0.1)
    ways = {
        "plug-in AR(1)": {"inference": "plugin"},
        "no wandering": {"persistence": (-0.95, 0.9), "noise": False},
        "wandering without noise": {"noise": False},
        "default": {},
    }
    assert table.index.unique("assumption").tolist() == ["independent errors", *ways]
    for name, way in ways.items():
        expected = ss.fit_interrupted(y, "2022-01", **options, **way).effects("2022-04", 0.1)
        assert table.loc[name].to_numpy() == pytest.approx(expected.to_numpy())
    ols = sm.OLS(y.to_numpy(), SEGMENTS[12:30, :3]).fit()
    expected = [ols.params[2], *ols.conf_int(0.1)[2], ols.pvalues[2]]
    assert table.loc["independent errors", "level_change"].tolist() == pytest.approx(expected)


def test_assumptions_that_cannot_be_calibrated_are_not_shown_as_if_they_were():
    fit = ss.fit_interrupted(ERRORS[:15].ravel(), 300, inference="plugin")
    assert fit.sensitivity().index.unique("assumption")[2:].tolist() == ["averaged AR(1)"]


@pytest.mark.parametrize("options", [{}, {"counts": True, "exposure": PEOPLE}])
def test_the_plot_of_an_excess_has_the_expected_band_and_the_running_total(options):
    fit = plain(Y.round(), change="any", **options)
    above, below = fit.plot()

    def last_limits(axes):
        corners = axes.collections[0].get_paths()[0].vertices
        return np.unique(corners[corners[:, 0] == corners[:, 0].max(), 1])[[0, -1]]

    running = (Y.round() - fit.counterfactual).iloc[24:].cumsum()
    assert below.lines[-1].get_ydata() == pytest.approx(running)
    assert last_limits(below) == pytest.approx(fit.total()[["lower", "upper"]].to_numpy())
    gaps = fit.effects().loc["effect", ["upper", "lower"]].to_numpy()
    last = Y.round().iloc[-1]
    expected = last / PEOPLE[-1] / np.exp(gaps) if options else last - gaps
    assert last_limits(above) == pytest.approx(expected)
    plt.close("all")


def test_too_many_affected_times_are_refused_in_their_own_terms():
    with pytest.raises(ss.InputError, match="limited to 254 affected times, not 500; add up"):
        ss.fit_interrupted(ERRORS.ravel()[:3000], 2500, change="any", season=1, period=9)


def test_with_correlated_errors_fiellers_interval_uses_their_covariance():
    fit = plain(Y - WAVE + 300 * (T >= 24))
    found, covariance = (
        fit.effects().loc["relative_effect"],
        fit.regression.cov_params().iloc[:4, :4],
    )
    a = fit.effects().loc["average_effect", "estimate"]
    mean = (Y - WAVE).iloc[24:].mean() + 300
    for ratio in found[["lower", "upper"]]:
        weights = np.array([0, 0, 1, 5.5]) - ratio * np.array([1, 30.5, 0, 0])
        t = (a - ratio * (mean - a)) / np.sqrt(weights @ covariance @ weights)
        assert abs(t) == pytest.approx(stats.t.ppf(0.975, 32))


@pytest.mark.parametrize("mean", [0.7, 40])
def test_a_predicted_count_has_the_farther_of_its_limits_by_the_log_and_by_a_line(mean):
    y = np.random.default_rng(0).poisson(mean, 36)
    glm = sm.GLM(y[:24], LINE[:24], sm.families.Poisson()).fit(scale="X2", tol=1e-12)
    means = glm.predict(LINE[24:26])
    x, expected = means @ LINE[24:26] / means.sum(), means.sum()
    margin = stats.t.ppf(0.975, 22) * np.sqrt(glm.scale / expected + x @ glm.cov_params() @ x)
    limits = expected * np.array([np.exp(margin), max(1 - margin, 0)])
    found = independent(plain(pd.Series(y, MONTHS), counts=True, change="any"), "2022-02")
    with np.errstate(divide="ignore"):
        ratios = y[24:26].sum() / limits
    assert found.loc["relative_effect"].iloc[1:3].tolist() == pytest.approx(ratios - 1)

"""What a fit reports beside its estimates, against statsmodels and the definitions."""

import inspect
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import shortseries as ss
from shortseries import gls_results

NILE = ss.load_nile()
Y = NILE.to_numpy()[:30]
X = np.vander(np.arange(1.0, 31), 2, increasing=True)


@pytest.mark.parametrize(("errors", "arma"), [("ma1", ss.ARMA(0, 1)), ("ar2", ss.ARMA(2, 0))])
@pytest.mark.parametrize(
    ("method", "divisor"), [("mle", 30), ("mele", 30), ("reml", 28), ("mml1", 27), ("mml2", 28)]
)
def test_the_variance_and_its_interval(errors, arma, method, divisor):
    fit = ss.fit_regression(Y, errors=errors, trend="ct", method=method)
    gls = sm.GLS(Y, X, arma.matrix(fit.params[2:-1], 30)).fit()
    sigma2, log_se = gls.ssr / divisor, np.sqrt(2 / divisor)
    assert_allclose(fit.params.iloc[[0, 1, -1]], [*gls.params, sigma2], rtol=1e-6)
    assert_allclose(fit.bse[:2], gls.bse * np.sqrt(28 / divisor), rtol=1e-6)
    assert fit.bse["sigma2"] == pytest.approx(sigma2 * log_se)
    interval = stats.lognorm(log_se, scale=sigma2).interval(0.9)
    assert_allclose(fit.conf_int(0.1).loc["sigma2"], interval, rtol=1e-6)
    assert np.isnan(fit.pvalues["sigma2"])


@pytest.mark.parametrize(("method", "n"), [("mle", 30), ("reml", 28)])
def test_information_criteria_count_the_values_of_their_own_likelihood(method, n):
    fit = ss.fit_regression(Y, errors="ar1", trend="ct", method=method)
    expected = -2 * fit.llf + np.array([8, 8 * n / (n - 5), 4 * np.log(n)])
    assert_allclose([fit.aic, fit.aicc, fit.bic], expected)
    batch = ss.fit_regression([0 * Y, Y], errors="ar1", trend="ct", method=method)
    assert_allclose(np.c_[batch.aic, batch.aicc, batch.bic], [[np.nan] * 3, expected])
    assert list(batch.nobs) == [0, 30]
    assert f"{fit.aic:.3f}, {fit.bic:.3f}" in str(fit.summary())


def test_a_criterion_needs_a_maximum_and_aicc_a_spare_observation():
    mean = ss.fit_regression(Y, method="mele")
    assert np.isnan([mean.aic, mean.aicc, mean.bic]).all() and "AIC" not in str(mean.summary())
    too_few, enough = (ss.fit_regression(Y[:n], errors="iid") for n in (3, 4))
    assert np.isnan(too_few.aicc) and enough.aicc == pytest.approx(enough.aic + 12)


@pytest.mark.parametrize("errors", ["ar1", "ma1", ss.Heteroscedastic(np.sin(np.arange(30)))])
@pytest.mark.parametrize(
    ("method", "likelihood"), [("mle", "mle"), ("mele", "mle"), ("mml2", "reml")]
)
def test_one_error_parameter_has_the_likelihood_ratio_test(errors, method, likelihood):
    fit, peak = (ss.fit_regression(Y, errors=errors, method=m) for m in (method, likelihood))
    lower, upper = fit.conf_int(0.3).iloc[1]
    *others, best = peak.criterion([0, lower, upper, peak.params.iloc[1]])
    pvalues = stats.chi2(1).sf(2 * (others - best))
    assert_allclose(pvalues, [fit.pvalues.iloc[1], 0.3, 0.3], rtol=1e-4)


def test_several_error_parameters_have_wald_tests_and_the_covariance_of_the_hessian():
    fit = ss.fit_regression(NILE / 100, errors="ar2")
    theirs = sm.tsa.ARIMA(NILE.to_numpy() / 100, order=(2, 0, 0))
    theirs = theirs.smooth(fit.params.to_numpy(), cov_type="approx")
    assert_allclose(fit.cov_params().iloc[1:3, 1:3], theirs.cov_params()[1:3, 1:3], rtol=0.01)
    assert_allclose(fit.conf_int()[1:3], theirs.conf_int()[1:3], atol=1e-3)
    assert_allclose(fit.pvalues[1:3], theirs.pvalues[1:3], rtol=0.03)
    batch = ss.fit_regression([NILE, NILE / 100], errors="ar2")
    assert_allclose(batch.cov_params().loc[1], fit.cov_params(), rtol=1e-3)


@pytest.mark.parametrize("errors", ["ar1", ss.Heteroscedastic(np.sin(np.arange(30)))])
def test_bounds_confine_the_estimate_and_leave_no_test_of_a_value_outside(errors):
    fit = ss.fit_regression(Y, errors=errors, bounds=(0.9, 0.95))
    assert (fit.params.iloc[1], fit.status) == (0.9, "boundary")
    assert np.isnan([fit.pvalues.iloc[1], fit.bse.iloc[1]]).all()
    assert_allclose(fit.conf_int(1e-4).iloc[1], [0.9, 0.95])
    below = ss.fit_regression(Y, errors=errors, bounds=(-0.95, -0.9))
    assert below.params.iloc[1] == -0.9 and np.isnan(below.pvalues.iloc[1])
    about_zero = ss.fit_regression(Y, errors=errors, bounds=(-0.9, 0.6))
    assert_allclose(about_zero.pvalues, ss.fit_regression(Y, errors=errors).pvalues, rtol=1e-3)


@pytest.mark.parametrize("weights", [[1, 5], {"trend": 5, "const": 1}, pd.Series({"trend": 2})])
def test_a_contrast_of_independent_errors_is_the_t_test_of_least_squares(weights):
    found = ss.fit_regression(Y, errors="iid", trend="ct", method="reml").contrast(weights)
    test = sm.OLS(Y, X).fit().t_test([1, 5] if len(weights) == 2 else [0, 2])
    assert_allclose(found, np.r_[test.effect, test.sd[0], test.conf_int()[0], test.pvalue])


def test_a_summary_holds_the_fits_own_numbers():
    fit = ss.fit_regression(NILE[:40].drop(NILE.index[5]), errors="ar1")
    text = " ".join(str(fit.summary(alpha=0.1)).split())
    for expected in (
        "volume: 39 observations, 1871 to 1910",
        "Observations 39",
        f"Log-likelihood {fit.llf:.4f} Status ok",
        "lower 90% upper 90%",
    ):
        assert expected in text
    batch = ss.fit_regression([Y, Y[::-1], 0 * Y], errors="ar1")
    text = " ".join(str(batch.summary()).split())
    assert "2 ok, 1 degenerate" in text and "boundary" not in text and "median" in text
    assert repr(batch) == "<RegressionFit mle: 3 series>"
    assert repr(fit).startswith(f"<RegressionFit mle (ok): const={fit.params['const']:.4g}, ")


@pytest.mark.parametrize(
    ("options", "title"),
    [
        ({"errors": "iid"}, "independent errors"),
        ({"errors": "ar2", "diff": 1}, "AR(2) errors, differenced once"),
        ({"diff": 2, "seasonal_diff": 4}, "MA(1) errors, differenced twice and at lag 4"),
        ({"errors": "arma(1,1)", "diff": 3}, "ARMA(1, 1) errors, differenced 3 times"),
        ({"errors": "arma(1,0)(0,1,4)"}, "ARMA(1, 0)(0, 1)[4] errors"),
        ({"errors": ss.Heteroscedastic(X[:, 1])}, "heteroscedastic errors"),
        ({"interruption": 12}, "MA(1) errors, interrupted at 12"),
    ],
)
def test_a_summary_names_its_model(options, title):
    assert str(ss.fit_regression(Y, **options).summary()).startswith(f"Regression with {title}\n")


def test_a_caution_names_the_intervals_under_two_thirds_of_the_averaged_width():
    cautioned = []
    for n in range(10, 100, 9):
        options = {"y": NILE[-n:], "errors": "ar1", "trend": "ct"}
        plugin, averaged = (
            ss.fit_regression(**options, inference=i) for i in ("plugin", "averaged")
        )
        ratios = np.diff(plugin.conf_int()[:2]) / np.diff(averaged.conf_int()[:2])
        names = ", ".join(plugin.params.index[:2][ratios.ravel() < 2 / 3])
        text = " ".join(str(plugin.summary()).split())
        assert text.partition("the intervals of ")[2].partition(" are much")[0] == names
        assert "Caution" not in str(averaged.summary())
        cautioned.append(bool(names))
    assert 0 < sum(cautioned) < 10


def test_only_a_single_fit_with_a_fault_warns_and_the_warning_points_at_its_caller():
    y = np.diff(np.random.default_rng(0).normal(size=30), 2)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ss.fit_regression([y, y])
        ss.fit_regression(Y)
        fit = ss.fit_regression(y)
    assert [(each.category, each.filename) for each in caught] == [(ss.BoundaryWarning, __file__)]
    assert "one difference too many" in " ".join(str(fit.summary()).split())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.contrast([0, 0]), "not all 0"),
        (lambda fit: fit.contrast([1]), "not all 0, for: const, trend"),
        (lambda fit: fit.contrast([1, np.nan]), "needs weights"),
        (lambda fit: fit.criterion([0.1, 0.2, 0.3]), "one column for each of: ar.L1, ar.L2"),
        (lambda fit: fit.conf_int(1), "alpha"),
        (lambda fit: fit.forecast(0), r"\bh must"),
        (lambda fit: fit.forecast(100_001), "h is limited to 100,000"),
        (lambda fit: fit.diagnostics(lags=2), "more lags than the 2"),
        (lambda fit: fit.diagnostics(lags=30), "lags is limited to 29"),
        (lambda fit: fit.diagnostics(model_df=-1), "model_df must"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ss.InputError, match=message):
        call(ss.fit_regression(Y, errors="ar2", trend="ct"))


@pytest.mark.parametrize("what", ["diagnostics", "plot", "plot_fit", "plot_diagnostics"])
def test_a_batch_has_no_plots_or_diagnostics(what):
    with pytest.raises(ss.InputError, match=f"{what} is for one fit"):
        getattr(ss.fit_regression([Y, Y]), what)()


@pytest.mark.parametrize(
    ("n", "options", "compares"),
    [
        (5000, {"errors": "ar1"}, True),
        (5001, {"errors": "ar1"}, False),
        (20, {"errors": "ar1", "trend": "n"}, False),
        (20, {"errors": "iid"}, False),
        (20, {"errors": "ar4"}, True),
        (20, {"errors": "ar5"}, False),
        (61, {"errors": "ar1", "method": "mml2"}, True),
        (60, {"errors": "ar2", "method": "mml2"}, True),
        (61, {"errors": "ar2", "method": "mml2"}, False),
        (20, {"errors": "ar3", "method": "mml2"}, False),
    ],
)
def test_a_summary_compares_with_averaged_intervals_only_where_that_is_quick(
    monkeypatch, n, options, compares
):
    monkeypatch.setattr(gls_results, "_MUCH_NARROWER", np.inf)
    fit = ss.fit_regression(np.random.default_rng(0).normal(size=n), **options)
    assert ("Caution" in str(fit.summary())) == compares


@pytest.mark.parametrize(
    ("function", "positional"),
    [
        (ss.fit_regression, "y exog"),
        (ss.fit_ar1_panel, "x"),
        (ss.fit_vma, "z order"),
        (ss.advise, "y exog"),
        (ss.cox_solomon_test, "x"),
        (ss.estimate_binomial, "successes trials"),
        (ss.estimate_exponential, "lifetimes"),
        (ss.RegressionFit.contrast, "self weights"),
        (ss.RegressionFit.diagnostics, "self lags"),
        (ss.RegressionFit.effect, "self at"),
        (ss.RegressionFit.forecast, "self h exog"),
        (ss.RegressionFit.plot_fit, "self ax"),
        (ss.PanelFit.forecast, "self h exog"),
        (ss.VMAFit.forecast, "self h"),
    ],
)
def test_the_arguments_that_released_programs_may_give_by_place_or_by_name(function, positional):
    parameters = inspect.signature(function).parameters.values()
    assert [p.name for p in parameters if p.kind == p.POSITIONAL_OR_KEYWORD] == positional.split()
    assert all(p.default == 0.05 for p in parameters if p.name == "alpha")

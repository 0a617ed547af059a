"""What the fit of a vector MA reports, against dense matrices, and what it refuses."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import shortseries as ss
from shortseries.models.vma import maximisation as exact
from shortseries.models.vma import solution

Z = np.random.default_rng(3).normal(size=(50, 2))
MA = ([4, -1] + Z[1:41] + Z[:40] @ [[0.4, 0.2], [0, -0.3]]) @ [[2, 1], [0, 5]]


def test_empty_rows_count_for_nothing():
    padded = np.vstack([Z, np.full((25, 2), np.nan)])
    found, right = ss.fit_vma(padded), ss.fit_vma(Z)
    assert found.nobs == 50
    np.testing.assert_allclose([found.bic, found.aicc], [right.bic, right.aicc], rtol=1e-7)
    np.testing.assert_allclose(found.bse, right.bse, rtol=1e-3)
    batch = ss.fit_vma([padded, np.vstack([Z, Z[:25]])])
    assert list(batch.nobs) == [50, 75]
    assert batch.bic[0] == pytest.approx(right.bic)


def test_a_search_that_would_take_too_long_is_refused(monkeypatch):
    monkeypatch.setattr(exact, "_MOST_WORK", 2000)
    with pytest.raises(ss.InputError, match="limit of work"):
        ss.fit_vma(Z)
    assert ss.fit_vma(Z, method="hr").status == "ok"


def dense_covariance(ma, sigma, n):
    """The covariance of n times, and the matrix that makes them from the n + q innovations."""
    weights = [np.eye(len(sigma)), *ma]
    q = len(ma)
    shocks = sum(np.kron(np.eye(n, n + q, q - lag), weight) for lag, weight in enumerate(weights))
    with_shocks = shocks @ np.kron(np.eye(n + q), sigma)
    return with_shocks @ shocks.T, with_shocks


@pytest.mark.parametrize("gaps", [[], [3, 20, 39]])
def test_the_mean_innovations_and_forecasts_are_those_of_dense_gls(gaps):
    z = MA.copy()
    z[gaps, 1] = np.nan
    fit = ss.fit_vma(z)
    omega, with_shocks = dense_covariance(fit.ma, fit.sigma, 43)
    seen, ahead = np.flatnonzero(~np.isnan(z)), np.arange(80, 86)
    x, precision = np.tile(np.eye(2), (43, 1)), np.linalg.inv(omega[np.ix_(seen, seen)])
    covariance = np.linalg.inv(x[seen].T @ precision @ x[seen])
    mean = covariance @ x[seen].T @ precision @ z.ravel()[seen]
    assert_allclose([fit.params[:2], fit.bse[:2]], [mean, np.sqrt(np.diag(covariance))], 1e-6)
    errors = z.ravel()[seen] - x[seen] @ mean
    smoothed = (errors @ precision @ with_shocks[seen]).reshape(-1, 2)[1:41]
    assert_allclose(fit.resid, smoothed + 0 * z, atol=1e-6)
    gain = omega[np.ix_(ahead, seen)] @ precision
    variances = np.diag(omega[np.ix_(ahead, ahead)] - gain @ omega[np.ix_(seen, ahead)])
    law = stats.norm(x[ahead] @ mean + gain @ errors, np.sqrt(variances))
    expected = np.array([law.mean(), law.std(), *law.interval(0.8)])[:, [0, 2, 4, 1, 3, 5]]
    assert_allclose(fit.forecast(3, alpha=0.2).T, expected, rtol=1e-6)
    assert_allclose(fit.forecast()["mean"], expected[0, ::3], rtol=1e-6)


def test_information_criteria_count_times_and_aicc_counts_values():
    z = MA.copy()
    z[3] = z[8, 0] = np.nan
    fit = ss.fit_vma(z)
    expected = -2 * fit.llf + np.array([18, 18 * 77 / (77 - 10), 9 * np.log(39)])
    assert_allclose([fit.aic, fit.aicc, fit.bic], expected)
    text = " ".join(str(fit.summary()).split())
    assert f"Observations 39 Invertible yes AIC, BIC {fit.aic:.3f}, {fit.bic:.3f}" in text
    assert "y1, y2: 39 observations" in text and "too small" not in text
    assert np.isnan(ss.fit_vma(MA, method="hr").bic)


def test_sigma_has_a_wisharts_errors_and_every_parameter_but_a_variance_a_wald_test():
    fit = ss.fit_vma(MA, method="hr")
    lower = np.tril_indices(2)
    assert_allclose(fit.params[-3:], fit.sigma[lower])
    assert_allclose(fit.bse[-3:], np.sqrt(stats.wishart(40, fit.sigma / 40).var()[lower]))
    assert_allclose(fit.conf_int(0.1).T, stats.norm(fit.params, fit.bse).interval(0.9))
    pvalues = stats.chi2(1).sf((fit.params / fit.bse) ** 2)
    pvalues[[-3, -1]] = np.nan
    assert_allclose(fit.pvalues, pvalues)


def test_a_linear_method_takes_the_sample_mean_and_its_long_run_variance():
    fit = ss.fit_vma(MA, method="ghr")
    omega, _ = dense_covariance(fit.ma, fit.sigma, 3)
    long_run = omega[2:4].reshape(2, 3, 2).sum(axis=1)
    assert_allclose(fit.params[:2], MA.mean(axis=0))
    assert_allclose(fit.bse[:2], np.sqrt(np.diag(long_run) / 40))
    assert "Order of the long VAR 6" in " ".join(str(fit.summary()).split())


def test_only_the_exact_method_has_a_boundary():
    z = np.diff(Z, 2, axis=0)
    exact_fit = ss.fit_vma(z)
    assert (exact_fit.status, exact_fit.invertible, exact_fit.var_order) == (
        "boundary",
        False,
        None,
    )
    assert "Invertible no" in " ".join(str(exact_fit.summary()).split())
    batch = ss.fit_vma(
        np.diff(np.random.default_rng(0).normal(size=(20, 30, 2)), axis=1), method="dr"
    )
    roots = np.abs(np.linalg.eigvals(batch.ma[:, 0])).max(axis=1)
    assert list(batch.invertible) == list(roots < 1) and 0 < batch.invertible.sum() < 20
    assert set(batch.status) == {"ok"}


def test_each_sample_of_a_batch_has_its_own_fault():
    samples = np.stack([MA, MA, MA, MA * [1, 0], MA[:, [0, 0]]])
    samples[1, 4, 0], samples[2, 4, 0] = np.nan, np.inf
    fit = ss.fit_vma(samples, method="hr")
    assert list(fit.status) == ["ok", "invalid_data", "invalid_data", "degenerate", "degenerate"]
    assert_allclose(fit.resid[0], ss.fit_vma(MA, method="hr").resid)


def test_the_plot_slices_the_likelihood_through_its_maximum():
    fit = ss.fit_vma(MA)
    for axes, estimate, se in zip(
        fit.plot(["eml"]), fit.ma.ravel(), fit.ma_bse.ravel(), strict=True
    ):
        theta, heights = axes.lines[0].get_data()
        assert (theta[0], theta[-1]) == pytest.approx((estimate - 4 * se, estimate + 4 * se))
        assert theta[np.argmax(heights)] == pytest.approx(estimate, abs=se / 10)


@pytest.mark.parametrize(
    ("options", "fewest"),
    [
        ({"order": 2}, 8),
        ({"method": "hr", "var_order": 4}, 15),
        ({"method": "hr", "var_order": 3, "order": 3}, 15),
    ],
)
def test_the_shortest_sample(options, fewest):
    with pytest.raises(ss.InputError, match=f"at least {fewest} observations of 2 series"):
        ss.fit_vma(MA[: fewest - 1], **options)
    assert ss.fit_vma([MA[:fewest]], **options).nobs == fewest


@pytest.mark.parametrize(
    ("z", "options", "message"),
    [
        (np.c_[Z[:, 0], np.r_[Z[:5, 1], [np.nan] * 45]], {}, "y2 needs at least 6 .* but has 5"),
        (np.vstack([Z, np.full((251, 2), np.nan), Z]), {}, "limited to 500 missing .* are 502"),
        (np.where(Z[7, 1] == Z, np.nan, Z), {"method": "hr"}, r"missing values \(y2 at 7\)"),
        (Z * [1, 1e-150], {}, "y2 is too large or small"),
        (Z * [1e151, 1], {}, "y1 is too large or small"),
        (np.ones((400, 2)), {"order": 151}, "limits are 600 coefficients"),
        (np.ones((10**5, 2)), {"method": "ghr", "var_order": 200}, "61,274 observations"),
        (np.ones((10**5, 2)), {"method": "hr", "var_order": 300}, "82,781 observations"),
    ],
)
def test_refusals(z, options, message):
    with pytest.raises(ss.InputError, match=message):
        ss.fit_vma(z, **options)


def test_a_breakdown_has_a_status_and_no_forecast(monkeypatch):
    def break_down(*arguments):
        raise np.linalg.LinAlgError

    monkeypatch.setattr(solution, "fit_linear", break_down)
    with pytest.warns(ss.ConvergenceWarning, match="broke down"):
        fit = ss.fit_vma(MA, method="ghr")
    assert (fit.status, fit.invertible) == ("failed", False) and fit.params.isna().all()
    with pytest.raises(ss.InputError, match="forecast needs an estimate"):
        fit.forecast()

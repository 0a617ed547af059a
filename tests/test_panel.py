"""What a panel's fit reports, against dense matrices and least squares."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import least_squares

import shortseries as ss
from shortseries.montecarlo.processes import ar1

RNG = np.random.default_rng(0)
Z = RNG.normal(size=(12, 7))
WHOLE = 4 + ar1(RNG, (12, 5), 0.4) + 0.7 * Z[:, :5]
X = WHOLE.copy()
X[0, 2] = X[1, 3:] = X[2, 0] = np.nan


def test_the_conditional_fit_is_nonlinear_least_squares_on_adjacent_pairs():
    def innovations(parameters):
        mu, slope, phi = parameters
        errors = X - mu - slope * Z[:, :5]
        return errors[:, 1:] - phi * errors[:, :-1]

    paired = ~np.isnan(innovations([0, 0, 0]))
    theirs = least_squares(lambda b: innovations(b)[paired], [4, 0, 0], "3-point", ftol=1e-14)
    n, sigma2 = paired.sum(), np.mean(theirs.fun**2)
    covariance = sigma2 * np.linalg.inv(theirs.jac.T @ theirs.jac)
    fit = ss.fit_ar1_panel(X, exog={"z": Z[:, :5]}, method="conditional")
    assert (fit.nobs, fit.status) == (n, "ok")
    assert_allclose(fit.params, [*theirs.x, sigma2], rtol=1e-6)
    assert_allclose(fit.bse[:3] ** 2, np.diag(covariance), rtol=1e-5)
    assert_allclose(fit.cov_params().iloc[:2, :2], covariance[:2, :2], rtol=1e-5)
    assert fit.llf == pytest.approx(stats.norm(0, np.sqrt(sigma2)).logpdf(theirs.fun).sum())
    assert_allclose(fit.innovations, np.c_[[np.nan] * 12, innovations(theirs.x)], atol=1e-5)
    assert_allclose(fit.fittedvalues, theirs.x[0] + theirs.x[1] * Z[:, :5], atol=1e-5)
    assert_allclose(fit.resid, X - fit.fittedvalues)


def test_the_conditional_interval_and_test_are_of_the_likelihood_ratio():
    later, earlier = WHOLE[:, 1:].ravel(), WHOLE[:, :-1].ravel()
    best = sm.OLS(later, sm.add_constant(earlier)).fit().llf
    fit = ss.fit_ar1_panel(WHOLE, method="conditional")
    ratios = [
        2 * (best - sm.OLS(later - phi * earlier, np.ones(48)).fit().llf)
        for phi in (0, *fit.conf_int(0.1).loc["phi"])
    ]
    assert_allclose(stats.chi2(1).sf(ratios), [fit.pvalues["phi"], 0.1, 0.1])
    assert fit.serial_correlation_test()["statistic"].iloc[0] == pytest.approx(ratios[0])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_conditional_interval_stops_at_1_unless_the_estimate_is_beyond(sign):
    def fit_at(phi):
        x = Z[:, :3].copy()
        x[:, 1] += sign * phi * x[:, 0]
        x[:, 2] += sign * phi * x[:, 1]
        return ss.fit_ar1_panel(x, method="conditional")

    near, beyond = fit_at(0.85), fit_at(1.8)
    assert (near.status, beyond.status) == ("ok", "boundary")
    assert (sign * near.conf_int(1e-4).loc["phi"]).max() == 1
    assert sorted(sign * beyond.conf_int().loc["phi"]) == [1, abs(beyond.params["phi"])]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_likelihood_ratio_test_is_against_independent_values(sign):
    x = (X - 4) * sign ** np.arange(5)
    fit = ss.fit_ar1_panel(x)
    values = x[~np.isnan(x)]
    ratio = 2 * (fit.llf - stats.norm(values.mean(), values.std()).logpdf(values).sum())
    tests = fit.serial_correlation_test()
    expected = [ratio, sign * np.sqrt(ratio), stats.chi2(1).sf(ratio)]
    assert_allclose(tests, [expected, ss.cox_solomon_test(x)], rtol=1e-6)
    text = " ".join(str(fit.summary()).split())
    assert f"z = {expected[1]:.2f}, p = {expected[2]:.2g}" in text
    assert "56 observations of 12 series" in text


@pytest.mark.parametrize("x", [WHOLE, X, [WHOLE[0], WHOLE[1, :3], WHOLE[2, :1], WHOLE[3, :4]]])
def test_cox_solomons_score_has_the_exact_moments_of_a_ratio_of_quadratic_forms(x):
    values = np.concatenate(x)
    series = np.concatenate([[i] * len(row) for i, row in enumerate(x)])
    same, seen = series[:, None] == series, ~np.isnan(values)
    adjacent = same * (np.eye(len(values), k=1) + np.eye(len(values), k=-1)) / 2
    same, adjacent = same[np.ix_(seen, seen)], adjacent[np.ix_(seen, seen)]
    eigenvalues, vectors = np.linalg.eigh(np.eye(seen.sum()) - same / same.sum(axis=1))
    basis = vectors[:, eigenvalues > 0.5]
    form, u = basis.T @ adjacent @ basis, basis.T @ values[seen]
    # Durbin and Watson (1950) give the ratio's moments from the form's eigenvalues.
    roots = np.linalg.eigvalsh(form)
    statistic = u @ form @ u / (u @ u)
    z = (statistic - roots.mean()) / np.sqrt(2 * roots.var() / (len(roots) + 2))
    assert_allclose(ss.cox_solomon_test(x), [statistic, z, 2 * stats.norm.sf(abs(z))])


def test_a_forecast_starts_from_each_series_last_value_or_else_from_the_mean():
    x = np.vstack([X[:11], np.full(5, np.nan)])
    fit = ss.fit_ar1_panel(x, exog={"z": Z[:, :5]})
    mu, slope, phi, sigma2 = fit.params
    lags = np.abs(np.subtract.outer(np.arange(7), np.arange(7)))
    omega, found = sigma2 * phi**lags / (1 - phi**2), fit.forecast(2, {"z": Z[:, 5:]}, alpha=0.2)
    for row, mean in enumerate(mu + slope * Z):
        seen = np.flatnonzero(~np.isnan(x[row]))
        gain = np.linalg.solve(omega[np.ix_(seen, seen)], omega[seen, 5:]).T
        variance = np.diag(omega[5:, 5:] - gain @ omega[seen, 5:])
        law = stats.norm(mean[5:] + gain @ (x[row, seen] - mean[seen]), np.sqrt(variance))
        assert_allclose(found.loc[row].T, [law.mean(), law.std(), *law.interval(0.8)])
    assert len(ss.fit_ar1_panel(X).forecast()) == 12


def test_an_explosive_forecast_without_data_starts_just_before_the_panel():
    x = np.vstack([Z[:, :1] * 2.0 ** np.arange(3) + Z[:, 1:4], np.full(3, np.nan)])
    fit = ss.fit_ar1_panel(x, method="conditional")
    mu, phi, sigma2 = fit.params
    expected = [mu, np.sqrt(sigma2 * np.sum(phi ** (2 * np.arange(4))))]
    assert_allclose(fit.forecast().loc[12].iloc[0, :2], expected)


@pytest.mark.parametrize("method", ["exact", "reml", "conditional"])
def test_a_batch_is_its_panels_one_by_one(method):
    batch = ss.fit_ar1_panel(np.stack([X, np.ones_like(X), WHOLE, WHOLE[:, ::-1]]), method=method)
    assert list(batch.status) == ["ok", "degenerate", "ok", "ok"]
    for row, panel in ((0, X), (2, WHOLE), (3, WHOLE[:, ::-1])):
        fit = ss.fit_ar1_panel(panel, method=method)
        assert_allclose([batch.params.loc[row], batch.bse.loc[row]], [fit.params, fit.bse], 1e-6)
        assert_allclose(batch.innovations[row], fit.innovations, atol=1e-6)


def test_the_plot_marks_each_estimate_at_the_peak_of_its_own_likelihood():
    lines = {line.get_label(): line for line in ss.fit_ar1_panel(X).plot().lines}
    for method, name in (("exact", "Exact"), ("reml", "Marginal"), ("conditional", "Conditional")):
        phi, heights = lines[f"{name} likelihood"].get_data()
        estimate = ss.fit_ar1_panel(X, method=method).params["phi"]
        assert phi[np.nanargmax(heights)] == pytest.approx(estimate, abs=0.006)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ss.fit_ar1_panel(X[:, :1]), "no series has two observations"),
        (lambda: ss.fit_ar1_panel(X[3:4, :2]), "at least 3 observations, but has 2"),
        (lambda: ss.fit_ar1_panel(X * [1, np.nan, 1, np.nan, 1]), "an even number of steps"),
        (lambda: ss.fit_ar1_panel(X[3:5, :2], method="conditional"), "needs 3 pairs .* has 2"),
        (lambda: ss.cox_solomon_test(X[:, :2]), "at least 3 observations"),
        (
            lambda: ss.fit_ar1_panel(X, inference="averaged").forecast(16_667),
            "h is limited to 16,666",
        ),
        (
            lambda: ss.fit_ar1_panel(
                X,
                exog={"first": [1, 0, 0, 0, 0], "second": [0, 1, 0, 0, 0]}
                | {"third": [0, 0, 1, 0, 0], "fourth": [0, 0, 0, 1, 0]},
                method="conditional",
            ),
            "not identified here",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ss.InputError, match=message):
        call()


def test_three_pairs_are_enough_for_the_conditional_method():
    assert ss.fit_ar1_panel(X[3:6, :2], method="conditional").nobs == 3


def test_a_regressor_that_is_only_a_first_values_dummy_needs_the_exact_method():
    x = np.c_[WHOLE, np.full(12, np.nan), Z[:, 0]]
    alone = {"alone": np.eye(7)[6]}
    with pytest.raises(ss.InputError, match="not identified here"):
        ss.fit_ar1_panel(x, exog=alone, method="conditional")
    assert ss.fit_ar1_panel(x, exog=alone).status == "ok"

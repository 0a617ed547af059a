"""Forecasts against the conditional normal distribution, written out with dense matrices."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import shortseries as ss
from shortseries.models.error_models.arma import ARMA
from shortseries.montecarlo.processes import ar1

N, H = 30, 3
TIME = np.arange(N + H)
X = np.c_[np.ones(N + H), np.sin(TIME)]
Y = ar1(np.random.default_rng(2), (N,), 0.6) + X[:N] @ [3, 2] + (TIME[:N] % 4)


class Exponential:
    names, bounds = ("range",), ((0.2, 9.0),)

    def matrix(self, theta, n):
        return np.exp(-np.abs(TIME[:n, None] - TIME[:n]) / theta[0])


ERRORS = [
    ARMA(0, 0),
    ARMA(1, 0),
    ARMA(0, 1),
    ARMA(1, 1),
    ARMA(0, 3),
    ss.ErrorComponents(np.r_[TIME[:-1] % 4, 9]),
    ss.Heteroscedastic(np.c_[np.cos(TIME), TIME / 10]),
    Exponential(),
]


@pytest.mark.parametrize("gaps", [[], [29], [0, 28, 29], [5, 27]], ids=str)
@pytest.mark.parametrize("errors", ERRORS, ids=lambda errors: " ".join(errors.names))
def test_forecasts_and_innovations(errors, gaps):
    y, seen = np.where(np.isin(TIME[:N], gaps), np.nan, Y), np.delete(TIME[:N], gaps)
    fit = ss.fit_regression(y, X[:N, 1], errors=errors)
    beta, theta, sigma2 = np.split(fit.params.to_numpy(), [2, -1])
    omega, u = errors.matrix(theta, N + H), y[seen] - X[seen] @ beta
    past = omega[np.ix_(seen, seen)]
    gain = np.linalg.solve(past, omega[seen, N:]).T
    variances = sigma2 * np.diag(omega[N:, N:] - gain @ omega[seen, N:])
    law = stats.norm(X[N:] @ beta + gain @ u, np.sqrt(variances))
    expected = [law.mean(), law.std(), *law.interval(0.8)]
    assert_allclose(fit.forecast(H, X[N:, 1], alpha=0.2).T, expected, rtol=1e-6)
    assert_allclose(fit.innovations[seen], np.linalg.solve(np.linalg.cholesky(past), u), atol=1e-6)
    assert fit.llf == pytest.approx(stats.multivariate_normal(cov=sigma2 * past).logpdf(u))
    batch = ss.fit_regression([y[::-1], 2 * y, y], X[:N, 1], errors=errors)
    assert_allclose(batch.forecast(H, X[N:, 1], alpha=0.2).loc[2].T, expected, rtol=1e-4)


@pytest.mark.parametrize("bounds", [(-1, -0.99), (-0.8, -0.7), (0, 0.001)])
def test_a_long_moving_average_forgets_only_what_is_negligible(bounds):
    y = np.diff(np.random.default_rng(0).normal(size=301))
    fit = ss.fit_regression(y, trend="n", bounds=bounds)
    omega = ARMA(0, 1).matrix(fit.params[:1], 301)
    gain = np.linalg.solve(omega[:-1, :-1], omega[:-1, -1])
    variance = fit.params["sigma2"] * (omega[-1, -1] - gain @ omega[:-1, -1])
    assert_allclose(fit.forecast().iloc[0, :2], [gain @ y, np.sqrt(variance)], atol=1e-11)


@pytest.mark.parametrize("method", ["reml", "mml2"])
@pytest.mark.parametrize(
    ("differences", "polynomial"),
    [({"diff": 1}, [1, -1]), ({"diff": 2}, [1, -2, 1]), ({"seasonal_diff": 3}, [1, 0, 0, -1])],
)
def test_levels_with_gaps_are_a_regression_on_the_initial_values(differences, polynomial, method):
    lost, gaps = len(polynomial) - 1, [1, 9, 29]
    y, seen = np.where(np.isin(TIME[:N], gaps), np.nan, Y), np.delete(TIME[:N], gaps)
    fit = ss.fit_regression(y, X[:N, 1], errors="ar1", method=method, **differences)
    drift, slope, phi, sigma2 = fit.params
    sums = np.linalg.inv(sum(c * np.eye(N + H, k=-lag) for lag, c in enumerate(polynomial)))
    start, sums = sums[:, :lost], sums[:, lost:]
    # A huge variance stands in for the diffuse start.
    omega = sums @ ARMA(1, 0).matrix([phi], N + H - lost) @ sums.T + 1e7 * start @ start.T
    mean = drift * sums.sum(axis=1) + slope * X[:, 1]
    gain = np.linalg.solve(omega[np.ix_(seen, seen)], omega[seen, N:]).T
    variances = sigma2 * np.diag(omega[N:, N:] - gain @ omega[seen, N:])
    expected = [mean[N:] + gain @ (y[seen] - mean[seen]), np.sqrt(variances)]
    assert_allclose(fit.forecast(H, X[N:, 1])[["mean", "se"]].T, expected, rtol=1e-3)
    assert fit.nobs == fit.innovations.count() == N - 3 - lost
    assert (fit.innovations**2).sum() == pytest.approx(sigma2 * (fit.nobs - 2))

"""The fast paths against Laskar and King's equations, written out with dense matrices."""

import numpy as np
import pytest
from scipy.integrate import quad

import shortseries as ss

pytestmark = pytest.mark.filterwarnings("ignore::shortseries.BoundaryWarning")
MINIMISERS = ["mle", "reml", "mml1", "mml2", "cmml1", "cmml2", "amml1", "amml2"]


def omega(errors, theta, n):
    lags = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    if errors == "ar1":
        return theta**lags / (1 - theta**2)
    return (1 + theta**2) * (lags == 0) + theta * (lags == 1)


def dense(method, errors, theta, y, x):
    seen = np.isfinite(y)
    matrix, slope = (
        part[np.ix_(seen, seen)]
        for z in [omega(errors, theta + 1e-20j, len(y))]
        for part in (z.real, z.imag * 1e20)
    )
    y, x = y[seen], x[seen]
    (n, k), logdet = x.shape, np.linalg.slogdet(matrix)[1]
    m, ratio = n - k, np.linalg.solve(matrix, slope)
    information = (
        0
        if method in ("mle", "reml")
        else np.log(n * np.trace(ratio @ ratio) - np.trace(ratio) ** 2) / 2
    )
    power = {"cmml1": 1 / (n + k + 1), "cmml2": 1 / (n + k), "amml1": 1 / n, "amml2": 1 / n}.get(
        method, 0
    )
    inverse = np.linalg.inv(matrix / np.exp(power * logdet))
    u = y - x @ np.linalg.solve(x.T @ inverse @ x, x.T @ inverse @ y)
    s, gram = np.log(u @ inverse @ u), np.linalg.slogdet(x.T @ inverse @ x)[1]
    return (
        information
        + {
            "mle": n / 2 * s + logdet / 2,
            "reml": m / 2 * s + logdet / 2 + gram / 2,
            "mml1": (m - 1) / 2 * s + logdet / 2 + gram / 2,  # eq. 4
            "mml2": m / 2 * s + logdet / 2 + gram / 2,  # eq. 5
            "cmml1": (m - k - 3) / 2 * s + (k + 1) / (n + k + 1) * logdet + gram,  # eq. 7
            "cmml2": (m - k - 2) / 2 * s + k / (n + k) * logdet + gram,  # eq. 8
            "amml1": (m - 1) / 2 * s + gram / 2,  # eq. 10
            "amml2": m / 2 * s + gram / 2,  # eq. 11
        }[method]
    )


def sample(n=24, theta=0.4, count=None, seed=0):
    e = np.random.default_rng(seed).normal(size=(count or 1, n + 1))
    y = e[:, 1:] + theta * e[:, :-1]
    return (y if count else y[0]), np.vander(np.arange(1.0, n + 1), 2, increasing=True)


class OwnCovariance:
    names, bounds = ("theta",), ((-0.999, 0.999),)

    def __init__(self, errors):
        self.errors = errors

    def matrix(self, theta, n):
        return omega(self.errors, theta[0], n)


@pytest.mark.parametrize("gaps", [[], [0, 5, 6, 8]])
@pytest.mark.parametrize("errors", ["ma1", "ar1"])
@pytest.mark.parametrize("method", MINIMISERS)
def test_criterion_is_the_papers_and_the_estimate_is_its_minimum(method, errors, gaps):
    y, x = sample(40)
    y[gaps] = np.nan
    fit = ss.fit_regression(y, errors=errors, trend="ct", method=method)
    thetas = [-0.97, -0.5, 0.01, 0.6, 0.99]
    np.testing.assert_allclose(
        fit.criterion(thetas), [dense(method, errors, t, y, x) for t in thetas], atol=1e-7
    )
    before, here, after = (
        dense(method, errors, fit.params.iloc[2] + step, y, x) for step in (-1e-4, 0, 1e-4)
    )
    bend = (before - 2 * here + after) / 1e-8
    assert abs((after - before) / 2e-4 / bend) < 1e-6
    assert fit.bse.iloc[2] == pytest.approx(bend**-0.5, rel=1e-3)


@pytest.mark.parametrize("n", [24, 420])
@pytest.mark.parametrize("errors", ["ma1", "ar1"])
@pytest.mark.parametrize("method", ["mele", "jeffreys", "rmele"])
def test_mean_likelihood_is_the_integral(method, errors, n):
    fit = ss.fit_regression(sample(n, -0.8)[0], errors=errors, trend="ct", method=method)
    low = fit.criterion([fit.params.iloc[2]])[0]

    def moment(angle, power):
        prior = 1 if method == "jeffreys" else np.cos(angle)
        return np.sin(angle) ** power * prior * np.exp(low - fit.criterion([np.sin(angle)])[0])

    mass, first = (
        quad(moment, -np.pi / 2, np.pi / 2, args=(p,), points=[-1, -0.5])[0] for p in (0, 1)
    )
    assert fit.params.iloc[2] == pytest.approx(first / mass, abs=1e-6)


@pytest.mark.parametrize("theta", [-1, 0, 0.9])
def test_the_maximum_is_global_and_exactly_on_the_boundary(theta):
    fit = ss.fit_regression(sample(12, theta, 2000)[0], trend="ct")
    estimates, grid = fit.params["ma.L1"].to_numpy(), np.linspace(-1, 1, 1001)
    values = fit.criterion(grid)
    assert (np.diag(fit.criterion(estimates)) <= values.min(axis=1) + 1e-8).all()
    assert ((fit.status == "boundary") == (np.abs(estimates) == 1)).all()
    assert (fit.status == "boundary").any()


@pytest.mark.parametrize("bounds", [None, (-0.99, 0.99)])
@pytest.mark.parametrize("method", ["mml2", "cmml1"])
def test_message_lengths_follow_the_interior_rule_or_the_bounds(method, bounds):
    fit = ss.fit_regression(sample(30, -0.7, 400)[0], trend="ct", method=method, bounds=bounds)
    grid = np.linspace(-0.99, 0.99, 3961) if bounds else np.linspace(-1, 1, 4001)
    values, estimates = fit.criterion(grid), fit.params["ma.L1"].to_numpy()
    if bounds:
        np.testing.assert_allclose(estimates, grid[values.argmin(axis=1)], atol=6e-4)
        return
    inner = values[:, 1:-1]
    minima = np.where((inner < values[:, :-2]) & (inner < values[:, 2:]), inner, np.inf)
    has_one = np.isfinite(minima).any(axis=1)
    np.testing.assert_allclose(
        estimates[has_one], grid[1:-1][minima.argmin(axis=1)][has_one], atol=6e-4
    )
    assert (np.abs(estimates[~has_one]) == 1).all()


@pytest.mark.parametrize("errors", ["ma1", "ar1"])
@pytest.mark.parametrize("method", [*MINIMISERS, "mele", "rmele"])
def test_a_users_covariance_gives_the_fast_paths_answer(method, errors):
    y, _ = sample(40, 0.2)
    fast, own = (
        ss.fit_regression(y, errors=e, method=method) for e in (errors, OwnCovariance(errors))
    )
    np.testing.assert_allclose(own.params, fast.params, atol=2e-5)
    np.testing.assert_allclose(own.bse, fast.bse, rtol=2e-3)
    np.testing.assert_allclose(own.conf_int(), fast.conf_int(), atol=1e-4)


def test_interval_ends_are_where_the_likelihood_ratio_is_critical():
    y, x = sample(60)
    fit = ss.fit_regression(y, trend="ct", method="reml")
    best, *ends = (
        dense("reml", "ma1", t, y, x) for t in (fit.params["ma.L1"], *fit.conf_int().loc["ma.L1"])
    )
    np.testing.assert_allclose(2 * (np.array(ends) - best), 3.841459, atol=1e-5)


def test_two_parameter_mean_and_message_length():
    y = ss.load_nile().to_numpy()[:40]
    fit = ss.fit_regression(y, errors=ss.ARMA(2, 0), method="rmele")
    grid = np.array(
        [
            (a, b)
            for b in np.arange(-0.98, 1, 0.04)
            for a in np.arange(-1.97, 2, 0.04)
            if abs(a) < 1 - b
        ]
    )
    values = fit.criterion(grid)
    np.testing.assert_allclose(
        fit.params.iloc[1:3], np.average(grid, 0, np.exp(values.min() - values)), atol=0.01
    )
    first, second = (
        ss.fit_regression(y, errors=ss.ARMA(2, 0), method=m) for m in ("mml2", "amml2")
    )
    assert first.status == "ok"
    np.testing.assert_allclose(first.params, second.params, rtol=1e-4)
    steps = 1e-3 * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])
    assert first.criterion(first.params.iloc[1:3].to_numpy() + steps).argmin() == 0

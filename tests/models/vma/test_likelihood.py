"""Vector MA fits against the paper's equations and dense matrices."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime

from shortseries import ConvergenceWarning, fit_regression, fit_vma
from shortseries.models.vma import maximisation as exact
from shortseries.models.vma.likelihood import Likelihood
from shortseries.models.vma.polynomials import largest_root


@pytest.fixture
def z():
    a = np.random.default_rng(0).normal(size=(81, 2))
    return a[1:] + a[:-1] @ np.array([[0.5, 0.2], [-0.1, 0.3]]).T


def dense_llf(z, theta, sigma):
    n, seen = len(z), ~np.isnan(z.ravel())
    below = np.kron(np.eye(n, k=-1), theta @ sigma)
    omega = np.kron(np.eye(n), sigma + theta @ sigma @ theta.T) + below + below.T
    omega, u = omega[np.ix_(seen, seen)], z.ravel()[seen]
    return -(np.linalg.slogdet(2 * np.pi * omega)[1] + u @ np.linalg.solve(omega, u)) / 2


@pytest.mark.parametrize("gaps", [[], [5, 40, 41]])
def test_eml_maximises_the_dense_likelihood(z, gaps):
    z[gaps, 0] = np.nan
    fit = fit_vma(z, trend="n")
    assert_allclose(fit.llf, dense_llf(z, fit.ma[0], fit.sigma))
    for step in 1e-3 * np.vstack([np.eye(4), -np.eye(4)]):
        assert dense_llf(z, fit.ma[0] + step.reshape(2, 2), fit.sigma) < fit.llf


def test_stopping_at_a_known_maximum_loses_no_maximum(monkeypatch):
    a = np.random.default_rng(1).normal(size=(40, 31, 2))
    z = a[:, 1:] + a[:, :-1] @ np.array([[0.9, 0.3], [0, -0.8]]).T
    quick = fit_vma(z)
    monkeypatch.setattr(exact, "_NEARLY_KNOWN", 0)
    thorough = fit_vma(z)
    assert {"ok", "boundary"} <= set(thorough.status)
    assert quick.status.equals(thorough.status)
    assert_allclose(quick.ma, thorough.ma, atol=1e-6)


@pytest.mark.parametrize("method", ["hr", "dr"])
def test_hr_and_dr_are_equations_12_and_14(z, method):
    past = np.hstack([z[4 - lag : -lag] for lag in range(1, 5)])
    u = z[4:] - past @ np.linalg.lstsq(past, z[4:])[0]
    target = z[5:] - u[1:] * (method == "dr")
    fit = fit_vma(z, trend="n", method=method, var_order=4)
    assert_allclose(fit.ma[0], np.linalg.lstsq(u[:-1], target)[0].T)


@pytest.mark.parametrize("method", ["eml", "ghr", "dr", "hr"])
def test_batch_ignores_units_and_survives_a_bad_sample(z, method):
    batch = fit_vma(np.stack([1e-8 * z, 1e12 * z, z + 1e8, np.ones_like(z)]), method=method)
    assert_allclose(batch.ma[:3], [fit_vma(z, method=method).ma] * 3, atol=1e-5)
    assert batch.status.iloc[3] == "degenerate"
    assert np.isnan(batch.ma[3]).all()


def test_the_gradient_is_the_slope_of_the_likelihood(z):
    z[[3, 79], 1] = np.nan
    likelihood = Likelihood(z, 2, has_mean=True)
    ma, sigma = np.random.default_rng(0).uniform(-0.3, 0.3, (2, 2, 2)), np.array([[2, -1], [-1, 3]])
    point = likelihood.pack(ma, sigma)
    slope = approx_fprime(point, lambda x: likelihood.evaluate(x).value, 1e-7)
    assert_allclose(likelihood.evaluate(point).gradient, slope, atol=1e-4)
    assert likelihood.evaluate(likelihood.pack(10 * ma, sigma)) is None


@pytest.mark.parametrize("order", [1, 2])
def test_one_series_is_a_regression_with_its_global_maximum(order):
    z = np.diff(np.random.default_rng(order).normal(size=(60, 26)), axis=1) + np.sin(np.arange(25))
    vector, scalar = fit_vma(z[..., None], order), fit_regression(z, errors=f"ma{order}")
    reached = np.isclose(vector.llf, scalar.llf, atol=1e-6, rtol=0)
    assert (vector.llf < scalar.llf + 1e-6).all() and reached.mean() > 0.9
    assert list(vector.status[reached]) == list(scalar.status[reached])
    inside = reached & (scalar.status == "ok")
    assert_allclose(vector.params[inside], scalar.params[inside], atol=1e-4)
    assert_allclose(vector.bse[inside].iloc[:, 1:-1], scalar.bse[inside].iloc[:, 1:-1], rtol=2e-3)


def test_a_well_behaved_search_takes_under_a_hundred_evaluations(z):
    likelihood = Likelihood(z, 1, has_mean=False)
    assert exact.maximise(likelihood, z).converged
    assert likelihood.work / likelihood._inputs.size < 100


def test_a_search_that_is_cut_short_says_so(z, monkeypatch):
    monkeypatch.setattr(exact, "_MOST_ITERATIONS", 1)
    with pytest.warns(ConvergenceWarning, match="stopped early"):
        fit = fit_vma(z)
    assert fit.status == "not_converged" and "stopped early" in str(fit.summary())


def test_of_two_maxima_the_higher_wins_and_of_two_that_are_tied_the_one_that_converged():
    high, tied, low = (
        exact.LocalMaximum(value, None, None, converged)
        for value, converged in ((1, False), (1 + 1e-9, True), (1.001, True))
    )
    for winner, loser in ((high, low), (tied, high)):
        assert exact._better(winner, loser) is exact._better(loser, winner) is winner


def test_a_start_is_scaled_to_a_given_largest_root():
    ma = np.random.default_rng(0).normal(size=(3, 2, 2))
    assert largest_root(exact._with_largest_root(ma, 0.9)) == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("seed", "theta", "sigma"),
    [
        (58, [0.752824, -0.044978, 0.506076, -1.012986], [0.973332, 0.005821, 0.005821, 0.909043]),
        (85, [0.904558, 0.311156, 0.472509, -0.540457], [0.988601, -0.199294, -0.199294, 0.745356]),
    ],
)
def test_a_maximum_that_only_one_start_finds_is_not_missed(seed, theta, sigma):
    a = np.random.default_rng(seed).normal(size=(26, 2))
    z = a[1:] + a[:-1] @ [[0.8, 0.3], [0, -0.6]]
    known = dense_llf(z, *np.reshape([theta, sigma], (2, 2, 2)))
    assert fit_vma(z, trend="n").llf > known - 1e-6


def test_a_search_stops_at_a_known_maximum_but_not_at_one_of_another_height(z):
    start = np.zeros((1, 2, 2)), np.eye(2)
    likelihood = Likelihood(z, 1, has_mean=False)
    found = exact._bfgs(likelihood, *start, known=[])
    assert exact._bfgs(likelihood, *start, known=[found]) is None
    others = [found._replace(value=found.value + gap) for gap in (-0.01, 0.01)]
    assert exact._bfgs(likelihood, *start, [*others, found._replace(converged=False)]).converged
    assert not exact._bfgs(likelihood, 3 * np.eye(2)[None], np.eye(2), []).converged


def test_a_step_is_short_and_then_shortened_until_it_gains(z):
    likelihood = Likelihood(z, 1, has_mean=False)
    fit = fit_vma(z, trend="n")
    for distance, length in ((0.3, 0.2), (0.04, 0.06), (0.001, 0.2 * 0.3**4)):
        point = likelihood.pack(fit.ma, fit.sigma) - distance * np.eye(7)[0]
        here = likelihood.evaluate(point)
        step, there = exact._line_search(likelihood, point, here, np.eye(7)[0])
        assert step[0] == pytest.approx(length) and there.value < here.value
    assert exact._line_search(likelihood, point, here, -np.eye(7)[0]) is None


def test_the_starts_are_white_noise_hr_kept_off_the_circle_and_dr():
    z = np.diff(np.random.default_rng(0).normal(size=(62, 2)), 2, axis=0)
    (zeros, covariance), (hr, _), (dr, _) = exact._starts(z, 1)
    assert_allclose([*zeros, covariance], [np.zeros((2, 2)), z.T @ z / 60])
    assert largest_root(dr) < 1 and largest_root(hr) <= 0.9 + 1e-12
    z = np.random.default_rng(0).normal(size=(200, 2))
    for (ma, _), method in zip(exact._starts(z, 1)[1:], ("hr", "dr"), strict=True):
        assert_allclose(ma, fit_vma(z, trend="n", method=method).ma)


def test_a_point_that_is_no_maximum_has_no_standard_errors(z):
    likelihood = Likelihood(z, 1, has_mean=False)
    for scale in (-1, 5):
        assert np.isnan(
            exact.observed_covariance(likelihood, scale * np.eye(2)[None], np.eye(2))
        ).all()

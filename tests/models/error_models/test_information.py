"""Each model's message length and Jeffreys mean, against Laskar and King's eq. 13 written out."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import shortseries as ss

N = 20
TIME = np.arange(N)
Y = ss.load_nile().to_numpy()[:N] / 100
MODELS = [
    ss.ErrorComponents(TIME**2 % 7),
    ss.Heteroscedastic(np.c_[np.sin(TIME), TIME / 10]),
    ss.ARMA(2, 0),
]


def log_information(errors, theta):
    inverse = np.linalg.inv(errors.matrix(theta, N))
    # With σ² as a further parameter, the determinant has the factor N/2.
    slopes = [np.eye(N)] + [
        inverse @ (errors.matrix(theta + step, N) - errors.matrix(theta - step, N)) / 2e-6
        for step in 1e-6 * np.eye(len(theta))
    ]
    information = [[np.trace(a @ b) / 2 for a in slopes] for b in slopes]
    return np.log(np.linalg.det(information) / (N / 2)) / 2


@pytest.mark.parametrize("errors", MODELS, ids=repr)
def test_a_message_length_is_the_marginal_likelihood_and_the_information(errors):
    thetas = np.array([[0.1, 0.3], [0.6, -0.2]])[:, : len(errors.names)]
    mml2, reml = (ss.fit_regression(Y, errors=errors, method=m) for m in ("mml2", "reml"))
    expected = [log_information(errors, theta) for theta in thetas]
    assert_allclose(mml2.criterion(thetas) - reml.criterion(thetas), expected, atol=1e-6)


@pytest.mark.parametrize("method", ["mele", "jeffreys"])
def test_a_mean_and_its_standard_error_are_the_moments_of_the_likelihood(method):
    fit = ss.fit_regression(Y, errors=MODELS[0], method=method)
    grid = (np.arange(1000) + 0.5) / 1000
    log_mass = -fit.criterion(grid)
    if method == "jeffreys":
        log_mass += [log_information(MODELS[0], np.array([icc])) for icc in grid]
    mass = np.exp(log_mass - log_mass.max())
    expected = np.average(grid, weights=mass), np.sqrt(np.cov(grid, aweights=mass, ddof=0))
    assert_allclose([fit.params["icc"], fit.bse["icc"]], expected, rtol=1e-4)
    assert fit.numerical_error["icc"] == 0


@pytest.mark.parametrize("errors", ["ma1", "ar1"])
@pytest.mark.parametrize(
    ("n", "bounds"), [(20, (-0.999, 0.999)), (20, (0, 0.5)), (500, (0.3, 0.5))]
)
def test_the_fast_paths_mean_within_bounds(errors, n, bounds):
    fit = ss.fit_regression(
        np.resize(ss.load_nile(), n), errors=errors, method="mele", bounds=bounds
    )
    grid = np.linspace(*bounds, 8001)[1::2]
    mass = np.exp(fit.criterion(grid).min() - fit.criterion(grid))
    expected = np.average(grid, weights=mass), np.sqrt(np.cov(grid, aweights=mass, ddof=0))
    assert_allclose([fit.params.iloc[1], fit.bse.iloc[1]], expected, rtol=1e-4)
    assert fit.status == "ok"

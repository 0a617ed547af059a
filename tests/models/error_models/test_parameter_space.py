"""The maps from the unit box, and the priors on it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.arima_process import arma_pacf

import shortseries as ss
from shortseries.models.error_models.arma import from_partial_correlations, to_partial_correlations
from shortseries.models.error_models.covariances import parameter_space
from shortseries.models.error_models.parameter_space import ParameterSpace, with_first_order_prior

POINTS = np.random.default_rng(0).uniform(0.1, 0.9, (5, 11))
SPACE = parameter_space(ss.ARMA(4, 3, (2, 2, 12)), None)


def ar_prior(phi, n):
    return -2.25 * np.log(1 - phi**2) - 0.85 / np.sqrt(n) / (1 - phi**2)


def test_partial_correlations():
    ar = np.array([0.5, -0.3, 0.2, 0.1])
    partials = arma_pacf(np.r_[1, -ar], [1], 5)[1:]
    assert_allclose(to_partial_correlations(ar), partials)
    assert_allclose(from_partial_correlations(partials), ar)


def test_the_box_is_stationary_and_invertible():
    for theta in SPACE.theta_at(POINTS.round(0).clip(0.01, 0.99)):
        for sign, part in zip((-1, 1, -1, 1), np.split(theta, [4, 7, 9]), strict=True):
            assert 0.98 < np.abs(np.roots(np.r_[1, sign * part])).max() < 1


def test_a_flat_prior_has_the_density_of_the_jacobian():
    numerical = np.linalg.slogdet(SPACE.jacobians(POINTS)).logabsdet
    assert_allclose(SPACE.log_jacobian(POINTS) + 11 * np.log(2), numerical, atol=1e-3)


def test_only_first_partial_correlations_have_a_prior():
    ar, ma, seasonal_ma = (2 * POINTS - 1)[:, [0, 4, 9]].T
    expected = ar_prior(0.9999 * ar, 30) + np.log((1 + ma) * (1 + seasonal_ma)) / 2
    assert_allclose(SPACE.log_prior(POINTS, 30), expected)


@pytest.mark.parametrize(
    ("arma", "log_prior"),
    [(ss.ARMA(1, 0), lambda phi: ar_prior(phi, 30)), (ss.ARMA(0, 1), lambda t: np.log1p(t) / 2)],
)
def test_a_users_first_order_model_has_our_prior_in_its_own_parameter(arma, log_prior):
    box = ParameterSpace(np.array([-1.0]), np.array([2.0]))
    space = with_first_order_prior(box, lambda v: 3 * arma.matrix(np.tanh(v), 6))
    points = np.array([[0.001], [0.2], [0.6], [0.999]])
    coefficients = np.tanh(3 * points[:, 0] - 1)
    expected = log_prior(coefficients) + np.log(1 - coefficients**2)
    assert_allclose(np.diff(space.log_prior(points, 30)), np.diff(expected), atol=1e-5)


@pytest.mark.parametrize(
    "matrix",
    [
        lambda theta: ss.ARMA(0, 2).matrix([*theta, 0.3], 6),
        lambda theta: ss.ARMA(1, 1).matrix([*theta, 0.3], 6),
        lambda theta: (1 + theta) * np.eye(6),
    ],
)
def test_any_other_model_keeps_its_flat_prior(matrix):
    box = ParameterSpace(np.array([0.0]), np.array([0.9]))
    assert with_first_order_prior(box, matrix) is box

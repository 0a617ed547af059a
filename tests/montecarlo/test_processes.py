"""The simulated processes have the moments of theory, from their first value on."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.tsa.arima_process import arma_acovf

from shortseries.montecarlo import processes

COUNT = 100_000
LAWS = [
    ({"distribution": "normal"}, stats.norm()),
    ({"distribution": "t", "df": 9}, stats.t(9)),
    ({"distribution": "skewed", "df": 4}, stats.chi2(4)),
]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def assert_covariances(series, ar, ma):
    expected = toeplitz(arma_acovf(ar, ma, 20)[: series.shape[1]])
    assert_allclose(series.T @ series / COUNT, expected, atol=0.025 * expected[0, 0])


@pytest.mark.parametrize(("law", "distribution"), LAWS)
def test_innovations_are_their_distribution_standardised(rng, law, distribution):
    values = distribution.mean() + distribution.std() * processes.innovations(rng, (COUNT,), law)
    assert stats.kstest(values, distribution.cdf).pvalue > 0.001


@pytest.mark.parametrize("law", [law for law, _ in LAWS])
def test_first_order_processes(rng, law):
    assert_covariances(processes.ar1(rng, (COUNT, 3), -0.6, law), [1, 0.6], [1])
    assert_covariances(processes.ma1(rng, COUNT, 3, 0.6, law), [1], [1, 0.6])


def test_a_skewed_autoregression_starts_with_its_stationary_skewness(rng):
    series = processes.ar1(rng, (COUNT, 2), 0.7, LAWS[2][0])
    assert_allclose(stats.skew(series), 2**0.5 * (1 - 0.7**2) ** 1.5 / (1 - 0.7**3), atol=0.05)


@pytest.mark.parametrize(
    ("ar", "ma"), [([1, -0.9, 0.3], [1, 0.5]), ([1], [1, 0, -0.4, 0.7]), ([1, -0.8], [1])]
)
def test_arma(rng, ar, ma):
    series = processes.arma(rng, COUNT, 4, np.array(ar), np.array(ma))
    assert series.shape == (COUNT, 4)
    assert_covariances(series, ar, ma)


def test_vector_moving_average(rng):
    ma = np.array([[[0.5, 0.3], [-0.2, 0.4]], [[0, -0.6], [0.1, 0.2]]])
    sigma = np.array([[1, 0.5], [0.5, 2]])
    z = processes.vma(rng, COUNT, 3, ma, sigma)
    weights = [np.eye(2), *ma]
    assert z.shape == (COUNT, 3, 2)
    for lag in range(3):
        expected = sum(a @ sigma @ b.T for a, b in zip(weights[lag:], weights, strict=False))
        assert_allclose(z[:, lag].T @ z[:, 0] / COUNT, expected, atol=0.04)


@pytest.mark.parametrize(("ar", "burn_in"), [([1.0], 3), ([1, -0.5], 43)])
def test_an_arma_is_its_filter_on_the_streams_own_draws(rng, ar, burn_in):
    """Stored results rest on the burn-in: the lags, and the steps in which 0.5ᵗ falls to 10⁻¹²."""
    shocks = np.random.default_rng(0).standard_normal((2, burn_in + 5))
    series = processes.arma(rng, 2, 5, np.array(ar), np.array([1, 0.4]))
    assert_allclose(series, lfilter([1, 0.4], ar, shocks)[:, burn_in:], atol=1e-10)

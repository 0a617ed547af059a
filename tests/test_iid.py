"""The estimators for independent data, against the integrals that define them."""

import numpy as np
import pytest
from scipy import stats

import shortseries as ss


@pytest.mark.parametrize("successes", [0, 3, 7])
@pytest.mark.parametrize(("method", "prior"), [("mele", 1), ("jeffreys", 0.5), ("bayes", 0.25)])
def test_a_probability_is_the_mean_of_a_beta(successes, method, prior):
    posterior = stats.beta(successes + prior, 7 - successes + prior)
    assert ss.estimate_binomial(successes, 7, method=method) == pytest.approx(posterior.mean())
    assert ss.estimate_binomial(successes, 7, method="mle") == successes / 7


@pytest.mark.parametrize(("method", "shape"), [("mele", 3), ("jeffreys", 4), ("bayes", 4)])
def test_a_mean_lifetime_is_the_mean_of_an_inverse_gamma(method, shape):
    lifetimes = [[0, 2, 3, 7], [1, 1, 1, 0.5]]
    expected = stats.invgamma(shape, scale=[12, 3.5]).mean()
    np.testing.assert_allclose(ss.estimate_exponential(lifetimes, method=method), expected)


def test_the_smallest_samples():
    assert ss.estimate_binomial(1, 1) == pytest.approx(2 / 3)
    assert ss.estimate_exponential(5) == 5
    assert ss.estimate_exponential([1, 2, 3], method="mele") == 6


@pytest.mark.parametrize(
    ("successes", "trials"), [(4, 3), (-1, 3), (0, 0), (1.5, 3), (1, 2.5), (1, np.inf)]
)
def test_an_impossible_count_is_named(successes, trials):
    with pytest.raises(ss.InputError, match=f"^{successes:g} successes in {trials:g} trials"):
        ss.estimate_binomial([1, successes, 9], [2, trials, 8])


@pytest.mark.parametrize(
    ("lifetimes", "message"),
    [
        ([[1, 2, 3], [-0.5, 1, -2]], r"lifetimes\[1, 0\] is -0.5"),
        ([1, 2, np.inf], r"lifetimes\[2\] is inf"),
        ([1, 2], "at least 3 lifetimes, but has 2"),
    ],
)
def test_impossible_lifetimes_are_named(lifetimes, message):
    with pytest.raises(ss.InputError, match=message):
        ss.estimate_exponential(lifetimes, method="mele")

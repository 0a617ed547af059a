"""Quadrature and importance sampling, on densities whose moments are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from shortseries.models.general.integration import _Proposal, importance_sample, quadrature


@pytest.mark.parametrize("size", [1, 2])
@pytest.mark.parametrize(("a", "b"), [(1, 1), (0.5, 4), (30, 1.5), (4e5, 7e5)])
def test_quadrature_of_a_beta_however_narrow(size, a, b):
    law = stats.beta([a, b][:size], [b, a][:size])
    integral = quadrature(lambda points: -law.logpdf(points).sum(axis=1), size)
    mean = integral.mass @ integral.points
    assert_allclose(mean, law.mean(), rtol=1e-6)
    assert_allclose(integral.mass @ (integral.points - mean) ** 2, law.var(), rtol=1e-5)
    assert not integral.sampled


@pytest.mark.parametrize("size", [3, 4])
@pytest.mark.parametrize("width", [0.1, 0.002])
def test_sampling_adapts_to_a_narrow_ridge(size, width):
    law = stats.multivariate_normal(np.full(size, 0.45), width**2 * (0.9 + 0.1 * np.eye(size)))
    integral = importance_sample(lambda points: -law.logpdf(points), size, seed=0)
    mass, points = integral.mass, integral.points
    assert_allclose(mass @ points, law.mean, atol=0.04 * width)
    assert_allclose(np.cov(points.T, aweights=mass), law.cov, rtol=0.05)
    # A good proposal needs one round, of which over half the draws count.
    assert len(mass) <= 20_000 and 1 / (mass @ mass) > 10_000 and integral.sampled


@pytest.mark.parametrize("variance", [4e-3, 4e-4])
def test_two_modes_are_weighed_within_the_stated_error_even_if_one_is_hard_to_find(variance):
    narrow = stats.multivariate_normal(np.full(3, 0.7), variance * (0.8 + 0.2 * np.eye(3)))
    broad = stats.beta([1, 1, 5], 8)

    def objective(points):
        return -np.log(0.3 * narrow.pdf(points) + 0.7 * broad.pdf(points).prod(axis=1) + 1e-300)

    integral = importance_sample(objective, 3, seed=0)
    mass, deviations = integral.mass, integral.points - (0.3 * narrow.mean + 0.7 * broad.mean())
    assert (np.abs(mass @ deviations) < 4 * np.sqrt(mass**2 @ deviations**2)).all()
    assert 1 / (mass @ mass) >= 5000 or 80_000 < len(mass) <= 100_000


@pytest.mark.parametrize("size", [3, 4])
def test_a_proposal_states_the_density_of_its_own_draws(size):
    root = 0.05 * np.tril(np.ones((size, size)))
    proposal = _Proposal(np.ones(1), np.full((1, size), 0.4), root[None])
    angles, log_densities = proposal.draw(np.random.default_rng(0), 100)
    normal = stats.multivariate_normal(np.full(size, 0.4), root @ root.T)
    assert_allclose(np.exp(log_densities), 0.1 + 0.9 * normal.pdf(angles))

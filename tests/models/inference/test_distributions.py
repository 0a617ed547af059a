"""Mixtures of Student's t, against SciPy's distribution functions."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from shortseries.models.gls.solution import GLSEstimates
from shortseries.models.inference import distributions
from shortseries.models.inference.averaging import averaged
from shortseries.models.inference.distributions import Mixture
from shortseries.models.inference.targets import contrasts

RNG = np.random.default_rng(0)
LOCATION = RNG.normal(size=(30, 2, 5)) * np.geomspace(0.01, 300, 30)[:, None, None]
SCALE = RNG.lognormal(size=(30, 2, 5))
WEIGHTS = RNG.dirichlet(np.full(5, 0.5), size=30)


@np.errstate(all="ignore")
@pytest.mark.parametrize("df", [1, 4, 200])
@pytest.mark.parametrize("alpha", [1e-9, 0.0019, 0.002, 0.05, 0.9])
def test_the_limits_leave_half_of_alpha_in_each_tail_however_far_apart_the_components(df, alpha):
    lower, upper = Mixture(LOCATION, SCALE, WEIGHTS, df).limits(alpha)
    components = stats.t(df, LOCATION, SCALE)
    tails = components.cdf(lower[..., None]), components.sf(upper[..., None])
    assert_allclose(np.vecdot(tails, WEIGHTS[:, None]), alpha / 2, rtol=2e-4)


@pytest.mark.parametrize("make", [distributions._exact_student, distributions._tabulated_student])
@pytest.mark.parametrize("df", [1, 7])
def test_students_distribution_function_and_density(make, df):
    t = np.r_[-1e9, np.linspace(-6, 6, 101), 1e9]
    probability, density = make(df)(t)
    assert_allclose(probability, stats.t(df).cdf(t), atol=1e-7)
    assert_allclose(density, stats.t(df).pdf(t), rtol=0.005, atol=1e-9)


def test_a_node_without_a_likelihood_has_no_part_in_the_mixture():
    squares = np.array([[np.nan, 8, 2], [2, 8, np.nan]])
    gls = GLSEstimates(squares[..., None] + 1, np.ones((2, 3, 1, 1)), squares, 0 * squares)
    solution = SimpleNamespace(
        n=3,
        beta=np.zeros((2, 1)),
        theta=np.zeros((2, 0)),
        nodes=lambda most: [(slice(None), None, np.zeros((1, 3)))],
        gls_at=lambda rows, theta: gls,
    )
    ((_, mixture),) = averaged(solution, contrasts(np.eye(1)), 1)
    without = Mixture(np.array([[[3.0, 9]]]), np.array([[[1.0, 2]]]), np.array([[0.8, 0.2]]), 2)
    assert_allclose(mixture.limits(0.1), np.tile(without.limits(0.1), (2, 1)))

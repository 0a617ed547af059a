"""Minima and likelihood regions, of functions for which they are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shortseries.models.error_models.parameter_space import ParameterSpace
from shortseries.models.general.likelihood_intervals import LikelihoodRegion, scalar_limits
from shortseries.models.general.minimisation import lowest_minimum, spread_points

COVARIANCE = 0.01 * np.array([[1, 0.6, -0.3], [0.6, 2, 0.1], [-0.3, 0.1, 0.5]])
SPACE = ParameterSpace(np.full(3, -1.0), np.ones(3))


def bowl(centre, covariance=COVARIANCE, depth=0):
    precision = np.linalg.inv(covariance)

    def objective(points):
        assert ((points >= 0) & (points <= 1)).all(), "a model is not defined outside its box"
        return np.vecdot((points - centre) @ precision, points - centre) / 2 - depth

    return objective


def lower_of(*objectives):
    return lambda points: np.min([objective(points) for objective in objectives], axis=0)


@pytest.mark.parametrize("size", [1, 2, 5])
def test_spread_points_start_at_the_centre_and_fill_the_box_evenly(size):
    points = spread_points(400, size)
    assert list(points[0]) == [0.5] * size
    assert_allclose(np.sort(points, axis=0).T, [np.linspace(0, 1, 400)] * size, atol=0.02)
    assert_allclose(np.atleast_2d(np.corrcoef(points.T)), np.eye(size), atol=0.15)


@pytest.mark.parametrize(
    ("centre", "found", "status"),
    [
        (0.3, 0.3, "ok"),
        (0.9995, 0.9995, "ok"),
        (0.99995, 1, "boundary"),
        (-0.2, 0, "boundary"),
        (1.3, 1, "boundary"),
    ],
)
def test_a_minimum_inside_and_on_the_edge(centre, found, status):
    minimum = lowest_minimum(bowl([centre, 0.6], 0.01 * np.eye(2)), 2)
    assert_allclose(minimum.point, [found, 0.6], atol=1e-6)
    assert minimum.status == status


@pytest.mark.parametrize("deep", [0.05, 0.37, 0.96])
def test_the_lower_of_two_minima_wins(deep):
    objective = lower_of(bowl([0.7], [[0.004]]), bowl([deep], [[0.001]], depth=0.2))
    minimum = lowest_minimum(objective, 1)
    assert (minimum.point.item(), minimum.value) == pytest.approx((deep, -0.2))


@pytest.mark.parametrize(("interior", "found"), [(False, 1), (True, 0.9)])
def test_an_interior_minimum_can_be_preferred_to_a_lower_edge(interior, found):
    objective = lower_of(bowl([0.9], [[0.01]]), bowl([1.05], [[0.001]], depth=7))
    minimum = lowest_minimum(objective, 1, guide=bowl([0.93], [[0.01]]), interior=interior)
    assert minimum.point.item() == pytest.approx(found)


def test_a_kink_has_not_converged():
    def objective(points):
        return np.maximum(9 * (points[:, 0] - 0.3), 0.3 - points[:, 0])

    minimum = lowest_minimum(objective, 1)
    assert (minimum.point.item(), minimum.status) == (pytest.approx(0.3, abs=1e-3), "not_converged")


@pytest.mark.parametrize("centre", [0.01, 0.03, 0.52, 0.97, 0.99])
def test_one_parameters_limits_stop_at_the_edge(centre):
    space = ParameterSpace(np.zeros(1), np.array([10.0]))
    limits = scalar_limits(bowl([centre], [[1e-4]], 3), space, np.array([centre]), rise=2)
    assert_allclose(limits.ravel(), np.clip([10 * centre - 0.2, 10 * centre + 0.2], 0, 10))


@pytest.mark.parametrize("scale", [1, 0.01])
def test_an_ellipsoid_has_walds_limits_and_tests(scale):
    offset = np.sqrt(scale) * np.array([0.15, -0.1, 0.2])
    best, se = 0.5 + offset, np.sqrt(scale * np.diag(COVARIANCE))
    region = LikelihoodRegion(bowl(best, scale * COVARIANCE, 7), SPACE, best, np.empty((0, 3)))
    assert_allclose(region.limits(2) / 2, [offset - 2 * se, offset + 2 * se], atol=5e-5 * se[0])
    rises = [region.rise_to_zero(column) for column in range(3)]
    assert_allclose(rises, (offset / se) ** 2 / 2, rtol=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_detached_part_of_the_region_counts(sign):
    best, other = 0.5 + sign * np.array([[0.3, 0.1, 0.1], [-0.3, 0.1, 0.1]])
    narrow = 1e-4 * np.eye(3)
    objective = lower_of(bowl(best, narrow), bowl(other, narrow, depth=-1.5))
    region = LikelihoodRegion(objective, SPACE, best, candidates=other[None] + 0.009)
    assert_allclose(sorted(sign * region.limits(2)[:, 0]), [-0.62, 0.64], atol=1e-4)
    assert region.rise_to_zero(0) == pytest.approx(1.5, abs=1e-3)


@pytest.mark.parametrize("side", [0, 1])
def test_a_region_about_a_minimum_on_the_edge_stays_in_the_box(side):
    best = np.array([side, 0.5, 0.5])
    region = LikelihoodRegion(bowl(best, 0.01 * np.eye(3)), SPACE, best, np.empty((0, 3)))
    assert_allclose(region.limits(2), np.clip([2 * best - 1.4, 2 * best - 0.6], -1, 1), atol=1e-5)
    assert region.rise_to_zero(0) == pytest.approx(12.5, rel=1e-4)
    assert region.rise_to_zero(1) == pytest.approx(0, abs=1e-6)

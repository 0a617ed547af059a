"""Minima and level sets from a grid, for curves whose own are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shortseries.models.first_order.grid import Curves, Grid, interpolate, level_set, minimise

GRID = Grid(-1, 2, 0.11)
CENTRES = np.array([-1.5, -1, -0.99, -0.93, 0.123, 0.5, 1.94, 1.99, 2.4])


def curves_of(function, grid=GRID):
    """Curves with a row a node, split so that both their parts matter."""
    shared = np.sin(grid.nodes)
    return Curves(np.exp((function(grid.nodes[:, None]) - shared[:, None]) / 50), 50, shared)


@pytest.mark.parametrize("grid", [GRID, Grid(0.1, 0.15, 1)])
def test_a_smooth_curve_is_interpolated_to_its_ends(grid):
    v = np.linspace(grid.low, grid.high, 50)
    curves = curves_of(lambda v: np.cos(v - CENTRES), grid)
    assert_allclose(
        interpolate(curves, grid, np.tile(v, (9, 1))).T, np.cos(v[:, None] - CENTRES), atol=1e-10
    )


def test_a_minimum_between_nodes_or_at_an_end():
    found = minimise(curves_of(lambda v: np.cosh(2 * (v - CENTRES))), GRID)
    expected = CENTRES.clip(-1, 2)
    assert_allclose(found, [expected, np.cosh(2 * (expected - CENTRES))], atol=1e-7)


def test_a_remainder_moves_the_minimum():
    curves = curves_of(lambda v: (v - 2 * CENTRES) ** 2)
    found = minimise(curves, GRID, remainder=lambda v: v**2)
    expected = CENTRES.clip(-1, 2)
    assert_allclose(found.coordinates, expected, atol=2e-4)
    assert_allclose(found.values, (expected - 2 * CENTRES) ** 2 + expected**2, atol=1e-6)


@pytest.mark.parametrize(("interior", "expected"), [(False, [-1, -1, 2]), (True, [1, -1, 2])])
def test_an_end_gives_way_to_an_interior_minimum_if_there_is_one(interior, expected):
    curves = curves_of(lambda v: np.hstack([(v - 1) ** 2 * (v + 0.5), v, -v]))
    assert_allclose(minimise(curves, GRID, interior=interior).coordinates, expected, atol=1e-9)


@pytest.mark.parametrize("rise", [1e-4, 0.3])
def test_a_level_set_narrower_and_wider_than_a_step(rise):
    half_widths = np.sqrt(rise + (CENTRES.clip(-1, 2) - CENTRES) ** 2)
    expected = np.clip([CENTRES - half_widths, CENTRES + half_widths], -1, 2)
    found = level_set(curves_of(lambda v: (v - CENTRES) ** 2), GRID, rise)
    assert_allclose(found, expected, atol=2e-8)


def test_a_minimum_within_a_step_of_either_end_beats_a_higher_one_inside():
    ends = np.array([-0.98, -0.9, 1.9, 1.98])
    curves = curves_of(lambda v: (v - ends) ** 2 * ((v - 0.5) ** 2 + 0.01))
    assert_allclose(minimise(curves, GRID).coordinates, ends, atol=1e-4)

"""Newton's method on functions whose minima are known, and its starts."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import rosen
from scipy.spatial.distance import cdist
from statsmodels.api import GLS

import shortseries as ss
from shortseries.models.error_models.arma import ARMASpace, Orders
from shortseries.models.kalman import compiled_newton, search, starts
from shortseries.models.kalman.starts import scan_for

HESSIAN = np.array([[4.0, 1, -0.5], [1, 3, 0.7], [-0.5, 0.7, 2]])


def test_the_stencil_gives_a_quadratics_derivatives():
    steps, slope = np.array([0.1, 0.2, 0.3]), np.array([1.0, -2, 3])
    moves = compiled_newton.stencil(3) * steps
    values = 5 + moves @ slope + np.vecdot(moves @ HESSIAN, moves) / 2
    gradient, hessian = np.empty(3), np.empty((3, 3))
    assert compiled_newton._differentiate(values, steps, gradient, hessian)
    assert_allclose([gradient, *hessian], [slope, *HESSIAN])
    for place in range(len(values)):
        spoilt = np.where(np.arange(len(values)) == place, np.inf, values)
        assert not compiled_newton._differentiate(spoilt, steps, gradient, hessian)


def newton_step(x, gradient, hessian, radius):
    trial, work = np.empty(3), np.empty((3, 3, 3))
    x, gradient = np.array([x, gradient], dtype=float)
    found = compiled_newton._newton_step(x, gradient, hessian, np.ones(3), radius, trial, work)
    return trial - x, *found


@pytest.mark.parametrize("hessian", [HESSIAN, HESSIAN - 2.5 * np.eye(3), 1 + np.eye(3)])
@pytest.mark.parametrize("radius", [0.01, 0.5])
def test_a_step_minimises_the_quadratic_along_each_eigenvector(hessian, radius):
    gradient = np.array([0.3, -0.2, 0.1])
    step, gain, is_full = newton_step([0.1, 0, 0], gradient, hessian, radius)
    assert gain == pytest.approx(-step @ gradient - step @ hessian @ step / 2) and gain > 0
    assert is_full == np.allclose(hessian @ step, -gradient)
    assert is_full == (radius == 0.5 and np.linalg.eigvalsh(hessian)[0] > 0)
    assert np.linalg.norm(step) <= np.sqrt(3) * radius + 1e-12


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("outward_slope", "is_held"), [(-0.3, True), (0, True), (0.3, False)])
def test_a_coordinate_stays_on_its_bound_unless_the_way_in_is_downhill(
    side, outward_slope, is_held
):
    gradient = np.array([side * outward_slope, 0.2, -0.1])
    step, *_ = newton_step([side, 0, 0], gradient, HESSIAN, 1.0)
    free = slice(int(is_held), 3)
    assert_allclose(HESSIAN[free, free] @ step[free], -gradient[free])
    assert (step[0] == 0) == is_held


@pytest.mark.parametrize("side", [1, -1])
def test_a_ridge_on_a_bound_is_left_inwards(side):
    step, gain, _ = newton_step([side, 0, 0], [0, 0, 0], np.diag([-2.0, 1, 1]), 0.1)
    assert_allclose([*step, gain], [-0.1 * side, 0, 0, 0.01])


class Counted:
    """An objective for a batch, which counts its calls and its points."""

    def __init__(self, function):
        self.function, self.calls, self.points = function, 0, 0

    def __call__(self, points, series):
        self.calls += 1
        self.points += len(points)
        return self.function(points, series)


def test_a_curved_valley_is_followed_in_a_few_dozen_steps():
    objective, scan = Counted(lambda x, series: rosen(x.T)), scan_for(Orders(2, 0), 50)
    start = search._Starts(np.array([[[-1.2, 1.0]]]), np.ones((1, 1), dtype=bool))
    ends = search._newton(objective, start, np.arange(1), scan, 50)
    assert_allclose(ends.points, [[1, 1]], atol=1e-4)
    assert ends.converged.all() and objective.calls < 35


@pytest.mark.parametrize("orders", [Orders(0, 2), Orders(1, 2), Orders(4, 4)])
def test_each_series_finds_its_own_minimum_or_the_nearest_edge(orders):
    size, scan = sum(orders), scan_for(orders, 20)
    centres = np.random.default_rng(0).uniform(-1.3, 1.3, (6, size))
    objective = Counted(lambda x, series: 10 * np.cosh(x - centres[series]).sum(axis=1))
    found = search.find_maxima(objective, scan, 6, 20)
    assert_allclose(found.coordinates, centres.clip(-scan.limits, scan.limits), atol=1e-6)
    assert (found.on_edge == (np.abs(centres) > scan.limits)).all() and found.converged.all()


def test_the_better_half_is_of_the_searches_that_still_run():
    values = np.array([[5, 1, 4, 2, 3], [5, 1, 4, 2, 3]], dtype=float)
    running = np.array([[1, 1, 1, 1, 1], [1, 0, 1, 1, 1]], dtype=bool)
    assert search._better_half(values, running).tolist() == [[0, 1, 0, 1, 1], [0, 0, 0, 1, 1]]


def test_a_restart_crosses_between_an_ma_edge_and_just_inside_it():
    points = np.array([[1.0, -1.0, 0.9], [1.0, 0.995, 0.8]])
    moved = search._across_edges(points, scan_for(Orders(1, 2), 100), 100)
    assert moved.used.tolist() == [[False, True, True], [False, True, False]]
    assert_allclose(moved.points[moved.used], [[1, -0.93, 0.9], [1, -1, 1], [1, 0.93, 0.8]])


@pytest.mark.parametrize("orders", [Orders(1, 1), Orders(2, 1), Orders(0, 3), Orders(3, 3, 1, 1)])
def test_every_candidate_is_a_valid_model_with_neighbours_in_its_own_family(orders):
    scan = scan_for(orders, 30)
    assert (np.abs(scan.points) <= scan.limits).all()
    assert sum(family.stop - family.start for family, _ in scan.families) == len(scan.points)
    for family, quota in scan.families:
        assert 0 < quota <= family.stop - family.start
        assert set(scan.neighbours[family].ravel()) <= set(range(family.start, family.stop))


@pytest.mark.parametrize(("p", "q"), [(1, 2), (2, 2), (3, 3)])
@pytest.mark.parametrize("frequency", [0.1, 1.3, 3.0])
def test_some_candidate_cuts_a_notch_at_every_frequency(p, q, frequency):
    scan, space = scan_for(Orders(p, q), 30), ARMASpace(np.empty(0), np.empty(0), Orders(p, q))
    theta = space.from_partials(np.where(scan.is_ar, np.tanh(scan.points), scan.points))
    powers = np.exp(1j * frequency * np.arange(1, 4))
    ar, ma = np.abs(1 - theta[:, :p] @ powers[:p]), np.abs(1 + theta[:, p:] @ powers[:q])
    is_notch = ma < 0.06 * np.sin(frequency)
    assert is_notch.any()
    assert p < 2 or (ar[is_notch] < 0.15 * np.sin(frequency)).any()


HARD = pd.read_csv(Path(__file__).with_name("hard_maxima.csv"))


@pytest.mark.parametrize(("p", "q"), list(HARD.groupby(["p", "q"]).groups))
def test_maxima_that_a_thinner_search_would_miss(p, q):
    """Each stored θ is only a witness: its likelihood is computed here, with dense matrices."""
    cases, errors = HARD.query("p == @p and q == @q"), ss.ARMA(p, q)
    y = np.array([np.random.default_rng(seed).normal(size=30) for seed in cases["seed"]])
    witnesses = [
        GLS(series, np.ones(30), errors.matrix(np.array(theta.split(), dtype=float), 30)).fit().llf
        for series, theta in zip(y, cases["theta"], strict=True)
    ]
    is_reached = ss.fit_regression(y, errors=errors).llf > np.array(witnesses) - 1e-4
    ar_terms = [np.array(theta.split(), dtype=float)[:p] for theta in cases["theta"]]
    is_near_unit_root = np.array([any(abs(np.roots([1, *-ar])) > 0.999) for ar in ar_terms])
    assert is_reached[~is_near_unit_root].all()
    if not is_reached.all():
        pytest.xfail("beside an AR unit root, rounding decides how close the search gets")


def test_jacobis_rotations_give_the_eigenvectors_in_a_few_sweeps():
    original = np.random.default_rng(0).normal(size=(6, 6))
    original += original.T
    matrix, vectors = original.copy(), np.empty((6, 6))
    compiled_newton._diagonalise(matrix, vectors)
    assert_allclose(np.sort(np.diag(matrix)), np.linalg.eigvalsh(original))
    assert_allclose(original @ vectors, vectors * np.diag(matrix), atol=1e-6)


def advanced(fall, rival=(np.inf, 9.0), radius=0.25, moved=0.25, slope=1.0):
    """A search that expected to gain 1, after its trial. A rival has a value and a point."""
    searches = compiled_newton.Searches(
        points=np.array([[rival[1]], [0.0]]),
        values=np.array([rival[0], 5.0]),
        gradients=np.full((2, 1), slope),
        hessians=np.full((2, 1, 1), 10.0),
        trials=np.full((2, 1), moved),
        gains=np.ones(2),
        radii=np.full(2, radius),
        running=np.array([False, True]),
    )
    values = 5 - fall + np.array([[0, 0.1 * slope + 0.05, -0.1 * slope + 0.05]])
    steps, limits, work = np.full((1, 1), 0.1), np.full(1, 9.0), np.empty((3, 1, 1))
    compiled_newton.advance(searches, 2, np.array([1]), values, steps, limits, work)
    return compiled_newton.Searches(*(field[1].item() for field in searches))


@pytest.mark.parametrize(
    ("fall", "moved", "radius", "point"),
    [
        (0.7, 0.25, 0.5, 0.25),
        (0.7, 0.1, 0.25, 0.1),
        (0.7, 0.8, 1, 0.8),
        (0.5, 0.25, 0.25, 0.25),
        (0.1, 0.25, 0.125, 0.25),
        (0, 0.2, 0.05, 0),
    ],
)
def test_the_trust_region_follows_how_well_the_gain_was_foreseen(fall, moved, radius, point):
    found = advanced(fall, moved=moved)
    assert (found.radii, found.points, found.running) == (radius, point, True)
    assert found.trials == pytest.approx(point - min(0.1, radius))


@pytest.mark.parametrize(
    ("rival", "running"),
    [((3.9, 0.26), False), ((4.1, 0.26), True), ((3.21, 0.28), True), ((3.19, 0.28), False)],
)
def test_a_search_ends_beside_a_better_one_or_too_far_behind_it(rival, running):
    """It stands at 4 and expects to gain 0.05, so at best it would reach 4 - 0.5 - 0.3."""
    assert advanced(1, rival).running == running


def test_a_search_that_expects_nothing_takes_its_last_step_and_ends():
    found = advanced(1, slope=1e-4)
    assert (found.running, found.gains, found.points) == (False, 0, pytest.approx(0.25 - 1e-5))
    assert not advanced(-1, radius=1e-8).running


@pytest.mark.parametrize("orders", [Orders(2, 2), Orders(3, 2), Orders(3, 3)])
def test_the_candidates_are_the_same_for_a_series_with_alternating_signs(orders):
    """That mirrors the spectrum, and so changes the sign of each term at an odd lag."""
    signs = (-1) ** np.r_[1 : orders.ar + 1, 1 : orders.ma + 1]
    points = np.vstack([family.points for family in starts._cancelling(orders, 20)])
    assert cdist(points, points * signs).min(axis=1).max() < 1e-4
    for pattern in starts._root_patterns(orders.ar, orders.ma):
        assert 0 <= min(pattern[:2]) <= max(pattern[:2]) <= 1
        assert all(0.5 < abs(root) <= 1 for root in pattern.ar_real + pattern.ma_real)


def test_a_grid_is_in_order_and_its_neighbours_are_a_step_away_along_any_edge():
    scan = scan_for(Orders(1, 1), 30)
    grid, _ = scan.families[0]
    assert (np.diff(scan.points[grid].reshape(11, 11, 2), axis=0)[..., 0] > 0).all()
    assert (np.diff(scan.points[grid].reshape(11, 11, 2), axis=1)[..., 1] > 0).all()
    assert [set(scan.neighbours[cell]) for cell in (60, 55, 10, 5)] == [
        {49, 59, 61, 71},
        {44, 55, 66},
        {10, 21},
        {4, 5, 6, 16},
    ]


def test_only_a_familys_best_local_minima_start_a_search():
    scan = scan_for(Orders(0, 1), 10)

    def starts_for(*values):
        found = search._scan_starts(
            lambda x, series: np.array(values, dtype=float), scan, np.arange(1), 10
        )
        return found.points[found.used].ravel().tolist()

    # Both edges count as local minima, unless they are more than 10 + n/10 above the best.
    assert starts_for(11, 5, 4, 2, 3, 4, 0, 1, 2, 3, 11.1) == [0.35, -0.65, -1]


def test_differences_shrink_only_beside_an_ma_edge_of_a_long_series():
    points, scan = np.array([[0.999, 0.999], [-1, -1], [0.5, -0.5]]), scan_for(Orders(1, 1), 20)
    long = search._difference_steps(points, scan, 50_000)
    assert_allclose(long, [[1e-4, 1e-5], [1e-4, 1e-6], [1e-4, 1e-4]])
    assert_allclose(search._difference_steps(points, scan, 100), 1e-4)


@pytest.mark.parametrize(
    ("orders", "count"),
    [(Orders(1, 1), 0), (Orders(1, 2), 10), (Orders(7, 7), 32), (Orders(7, 8), 0)],
)
def test_three_to_fourteen_parameters_are_also_restarted_rescaled_and_far_along_each_axis(
    orders, count
):
    size, scan = sum(orders), scan_for(orders, 30)
    found = search._restarts(np.full((1, size), 0.1), scan, 30)
    points = found.points[found.used]
    assert len(points) == count and (points[:4] > 0).all()
    if count:
        far = np.diagonal(points[4:].reshape(2, size, size), axis1=1, axis2=2)
        assert_allclose(far, np.outer([-1, 1], np.where(scan.is_ar, 3, 1)))

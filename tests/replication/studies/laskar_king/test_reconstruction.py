"""The reconstruction of Laskar and King's tables, against its description written out in full."""

from dataclasses import replace

import numpy as np
import pytest

import shortseries as ss
from shortseries.montecarlo.processes import ma1
from shortseries.replication.studies.laskar_king import simulation
from shortseries.replication.studies.laskar_king.compiled_sums import traces
from shortseries.replication.studies.laskar_king.design import ESTIMATORS
from shortseries.replication.studies.laskar_king.reconstruction import Criteria, newton_search

N = 30
TREND = np.arange(1.0, N + 1)[:, None]


def dense_aml2(y, theta, wall):
    """Eq. 14, with the wall added to D."""
    x, beside = np.column_stack([np.ones(N), TREND]), np.eye(N, k=1) + np.eye(N, k=-1)
    omega = (1 + theta**2) * np.eye(N) + theta * beside
    inverse = np.linalg.inv(omega)
    normal = x.T @ inverse @ x
    u = y - x @ np.linalg.solve(normal, x.T @ inverse @ y)
    w = inverse @ (2 * theta * np.eye(N) + beside)
    d = (np.trace(w @ w) - np.trace(w) ** 2 / N) / 2 + wall * np.trace(w) ** 4
    logs = np.linalg.slogdet(omega)[1] + np.linalg.slogdet(normal)[1] + np.log(d)
    return ((N - 2) * np.log(u @ inverse @ u) + logs) / 2


def search_by_differences(f):
    theta, h = 0.1, 0.00005
    for _ in range(50):
        below, here, above = f(theta - h), f(theta), f(theta + h)
        slope, curvature = (above - below) / (2 * h), (above - 2 * here + below) / h**2
        move = np.clip(theta - slope / max(abs(curvature), 1e-6), -0.9999, 0.9999) - theta
        for _ in range(30):
            if f(theta + move) < here or abs(move) < 1e-6:
                break
            move /= 2
        theta += move
        if abs(move) < 0.001:
            break
    return theta


@pytest.mark.parametrize("wall", [0.0, 1.7])
def test_the_search_equals_one_by_central_differences_of_dense_matrices(wall):
    y = ma1(np.random.default_rng(0), 40, N, 0.4)
    found, unfinished = newton_search(replace(Criteria.of(y, TREND), method="amml2", wall=wall))
    expected = [search_by_differences(lambda t, own=own: dense_aml2(own, t, wall)) for own in y]
    np.testing.assert_allclose(found, expected, atol=2e-5)
    assert not unfinished.any()
    assert (abs(found) > 0.999).any() == (wall == 0)


@pytest.mark.parametrize("method", ESTIMATORS.values())
def test_each_criterion_is_the_librarys_and_has_its_derivatives(method):
    y, thetas = ma1(np.random.default_rng(1), 1, N, -0.4), np.linspace(-0.95, 0.95, 9)
    criteria = replace(Criteria.of(y, TREND), method=method)
    library = np.ravel(ss.fit_regression(y, trend="ct", method=method).criterion(thetas))
    here, slope, curvature = criteria.at(thetas, first := np.zeros(9, dtype=int))
    np.testing.assert_allclose(np.diff(here), np.diff(library), atol=1e-8)
    h = 1e-4
    below, above = (criteria.at(thetas + step, first).value for step in (-h, h))
    np.testing.assert_allclose(slope, (above - below) / (2 * h), rtol=1e-4, atol=1e-4)
    np.testing.assert_allclose(curvature, (above - 2 * here + below) / h**2, rtol=1e-3, atol=1e-2)


def test_the_determinant_of_a_long_series_does_not_overflow():
    n, thetas = 5000, np.array([-0.9999, 0.5, 0.9999])
    log_det = traces(thetas, 2 * np.cos(np.arange(1, n + 1) * np.pi / (n + 1)))[0, 0]
    closed_form = np.log((1 - thetas ** (2 * n + 2)) / (1 - thetas**2))
    np.testing.assert_allclose(log_det, closed_form, atol=1e-6)


@pytest.mark.parametrize(("design", "n"), [("X3", 15), ("X4", 60), ("X1", 30)])
def test_the_large_run_has_the_estimates_that_the_tables_would_have(design, n):
    shocks = simulation.draw_shocks(np.random.default_rng(0), 2500, longest=60)
    large = simulation.estimate_large(
        shocks, key={"design": design, "n": n, "theta": -0.4}, real=None
    )
    y = shocks[:, 1 : n + 1] - 0.4 * shocks[:, :n]
    tables = simulation.estimate(y, design=design, real=None)
    assert len(tables) == 4 * len(ESTIMATORS)
    for name, values in tables.items():
        np.testing.assert_allclose(large[name], values, atol=1e-7)

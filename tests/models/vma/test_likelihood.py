"""Vector MA fits against the paper's equations and dense matrices."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from shortseries import fit_vma
from shortseries.models.vma import maximisation as exact


@pytest.fixture
def z():
    a = np.random.default_rng(0).normal(size=(81, 2))
    return a[1:] + a[:-1] @ np.array([[0.5, 0.2], [-0.1, 0.3]]).T


def dense_llf(z, theta, sigma):
    n, seen = len(z), ~np.isnan(z.ravel())
    below = np.kron(np.eye(n, k=-1), theta @ sigma)
    omega = np.kron(np.eye(n), sigma + theta @ sigma @ theta.T) + below + below.T
    omega, u = omega[np.ix_(seen, seen)], z.ravel()[seen]
    return -(np.linalg.slogdet(2 * np.pi * omega)[1] + u @ np.linalg.solve(omega, u)) / 2


@pytest.mark.parametrize("gaps", [[], [5, 40, 41]])
def test_eml_maximises_the_dense_likelihood(z, gaps):
    z[gaps, 0] = np.nan
    fit = fit_vma(z, trend="n")
    assert_allclose(fit.llf, dense_llf(z, fit.ma[0], fit.sigma))
    for step in 1e-3 * np.vstack([np.eye(4), -np.eye(4)]):
        assert dense_llf(z, fit.ma[0] + step.reshape(2, 2), fit.sigma) < fit.llf


def test_stopping_at_a_known_maximum_loses_no_maximum(monkeypatch):
    a = np.random.default_rng(1).normal(size=(40, 31, 2))
    z = a[:, 1:] + a[:, :-1] @ np.array([[0.9, 0.3], [0, -0.8]]).T
    quick = fit_vma(z)
    monkeypatch.setattr(exact, "_NEARLY_KNOWN", 0)
    thorough = fit_vma(z)
    assert {"ok", "boundary"} <= set(thorough.status)
    assert quick.status.equals(thorough.status)
    assert_allclose(quick.ma, thorough.ma, atol=1e-6)


@pytest.mark.parametrize("method", ["hr", "dr"])
def test_hr_and_dr_are_equations_12_and_14(z, method):
    past = np.hstack([z[4 - lag : -lag] for lag in range(1, 5)])
    u = z[4:] - past @ np.linalg.lstsq(past, z[4:])[0]
    target = z[5:] - u[1:] * (method == "dr")
    fit = fit_vma(z, trend="n", method=method, var_order=4)
    assert_allclose(fit.ma[0], np.linalg.lstsq(u[:-1], target)[0].T)


@pytest.mark.parametrize("method", ["eml", "ghr", "dr", "hr"])
def test_batch_ignores_units_and_survives_a_bad_sample(z, method):
    batch = fit_vma(np.stack([1e-8 * z, 1e12 * z, z + 1e8, np.ones_like(z)]), method=method)
    assert_allclose(batch.ma[:3], [fit_vma(z, method=method).ma] * 3, atol=1e-5)
    assert batch.status.iloc[3] == "degenerate"
    assert np.isnan(batch.ma[3]).all()

import numpy as np
import pytest
from statsmodels.api import OLS
from statsmodels.tsa.api import VAR

import shortseries as ss
from shortseries.models.vma.linear import default_var_order
from shortseries.models.vma.polynomials import (
    autocovariances,
    inverse_roots,
    largest_root,
    reflect,
    with_identity,
)


@pytest.mark.parametrize("q", [1, 2])
def test_ghr_is_equations_21_to_38_with_dense_matrices(q):
    n, k, lags = 60, 2, 4
    a = np.random.default_rng(q).normal(size=(n + 1, k))
    z = a[1:] + a[:-1] @ [[0.5, 0.1], [-0.3, 0.2]]
    past = np.array([np.concatenate(z[t - lags : t][::-1]) for t in range(lags, n)])
    pi = np.linalg.lstsq(past, z[lags:])[0].T
    u = z[lags:] - past @ pi.T
    x = np.array([np.concatenate(u[t - q : t][::-1]) for t in range(q, len(u))])
    y = z[lags + q :]
    start = np.linalg.lstsq(x, y)[0].T

    def banded(row, count):
        """``count`` block rows, each the last moved one block to the right."""
        return np.vstack(
            [np.pad(row, ((0, 0), (k * i, k * (count - 1 - i)))) for i in range(count)]
        )

    error = pi @ banded(np.hstack([np.eye(k), start]), lags) - np.pad(
        start, ((0, 0), (0, k * lags))
    )
    psi = np.hstack([np.eye(k), np.zeros((k, k)), start @ banded(error, q)])
    # Time runs backwards here, so that each row looks to the right for its past.
    shocks, design = banded(psi, len(y)), np.kron(x[::-1], np.eye(k))
    inverse = np.linalg.inv(shocks @ np.kron(np.eye(shocks.shape[1] // k), u.T @ u / n) @ shocks.T)
    covariance = np.linalg.inv(design.T @ inverse @ design)
    estimate = covariance @ design.T @ inverse @ y[::-1].ravel()

    fit = ss.fit_vma(z, q, trend="n", method="ghr", var_order=lags)
    np.testing.assert_allclose(np.hstack(fit.ma).T.ravel(), estimate, atol=1e-10)
    np.testing.assert_allclose(np.hstack(fit.ma_bse).T.ravel(), np.sqrt(np.diag(covariance)))


def test_reflection_keeps_the_autocovariances():
    ma, sigma = np.random.default_rng(0).normal(size=(2, 3, 3)), np.eye(3) + 0.3
    inside, other = reflect(ma, sigma)
    assert largest_root(inside) < 1 < largest_root(ma)
    np.testing.assert_allclose(
        autocovariances(with_identity(inside), other), autocovariances(with_identity(ma), sigma)
    )


Z = np.random.default_rng(0).normal(size=(121, 2)) @ [[1, 0.5], [0, 2]]
Z = Z[1:] + Z[:-1] @ [[0.5, 0.1], [-0.3, 0.2]]


def test_hr_is_least_squares_on_the_vars_residuals_and_dr_takes_the_vars_sigma():
    u = VAR(Z).fit(5, trend="n").resid
    fits = [OLS(y, np.c_[u[1:-1], u[:-2]]).fit() for y in Z[7:].T]
    hr, dr = (ss.fit_vma(Z, 2, trend="n", method=m, var_order=5) for m in ("hr", "dr"))
    np.testing.assert_allclose(np.hstack(hr.ma), [fit.params for fit in fits])
    np.testing.assert_allclose(np.hstack(hr.ma_bse), [fit.bse for fit in fits])
    np.testing.assert_allclose(dr.sigma, u.T @ u / 120)


def test_equation_39_gives_the_noise_its_observed_covariance():
    var = VAR(Z).fit(1, trend="n")
    theta = np.linalg.lstsq(var.resid[:-1], Z[2:])[0].T
    noise, (pi,) = Z[2:] - var.resid[:-1] @ theta.T, var.coefs
    sigma = ss.fit_vma(Z, trend="n", method="ghr", var_order=1, ghr_sigma="noise").sigma
    implied = sum(w @ sigma @ w.T for w in (np.eye(2), theta @ (pi - theta), theta @ pi @ theta))
    np.testing.assert_allclose(implied, noise.T @ noise / 118)


@pytest.mark.parametrize(
    ("n", "k", "order", "lags"),
    [(120, 2, 1, 11), (42, 3, 1, 6), (41, 3, 1, 5), (30, 2, 7, 7), (9000, 1, 1, 40)],
)
def test_the_default_order_of_the_var(n, k, order, lags):
    assert default_var_order(n, k, order) == lags


def test_the_roots_are_those_of_the_determinant():
    ma = np.random.default_rng(0).normal(size=(2, 3, 3))
    roots = inverse_roots(ma)
    determinants = [np.linalg.det(np.eye(3) * root**2 + ma[0] * root + ma[1]) for root in roots]
    assert len(set(roots.round(6))) == 6
    np.testing.assert_allclose(determinants, 0, atol=1e-10)

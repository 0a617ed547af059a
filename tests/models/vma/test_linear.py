import numpy as np
import pytest

import shortseries as ss
from shortseries.models.vma.polynomials import (
    autocovariances,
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

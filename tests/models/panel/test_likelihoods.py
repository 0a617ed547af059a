"""Panel fits against the paper's equations, dense matrices and nlme."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shortseries import cox_solomon_test, fit_ar1_panel


@pytest.fixture
def x():
    return np.random.default_rng(0).normal(size=(30, 5)).cumsum(axis=1) + 4


def dense_llf(x, mu, phi, sigma2):
    total = 0
    for row in x:
        t = np.flatnonzero(~np.isnan(row))
        omega, u = sigma2 * phi ** abs(t[:, None] - t) / (1 - phi**2), row[t] - mu
        total -= (np.linalg.slogdet(2 * np.pi * omega)[1] + u @ np.linalg.solve(omega, u)) / 2
    return total


def test_exact_fit_maximises_the_dense_likelihood_across_gaps(x):
    x[::3, 2] = x[::4, 4] = np.nan
    fit = fit_ar1_panel(x)
    best = fit.params.to_numpy()
    assert_allclose(fit.llf, dense_llf(x, *best))
    for step in 1e-3 * np.vstack([np.eye(3), -np.eye(3)]):
        assert dense_llf(x, *(best + step)) < fit.llf


def test_conditional_fit_is_least_squares_on_adjacent_pairs(x):
    phi, intercept = np.polyfit(x[:, :-1].ravel(), x[:, 1:].ravel(), 1)
    sigma2 = np.mean((x[:, 1:] - intercept - phi * x[:, :-1]) ** 2)
    fit = fit_ar1_panel(x[None], method="conditional")
    assert_allclose(fit.params.iloc[0], [intercept / (1 - phi), phi, sigma2])


def test_cox_solomon_statistic_is_equation_3_1(x):
    u = x - x.mean(axis=1, keepdims=True)
    assert_allclose(cox_solomon_test(x).statistic, (u[:, 1:] * u[:, :-1]).sum() / (u**2).sum())


@pytest.mark.parametrize(("scale", "offset"), [(1e-8, 0), (1e12, 0), (1, 1e8)])
def test_phi_ignores_scale_and_offset(x, scale, offset):
    moved = fit_ar1_panel(scale * x + offset)
    assert_allclose(moved.params["phi"], fit_ar1_panel(x).params["phi"], atol=1e-6)


@pytest.mark.parametrize(
    ("exog", "params", "llf"),
    [
        (None, [24.08283, 0.680412], -247.07838),
        ({"age": [8, 10, 12, 14]}, [16.90730, 0.652451, 0.691085], -227.11127),
    ],
)
def test_orthodont_matches_nlme(shared_data, exog, params, llf):
    long = pd.read_csv(shared_data / "orthodont.csv")
    fit = fit_ar1_panel(long.pivot(index="subject", columns="age", values="distance"), exog=exog)
    assert_allclose([*fit.params.iloc[:-1], fit.llf], [*params, llf], atol=5e-5)

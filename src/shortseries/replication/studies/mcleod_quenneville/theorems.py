"""Theorems 4 and 5, tried on the MA(1). Each function gives what should be zero."""

import numpy as np

import shortseries as ss
from shortseries.arrays import Array
from shortseries.montecarlo.processes import ma1

_NODES = 200
_SAMPLES = 5
_LENGTH = 50


def _samples() -> Array:
    return ma1(np.random.default_rng(0), _SAMPLES, _LENGTH, -0.8)


def _mele(z: Array) -> Array:
    return np.asarray(ss.fit_regression(z, trend="n", method="mele").params["ma.L1"])


def distances_from_minimum() -> Array:
    """Theorem 4: the MELE less the t that minimises δ(t) = ∫ (t − θ)² L(θ) dθ, for MA(1) samples.

    The likelihood is written out with dense matrices. δ is a parabola, so three points give its
    minimum.
    """
    z = _samples()
    beside = np.eye(_LENGTH, k=1) + np.eye(_LENGTH, k=-1)
    thetas, weights = np.polynomial.legendre.leggauss(_NODES)
    omegas = np.array([(1 + theta**2) * np.eye(_LENGTH) + theta * beside for theta in thetas])
    squares = np.einsum("ri,tir->rt", z, np.linalg.solve(omegas, z.T))
    likelihood = (squares / _LENGTH) ** (-_LENGTH / 2) / np.sqrt(np.linalg.det(omegas))
    left, middle, right = (likelihood @ (weights * (t - thetas) ** 2) for t in (-1, 0, 1))
    return _mele(z) - (left - right) / (2 * (left - 2 * middle + right))


def changes_under_same_statistic() -> Array:
    """Theorem 5: the change in the MELE between two series with the same sufficient statistic.

    For an MA(1) that is the squares of the series' sine transform, so any of its signs may change.
    """
    z = _samples()
    steps = np.arange(1, _LENGTH + 1)
    sines = np.sqrt(2 / (_LENGTH + 1)) * np.sin(np.outer(steps, steps) * np.pi / (_LENGTH + 1))
    signs = np.random.default_rng(1).choice([-1, 1], z.shape)
    return _mele(z) - _mele((signs * (z @ sines)) @ sines)

"""The mean and variance of future disturbances, given the observed ones, for σ² = 1."""

import numpy as np

from shortseries.arrays import Array
from shortseries.estimators.errors import InputError
from shortseries.estimators.regression.problem import Problem

_DENSE_STEPS = 10_000


def _moving_average(u: Array, theta: float, h: int) -> tuple[Array, Array]:
    """The innovations algorithm. A gap leaves nothing known of the next value."""
    mean, variance = np.zeros(h), np.full(h, 1 + theta**2)
    ahead, spread = 0.0, 1 + theta**2
    for value in u[max(np.flatnonzero(np.isnan(u)), default=-1) + 1 :].tolist():
        ahead, spread = theta * (value - ahead) / spread, 1 + theta**2 - theta**2 / spread
    mean[0], variance[0] = ahead, spread
    return mean, variance


def predict(problem: Problem, u: Array, theta: Array, h: int) -> tuple[Array, Array]:
    n, seen = len(u), np.flatnonzero(~np.isnan(u))
    if problem.structure == "ma1":
        return _moving_average(u, float(theta[0]), h)
    if problem.structure == "ar1":
        decay = theta[0] ** (np.arange(n, n + h) - seen[-1])
        return decay * u[seen[-1]], (1 - decay**2) / (1 - theta[0] ** 2)
    if h > _DENSE_STEPS:
        raise InputError(f"with these errors a forecast is limited to {_DENSE_STEPS:,} steps")
    omega = np.asarray(problem.covariance.matrix(theta, n + h))
    gain = np.linalg.solve(omega[np.ix_(seen, seen)], omega[seen, n:])
    return u[seen] @ gain, np.diag(omega)[n:] - (gain * omega[seen, n:]).sum(axis=0)

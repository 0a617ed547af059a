"""Satterthwaite's degrees of freedom, from the expected information of the marginal likelihood."""

from collections.abc import Iterator

import numpy as np

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.models.gls.solution import Generalised
from shortseries.models.inference.distributions import Student
from shortseries.models.inference.targets import Target

MOST_OBSERVATIONS = 2000
_FEWEST_DEGREES, _SERIES_AT_ONCE = 2.0, 2000
# In the unit box of the parameters. On its very edge θ can be confounded with σ².
_INSIDE, _STEP = 5e-4, 1e-6
_LOGIT_STEP = 0.2


def _information(solution: Generalised, point: Array) -> Array:
    """On the error parameters, once σ² is allowed for: ½[tr(PΩᵢPΩⱼ) - tr(PΩᵢ) tr(PΩⱼ)/m]."""
    omega, basis = solution.matrices(point)
    precision = np.linalg.inv(omega)
    weighted = precision @ basis
    projection = precision - weighted @ np.linalg.solve(basis.T @ weighted, weighted.T)
    slopes = [
        projection @ (solution.matrices(point + step)[0] - solution.matrices(point - step)[0])
        for step in _STEP * np.eye(len(point))
    ]
    traces = np.array([np.trace(slope) for slope in slopes])
    products = np.array([[np.sum(a * b.T) for a in slopes] for b in slopes])
    return (products - np.outer(traces, traces) / np.subtract(*basis.shape)) / (8 * _STEP**2)


def _informations(solution: Generalised, points: Array) -> Array:
    """One parameter's is interpolated, so that a batch needs few dense matrices."""
    if points.shape[1] != 1:
        return np.array([_information(solution, point) for point in points])
    position = np.log(points[:, 0] / (1 - points[:, 0])) / _LOGIT_STEP
    knots = np.floor(position)[:, None] + np.arange(-1, 3)
    needed, where = np.unique(knots, return_inverse=True)
    at = 1 / (1 + np.exp(-_LOGIT_STEP * needed))
    logs = np.log([max(_information(solution, np.array([p]))[0, 0], 1e-300) for p in at])
    powers = np.vander(position - knots[:, 1], 4, increasing=True)
    lagrange = powers @ np.linalg.inv(np.vander(np.arange(-1.0, 3), increasing=True))
    return np.exp(np.vecdot(lagrange, logs[where.reshape(knots.shape)]))[:, None, None]


def _freedom(solution: Generalised, target: Target, rows: slice, residual: int) -> Array:
    """2/ν is the variance of the log of the estimated variance, by the delta method."""
    points = solution.points[rows].clip(_INSIDE, 1 - _INSIDE)
    steps = _STEP * np.eye(size := points.shape[1])
    theta = solution.theta_at(points[:, None] + np.vstack([steps, -steps]))
    given = solution.given(rows, theta)
    logs = np.log(target(rows, theta).factor(given)) - given.log_determinants[..., None] / residual
    slopes = (logs[:, :size] - logs[:, size:]) / (2 * _STEP)
    spread = np.linalg.pinv(_informations(solution, points), hermitian=True) @ slopes
    return np.maximum(2 / (2 / residual + (slopes * spread).sum(axis=1)), _FEWEST_DEGREES)


def satterthwaite(solution: Generalised, target: Target) -> Iterator[tuple[slice, Student]]:
    if solution.n > MOST_OBSERVATIONS:
        raise InputError(
            f"satterthwaite needs dense matrices, and is limited to {MOST_OBSERVATIONS} "
            f"observations, not {solution.n}; averaged inference has no such limit"
        )
    residual = solution.n - solution.beta.shape[1]
    for start in range(0, len(solution.theta), _SERIES_AT_ONCE):
        rows = slice(start, start + _SERIES_AT_ONCE)
        theta = solution.theta[rows, None]
        given, linear = solution.given(rows, theta), target(rows, theta)
        scale = np.sqrt(given.squares / residual * linear.factor(given)[:, 0])
        freedom = _freedom(solution, target, rows, residual) if theta.size else residual
        yield rows, Student(linear.location(given.beta)[:, 0], scale, freedom)

"""Satterthwaite's degrees of freedom, from the expected information of the marginal likelihood."""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.models.gls.solution import GLSSolution
from shortseries.models.inference.distributions import Student
from shortseries.models.inference.targets import Target

_MOST_OBSERVATIONS = 2000
_FEWEST_DF = 2.0
_SERIES_AT_ONCE = 2000
# An estimate is moved this far inside the unit box, on whose edge θ can be confounded with σ².
_INSIDE = 5e-4
_DIFFERENCE_STEP = 1e-6
_KNOT_SPACING = 0.2
# A solution's intervals, p-values and forecasts all need the same information.
_AT_KNOTS: WeakKeyDictionary[GLSSolution, dict[float, float]] = WeakKeyDictionary()


def _information_at(solution: GLSSolution, point: Array) -> Array:
    """Return the information on θ once σ² is allowed for: ½[tr(PΩᵢPΩⱼ) - tr(PΩᵢ) tr(PΩⱼ)/m].

    Here P = Ω⁻¹ - Ω⁻¹X(X′Ω⁻¹X)⁻¹X′Ω⁻¹, Ωᵢ is a derivative of Ω, and m = n - k.
    """
    omega, basis = solution.matrices(point)
    n, k = basis.shape
    precision = np.linalg.inv(omega)
    weighted = precision @ basis
    projection = precision - weighted @ np.linalg.solve(basis.T @ weighted, weighted.T)
    differences = []
    for step in _DIFFERENCE_STEP * np.eye(len(point)):
        above, _ = solution.matrices(point + step)
        below, _ = solution.matrices(point - step)
        differences.append(projection @ (above - below))
    traces = np.array([np.trace(difference) for difference in differences])
    products = np.array([[np.sum(a * b.T) for a in differences] for b in differences])
    # Each difference is 2 steps times its derivative.
    return (products - np.outer(traces, traces) / (n - k)) / (8 * _DIFFERENCE_STEP**2)


def _information(solution: GLSSolution, points: Array) -> Array:
    """Return the information at each point, as (points, p, p).

    With one parameter, its log is interpolated by a cubic in the logit of the point, so that a
    batch needs few dense matrices.
    """
    if points.shape[1] != 1:
        return np.array([_information_at(solution, point) for point in points])
    position = np.log(points[:, 0] / (1 - points[:, 0])) / _KNOT_SPACING
    knots = np.floor(position)[:, None] + np.arange(-1, 3)
    distinct, which = np.unique(knots, return_inverse=True)
    known = _AT_KNOTS.setdefault(solution, {})
    at_knots = []
    for knot in distinct.tolist():
        if knot not in known:
            point = 1 / (1 + np.exp([-_KNOT_SPACING * knot]))
            known[knot] = max(_information_at(solution, point).item(), 1e-300)
        at_knots.append(known[knot])
    powers = np.vander(position - knots[:, 1], 4, increasing=True)
    lagrange = powers @ np.linalg.inv(np.vander(np.arange(-1.0, 3), increasing=True))
    log_information = np.vecdot(lagrange, np.log(at_knots)[which.reshape(knots.shape)])
    return np.exp(log_information)[:, None, None]


def _degrees_of_freedom(
    solution: GLSSolution, target: Target, rows: slice, residual_df: int
) -> Array:
    """Return ν, where 2/ν is the variance of the log of the estimated variance (delta method)."""
    points = solution.points[rows].clip(_INSIDE, 1 - _INSIDE)
    p = points.shape[1]
    steps = _DIFFERENCE_STEP * np.eye(p)
    theta = solution.theta_at(points[:, None] + np.vstack([steps, -steps]))
    gls = solution.gls_at(rows, theta)
    # The second term is how σ² moves with θ, along the ridge of the expected likelihood.
    log_variance = np.log(target(rows, theta).unit_variance(gls))
    log_variance = log_variance - gls.log_determinants[..., None] / residual_df
    gradient = (log_variance[:, :p] - log_variance[:, p:]) / (2 * _DIFFERENCE_STEP)
    covariance = np.linalg.pinv(_information(solution, points), hermitian=True)
    due_to_theta = (gradient * (covariance @ gradient)).sum(axis=1)
    return np.maximum(2 / (2 / residual_df + due_to_theta), _FEWEST_DF)


def satterthwaite(solution: GLSSolution, target: Target) -> Iterator[tuple[slice, Student]]:
    """Yield blocks of rows, each with Student's t for the target at the estimate of θ."""
    if solution.n > _MOST_OBSERVATIONS:
        raise InputError(
            f"satterthwaite needs dense matrices, and is limited to {_MOST_OBSERVATIONS} "
            f"observations, not {solution.n}; averaged inference has no such limit"
        )
    residual_df = solution.n - solution.beta.shape[1]
    for start in range(0, len(solution.theta), _SERIES_AT_ONCE):
        rows = slice(start, start + _SERIES_AT_ONCE)
        theta = solution.theta[rows, None]
        gls = solution.gls_at(rows, theta)
        form = target(rows, theta)
        scale = np.sqrt(gls.squares / residual_df * form.unit_variance(gls)[:, 0])
        df = _degrees_of_freedom(solution, target, rows, residual_df) if theta.size else residual_df
        yield rows, Student(form.location(gls.beta)[:, 0], scale, df)

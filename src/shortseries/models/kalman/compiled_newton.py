"""One step of Newton's method in a trust region, for many searches over a box."""

from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices, Mask
from shortseries.models.compiling import compiled

_LARGEST_RADIUS = 1.0
_SMALLEST_RADIUS = 1e-8
# A search has converged once it expects to gain less than this.
_TOLERANCE = 1e-8
# A search is dropped when it comes this near a better one of the same series.
_SAME_PLACE = 0.02
# It is also dropped if a multiple of its expected gain, and a margin, would leave it behind.
_OPTIMISM = 10.0
_MARGIN = 0.3
_MOST_SWEEPS = 12


class Searches(NamedTuple):
    """The state of many searches, with one row each. The arrays are changed in place.

    Attributes:
        points: The best point so far, with its ``values``, ``gradients`` and ``hessians``.
        trials: The point to try next, from which the search expects ``gains``.
        radii: The radius of the trust region.
        running: Whether the search goes on.
    """

    points: Array
    values: Array
    gradients: Array
    hessians: Array
    trials: Array
    gains: Array
    radii: Array
    running: Mask


def stencil(size: int) -> Array:
    """Return the moves for finite differences: none, up each axis, down each, and up each pair."""
    axes = np.eye(size)
    corners = (axes[i] + axes[j] for i in range(size) for j in range(i))
    return np.array([np.zeros(size), *axes, *-axes, *corners])


@compiled
def _differentiate(values: Array, steps: Array, gradient: Array, hessian: Array) -> bool:
    """Fill in the derivatives from ``values`` on the stencil, and say whether they are finite."""
    size = len(gradient)
    centre = values[0]
    corner = 1 + 2 * size
    total = 0.0
    for i in range(size):
        above, below = values[1 + i], values[1 + size + i]
        gradient[i] = (above - below) / (2 * steps[i])
        hessian[i, i] = (above - 2 * centre + below) / (steps[i] * steps[i])
        total += hessian[i, i]
        for j in range(i):
            mixed = values[corner] - above - values[1 + j] + centre
            hessian[i, j] = hessian[j, i] = mixed / (steps[i] * steps[j])
            total += hessian[i, j]
            corner += 1
    return abs(total) < np.inf


@compiled
def _rotate_columns(matrix: Array, i: int, j: int, cosine: float, sine: float) -> None:
    for k in range(len(matrix)):
        first, second = matrix[k, i], matrix[k, j]
        matrix[k, i] = cosine * first - sine * second
        matrix[k, j] = sine * first + cosine * second


@compiled
def _diagonalise(matrix: Array, vectors: Array) -> None:
    """Diagonalise in place by Jacobi's rotations, leaving the eigenvectors as columns.

    LAPACK would allocate, which these compiled functions may not do.
    """
    size = len(matrix)
    for i in range(size):
        for j in range(size):
            vectors[i, j] = 1.0 if i == j else 0.0
    for _ in range(_MOST_SWEEPS):
        has_rotated = False
        for i in range(size):
            for j in range(i):
                if matrix[i, j] ** 2 <= 1e-14 * abs(matrix[i, i] * matrix[j, j]):
                    continue
                ratio = (matrix[j, j] - matrix[i, i]) / (2 * matrix[i, j])
                tangent = (1.0 if ratio >= 0 else -1.0) / (abs(ratio) + np.sqrt(1 + ratio * ratio))
                cosine = 1 / np.sqrt(1 + tangent * tangent)
                sine = tangent * cosine
                _rotate_columns(matrix, i, j, cosine, sine)
                _rotate_columns(vectors, i, j, cosine, sine)
                _rotate_columns(matrix.T, i, j, cosine, sine)
                has_rotated = True
        if not has_rotated:
            return


@compiled
def _newton_step(
    x: Array,
    gradient: Array,
    hessian: Array,
    limits: Array,
    radius: float,
    trial: Array,
    work: Array,
) -> tuple[float, bool]:
    """Fill in ``trial``, and return the expected gain and whether this is a full Newton step.

    Along each eigenvector the quadratic model is minimised within ``radius``. A coordinate stays
    on its bound, ±``limits``, while the gradient holds it there.
    """
    size = len(x)
    matrix, vectors, is_free = work[0], work[1], work[2, 0]
    for i in range(size):
        push = -gradient[i] * x[i] if abs(x[i]) >= limits[i] else -np.inf
        is_held = push > 1e-3 or (push > -1e-5 and hessian[i, i] > 0)
        is_free[i] = not is_held
        trial[i] = x[i]
    for i in range(size):
        for j in range(size):
            if is_free[i] and is_free[j]:
                matrix[i, j] = hessian[i, j]
            else:
                matrix[i, j] = 1.0 if i == j else 0.0
    _diagonalise(matrix, vectors)

    gain = 0.0
    is_full = True
    for k in range(size):
        curvature = matrix[k, k]
        slope = 0.0
        outwards = 0.0
        for i in range(size):
            if is_free[i]:
                slope += gradient[i] * vectors[i, k]
            if abs(x[i]) >= limits[i]:
                outwards += vectors[i, k] * x[i]
        if abs(slope) < curvature * radius:
            length = -slope / curvature
        else:
            # On an MA edge a ridge has no slope, and only the inward side is open.
            uphill = slope if abs(slope) > 1e-4 or not outwards else outwards
            length = -radius if uphill > 0 else radius
            is_full = False
        gain -= length * (slope + curvature * length / 2)
        for i in range(size):
            if is_free[i]:
                trial[i] += length * vectors[i, k]
    for i in range(size):
        trial[i] = min(max(trial[i], -limits[i]), limits[i])
    return gain, is_full


@compiled
def _distance(first: Array, second: Array) -> float:
    distance = 0.0
    for i in range(len(first)):
        distance = max(distance, abs(first[i] - second[i]))
    return distance


@compiled
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@compiled
def advance(
    searches: Searches,
    per_series: int,
    active: Indices,
    on_stencil: Array,
    steps: Array,
    limits: Array,
    work: Array,
) -> None:
    """Accept or reject the trial of each ``active`` search, and set its next.

    Each run of ``per_series`` searches belongs to one series. ``on_stencil`` has a row for each
    active search, with the objective about its trial at distances ``steps``.
    """
    points, values, gradients, hessians, trials, gains, radii, running = searches
    for row in range(len(active)):
        k = active[row]
        fall = values[k] - on_stencil[row, 0]
        moved = _distance(trials[k], points[k])
        if fall > 0:
            running[k] = _differentiate(on_stencil[row], steps[row], gradients[k], hessians[k])
            # The region grows if the quadratic model was good, and shrinks if it was poor.
            if 0.6 * gains[k] < fall < np.inf:
                radii[k] = min(max(radii[k], 2 * moved), _LARGEST_RADIUS)
            elif fall < 0.2 * gains[k] < np.inf:
                radii[k] /= 2
            values[k] = on_stencil[row, 0]
            _copy(trials[k], points[k])
        else:
            radii[k] = min(radii[k], moved) / 4
            running[k] = values[k] < np.inf
        if not running[k]:
            continue

        gains[k], is_full = _newton_step(
            points[k], gradients[k], hessians[k], limits, radii[k], trials[k], work
        )
        best_case = -np.inf
        if is_full and fall < np.inf:
            best_case = values[k] - _OPTIMISM * gains[k] - _MARGIN
        first = k - k % per_series
        for other in range(first, first + per_series):
            if values[other] < values[k]:
                is_apart = _distance(points[k], points[other]) > _SAME_PLACE
                running[k] = running[k] and is_apart and best_case < values[other]

        if gains[k] < _TOLERANCE or radii[k] < _SMALLEST_RADIUS:
            running[k] = False
            gains[k] = 0.0
            if is_full:
                _copy(trials[k], points[k])

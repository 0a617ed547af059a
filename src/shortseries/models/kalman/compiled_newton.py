"""One step of Newton's method in a trust region, for many searches over a box."""

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.models.compiling import compiled

_LARGEST_RADIUS, _SMALLEST_RADIUS, _SETTLED = 1.0, 1e-8, 1e-8
# A search ends when it joins a better one, or could not make up the ground to the best.
_SAME_PLACE, _BEHIND, _OPTIMISM = 0.02, 0.3, 10.0


@compiled
def _diagonalise(matrix: Array, vectors: Array) -> None:
    """By Jacobi's rotations, in place. The columns of ``vectors`` are the eigenvectors."""
    size = len(matrix)
    for i in range(size):
        for j in range(size):
            vectors[i, j] = i == j
    for _ in range(12):
        turned = False
        for i in range(size):
            for j in range(i):
                if matrix[i, j] ** 2 <= 1e-14 * abs(matrix[i, i] * matrix[j, j]):
                    continue
                ratio = (matrix[j, j] - matrix[i, i]) / (2 * matrix[i, j])
                tangent = (1.0 if ratio >= 0 else -1.0) / (abs(ratio) + np.sqrt(1 + ratio * ratio))
                c = 1 / np.sqrt(1 + tangent * tangent)
                s, turned = tangent * c, True
                for k in range(size):
                    matrix[k, i], matrix[k, j] = (
                        c * matrix[k, i] - s * matrix[k, j],
                        s * matrix[k, i] + c * matrix[k, j],
                    )
                    vectors[k, i], vectors[k, j] = (
                        c * vectors[k, i] - s * vectors[k, j],
                        s * vectors[k, i] + c * vectors[k, j],
                    )
                for k in range(size):
                    matrix[i, k], matrix[j, k] = (
                        c * matrix[i, k] - s * matrix[j, k],
                        s * matrix[i, k] + c * matrix[j, k],
                    )
        if not turned:
            return


@compiled
def _step(
    x: Array, slope: Array, bend: Array, reach: Array, radius: float, trial: Array, room: Array
) -> tuple[float, bool]:
    """Fill ``trial``. Returns the gain that is expected, and whether it is a full Newton step.

    Along each eigenvector the quadratic model is minimised within ``radius``. A coordinate stays
    on its bound while the slope holds it there.
    """
    size, matrix, vectors, free = len(x), room[0], room[1], room[2, 0]
    for i in range(size):
        outwards = -slope[i] * x[i] if abs(x[i]) >= reach[i] else -np.inf
        free[i] = not (outwards > 1e-3 or (outwards > -1e-5 and bend[i, i] > 0))
        trial[i] = x[i]
    for i in range(size):
        for j in range(size):
            matrix[i, j] = bend[i, j] if free[i] and free[j] else 1.0 * (i == j)
    _diagonalise(matrix, vectors)
    gain, full = 0.0, True
    for k in range(size):
        along, outwards, curvature = 0.0, 0.0, matrix[k, k]
        for i in range(size):
            along += free[i] * slope[i] * vectors[i, k]
            outwards += vectors[i, k] * x[i] * (abs(x[i]) >= reach[i])
        if abs(along) < curvature * radius:
            length = -along / curvature
        else:
            # On an MA edge a ridge has no slope, and only the inward side is open.
            downhill = along if abs(along) > 1e-4 or not outwards else outwards
            length, full = -radius if downhill > 0 else radius, False
        gain -= length * (along + curvature * length / 2)
        for i in range(size):
            trial[i] += free[i] * length * vectors[i, k]
    for i in range(size):
        trial[i] = min(max(trial[i], -reach[i]), reach[i])
    return gain, full


@compiled
def _differences(heights: Array, steps: Array, slope: Array, bend: Array) -> bool:
    """From the heights on ``stencil``. False if some are not finite."""
    size, centre, total = len(slope), heights[0], 0.0
    corner = 1 + 2 * size
    for i in range(size):
        above, below = heights[1 + i], heights[1 + size + i]
        slope[i] = (above - below) / (2 * steps[i])
        bend[i, i] = (above - 2 * centre + below) / (steps[i] * steps[i])
        total += bend[i, i]
        for j in range(i):
            twist = heights[corner] - above - heights[1 + j] + centre
            bend[i, j] = bend[j, i] = twist / (steps[i] * steps[j])
            corner, total = corner + 1, total + bend[i, j]
    return abs(total) < np.inf


def stencil(size: int) -> Array:
    axes = np.eye(size)
    corners = (axes[i] + axes[j] for i in range(size) for j in range(i))
    return np.array([np.zeros(size), *axes, *-axes, *corners])


@compiled
def advance(
    active: Indices,
    heights: Array,
    steps: Array,
    reach: Array,
    rivals: int,
    x: Array,
    trials: Array,
    slopes: Array,
    bends: Array,
    values: Array,
    radii: Array,
    gains: Array,
    going: np.ndarray,
    room: Array,
) -> None:
    """Judge each active search's trial by the ``heights`` about it, and set its next.

    A search has a best point ``x`` and its value. Each ``rivals`` in a row share a series.
    """
    size = len(reach)
    for row in range(len(active)):
        k = active[row]
        moved, fall = 0.0, values[k] - heights[row, 0]
        for i in range(size):
            moved = max(moved, abs(trials[k, i] - x[k, i]))
        if fall > 0:
            going[k] = _differences(heights[row], steps[row], slopes[k], bends[k])
            if 0.6 * gains[k] < fall < np.inf:
                radii[k] = min(max(radii[k], 2 * moved), _LARGEST_RADIUS)
            elif fall < 0.2 * gains[k] < np.inf:
                radii[k] /= 2
            values[k] = heights[row, 0]
            for i in range(size):
                x[k, i] = trials[k, i]
        else:
            radii[k], going[k] = min(radii[k], moved) / 4, values[k] < np.inf
        if not going[k]:
            continue
        gains[k], full = _step(x[k], slopes[k], bends[k], reach, radii[k], trials[k], room)
        hope = values[k] - _OPTIMISM * gains[k] - _BEHIND if full and fall < np.inf else -np.inf
        for other in range(k - k % rivals, k - k % rivals + rivals):
            if values[other] < values[k]:
                apart = 0.0
                for i in range(size):
                    apart = max(apart, abs(x[k, i] - x[other, i]))
                going[k] = going[k] and apart > _SAME_PLACE and hope < values[other]
        if gains[k] < _SETTLED or radii[k] < _SMALLEST_RADIUS:
            going[k], gains[k] = False, 0.0
            for i in range(size if full else 0):
                x[k, i] = trials[k, i]

"""The maximum of each series' ARMA likelihood: a scan, then Newton's method from its best points.

The likelihood is smooth across an MA edge, where it is stationary, so differences may step over
it. All the searches of many series advance together, to fill the filter's lanes.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.models.kalman.compiled_newton import advance, stencil
from shortseries.models.kalman.starts import Scan

# From coordinates (points, parameters) and each point's series, which are sorted.
Heights = Callable[[Array, Indices], Array]
_FIRST_RADIUS, _MOST_STEPS, _NEARLY_SETTLED, _POINTS_AT_ONCE = 0.25, 400, 1e-5, 300_000
# A coarse scan understates a peak by an amount that grows with n. Beyond it a start is hopeless.
_HOPELESS, _HOPELESS_A_VALUE = 10.0, 0.1
_NEAR_EDGE, _MOST_ROUNDS, _STEP = 1.5, 4, 1e-4
# A step's cost grows as the fourth power of the number of parameters. Past so many, the searches
# race in heats, and past twice as many, fewer are started again.
_THOROUGH, _HEAT_STEPS_TIMES_SIZE = 7, 200


class Lowest(NamedTuple):
    coordinates: Array
    on_edge: np.ndarray
    settled: np.ndarray


class _Ends(NamedTuple):
    x: Array
    values: Array
    settled: np.ndarray


def _starts(heights: Heights, scan: Scan, series: Indices, n: int) -> tuple[Array, np.ndarray]:
    """For each series, each family's best local minima, and which of them exist."""
    count = len(scan.points)
    table = heights(np.tile(scan.points, (len(series), 1)), series.repeat(count)).reshape(-1, count)
    eligible = table <= table.min(axis=1, keepdims=True) + _HOPELESS + _HOPELESS_A_VALUE * n
    for beside in scan.neighbours.T:
        eligible &= table <= table[:, beside]
    table[~eligible] = np.inf
    best = [
        family.start + np.argsort(table[:, family], axis=1)[:, :quota]
        for family, quota in scan.families
    ]
    chosen = np.hstack(best)
    return scan.points[chosen], np.take_along_axis(table, chosen, axis=1) < np.inf


def _leaders(values: Array, going: np.ndarray) -> np.ndarray:
    """The better half of each series' searches that are still going, as (series, searches)."""
    ranks = np.where(going, values, np.inf).argsort(axis=1).argsort(axis=1)
    return np.asarray(going & (ranks < going.sum(axis=1, keepdims=True) / 2))


def _least_step(n: int) -> float:
    """Beside an MA edge the likelihood changes over about 1/n."""
    return min(_STEP, 0.05 / n)


def _steps(x: Array, reach: Array, n: int) -> Array:
    """For differences. Away from an MA edge, a smaller step would only magnify rounding."""
    to_edge = np.where(reach == 1, 1 - np.abs(x), 1)
    return np.minimum(np.maximum(to_edge / 100, _least_step(n)), _STEP)


def _climb(
    heights: Heights, starts: Array, exist: np.ndarray, series: Indices, reach: Array, n: int
) -> _Ends:
    """The best of each series' searches from ``starts`` (series, searches, parameters)."""
    (count, rivals, size), going = starts.shape, exist.flatten()
    trials, moves, room = starts.reshape(-1, size), stencil(size), np.empty((3, size, size))
    x, slopes, bends = trials.copy(), np.empty_like(trials), np.empty((len(trials), size, size))
    values, radii, gains = (np.full(len(x), first) for first in (np.inf, _FIRST_RADIUS, np.inf))
    for taken in range(1, _MOST_STEPS + 1):
        if size > _THOROUGH and taken % (_HEAT_STEPS_TIMES_SIZE // size) == 0:
            going = _leaders(values.reshape(count, rivals), going.reshape(count, rivals)).ravel()
        if not len(active := going.nonzero()[0]):
            break
        steps = _steps(centres := trials[active], reach, n)
        points = (centres[:, None] + moves * steps[:, None]).reshape(-1, size)
        around = heights(points, series[active // rivals].repeat(len(moves))).reshape(
            len(active), -1
        )
        advance(
            active,
            around,
            steps,
            reach,
            rivals,
            x,
            trials,
            slopes,
            bends,
            values,
            radii,
            gains,
            going,
            room,
        )
    best = rivals * np.arange(count) + values.reshape(count, rivals).argmin(axis=1)
    return _Ends(x[best], values[best], gains[best] < _NEARLY_SETTLED)


def _twins(x: Array, reach: Array, n: int) -> tuple[Array, np.ndarray]:
    """A maximum on an MA edge often has a rival just inside it, and the other way round."""
    near = (reach == 1) & (np.abs(x) > 1 - _NEAR_EDGE / n**0.5)
    across = np.sign(x) * np.where(np.abs(x) > 1 - 1 / n, max(1 - 7 / n, 0.6), 1)
    return np.where(np.eye(len(reach)), across[:, None], x[:, None]), near


def _variations(x: Array, reach: Array, n: int) -> tuple[Array, np.ndarray]:
    """With more parameters, also the maximum damped or sharpened, and with each one moved far."""
    twins, near = _twins(x, reach, n)
    if not 2 < len(reach) <= 2 * _THOROUGH:
        return twins, near
    is_ar, each = reach > 1, np.eye(len(reach))
    scaled = [
        x * np.where(is_ar, ar, ma) for ar, ma in ((1, 0.95), (0.7, 0.8), (1.6, 1.25), (0.8, 0.3))
    ]
    moved = [np.where(each, side * np.where(is_ar, 3.0, 1.0), x[:, None]) for side in (-1, 1)]
    others = np.hstack([np.stack(scaled, axis=1), *moved]).clip(-reach, reach)
    return np.hstack([twins, others]), np.hstack([near, np.ones(others.shape[:2], dtype=bool)])


def _search(heights: Heights, scan: Scan, series: Indices, n: int) -> Lowest:
    reach = scan.reach
    x, values, settled = _climb(heights, *_starts(heights, scan, series, n), series, reach, n)
    # A pure autoregression has one hill. Any other series is tried again while that gains.
    again = np.arange(len(x) if reach.min() == 1 else 0)
    for _ in range(_MOST_ROUNDS):
        starts, exist = _variations(x[again], reach, n)
        if not exist.any():
            break
        found = _climb(heights, starts, exist, series[again], reach, n)
        better = found.values < values[again] - 1e-6
        again = again[better]
        x[again], values[again], settled[again] = (part[better] for part in found)
    return Lowest(x, np.abs(x) > reach - _least_step(n), settled)


def lowest(heights: Heights, scan: Scan, count: int, n: int) -> Lowest:
    """For ``count`` series of length n."""
    starts = sum(quota for _, quota in scan.families)
    block = max(1, _POINTS_AT_ONCE // max(len(scan.points), starts * len(scan.reach) ** 2))
    series = np.arange(count)
    found = [
        _search(heights, scan, series[first : first + block], n) for first in range(0, count, block)
    ]
    return Lowest(*map(np.concatenate, zip(*found, strict=True)))

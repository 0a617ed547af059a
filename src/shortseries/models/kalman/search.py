"""The maximum of each series' ARMA likelihood: a scan, then Newton's method from its best points.

The objective is the negative log-likelihood, in the coordinates of ``starts.Scan``. It is smooth
across an MA edge, where it is stationary, so finite differences may step over one. All the
searches of many series advance together, to fill the filter's lanes.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices, Mask
from shortseries.models.kalman.compiled_newton import Searches, advance, stencil
from shortseries.models.kalman.starts import Scan

# A function from coordinates (points, p), and the series of each point in sorted order, to values.
BatchObjective = Callable[[Array, Indices], Array]

_FIRST_RADIUS = 0.25
_MOST_STEPS = 400
# A search that is cut off counts as converged if it expects to gain less than this.
_LOOSE_TOLERANCE = 1e-5
_POINTS_AT_ONCE = 300_000
# A coarse scan understates a peak by an amount that grows with n. Beyond it no search starts.
_SCAN_MARGIN = 10.0
_SCAN_MARGIN_PER_VALUE = 0.1
# An MA term within this many times 1/√n of an edge is tried on the edge's other side.
_NEAR_EDGE = 1.5
_MOST_RESTARTS = 4
_DIFFERENCE_STEP = 1e-4
# A step's cost grows as the fourth power of the number of parameters. Past so many, the worse half
# of the searches is dropped at intervals. Past twice as many, fewer are started again.
_MOST_SEARCHED_FULLY = 7
_INTERVAL_TIMES_SIZE = 200
# Restarts also multiply the AR and the MA coordinates by these factors.
_RESCALINGS = ((1, 0.95), (0.7, 0.8), (1.6, 1.25), (0.8, 0.3))


class Maxima(NamedTuple):
    """The best point of each series. ``on_edge`` has a value for each coordinate."""

    coordinates: Array
    on_edge: Mask
    converged: Mask


class _Starts(NamedTuple):
    """Starting points (series, searches, p), and which of them are ``used``."""

    points: Array
    used: Mask


class _Ends(NamedTuple):
    """The end of each series' best search."""

    points: Array
    values: Array
    converged: Mask


def _scan_starts(objective: BatchObjective, scan: Scan, series: Indices, n: int) -> _Starts:
    """Choose each series' best local minima within every family of the scan."""
    count = len(scan.points)
    values = objective(np.tile(scan.points, (len(series), 1)), series.repeat(count))
    values = values.reshape(-1, count)
    lowest = values.min(axis=1, keepdims=True)
    eligible = values <= lowest + _SCAN_MARGIN + _SCAN_MARGIN_PER_VALUE * n
    for neighbour in scan.neighbours.T:
        eligible &= values <= values[:, neighbour]
    values[~eligible] = np.inf
    by_family = [
        family.start + np.argsort(values[:, family], axis=1)[:, :quota]
        for family, quota in scan.families
    ]
    chosen = np.hstack(by_family)
    return _Starts(scan.points[chosen], np.take_along_axis(values, chosen, axis=1) < np.inf)


def _better_half(values: Array, running: Mask) -> Mask:
    """Mark the better half of each series' running searches. Both are (series, searches)."""
    ranks = np.where(running, values, np.inf).argsort(axis=1).argsort(axis=1)
    return np.asarray(running & (ranks < running.sum(axis=1, keepdims=True) / 2))


def _smallest_step(n: int) -> float:
    """Return the step for differences beside an MA edge, where the likelihood varies over 1/n."""
    return min(_DIFFERENCE_STEP, 0.05 / n)


def _difference_steps(points: Array, scan: Scan, n: int) -> Array:
    """Return steps that shrink only near an MA edge. Elsewhere that would magnify rounding."""
    to_edge = np.where(scan.is_ar, 1, 1 - np.abs(points))
    return np.minimum(np.maximum(to_edge / 100, _smallest_step(n)), _DIFFERENCE_STEP)


def _newton(
    objective: BatchObjective, starts: _Starts, series: Indices, scan: Scan, n: int
) -> _Ends:
    """Run every search to its end, and keep the best of each series."""
    count, per_series, size = starts.points.shape
    total = count * per_series
    trials = starts.points.reshape(total, size)
    searches = Searches(
        points=trials.copy(),
        values=np.full(total, np.inf),
        gradients=np.empty_like(trials),
        hessians=np.empty((total, size, size)),
        trials=trials,
        gains=np.full(total, np.inf),
        radii=np.full(total, _FIRST_RADIUS),
        running=starts.used.flatten(),
    )
    # These two are views, with one row a series.
    values = searches.values.reshape(count, per_series)
    running = searches.running.reshape(count, per_series)
    moves = stencil(size)
    work = np.empty((3, size, size))

    for taken in range(1, _MOST_STEPS + 1):
        if size > _MOST_SEARCHED_FULLY and taken % (_INTERVAL_TIMES_SIZE // size) == 0:
            running[:] = _better_half(values, running)
        (active,) = searches.running.nonzero()
        if not len(active):
            break
        centres = trials[active]
        steps = _difference_steps(centres, scan, n)
        points = (centres[:, None] + moves * steps[:, None]).reshape(-1, size)
        owners = series[active // per_series].repeat(len(moves))
        on_stencil = objective(points, owners).reshape(len(active), -1)
        advance(searches, per_series, active, on_stencil, steps, scan.limits, work)

    best = per_series * np.arange(count) + values.argmin(axis=1)
    converged = searches.gains[best] < _LOOSE_TOLERANCE
    return _Ends(searches.points[best], searches.values[best], converged)


def _across_edges(points: Array, scan: Scan, n: int) -> _Starts:
    """Move each MA term that is on an edge to just inside it, and the other way round.

    A maximum in one of these places often has a rival in the other.
    """
    is_near = ~scan.is_ar & (np.abs(points) > 1 - _NEAR_EDGE / n**0.5)
    across = np.sign(points) * np.where(np.abs(points) > 1 - 1 / n, max(1 - 7 / n, 0.6), 1)
    one_at_a_time = np.eye(points.shape[1], dtype=bool)
    return _Starts(np.where(one_at_a_time, across[:, None], points[:, None]), is_near)


def _restarts(points: Array, scan: Scan, n: int) -> _Starts:
    """Choose new starts from each series' best point.

    With three parameters or more, it is also damped, sharpened, and moved far along each axis.
    """
    across = _across_edges(points, scan, n)
    size = points.shape[1]
    if not 2 < size <= 2 * _MOST_SEARCHED_FULLY:
        return across
    rescaled = np.stack([points * np.where(scan.is_ar, ar, ma) for ar, ma in _RESCALINGS], axis=1)
    one_at_a_time = np.eye(size, dtype=bool)
    far = np.where(scan.is_ar, 3.0, 1.0)
    moved = [np.where(one_at_a_time, side * far, points[:, None]) for side in (-1, 1)]
    others = np.hstack([rescaled, *moved]).clip(-scan.limits, scan.limits)
    all_used = np.ones(others.shape[:2], dtype=bool)
    return _Starts(np.hstack([across.points, others]), np.hstack([across.used, all_used]))


def _search_block(objective: BatchObjective, scan: Scan, series: Indices, n: int) -> Maxima:
    best = _newton(objective, _scan_starts(objective, scan, series, n), series, scan, n)
    # A pure autoregression has one peak. Any other series is started again while that gains.
    rows = np.arange(0 if scan.is_ar.all() else len(series))
    for _ in range(_MOST_RESTARTS):
        starts = _restarts(best.points[rows], scan, n)
        if not starts.used.any():
            break
        ends = _newton(objective, starts, series[rows], scan, n)
        is_better = ends.values < best.values[rows] - 1e-6
        rows = rows[is_better]
        best.points[rows] = ends.points[is_better]
        best.values[rows] = ends.values[is_better]
        best.converged[rows] = ends.converged[is_better]
    on_edge = np.abs(best.points) > scan.limits - _smallest_step(n)
    return Maxima(best.points, on_edge, best.converged)


def find_maxima(objective: BatchObjective, scan: Scan, count: int, n: int) -> Maxima:
    """Maximise the likelihood of each of ``count`` series of length n."""
    starts = sum(quota for _, quota in scan.families)
    points_per_series = max(len(scan.points), starts * len(scan.limits) ** 2)
    size = max(1, _POINTS_AT_ONCE // points_per_series)
    series = np.arange(count)
    by_block = [
        _search_block(objective, scan, series[first : first + size], n)
        for first in range(0, count, size)
    ]
    return Maxima(*map(np.concatenate, zip(*by_block, strict=True)))

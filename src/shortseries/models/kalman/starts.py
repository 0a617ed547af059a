"""Where to look for the maxima of a short series' ARMA likelihood.

Beside the broad peak there are narrow ones: on the edges, where an MA root is on the unit circle,
and along the ridges where an AR root nearly cancels an MA root. Such a pair cuts a notch or raises
a spike in the spectrum, and can do so at any frequency. Roots here are inverse roots, which lie
inside the unit circle.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array, Indices, Mask
from shortseries.models.error_models.arma import LARGEST_AR_PARTIAL, Orders, to_partial_correlations
from shortseries.models.general.minimisation import spread_points

# The positive half of each axis of the grid for one or two parameters.
_AR_STEPS = (0.4, 0.85, 1.35, 2.0, 3.0)
_MA_STEPS = (0.35, 0.65, 0.85, 0.95, 1.0)
_PURE_AR_STEPS = (0.7, 1.8)
_MOST_FREQUENCIES = 150
_NEIGHBOURS = 4


class Scan(NamedTuple):
    """The candidates for starting a search.

    Attributes:
        points: The candidates. A coordinate is an MA partial correlation, or the artanh of an AR
            one.
        neighbours: A candidate may start a search only if it is no worse than these.
        families: Runs of candidates, each with the number of its best that may start.
        is_ar: Which coordinates are AR terms.
        limits: The largest size of each coordinate.
    """

    points: Array
    neighbours: Indices
    families: list[tuple[slice, int]]
    is_ar: Mask
    limits: Array


class _Family(NamedTuple):
    points: Array
    neighbours: Indices
    quota: int


class _RootPattern(NamedTuple):
    """An AR and an MA pair of complex roots at one frequency, and further real roots of each.

    A radius of 0 means that there is no such pair.
    """

    ar_radius: float
    ma_radius: float
    ar_real: tuple[float, ...] = ()
    ma_real: tuple[float, ...] = ()


def _grid(is_ar: Mask, quota: int) -> _Family:
    """Return a grid. A point on an MA edge has neighbours only there, so each edge is searched."""
    ar_steps = _PURE_AR_STEPS if is_ar.all() else _AR_STEPS
    halves = [np.array(ar_steps if ar else _MA_STEPS) for ar in is_ar]
    axes = [np.r_[-half[::-1], 0, half] for half in halves]
    shape = np.array([len(axis) for axis in axes])
    cells = np.array(list(np.ndindex(*shape)))
    on_ma_edge = ((cells == 0) | (cells == shape - 1)) & ~is_ar
    moves = np.vstack([np.eye(len(axes), dtype=int), -np.eye(len(axes), dtype=int)])
    beside = (cells[:, None] + np.where(on_ma_edge[:, None], 0, moves)).clip(0, shape - 1)
    neighbours = np.ravel_multi_index(tuple(beside.T), shape).T
    return _Family(np.array(list(product(*axes))), neighbours, quota)


def _along_line(points: Array, quota: int) -> _Family:
    """Return candidates whose neighbours are the ones before and after."""
    neighbours = np.add.outer(np.arange(len(points)), [-1, 1]).clip(0, len(points) - 1)
    return _Family(points, neighbours, quota)


def _scattered(is_ar: Mask, count: int, quota: int) -> _Family:
    """Return candidates spread over the box, with some on its MA edges."""
    spread = 2 * spread_points(count, len(is_ar)) - 1
    points = np.where(is_ar, 1.8 * spread, (1.15 * spread).clip(-1, 1))
    distances = ((spread[:, None] - spread) ** 2).sum(axis=2)
    return _Family(points, np.argsort(distances, axis=1)[:, 1 : 1 + _NEIGHBOURS], quota)


def _partials_of_roots(roots: NDArray[np.inexact]) -> Array:
    """Return the partial correlations of the autoregression with each row of roots."""
    polynomial = np.eye(1, roots.shape[1] + 1, dtype=complex).repeat(len(roots), axis=0)
    # A root exactly on the circle would make the recursion divide by 0.
    for root in 0.99999 * roots.T:
        polynomial[:, 1:] -= root[:, None] * polynomial[:, :-1]
    return to_partial_correlations(-polynomial.real[:, 1:])


def _coordinates(
    orders: Orders, ar_roots: NDArray[np.inexact], ma_roots: NDArray[np.inexact]
) -> Array:
    """Return the candidates with these roots, (candidates, roots). Any further terms are 0."""
    points = np.zeros((len(ar_roots), sum(orders)))
    points[:, : ar_roots.shape[1]] = np.arctanh(_partials_of_roots(ar_roots))
    points[:, orders.ar : orders.ar + ma_roots.shape[1]] = -_partials_of_roots(ma_roots)
    return points


def _root_patterns(p: int, q: int) -> Iterator[_RootPattern]:
    """Yield the patterns that an ARMA(p, q) has room for, and that give narrow peaks."""
    radii: list[tuple[float, float]] = []
    if q > 1:
        radii = [(0.8, 1.0), (0.94, 1.0), (0.98, 0.88)] if p > 1 else [(0, 1.0)]
    for ar_radius, ma_radius in radii:
        pairs = _RootPattern(ar_radius, ma_radius)
        has_spare_ar = p > (2 if ar_radius else 0)
        yield pairs
        for end in (-1.0, 1.0):
            if has_spare_ar:
                yield pairs._replace(ar_real=(0.7 * end,))
            if q > 2:
                yield pairs._replace(ma_real=(0.7 * end,))
                yield pairs._replace(ar_real=(0.85 * end,) if has_spare_ar else (), ma_real=(end,))

    if p < 2 or q < 1:
        return
    # A real MA root on the circle lets an AR pair make a spike just beside it.
    for radius, end in product((0.92, 0.99), (-1.0, 1.0)):
        spike = _RootPattern(radius, 0, ma_real=(end,))
        yield spike
        for other in (-0.6, 0.6):
            if p > 2:
                yield spike._replace(ar_real=(other,))
            if q > 1:
                yield spike._replace(ma_real=(end, other))


def _roots(
    radius: float, real: tuple[float, ...], directions: NDArray[np.complex128]
) -> NDArray[np.inexact]:
    """Return any complex pair in each of the ``directions``, and the real roots."""
    real_roots = np.tile(real, (len(directions), 1))
    return np.hstack([radius * directions, real_roots]) if radius else real_roots.astype(complex)


def _cancelling(orders: Orders, n: int) -> Iterator[_Family]:
    """Yield the families in which AR and MA roots nearly cancel."""
    if orders.ar and orders.ma:
        ridge = np.array([[-0.98], [-0.83], [0], [0.83], [0.98]])
        # Each of these is its own only neighbour, so all may start.
        themselves = np.arange(len(ridge))[:, None]
        yield _Family(_coordinates(orders, ridge, ridge), themselves, len(ridge))

    count = min(2 * n, _MOST_FREQUENCIES)
    all_directions = np.exp(1j * np.pi * np.outer((np.arange(count) + 0.5) / count, [1, -1]))
    for pattern in _root_patterns(orders.ar, orders.ma):
        directions, quota = all_directions, 3
        if not pattern.ma_radius:
            is_beside_ma_root = all_directions[:, 0].real * pattern.ma_real[0] > 0.85
            directions, quota = all_directions[is_beside_ma_root], 1
        ar_roots = _roots(pattern.ar_radius, pattern.ar_real, directions)
        ma_roots = _roots(pattern.ma_radius, pattern.ma_real, directions)
        yield _along_line(_coordinates(orders, ar_roots, ma_roots), quota)


def _broad_families(is_ar: Mask) -> list[_Family]:
    """Return the families that cover the whole box."""
    size = len(is_ar)
    if size <= 2:
        return [_grid(is_ar, 2 if is_ar.all() else 6)]
    count = min(60 * size, 400)
    if is_ar.all():
        return [_scattered(is_ar, count, 3)]
    everywhere = _scattered(is_ar, count, min(3 * size, 15))
    # A family near the centre keeps the broad peak from being crowded out by narrow ones.
    return [everywhere, everywhere._replace(points=0.55 * everywhere.points, quota=2)]


@lru_cache(maxsize=32)
def scan_for(orders: Orders, n: int) -> Scan:
    """Return the candidates for a model of these orders, on a series of length n."""
    is_ar = np.repeat([True, False, True, False], orders)
    families = [*_broad_families(is_ar), *_cancelling(orders, n)]
    neighbours, runs = [], []
    first = 0
    for family in families:
        count = len(family.points)
        # A family with fewer neighbours repeats them.
        neighbours.append(first + np.resize(family.neighbours.T, (_NEIGHBOURS, count)).T)
        runs.append((slice(first, first + count), family.quota))
        first += count
    return Scan(
        points=np.vstack([family.points for family in families]),
        neighbours=np.ascontiguousarray(np.vstack(neighbours)),
        families=runs,
        is_ar=is_ar,
        limits=np.where(is_ar, np.arctanh(LARGEST_AR_PARTIAL), 1.0),
    )

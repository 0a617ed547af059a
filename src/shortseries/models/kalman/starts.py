"""Where to look for the maxima of a short series' ARMA likelihood.

Beside the broad hill there are narrow ones: on the edges, where an MA root is on the unit
circle, and along the ridges where an AR root nearly cancels an MA root. Such a pair cuts a notch
or raises a spike in the spectrum, and can do so at any frequency.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.models.error_models.arma import to_partial_correlations
from shortseries.models.general.minimisation import lattice

AR_REACH = float(np.arctanh(0.9999))
_AR_STEPS, _MA_STEPS = (0.4, 0.85, 1.35, 2.0, 3.0), (0.35, 0.65, 0.85, 0.95, 1.0)
_PURE_AR_STEPS = (0.7, 1.8)
_MOST_FREQUENCIES, _NEIGHBOURS = 150, 4


class Scan(NamedTuple):
    """Candidates that are no higher than their ``neighbours`` may start a search.

    A coordinate is an MA partial autocorrelation, or the artanh of an AR one, within ±``reach``.
    ``families`` are runs of candidates, each with the number of its best that may start.
    """

    points: Array
    neighbours: Indices
    families: list[tuple[slice, int]]
    reach: Array


class _Family(NamedTuple):
    points: Array
    neighbours: Indices
    quota: int


def _grid(is_ar: list[bool], quota: int) -> _Family:
    """A point on an MA edge has only the edge's neighbours, so each edge is searched apart."""
    steps = [_PURE_AR_STEPS if all(is_ar) else _AR_STEPS if ar else _MA_STEPS for ar in is_ar]
    axes = [np.r_[-np.array(half[::-1]), 0, half] for half in steps]
    shape = np.array([len(axis) for axis in axes])
    cells = np.array(list(np.ndindex(*shape)))
    held = ((cells == 0) | (cells == shape - 1)) & ~np.array(is_ar)
    moves = np.vstack([np.eye(len(axes), dtype=int), -np.eye(len(axes), dtype=int)])
    beside = (cells[:, None] + moves * ~held[:, None]).clip(0, shape - 1)
    return _Family(
        np.array(list(product(*axes))), np.ravel_multi_index(tuple(beside.T), shape).T, quota
    )


def _chain(points: Array, quota: int) -> _Family:
    """Candidates in order along a line."""
    beside = (np.arange(len(points))[:, None] + [-1, 1]).clip(0, len(points) - 1)
    return _Family(points, beside, quota)


def _loose(points: Array, quota: int) -> _Family:
    return _Family(points, np.arange(len(points))[:, None], quota)


def _scattered(is_ar: list[bool], count: int, quota: int) -> _Family:
    """Spread over the box, with some on its MA edges."""
    spread = 2 * lattice(count, len(is_ar)) - 1
    points = np.where(is_ar, 1.8 * spread, (1.15 * spread).clip(-1, 1))
    distances = ((spread[:, None] - spread) ** 2).sum(axis=2)
    return _Family(points, np.argsort(distances, axis=1)[:, 1 : 1 + _NEIGHBOURS], quota)


def _coordinates(orders: tuple[int, ...], ar_roots: Array, ma_roots: Array) -> Array:
    """From the inverse roots of each candidate's two polynomials, (candidates, roots)."""
    points = np.zeros((len(ar_roots), sum(orders)))
    for roots, start, sign in ((ar_roots, 0, 1), (ma_roots, orders[0], -1)):
        if roots.size:
            polynomial = np.eye(1, roots.shape[1] + 1, dtype=complex).repeat(len(roots), axis=0)
            for root in 0.99999 * roots.T:
                polynomial[:, 1:] -= root[:, None] * polynomial[:, :-1]
            coefficients = polynomial.real[:, 1:]
            partials = sign * to_partial_correlations(-coefficients)
            points[:, start : start + roots.shape[1]] = (
                np.arctanh(partials) if sign > 0 else partials
            )
    return points


def _shapes(p: int, q: int) -> Iterator[tuple[float, float, list[float], list[float]]]:
    """The radii of an AR and an MA pair at one frequency, with further real roots of each."""
    pairs = [(0.8, 1.0), (0.94, 1.0), (0.98, 0.88)] if min(p, q) > 1 else [(0, 1.0)] * (q > 1)
    for ar_radius, ma_radius in pairs:
        spare_p, spare_q = p - 2 * bool(ar_radius), q - 2
        yield ar_radius, ma_radius, [], []
        for end in (-1.0, 1.0):
            yield from [(ar_radius, ma_radius, [0.7 * end], [])] * (spare_p > 0)
            yield from [(ar_radius, ma_radius, [], [0.7 * end])] * (spare_q > 0)
            yield from [(ar_radius, ma_radius, [0.85 * end][:spare_p], [end])] * (spare_q > 0)
    # A real MA root on the circle lets an AR pair make a peak just beside it.
    for radius, end in product((0.92, 0.99), (-1.0, 1.0)) if p > 1 and q else ():
        yield radius, 0, [], [end]
        for other in (-0.6, 0.6):
            yield from [(radius, 0, [other], [end])] * (p > 2)
            yield from [(radius, 0, [], [end, other])] * (q > 1)


def _cancelling(orders: tuple[int, ...], n: int) -> Iterator[_Family]:
    p, q = orders[:2]
    if p and q:
        ridge = np.array([[-0.98], [-0.83], [0], [0.83], [0.98]])
        yield _loose(_coordinates(orders, ridge, ridge), len(ridge))
    count = min(2 * n, _MOST_FREQUENCIES)
    turns = np.exp(1j * np.pi * np.outer((np.arange(count) + 0.5) / count, [1, -1]))
    for ar_radius, ma_radius, ar_real, ma_real in _shapes(p, q):
        own = turns if ma_radius else turns[turns[:, 0].real * ma_real[0] > 0.85]
        ar, ma = (
            np.hstack([radius * own[:, : 2 * bool(radius)], np.tile(real, (len(own), 1))])
            for radius, real in ((ar_radius, ar_real), (ma_radius, ma_real))
        )
        yield _chain(_coordinates(orders, ar, ma), 3 if ma_radius else 1)


@lru_cache(maxsize=32)
def scan_for(orders: tuple[int, ...], n: int) -> Scan:
    is_ar = [block % 2 == 0 for block, order in enumerate(orders) for _ in range(order)]
    size = len(is_ar)
    if size <= 2:
        families = [_grid(is_ar, 2 if all(is_ar) else 6)]
    else:
        families = [_scattered(is_ar, min(60 * size, 400), 3 if all(is_ar) else min(3 * size, 15))]
        # The broad hill must not be crowded out by narrow ones.
        inner = families[0]._replace(points=0.55 * families[0].points, quota=2)
        families += [inner] * (not all(is_ar))
    families += _cancelling(orders, n)
    offsets = np.cumsum([0] + [len(family.points) for family in families])
    neighbours = [
        offset + np.resize(family.neighbours.T, (_NEIGHBOURS, len(family.points))).T
        for family, offset in zip(families, offsets, strict=False)
    ]
    return Scan(
        np.vstack([family.points for family in families]),
        np.ascontiguousarray(np.vstack(neighbours)),
        [(slice(*offsets[i : i + 2]), family.quota) for i, family in enumerate(families)],
        np.where(is_ar, AR_REACH, 1.0),
    )

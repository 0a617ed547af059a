"""The minima and level sets of many curves at once, from their values on an even grid.

Between nodes, a curve is taken to be the polynomial through the nine nearest ones. A position
counts steps from the grid's lower end, and a coordinate is the value of v there.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.models.powers import half_power
from shortseries.models.roots import crossing

# The grid has so many nodes beyond each end, so that the ends can be interpolated too.
_MARGIN = 4
_OFFSETS = np.arange(-_MARGIN, _MARGIN + 1)
_VALUES_TO_COEFFICIENTS = np.linalg.inv(np.vander(_OFFSETS.astype(float), increasing=True))
_DIFFERENCE_STEP = 1e-3
# Newton's method squares the error, so after a step this short nothing is left to gain.
_LAST_STEP = 1e-5
_BISECTIONS = 9
_TINY = np.finfo(float).tiny


class Grid:
    """Even nodes from ``low`` to ``high`` that are at most ``step`` apart, with a margin."""

    def __init__(self, low: float, high: float, step: float) -> None:
        self.low = low
        self.high = high
        self.last = max(4, int(np.ceil((high - low) / step)))
        self.step = (high - low) / self.last
        self.nodes = low + self.step * np.arange(-_MARGIN, self.last + _MARGIN + 1)

    def inside(self, values: Array) -> Array:
        """Drop the margins from values at the nodes."""
        return values[_MARGIN:-_MARGIN]

    def at(self, position: Array) -> Array:
        """Return the coordinate of each position."""
        return np.where(position >= self.last, self.high, self.low + self.step * position)


class Curves(NamedTuple):
    """A curve ``power * log(squares) + shared`` for each series. Logs are taken only as needed.

    ``squares`` is (nodes, series), since NumPy is much quicker along a long last axis. ``shared``
    has one value a node.
    """

    squares: Array
    power: float
    shared: Array

    @property
    def series(self) -> int:
        return self.squares.shape[1]

    def values(self) -> Array:
        """Return every value, with one row a series."""
        values = np.log(np.maximum(self.squares, _TINY)).T
        values *= self.power
        values += self.shared
        return values

    def likelihoods(self) -> Array:
        """Return exp(−curve) over its largest value, with one row a series."""
        multiples = np.maximum(self.squares, _TINY) * self.exponential(self.shared)[:, None]
        np.divide(multiples.min(axis=0), multiples, out=multiples)
        return half_power(multiples, round(2 * self.power)).T

    def at(self, rows: Indices, nodes: Indices) -> Array:
        """Return the value of each series in ``rows`` at its own ``nodes``."""
        squares = self.squares.take(nodes * self.series + rows)
        logs = np.log(np.maximum(squares, _TINY, out=squares), out=squares)
        return logs * self.power + self.shared.take(nodes)

    def exponential(self, values: Array) -> Array:
        """Apply the increasing function that makes each curve a multiple of ``squares``.

        Values can then be compared without a logarithm for each.
        """
        return np.exp((values - self.shared[len(self.shared) // 2]) / self.power)


class Minima(NamedTuple):
    """The lowest point of each series' curve."""

    coordinates: Array
    values: Array


def _polynomials(curves: Curves, rows: Indices, centres: Indices) -> Array:
    """Return the coefficients of the polynomial about each centre, lowest power first."""
    values = curves.at(rows, (centres + _MARGIN) + _OFFSETS[:, None])
    coefficients = _VALUES_TO_COEFFICIENTS @ (values - values[_MARGIN])
    coefficients[0] = values[_MARGIN]
    return coefficients


def _derivative(coefficients: Array) -> Array:
    return coefficients[1:] * np.arange(1, len(coefficients))[:, None]


def _evaluate(coefficients: Array, x: Array) -> Array:
    """Evaluate polynomials by Horner's rule, in place for speed."""
    total = coefficients[-1].copy()
    for coefficient in coefficients[-2::-1]:
        total *= x
        total += coefficient
    return total


def interpolate(curves: Curves, grid: Grid, v: Array) -> Array:
    """Return each series' curve at its own coordinates ``v``, which are (series, points)."""
    position = ((v - grid.low) / grid.step).clip(0, grid.last).ravel()
    centres = np.rint(position).astype(np.intp)
    rows = np.repeat(np.arange(len(v)), v.shape[1])
    return _evaluate(_polynomials(curves, rows, centres), position - centres).reshape(v.shape)


def _refine(
    curves: Curves,
    grid: Grid,
    rows: Indices,
    centres: Indices,
    remainder: Callable[[Array], Array] | None,
) -> tuple[Array, Array]:
    """Return the position and value of the minimum within a step of each centre, by Newton."""
    polynomial = _polynomials(curves, rows, centres)
    x, moving = np.zeros(len(rows)), np.arange(len(rows))
    derivative = _derivative(polynomial)
    for _ in range(8 if remainder else 4):
        now, centre = x[moving], centres[moving]
        slope = _evaluate(derivative, now)
        curvature = _evaluate(_derivative(derivative), now)
        if remainder:
            probes = centre + now + _DIFFERENCE_STEP * np.arange(-1, 2)[:, None]
            probes = probes.clip(0, grid.last)
            before, here, after = remainder(grid.at(probes))
            slope += (after - before) / (2 * _DIFFERENCE_STEP)
            curvature += (after - 2 * here + before) / _DIFFERENCE_STEP**2
            # Beside an end of the grid the differences are one-sided; only the direction counts.
            at_end = probes[2] - probes[0] < 1.5 * _DIFFERENCE_STEP
            slope[at_end] += (after - before)[at_end] / (2 * _DIFFERENCE_STEP)
            curvature[at_end] = 2 * np.abs(slope[at_end])
        # The floor on the curvature keeps each step downhill, and no longer than the grid's.
        step = -slope / np.maximum(curvature, np.abs(slope) + 1e-300)
        low, high = np.maximum(-1.0, -centre), np.minimum(1.0, grid.last - centre)
        reached = np.minimum(np.maximum(now + np.where(np.isnan(step), 0, step), low), high)
        x[moving] = reached
        goes_on = np.flatnonzero(np.abs(reached - now) > _LAST_STEP)
        if not len(goes_on):
            break
        moving, derivative = moving[goes_on], derivative.take(goes_on, axis=1)
    position = centres + x
    values = _evaluate(polynomial, x)
    if remainder:
        values += remainder(grid.at(position))
    return position, values


def minimise(
    curves: Curves,
    grid: Grid,
    remainder: Callable[[Array], Array] | None = None,
    interior: bool = False,
) -> Minima:
    """Find each curve's lowest minimum, after refining every local one.

    Args:
        remainder: A function of the coordinate that is added to every curve. It is evaluated
            exactly, so it need not be smooth enough to interpolate.
        interior: Choose an end only if there is no local minimum inside, and then the end beside
            which the curve is lower.
    """
    shared = grid.inside(curves.shared)
    if remainder:
        shared = shared + remainder(grid.at(np.arange(grid.last + 1.0)))
    values = grid.inside(curves.squares) * curves.exponential(shared)[:, None]

    # A local minimum is a node that the curve does not rise to, but rises from.
    rising = np.empty((len(values) + 1, curves.series), dtype=bool)
    np.greater(values[1:], values[:-1], out=rising[1:-1])
    if interior:
        rising[0], rising[-1] = rising[1], rising[-2]
    else:
        rising[0], rising[-1] = False, True
    centres, rows = np.divmod(np.flatnonzero(rising[1:] > rising[:-1]), curves.series)
    with np.errstate(invalid="ignore"):
        positions, local_minima = _refine(curves, grid, rows, centres, remainder)

    lowest = np.full(curves.series, np.inf)
    np.fmin.at(lowest, rows, local_minima)
    best = np.where(values[1] < values[-2], 0.0, float(grid.last))
    is_lowest = local_minima == lowest[rows]
    best[rows[is_lowest]] = positions[is_lowest]
    return Minima(grid.at(best), lowest)


def level_set(curves: Curves, grid: Grid, rise: float) -> tuple[Array, Array]:
    """Find the first and last coordinate at which each curve is within ``rise`` of its minimum."""
    minima = minimise(curves, grid)
    level = minima.values + rise
    scale = curves.exponential(grid.inside(curves.shared))[:, None]
    is_below = (grid.inside(curves.squares) * scale <= curves.exponential(level)).T

    # The outermost positions known to be in the set are nodes, or else the minimum itself.
    at_minimum = (minima.coordinates - grid.low) / grid.step
    has_node = is_below.any(axis=1)
    first_node = np.where(has_node, is_below.argmax(axis=1), np.inf)
    last_node = np.where(has_node, grid.last - is_below[:, ::-1].argmax(axis=1), -np.inf)
    first = np.minimum(first_node, at_minimum)
    last = np.maximum(last_node, at_minimum)

    # Both ends are found together, between those positions and the next nodes out.
    outer_nodes = np.concatenate([np.ceil(first) - 1, np.floor(last) + 1]).clip(0, grid.last)
    rows = np.tile(np.arange(len(level)), 2)
    excess = _polynomials(curves, rows, outer_nodes.astype(np.intp))
    excess[0] -= np.tile(level, 2)
    inside = np.concatenate([first, last]) - outer_nodes
    inside = crossing(partial(_evaluate, excess), inside, np.zeros(len(inside)), _BISECTIONS)
    # Where the outer node is itself in the set, the set runs to the end of the grid.
    low, high = np.split(grid.at(outer_nodes + np.where(excess[0] > 0, inside, 0)), 2)
    return low, high

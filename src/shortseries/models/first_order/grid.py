"""Minima and level sets of many curves at once, from their values on an even grid."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array

Indices = NDArray[np.intp]
_HALO = 4
_OFFSETS = np.arange(-_HALO, _HALO + 1)
_TO_POWERS = np.linalg.inv(np.vander(_OFFSETS.astype(float), increasing=True))
_PROBE, _TINY = 1e-3, np.finfo(float).tiny


class Grid:
    """Even nodes from ``low`` to ``high``, with a halo outside so that the ends interpolate."""

    def __init__(self, low: float, high: float, step: float) -> None:
        self.last = max(4, int(np.ceil((high - low) / step)))
        self.low, self.high, self.step = low, high, (high - low) / self.last
        self.nodes = low + self.step * np.arange(-_HALO, self.last + _HALO + 1)

    def inside(self, table: Array) -> Array:
        return table[_HALO:-_HALO]

    def at(self, position: Array) -> Array:
        """The coordinate of a position, which counts steps from ``low``."""
        return np.where(position >= self.last, self.high, self.low + self.step * position)


class Table(NamedTuple):
    """Curves ``power * log(squares) + shared``. Logs are taken only as needed.

    ``squares`` is (nodes, series), since NumPy is much quicker along a long last axis.
    """

    squares: Array
    power: float
    shared: Array

    @property
    def series(self) -> int:
        return self.squares.shape[1]

    def values(self) -> Array:
        """One row a series."""
        values = np.log(np.maximum(self.squares, _TINY)).T
        values *= self.power
        values += self.shared
        return values

    def at(self, rows: Indices, nodes: Indices) -> Array:
        squares = self.squares.take(nodes * self.series + rows)
        logs = np.log(np.maximum(squares, _TINY, out=squares), out=squares)
        return logs * self.power + self.shared.take(nodes)

    def exponential(self, values: Array) -> Array:
        """An increasing function, under which the curves are just multiples of ``squares``."""
        return np.exp((values - self.shared[len(self.shared) // 2]) / self.power)


def _polynomials(table: Table, rows: Indices, centres: Indices) -> Array:
    """Coefficients, lowest power first, of the polynomial through the nine nearest nodes."""
    values = table.at(rows, (centres + _HALO) + _OFFSETS[:, None])
    coefficients = _TO_POWERS @ (values - values[_HALO])
    coefficients[0] = values[_HALO]
    return coefficients


def _derivative(coefficients: Array) -> Array:
    return coefficients[1:] * np.arange(1, len(coefficients))[:, None]


def _evaluate(coefficients: Array, x: Array) -> Array:
    total = coefficients[-1].copy()
    for coefficient in coefficients[-2::-1]:
        total *= x
        total += coefficient
    return total


def interpolate(table: Table, grid: Grid, v: Array) -> Array:
    """Each row's curve at its own coordinates ``v``, (series, points)."""
    position = ((v - grid.low) / grid.step).clip(0, grid.last).ravel()
    centres = np.rint(position).astype(np.intp)
    rows = np.repeat(np.arange(len(v)), v.shape[1])
    return _evaluate(_polynomials(table, rows, centres), position - centres).reshape(v.shape)


def _polish(
    table: Table,
    grid: Grid,
    rows: Indices,
    centres: Indices,
    remainder: Callable[[Array], Array] | None,
) -> tuple[Array, Array]:
    """Newton's method within one step of each centre. Returns positions and values."""
    curve = _polynomials(table, rows, centres)
    slope = _derivative(curve)
    bend = _derivative(slope)
    low, high = np.maximum(-1.0, -centres), np.minimum(1.0, grid.last - centres)
    x = np.zeros(len(rows))
    for _ in range(8 if remainder else 4):
        first, second = _evaluate(slope, x), _evaluate(bend, x)
        if remainder:
            probes = (centres + x + _PROBE * np.arange(-1, 2)[:, None]).clip(0, grid.last)
            before, here, after = remainder(grid.at(probes))
            first += (after - before) / (2 * _PROBE)
            second += (after - 2 * here + before) / _PROBE**2
            # Beside an end of the grid the differences are one-sided; only the direction counts.
            at_end = probes[2] - probes[0] < 1.5 * _PROBE
            first[at_end] += (after - before)[at_end] / (2 * _PROBE)
            second[at_end] = 2 * np.abs(first[at_end])
        newton = -first / np.maximum(second, np.abs(first) + 1e-300)
        x = np.minimum(np.maximum(x + np.where(np.isnan(newton), 0, newton), low), high)
    position = centres + x
    return position, _evaluate(curve, x) + (remainder(grid.at(position)) if remainder else 0)


def minimise(
    table: Table,
    grid: Grid,
    remainder: Callable[[Array], Array] | None = None,
    interior: bool = False,
) -> tuple[Array, Array]:
    """Each row's lowest minimum, as its coordinate and value. Every competing mode is polished.

    With ``interior``, an end is chosen only if there is no local minimum inside, and then it
    is the end beside which the curve is lower.
    """
    shared = grid.inside(table.shared)
    if remainder:
        shared = shared + remainder(grid.at(np.arange(grid.last + 1.0)))
    values = grid.inside(table.squares) * table.exponential(shared)[:, None]
    # Whether each value is above the one before. A curve that falls to an end rises after it.
    rising = np.empty((len(values) + 1, table.series), dtype=bool)
    np.greater(values[1:], values[:-1], out=rising[1:-1])
    rising[0], rising[-1] = (rising[1], rising[-2]) if interior else (False, True)
    centres, rows = np.divmod(np.flatnonzero(rising[1:] > rising[:-1]), table.series)
    with np.errstate(invalid="ignore"):
        positions, heights = _polish(table, grid, rows, centres, remainder)
    lowest = np.full(table.series, np.inf)
    np.fmin.at(lowest, rows, heights)
    best = np.where(values[1] < values[-2], 0.0, float(grid.last))
    won = heights == lowest[rows]
    best[rows[won]] = positions[won]
    return grid.at(best), lowest


def level_set(table: Table, grid: Grid, rise: float) -> tuple[Array, Array]:
    """The first and last coordinate at which each row is within ``rise`` of its minimum."""
    best, lowest = minimise(table, grid)
    level, rows = lowest + rise, np.arange(len(lowest))
    middle = (best - grid.low) / grid.step
    scale = table.exponential(grid.inside(table.shared))[:, None]
    under = (grid.inside(table.squares) * scale <= table.exponential(level)).T
    some = under.any(axis=1)
    first = np.minimum(np.where(some, under.argmax(axis=1), np.inf), middle)
    last = np.maximum(np.where(some, grid.last - under[:, ::-1].argmax(axis=1), -np.inf), middle)
    inner = np.concatenate([first, last])
    outer = np.concatenate([np.ceil(first) - 1, np.floor(last) + 1]).clip(0, grid.last)
    curve = _polynomials(table, np.tile(rows, 2), outer.astype(np.intp))
    curve[0] -= np.tile(level, 2)
    inside, outside = inner - outer, np.zeros(len(outer))
    for _ in range(26):
        x = (inside + outside) / 2
        above = _evaluate(curve, x) > 0
        inside, outside = np.where(above, inside, x), np.where(above, x, outside)
    low, high = np.split(grid.at(outer + np.where(curve[0] > 0, inside, 0)), 2)
    return low, high

"""Sums over the eigenvalues λ = 1 + θ² + θ·root, for each of many θ, compiled.

Each sum is a (3, series) array, with its first two derivatives in θ. With r = λ′/λ, these follow
from λ″ = 2, r′ = 2/λ − r² and r″ = 2r³ − 6r/λ.
"""

import math

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.models.compiling import compiled_sum

# The product of so many eigenvalues can neither overflow nor underflow.
_ROOTS_AT_ONCE = 64


@compiled_sum
def _add(total: Array, place: int, value: float, slope: float, curvature: float) -> None:
    total[0, place] += value
    total[1, place] += slope
    total[2, place] += curvature


@compiled_sum
def _add_traces(thetas: Array, roots: Array, log_det: Array, t1: Array, t2: Array) -> None:
    for place, theta in enumerate(thetas):
        determinant = 1.0
        first = first_slope = first_curvature = second = second_slope = second_curvature = 0.0
        for j in range(len(roots)):
            eigenvalue = 1 + theta * theta + theta * roots[j]
            inverse = 1 / eigenvalue
            r = (2 * theta + roots[j]) * inverse
            r_slope, r_curvature = 2 * inverse - r * r, r * (2 * r * r - 6 * inverse)
            determinant *= eigenvalue
            first += r
            first_slope += r_slope
            first_curvature += r_curvature
            second += r * r
            second_slope += 2 * r * r_slope
            second_curvature += 2 * (r_slope * r_slope + r * r_curvature)
        _add(log_det, place, math.log(determinant), first, first_slope)
        _add(t1, place, first, first_slope, first_curvature)
        _add(t2, place, second, second_slope, second_curvature)


def traces(thetas: Array, roots: Array) -> Array:
    """Return Σ log λ, t₁ = Σ r and t₂ = Σ r²."""
    sums = np.zeros((3, 3, len(thetas)))
    for first in range(0, len(roots), _ROOTS_AT_ONCE):
        _add_traces(thetas, roots[first : first + _ROOTS_AT_ONCE], *sums)
    return sums


@compiled_sum
def _add_squares(thetas: Array, roots: Array, squares: Array, series: Indices, s: Array) -> None:
    for place, theta in enumerate(thetas):
        own = squares[series[place]]
        value = slope = curvature = 0.0
        for j in range(len(roots)):
            inverse = 1 / (1 + theta * theta + theta * roots[j])
            r = (2 * theta + roots[j]) * inverse
            term = own[j] * inverse
            value += term
            slope -= term * r
            curvature += 2 * term * (r * r - inverse)
        _add(s, place, value, slope, curvature)


def sum_of_squares(thetas: Array, roots: Array, squares: Array, series: Indices) -> Array:
    """Return S = Σ squares/λ, for these ``series``."""
    s = np.zeros((3, len(thetas)))
    _add_squares(thetas, roots, squares, series, s)
    return s

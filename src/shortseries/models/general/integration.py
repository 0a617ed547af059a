"""Nodes and weights for the integral of a density over the unit box.

The work is in angles, with point = sin²(πa/2) for a in [0, 1]. There a likelihood's peak
is about as wide near an edge as in the middle.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from shortseries.arrays import Array
from shortseries.models.general.minimisation import Objective

_NEGLIGIBLE, _NODES = 20.0, {1: 96, 2: 44}


class Integral(NamedTuple):
    """``heights`` are the objective at the ``points``. ``sampled`` points are independent draws."""

    points: Array
    log_weights: Array
    heights: Array
    sampled: bool

    @property
    def mass(self) -> Array:
        logs = self.log_weights - self.heights
        mass = np.exp(logs - logs.max())
        return mass / mass.sum()


def from_angles(angles: Array) -> tuple[Array, Array]:
    """Points, and the log of the volume that each stands for."""
    return np.sin(np.pi / 2 * angles) ** 2, np.log(np.sin(np.pi * angles)).sum(axis=1)


@cache
def _rule(size: int) -> tuple[Array, Array]:
    x, weights = leggauss(_NODES[size])
    nodes = np.array(list(product((x + 1) / 2, repeat=size)))
    return nodes, np.log(list(product(weights, repeat=size))).sum(axis=1)


def quadrature(objective: Objective, size: int) -> Integral:
    """For the density exp(-objective): Gauss-Legendre, on a box that shrinks to where it lies."""
    nodes, log_weights = _rule(size)
    low, high = np.zeros(size), np.ones(size)
    for _ in range(8):
        angles = low + (high - low) * nodes
        points, log_volumes = from_angles(angles)
        heights = objective(points)
        held, margin = (
            angles[heights <= heights.min() + _NEGLIGIBLE],
            2 * (high - low) / _NODES[size],
        )
        inner = (
            np.maximum(held.min(axis=0) - margin, low),
            np.minimum(held.max(axis=0) + margin, high),
        )
        if np.all(inner[1] - inner[0] > 0.7 * (high - low)):
            break
        low, high = inner
    return Integral(points, log_weights + log_volumes, heights, False)

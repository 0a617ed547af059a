"""Nodes and weights for the integral of a density over the unit box.

The work is in angles a between 0 and 1, with point = sin²(πa/2). There a likelihood's peak is
about as wide near an edge as in the middle.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from shortseries.arrays import Array
from shortseries.models.general.minimisation import Objective

# Beyond this rise in the objective, the density is left out.
_NEGLIGIBLE = 20.0
# The nodes along each axis, by the number of parameters.
_NODES = {1: 96, 2: 44}
MOST_BY_QUADRATURE = max(_NODES)
_MOST_REFINEMENTS = 8


class Integral(NamedTuple):
    """A rule for the density exp(-objective), with the objective's ``values`` at its ``points``.

    If ``sampled``, the points are independent draws.
    """

    points: Array
    log_weights: Array
    values: Array
    sampled: bool

    @property
    def mass(self) -> Array:
        """The probability of each point."""
        logs = self.log_weights - self.values
        mass = np.exp(logs - logs.max())
        return mass / mass.sum()


def from_angles(angles: Array) -> tuple[Array, Array]:
    """Return the points at these angles, and the log Jacobian of that map."""
    return np.sin(np.pi / 2 * angles) ** 2, np.log(np.sin(np.pi * angles)).sum(axis=1)


@cache
def _product_rule(size: int) -> tuple[Array, Array]:
    """Return the nodes and log weights of Gauss-Legendre quadrature on the unit box."""
    x, weights = leggauss(_NODES[size])
    nodes = np.array(list(product((x + 1) / 2, repeat=size)))
    return nodes, np.log(list(product(weights, repeat=size))).sum(axis=1)


def quadrature(objective: Objective, size: int) -> Integral:
    """Integrate exp(-objective) by Gauss-Legendre, on a box that shrinks to where its mass lies."""
    nodes, log_weights = _product_rule(size)
    low, high = np.zeros(size), np.ones(size)
    for _ in range(_MOST_REFINEMENTS):
        angles = low + (high - low) * nodes
        points, log_jacobian = from_angles(angles)
        values = objective(points)

        with_mass = angles[values <= values.min() + _NEGLIGIBLE]
        margin = 2 * (high - low) / _NODES[size]
        new_low = np.maximum(with_mass.min(axis=0) - margin, low)
        new_high = np.minimum(with_mass.max(axis=0) + margin, high)
        if np.all(new_high - new_low > 0.7 * (high - low)):
            break
        low, high = new_low, new_high
    return Integral(points, log_weights + log_jacobian, values, sampled=False)

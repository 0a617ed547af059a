"""A quantity to infer, which given θ is linear in the coefficients."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array
from shortseries.models.gls.solution import Given


class Linear(NamedTuple):
    """The quantity is ``offset + loading @ β``, plus noise of variance ``σ² noise``.

    Each is (series, nodes, quantities), and ``loading`` has a further axis for β. An axis along
    which nothing changes may have length 1.
    """

    offset: Array
    loading: Array
    noise: Array

    def location(self, beta: Array) -> Array:
        return self.offset + np.einsum("rqtk,rqk->rqt", self.loading, beta)

    def factor(self, given: Given) -> Array:
        """The variance, over σ², about the location at the GLS estimate."""
        return self.noise + np.vecdot(self.loading @ given.factor, self.loading)


# From some of a solution's series and their values of θ, (series, nodes, parameters).
Target = Callable[[slice, Array], Linear]


def contrasts(matrix: Array) -> Target:
    nothing = np.zeros((1, 1, len(matrix)))
    return lambda rows, theta: Linear(nothing, matrix[None, None], nothing)

"""The quantities that are inferred: coefficients, contrasts and future values."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array
from shortseries.models.gls.solution import GLSEstimates, times


class LinearForm(NamedTuple):
    """Quantities that, given θ, are ``offset + loading @ β`` plus noise of variance σ² ``noise``.

    Each array is (series, nodes, quantities), and ``loading`` has a further axis for β. An axis
    along which nothing changes may have length 1.
    """

    offset: Array
    loading: Array
    noise: Array

    def location(self, beta: Array) -> Array:
        """Return the estimate of each quantity, from β as (series, nodes, k)."""
        return self.offset + times(self.loading, beta)

    def unit_variance(self, gls: GLSEstimates) -> Array:
        """Return the variance of each quantity about its GLS estimate, for σ² = 1."""
        return self.noise + np.vecdot(self.loading @ gls.inverse_gram, self.loading)


# A target gives the linear form for some rows of a solution, at θ as (series, nodes, p).
Target = Callable[[slice, Array], LinearForm]


def contrasts(matrix: Array) -> Target:
    """Return the target ``matrix @ β``, which is the same at every θ."""
    zeros = np.zeros((1, 1, len(matrix)))
    return lambda rows, theta: LinearForm(zeros, matrix[None, None], zeros)

"""The priors of averaged inference, as logarithms and up to a constant.

They were chosen for the coverage of their intervals, not as beliefs: see docs/methods.md.
"""

import numpy as np

from shortseries.arrays import Array

_PULL, _BRAKE = 2.25, 0.85


def autoregressive(phi: Array, n: int) -> Array:
    """In terms of the variance V = 1/(1-φ²), this is V^2.25 exp(-0.85 V/√n).

    A short series hides strong persistence, so the prior pulls towards it. The brake keeps off
    the unit root, where the interval for a mean has no limit, and eases as the series grows.
    """
    variance = 1 / (1 - phi**2)
    return _PULL * np.log(variance) - _BRAKE * variance / np.sqrt(n)


def moving_average(theta: Array) -> Array:
    """√(1+θ). The likelihood piles up at -1, where coefficients seem far surer than they are."""
    return 0.5 * np.log1p(theta)

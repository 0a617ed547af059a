"""The priors of averaged inference, as log densities up to a constant.

They were chosen for the coverage of their intervals, not as beliefs: see docs/intervals.md.
"""

import numpy as np

from shortseries.arrays import Array

_VARIANCE_POWER = 2.25
_VARIANCE_PENALTY = 0.85


def autoregressive(phi: Array, n: int) -> Array:
    """Return the log prior of an AR(1) coefficient: V^2.25 exp(-0.85 V/√n), with V = 1/(1-φ²).

    A short series hides strong persistence, so the power pulls towards it. The penalty keeps away
    from the unit root, where the interval for a mean is unbounded, and eases as the series grows.
    """
    variance = 1 / (1 - phi**2)
    return _VARIANCE_POWER * np.log(variance) - _VARIANCE_PENALTY * variance / np.sqrt(n)


def moving_average(theta: Array) -> Array:
    """Return the log prior of an MA(1) coefficient: √(1+θ).

    The likelihood piles up at -1, where the coefficients seem far more precise than they are.
    """
    return 0.5 * np.log1p(theta)

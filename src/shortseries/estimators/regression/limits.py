"""Likelihood intervals: how far each error parameter can go within a rise of the criterion."""

import numpy as np
from scipy.optimize import brentq

from shortseries.arrays import Array
from shortseries.estimators.regression.descent import Objective
from shortseries.estimators.regression.space import Space

_SCAN, _HUGE = 33, 1e8


def scalar_limits(objective: Objective, space: Space, best: Array, rise: float) -> Array:
    """The first and last value, as (2, 1)."""
    level = objective(best[None])[0] + rise

    def excess(x: float) -> float:
        return min(objective(np.array([[x]]))[0] - level, _HUGE)

    grid = np.union1d(np.linspace(0, 1, _SCAN), best)
    under = np.flatnonzero(objective(grid[:, None]) <= level)
    first, last = under[0], under[-1]
    low = brentq(excess, grid[first - 1], grid[first]) if first else 0.0
    high = brentq(excess, grid[last], grid[last + 1]) if last + 1 < len(grid) else 1.0
    return space.theta_at(np.array([[low], [high]]))

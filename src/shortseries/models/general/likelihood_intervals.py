"""Likelihood intervals: how far each error parameter can go before the criterion rises too much."""

from functools import partial
from typing import Literal

import numpy as np
import scipy

from shortseries.arrays import Array
from shortseries.models.error_models.parameter_space import ParameterSpace
from shortseries.models.general.minimisation import Objective, spread_points

_GRID_POINTS = 33
_SCANNED_PER_PARAMETER = 400
_HUGE = 1e4
# The optimiser works in these small units, so that its first step is cautious.
_UNIT = 0.05
_DIFFERENCE_STEP = 1e-6
_MOST_RESTARTS = 3
# A point this far beyond a limit may belong to a detached part of the region.
_DETACHED = 0.03


def scalar_limits(objective: Objective, space: ParameterSpace, best: Array, rise: float) -> Array:
    """Return one parameter's first and last value within ``rise`` of the minimum, as (2, 1)."""
    level = objective(best[None])[0] + rise

    def excess(x: float) -> float:
        return min(objective(np.array([[x]]))[0] - level, _HUGE)

    grid = np.union1d(np.linspace(0, 1, _GRID_POINTS), best)
    inside = np.flatnonzero(objective(grid[:, None]) <= level)
    first, last = inside[0], inside[-1]
    low, high = 0.0, 1.0
    if first > 0:
        low = scipy.optimize.brentq(excess, grid[first - 1], grid[first])
    if last + 1 < len(grid):
        high = scipy.optimize.brentq(excess, grid[last], grid[last + 1])
    return space.theta_at(np.array([[low], [high]]))


def _constrained_minimum(
    goal: Objective, kind: Literal["eq", "ineq"], constraint: Objective, start: Array
) -> Array:
    """Minimise ``goal`` where ``constraint`` is 0 (``eq``) or not negative (``ineq``), by SLSQP."""

    def value(function: Objective, x: Array) -> float:
        return function((_UNIT * x[None]).clip(0, 1))[0]

    def gradient(function: Objective, x: Array) -> Array:
        steps = _DIFFERENCE_STEP * np.eye(len(x))
        above = (_UNIT * x + steps).clip(0, 1)
        below = (_UNIT * x - steps).clip(0, 1)
        at_above, at_below = np.split(function(np.vstack([above, below])), 2)
        return _UNIT * (at_above - at_below) / np.diag(above - below)

    found = scipy.optimize.minimize(
        partial(value, goal),
        start / _UNIT,
        jac=partial(gradient, goal),
        method="SLSQP",
        bounds=[(0, 1 / _UNIT)] * len(start),
        constraints={
            "type": kind,
            "fun": partial(value, constraint),
            "jac": partial(gradient, constraint),
        },
        options={"maxiter": 60, "ftol": 1e-6},
    )
    return (_UNIT * found.x).clip(0, 1)


class LikelihoodRegion:
    """The likelihood regions of several parameters, explored from the minimum ``best``.

    A rise is the criterion less its minimum. In each method, ``column`` picks the parameter, and
    ``sign`` is -1 for its lower limit and 1 for its upper.
    """

    def __init__(
        self, objective: Objective, space: ParameterSpace, best: Array, candidates: Array
    ) -> None:
        self._objective = objective
        self._space = space
        # Points about the minimum at every scale, and all over the box, find detached parts too.
        spread = spread_points(_SCANNED_PER_PARAMETER * space.size, space.size)
        scales = np.geomspace(1e-3, 1, len(spread))[:, None]
        nearby = (best + scales * (spread - 0.5)).clip(0, 1)
        everywhere = (1.1 * spread - 0.05).clip(0, 1)
        self._points = np.vstack([best, candidates, nearby, everywhere])
        self._theta = space.theta_at(self._points)
        values = objective(self._points)
        self._lowest = values.min()
        self._rises = values - self._lowest

    def _rise(self, points: Array) -> Array:
        return np.minimum(self._objective(points) - self._lowest, _HUGE)

    def _parameter(self, column: int, factor: float, points: Array) -> Array:
        return factor * self._space.theta_at(points)[..., column]

    def _local_limit(self, column: int, sign: float, rise: float, start: Array) -> float:
        """Return the largest ``sign`` times the parameter that a search from ``start`` finds."""
        goal = partial(self._parameter, column, -sign / _UNIT)
        end = _constrained_minimum(goal, "ineq", lambda points: rise - self._rise(points), start)
        # The search may end just outside the region, so points on the way there are tried too.
        shares = np.append(1 - np.geomspace(1, 1e-4, 20), 1)
        path = start + shares[:, None] * (end - start)
        inside = path[self._rise(path) <= rise + 1e-4]
        return self._parameter(column, sign, inside).max(initial=-np.inf)

    def _limit(self, column: int, sign: float, rise: float) -> float:
        """Search from the farthest point known to be inside, and then from near misses beyond."""
        signed = sign * self._theta[:, column]
        inside = np.flatnonzero(self._rises <= rise)
        start = self._points[inside[signed[inside].argmax()]]
        limit = self._local_limit(column, sign, rise, start)
        for _ in range(_MOST_RESTARTS):
            near_misses = np.flatnonzero((signed > limit + _DETACHED) & (self._rises < rise + 1))
            if not len(near_misses):
                break
            start = self._points[near_misses[self._rises[near_misses].argmin()]]
            further = self._local_limit(column, sign, rise, start)
            if further <= limit + 1e-4:
                break
            limit = further
        return sign * limit

    def limits(self, rise: float) -> Array:
        """Return the least and greatest value of each parameter within ``rise``, as (2, p)."""
        columns = range(self._space.size)
        return np.array([[self._limit(j, sign, rise) for j in columns] for sign in (-1, 1)])

    def rise_to_zero(self, column: int) -> float:
        """Return the least rise at which a parameter's limits hold 0."""
        theta = self._theta[:, column]
        parameter = partial(self._parameter, column, 1 / _UNIT)
        other_side = -np.sign(theta[self._rises.argmin()])
        is_across = other_side * theta >= 0

        def across(points: Array) -> Array:
            return other_side * parameter(points)

        # One search keeps to 0 itself, from a good point near it. Another keeps to the far side.
        near_zero = self._points[np.argmin(self._rises + 30 * np.abs(theta))]
        ends = [_constrained_minimum(self._rise, "eq", parameter, near_zero)]
        if is_across.any():
            start = self._points[is_across][self._rises[is_across].argmin()]
            ends.append(_constrained_minimum(self._rise, "ineq", across, start))

        least = self._rises[is_across].min(initial=np.inf)
        points = np.array(ends)
        arrived = across(points) > -1e-3
        if arrived.any():
            least = self._rise(points[arrived]).min(initial=least)
        return max(least, 0)

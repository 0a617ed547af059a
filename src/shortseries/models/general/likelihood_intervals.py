"""Likelihood intervals: how far each error parameter can go within a rise of the criterion."""

from functools import partial

import numpy as np
from scipy.optimize import brentq, minimize

from shortseries.arrays import Array
from shortseries.models.error_models.parameter_space import Space
from shortseries.models.general.minimisation import Objective, lattice

_SCAN, _CLOUD, _HUGE, _UNIT, _STEP = 33, 400, 1e4, 0.05, 1e-6
_NEAR_MISSES, _DETACHED = 3, 0.03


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


class Region:
    """A criterion of several parameters, explored from its minimum ``best``."""

    def __init__(self, objective: Objective, space: Space, best: Array, landmarks: Array) -> None:
        self._objective, self._space = objective, space
        # A cloud about the minimum at every scale, and all over the box, finds detached parts too.
        spread = lattice(_CLOUD * space.size, space.size)
        scales = np.geomspace(1e-3, 1, len(spread))[:, None]
        self._cloud = np.vstack(
            [
                best,
                landmarks,
                (best + scales * (spread - 0.5)).clip(0, 1),
                (1.1 * spread - 0.05).clip(0, 1),
            ]
        )
        self._rises = objective(self._cloud)
        self._lowest = self._rises.min()
        self._rises -= self._lowest
        self._theta = space.theta_at(self._cloud)

    def _rise(self, points: Array) -> Array:
        return np.minimum(self._objective(points) - self._lowest, _HUGE)

    def _solve(self, goal: Objective, kind: str, constraint: Objective, start: Array) -> Array:
        """By sequential quadratic programming, in units small enough for a cautious first step."""

        def value(function: Objective, x: Array) -> float:
            return function((_UNIT * x[None]).clip(0, 1))[0]

        def slope(function: Objective, x: Array) -> Array:
            steps = _STEP * np.eye(len(x))
            above, below = (_UNIT * x + steps).clip(0, 1), (_UNIT * x - steps).clip(0, 1)
            heights = function(np.vstack([above, below]))
            return _UNIT * (heights[: len(x)] - heights[len(x) :]) / np.diag(above - below)

        found = minimize(
            partial(value, goal),
            start / _UNIT,
            jac=partial(slope, goal),
            method="SLSQP",
            bounds=[(0, 1 / _UNIT)] * len(start),
            constraints={
                "type": kind,
                "fun": partial(value, constraint),
                "jac": partial(slope, constraint),
            },
            options={"maxiter": 60, "ftol": 1e-6},
        )
        return (_UNIT * found.x).clip(0, 1)

    def _parameter(self, column: int, sign: float, points: Array) -> Array:
        return sign * self._space.theta_at(points)[..., column]

    def _pushed(self, column: int, sign: float, rise: float, start: Array) -> float:
        goal = partial(self._parameter, column, -sign / _UNIT)
        end = self._solve(goal, "ineq", lambda points: rise - self._rise(points), start)
        # The search may end just outside, so the last stretch is walked back.
        path = start + np.append(1 - np.geomspace(1, 1e-4, 20), 1)[:, None] * (end - start)
        return self._parameter(column, sign, path[self._rise(path) <= rise + 1e-4]).max(
            initial=-np.inf
        )

    def _farthest(self, column: int, sign: float, rise: float) -> float:
        """From the farthest point known to be inside, then from near misses beyond the result."""
        own, inside = sign * self._theta[:, column], np.flatnonzero(self._rises <= rise)
        reached = self._pushed(column, sign, rise, self._cloud[inside[own[inside].argmax()]])
        for _ in range(_NEAR_MISSES):
            beyond = np.flatnonzero((own > reached + _DETACHED) & (self._rises < rise + 1))
            if not len(beyond):
                break
            further = self._pushed(
                column, sign, rise, self._cloud[beyond[self._rises[beyond].argmin()]]
            )
            if further <= reached + 1e-4:
                break
            reached = further
        return sign * reached

    def limits(self, rise: float) -> Array:
        """The least and greatest value of each parameter, as (2, parameters)."""
        columns = range(self._space.size)
        return np.array(
            [[self._farthest(column, sign, rise) for column in columns] for sign in (-1, 1)]
        )

    def rise_to_zero(self, column: int) -> float:
        """The least rise at which a parameter's limits hold 0."""
        own, parameter = self._theta[:, column], partial(self._parameter, column, 1 / _UNIT)
        side = -np.sign(own[self._rises.argmin()])
        across = side * own >= 0
        beyond = self._rises[across].min(initial=np.inf)
        ends = [
            self._solve(
                self._rise, "eq", parameter, self._cloud[np.argmin(self._rises + 30 * np.abs(own))]
            )
        ]
        if across.any():
            start = self._cloud[across][self._rises[across].argmin()]
            ends.append(
                self._solve(self._rise, "ineq", lambda points: side * parameter(points), start)
            )
        points = np.array(ends)
        reached = side * parameter(points) > -1e-3
        return max(self._rise(points[reached]).min(initial=beyond) if reached.any() else beyond, 0)

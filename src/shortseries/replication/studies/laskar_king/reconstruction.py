"""A search, and an information term, that would give the printed tables.

Both were inferred from the tables, and the authors state neither. They are a diagnosis, and no
estimator of the library uses them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices, Mask
from shortseries.models.gls.criteria import criterion_of

START = 0.1
BOUND = 0.9999
WALL = 1.7
MOST_MOVES = 50
_MOST_HALVINGS = 30
_FLATTEST = 1e-6
_LEAST_MOVE = 1e-6
_SMALL_MOVE = 1e-3
# Series are evaluated a few at a time, so that their arrays stay in the processor's cache.
_VALUES_AT_ONCE = 60_000


class Taylor(NamedTuple):
    """A function of θ with its first two derivatives, one entry a series."""

    value: Array
    slope: Array
    curvature: Array

    def log(self) -> "Taylor":
        """Return the logarithm, with its derivatives."""
        slope = self.slope / self.value
        return Taylor(np.log(self.value), slope, self.curvature / self.value - slope**2)


def _spectrum(theta: Array, roots: Array) -> tuple[Array, Array]:
    """Return 1/λ and λ′/λ, as (series, roots), for the eigenvalues λ = 1 + θ² + θ·root."""
    # As matrix products these are three times as quick as outer sums.
    powers = np.column_stack([1 + theta**2, theta, np.ones_like(theta)])
    ones, zeros = np.ones_like(roots), np.zeros_like(roots)
    inverse = powers @ np.array([ones, roots, zeros])
    np.reciprocal(inverse, out=inverse)
    ratio = powers @ np.array([zeros, 2 * ones, roots])
    ratio *= inverse
    return inverse, ratio


def _log_determinant(inverse: Array, ratio: Array) -> Taylor:
    """Return Σ log λ. Every λ has the second derivative 2."""
    ones = np.ones(inverse.shape[1])
    curvature = 2 * (inverse @ ones) - np.vecdot(ratio, ratio)
    return Taylor(-(np.log(inverse) @ ones), ratio @ ones, curvature)


def _sum_of_squares(squares: Array, inverse: Array, ratio: Array) -> Taylor:
    """Return S = Σ squares/λ."""
    terms = squares * inverse
    curvature = 2 * (np.vecdot(terms * ratio, ratio) - np.vecdot(terms, inverse))
    return Taylor(np.vecdot(squares, inverse), -np.vecdot(terms, ratio), curvature)


def _information(inverse: Array, ratio: Array, omega: Taylor, wall: float) -> Taylor:
    """Return D + wall·t₁⁴, with D = (t₂ − t₁²/n)/2, t₁ = Σ r, t₂ = Σ r² and r = λ′/λ."""
    n, square = ratio.shape[1], ratio * ratio
    # r′ = 2/λ − r², and r″ = 2r³ − 6r/λ.
    r_inverse, r_cube = np.vecdot(ratio, inverse), np.vecdot(square, ratio)
    t1 = Taylor(omega.slope, omega.curvature, 2 * r_cube - 6 * r_inverse)
    t2 = Taylor(
        np.vecdot(ratio, ratio),
        4 * r_inverse - 2 * r_cube,
        8 * np.vecdot(inverse, inverse)
        - 20 * np.vecdot(square, inverse)
        + 6 * np.vecdot(square, square),
    )
    t1_squared = t1.value**2
    by_t1 = t1.value * (4 * wall * t1_squared - 1 / n)
    twice_by_t1 = 12 * wall * t1_squared - 1 / n
    return Taylor(
        (t2.value - t1_squared / n) / 2 + wall * t1_squared**2,
        t2.slope / 2 + by_t1 * t1.slope,
        t2.curvature / 2 + by_t1 * t1.curvature + twice_by_t1 * t1.slope**2,
    )


@dataclass(frozen=True)
class Criteria:
    """One method's criterion for many series, each at a θ of its own.

    Ω = (1 + θ²)I + θT, where T has ones beside its diagonal. On the space of the residuals, T has
    the eigenvalues ``residual_roots``, and ``squares`` are each series' squared coordinates along
    its eigenvectors. With the eigenvalues λ there, S = Σ squares/λ and ω + ξ = Σ log λ, up to a
    constant. The information term is J = ½ log(D + wall·t₁⁴), with D = (t₂ − t₁²/n)/2.
    """

    squares: Array
    roots: Array
    residual_roots: Array
    method: str = "mle"
    wall: float = 0.0

    @staticmethod
    def of(y: Array, exog: Array | None) -> "Criteria":
        """Rotate the series, for a design of a constant and ``exog``."""
        n = y.shape[1]
        design = np.column_stack([np.ones(n), *([] if exog is None else [exog])])
        residuals = np.linalg.qr(design, mode="complete").Q[:, design.shape[1] :]
        beside = np.eye(n, k=1) + np.eye(n, k=-1)
        roots, axes = np.linalg.eigh(residuals.T @ beside @ residuals)
        full = 2 * np.cos(np.arange(1, n + 1) * np.pi / (n + 1))
        return Criteria((y @ (residuals @ axes)) ** 2, full, roots)

    def _evaluate(self, squares: Array, theta: Array) -> Array:
        n = len(self.roots)
        criterion = criterion_of(self.method, n, n - len(self.residual_roots))
        residual, full = _spectrum(theta, self.residual_roots), _spectrum(theta, self.roots)
        log_s = _sum_of_squares(squares, *residual).log()
        omega = _log_determinant(*full)
        xi = np.subtract(_log_determinant(*residual), omega)
        log_information = None
        if criterion.log_information:
            log_information = np.divide(_information(*full, omega, self.wall).log(), 2)
        return criterion.value(np.array(log_s), np.array(omega), xi, log_information)

    def at(self, theta: Array | float, series: Indices) -> Taylor:
        """The criterion of some series, at one θ for all or at one for each.

        The derivatives are exact, since rounding in differences would send some searches elsewhere
        on another processor.
        """
        if isinstance(theta, float):
            return Taylor(*self._evaluate(self.squares[series], np.array([theta])))
        size = max(1, _VALUES_AT_ONCE // len(self.roots))
        parts = [
            self._evaluate(self.squares[series[first : first + size]], theta[first : first + size])
            for first in range(0, len(series), size)
        ]
        return Taylor(*np.hstack(parts))


def _shortened(
    criteria: Criteria, series: Indices, theta: Array, move: Array, height: Array
) -> tuple[Array, Taylor]:
    """Halve each move until the criterion falls. Return the moves and the criterion after them."""
    move, reached = move.copy(), np.array(criteria.at(theta + move, series))
    for _ in range(_MOST_HALVINGS):
        rising = np.flatnonzero((Taylor(*reached).value >= height) & (abs(move) >= _LEAST_MOVE))
        if not len(rising):
            break
        move[rising] /= 2
        reached[:, rising] = criteria.at(theta[rising] + move[rising], series[rising])
    return move, Taylor(*reached)


def newton_path(criteria: Criteria) -> Iterator[Array]:
    """Yield each series' θ at the start and after each move. A step to ±1 stays there."""
    theta = np.full(len(criteria.squares), START)
    moving = np.arange(len(theta))
    here = criteria.at(START, moving)
    yield theta.copy()
    for _ in range(MOST_MOVES):
        now = theta[moving]
        step = -here.slope / np.maximum(abs(here.curvature), _FLATTEST)
        proposal = np.clip(now + step, -BOUND, BOUND)
        move, here = _shortened(criteria, moving, now, proposal - now, here.value)
        theta[moving] += move
        yield theta.copy()
        goes_on = abs(move) >= _SMALL_MOVE
        if not goes_on.any():
            break
        moving = moving[goes_on]
        here = Taylor(*np.array(here)[:, goes_on])


class SearchEnds(NamedTuple):
    """The estimates, and whether each search was still moving when it was stopped."""

    estimates: Array
    unfinished: Mask


def newton_search(criteria: Criteria) -> SearchEnds:
    """Run every series' search to its end."""
    *_, before, estimates = newton_path(criteria)
    return SearchEnds(estimates, abs(estimates - before) >= _SMALL_MOVE)

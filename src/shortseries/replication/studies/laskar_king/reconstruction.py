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


class Taylor(NamedTuple):
    """A function of θ with its first two derivatives, one entry a series."""

    value: Array
    slope: Array
    curvature: Array

    def log(self) -> "Taylor":
        """Return the logarithm, with its derivatives."""
        slope = self.slope / self.value
        return Taylor(np.log(self.value), slope, self.curvature / self.value - slope**2)


def _information(t1: Taylor, t2: Taylor, n: int, wall: float) -> Taylor:
    """Return D + wall·t₁⁴, with D = (t₂ − t₁²/n)/2."""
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

    def at(self, theta: Array | float, series: Indices) -> Taylor:
        """The criterion of some series, at one θ for all or at one for each.

        The derivatives are exact, since rounding in differences would send some searches elsewhere
        on another processor.
        """
        # Only a job that searches waits for Numba to load.
        from shortseries.replication.studies.laskar_king.compiled_sums import sum_of_squares, traces

        n, thetas = len(self.roots), np.full(len(series), theta)
        criterion = criterion_of(self.method, n, n - len(self.residual_roots))
        s = sum_of_squares(thetas, self.residual_roots, self.squares, series)
        omega, t1, t2 = traces(thetas, self.roots)
        xi = traces(thetas, self.residual_roots)[0] - omega
        log_information = None
        if criterion.log_information:
            information = _information(Taylor(*t1), Taylor(*t2), n, self.wall)
            log_information = np.divide(information.log(), 2)
        log_s = np.array(Taylor(*s).log())
        return Taylor(*criterion.value(log_s, omega, xi, log_information))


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

"""A search, and an information term, that would give the printed tables.

Both were inferred from the tables, and the authors state neither. They are a diagnosis, and no
estimator of the library uses them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array, Indices
from shortseries.estimators.gls.criteria import criterion_of

START, BOUND, WALL = 0.1, 0.9999, 1.7
_FLATTEST, _LEAST_MOVE, _SMALL_MOVE = 1e-6, 1e-6, 1e-3
_MOST_HALVINGS, MOST_MOVES = 30, 50


def _spectrum(theta: Array, roots: Array) -> Array:
    """The eigenvalues of (1 + θ²)I + θT, where T has the eigenvalues ``roots``."""
    return (1 + theta**2)[:, None] + theta[:, None] * roots


def _log_derivatives(theta: Array, roots: Array) -> tuple[Array, Array]:
    """λ′/λ and λ″/λ for each eigenvalue λ."""
    curvature = 2 / _spectrum(theta, roots)
    return (theta[:, None] + roots / 2) * curvature, curvature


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
        """The design is a constant and ``exog``."""
        n = y.shape[1]
        design = np.column_stack([np.ones(n), *([] if exog is None else [exog])])
        residuals = np.linalg.qr(design, mode="complete").Q[:, design.shape[1] :]
        beside = np.eye(n, k=1) + np.eye(n, k=-1)
        roots, axes = np.linalg.eigh(residuals.T @ beside @ residuals)
        full = 2 * np.cos(np.arange(1, n + 1) * np.pi / (n + 1))
        return Criteria((y @ (residuals @ axes)) ** 2, full, roots)

    def rows(self, chosen: Indices | list[int]) -> "Criteria":
        return replace(self, squares=self.squares[chosen])

    def _combine(self, log_s: Array, omega: Array, omega_and_xi: Array, j: Array) -> Array:
        n = len(self.roots)
        weights = criterion_of(self.method, n, n - len(self.residual_roots))
        return weights(log_s, omega, omega_and_xi - omega, j)

    def __call__(self, theta: Array) -> Array:
        full, residual = _spectrum(theta, self.roots), _spectrum(theta, self.residual_roots)
        slopes = (2 * theta[:, None] + self.roots) / full
        t1 = slopes.sum(axis=1)
        information = len(self.roots) * slopes.var(axis=1) / 2 + self.wall * t1**4
        log_s = np.log((self.squares / residual).sum(axis=1))
        return self._combine(
            log_s, np.log(full).sum(axis=1), np.log(residual).sum(axis=1), np.log(information) / 2
        )

    def derivatives(self, theta: Array) -> tuple[Array, Array]:
        """Exact: rounding in differences would send some searches elsewhere on another CPU."""
        r, c = _log_derivatives(theta, self.residual_roots)
        shares = self.squares * c
        shares /= shares.sum(axis=1, keepdims=True)
        log_s1 = -np.vecdot(shares, r)
        log_s2 = np.vecdot(shares, 2 * r * r - c) - log_s1**2
        both1, both2 = r.sum(axis=1), (c - r * r).sum(axis=1)

        r, c = _log_derivatives(theta, self.roots)
        r1 = c - r * r
        r2 = -r * (c + 2 * r1)
        t1, t1_1, t1_2 = r.sum(axis=1), r1.sum(axis=1), r2.sum(axis=1)
        n = len(self.roots)
        centred = r - t1[:, None] / n
        information = np.vecdot(centred, centred) / 2 + self.wall * t1**4
        first = np.vecdot(centred, r1) + 4 * self.wall * t1**3 * t1_1
        second = np.vecdot(r1, r1) - t1_1**2 / n + np.vecdot(centred, r2)
        second += self.wall * (12 * t1**2 * t1_1**2 + 4 * t1**3 * t1_2)
        j1 = first / information / 2
        j2 = second / information / 2 - 2 * j1**2
        return self._combine(log_s1, t1, both1, j1), self._combine(log_s2, t1_1, both2, j2)


def _shortened(criteria: Criteria, theta: Array, move: Array, height: Array) -> tuple[Array, Array]:
    """Halve each move until the criterion falls. Gives the moves and the new heights."""
    move, reached = move.copy(), criteria(theta + move)
    for _ in range(_MOST_HALVINGS):
        if not len(rising := np.flatnonzero((reached >= height) & (abs(move) >= _LEAST_MOVE))):
            break
        move[rising] /= 2
        reached[rising] = criteria.rows(rising)(theta[rising] + move[rising])
    return move, reached


def newton_path(criteria: Criteria) -> Iterator[Array]:
    """Each series' θ at the start and after each move. A step into the well at ±1 stays there."""
    theta = np.full(len(criteria.squares), START)
    height, moving = criteria(theta), np.arange(len(theta))
    yield theta.copy()
    for _ in range(MOST_MOVES):
        own, now = criteria.rows(moving), theta[moving]
        slope, curvature = own.derivatives(now)
        proposal = np.clip(now - slope / np.maximum(abs(curvature), _FLATTEST), -BOUND, BOUND)
        move, height[moving] = _shortened(own, now, proposal - now, height[moving])
        theta[moving] += move
        yield theta.copy()
        if not len(moving := moving[abs(move) >= _SMALL_MOVE]):
            break


def newton_search(criteria: Criteria) -> tuple[Array, NDArray[np.bool_]]:
    """The estimates, and whether each search was still moving when it was stopped."""
    *_, before, estimates = newton_path(criteria)
    return estimates, abs(estimates - before) >= _SMALL_MOVE

"""Every method for MA(1) or AR(1) errors, on a whole batch at once."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
from numpy.polynomial.legendre import leggauss

from shortseries.arrays import Array
from shortseries.models.first_order.grid import Grid, Table, interpolate, level_set, minimise
from shortseries.models.first_order.ma1 import MovingAverage
from shortseries.models.first_order.profile import Profile, Sums
from shortseries.models.gls.batch import spacing_of
from shortseries.models.gls.criteria import (
    MEAN_METHODS,
    Criterion,
    criterion_of,
    likelihood_of,
    variance_divisor,
)
from shortseries.models.gls.design import Design
from shortseries.models.gls.solution import Generalised, Given, Nodes, log_likelihood
from shortseries.status import Status

# A block is large enough to spread the cost of a call, and a piece stays in the cache.
_BLOCK_VALUES, _PIECE_VALUES = 300_000, 60_000
_SHORT = 400
# A message length can have a shallow minimum that the likelihood's grid would step over.
_FINE_STEP = 0.04
# Beyond this rise in the criterion, the likelihood is under 1e-13 of its peak.
_NEGLIGIBLE = 30.0
_gauss_legendre = cache(leggauss)
# glibc hands each block's arrays back to the system, which halves the speed, until it has once
# freed a larger array. This one is never touched, so it costs nothing.
np.empty(8 * _BLOCK_VALUES)


def _minima(
    profile: Profile,
    sums: Sums,
    criteria: list[Criterion],
    ends: tuple[float, float],
    bounded: bool,
) -> Iterator[Array]:
    """The coordinate of each criterion's minimum. Criteria on one grid share their table of S."""

    def remainder(criterion: Criterion, v: Array) -> Array:
        return profile.remainder(profile.structure.parameter(v), criterion)

    tables: dict[float, Table] = {}
    for criterion in criteria:
        is_fine = criterion.j and profile.design.n <= _SHORT
        grid = Grid(*ends, step := _FINE_STEP if is_fine else profile.structure.step)
        if step in tables:
            table = profile.reweighted(tables[step], grid.nodes, criterion)
        else:
            table = tables[step] = profile.table(sums, grid.nodes, criterion)
        if criterion.j:
            yield minimise(table, grid, partial(remainder, criterion), interior=not bounded)[0]
        else:
            yield minimise(table, grid)[0]


def moving_average_minima(y: Array, x: Array, methods: list[str]) -> Array:
    """The θ that ``fit_regression`` finds by each method, as (methods, series), and nothing else.

    A simulation that compares several methods on complete series is much quicker this way.
    """
    design = Design(x, [f"x{column}" for column in range(x.shape[1])])
    structure = MovingAverage(spacing_of(np.ones(design.n, dtype=bool)))
    profile = Profile(structure, design)
    criteria = [criterion_of(method, design.n, design.k) for method in methods]
    ends, size = (-structure.reach, structure.reach), max(1, 2 * _PIECE_VALUES // design.n)
    blocks = []
    for first in range(0, len(y), size):
        _, residuals = design.least_squares(y[first : first + size])
        blocks.append(list(_minima(profile, profile.sums(residuals), criteria, ends, False)))
    return structure.parameter(np.hstack(blocks))


class ScalarSolution(Generalised):
    """Fits on construction. Sums are formed again when asked for more, so memory stays flat."""

    def __init__(
        self, profile: Profile, y: Array, method: str, bounds: tuple[float, float] | None
    ) -> None:
        self._profile, self._y, self._method, self._bounds = profile, y, method, bounds
        self._structure = structure = profile.structure
        self.n, k = profile.design.n, profile.design.k
        self.divisor = variance_divisor(method, self.n, k)
        self._own = criterion_of(method, self.n, k)
        ends = structure.coordinate(np.array(bounds or (-1.0, 1.0))).clip(
            -structure.reach, structure.reach
        )
        self._ends = (ends[0], ends[1]) if bounds else (-structure.reach, structure.reach)
        self._grid = Grid(*self._ends, structure.step)
        found = [self._fit(coefficients, sums) for _, coefficients, sums in self._blocks()]
        theta, self._spread, edge, self.beta, squares, variance = map(
            np.concatenate, zip(*found, strict=True)
        )
        self.theta, self.sigma2 = theta[:, None], squares / self.divisor
        self.points = (self.theta + 1) / 2
        self.beta_variance = variance * self.sigma2[:, None]
        self.codes = np.where(edge, Status.BOUNDARY.code, Status.OK.code).astype(np.int8)

    def _blocks(self) -> Iterator[tuple[slice, Array, Sums]]:
        """Sums for as many series as one table holds, formed from pieces that stay in cache."""
        size = max(1, _BLOCK_VALUES // max(self._structure.size, len(self._grid.nodes)))
        piece = max(1, _PIECE_VALUES // self.n) if self._structure.size < self.n else size
        for start in range(0, len(self._y), size):
            y = self._y[rows := slice(start, start + size)]
            fits = (
                self._profile.design.least_squares(y[i : i + piece])
                for i in range(0, len(y), piece)
            )
            found = [(beta, *self._profile.sums(residuals)) for beta, residuals in fits]
            beta, yy, xy = (
                parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-2)
                for parts in zip(*found, strict=True)
            )
            yield rows, beta, Sums(yy, xy)

    def _parameter(self, v: Array) -> Array:
        theta = self._structure.parameter(v)
        if self._bounds:
            return np.select([v <= self._ends[0], v >= self._ends[1]], self._bounds, theta)
        return theta

    def _fit(self, coefficients: Array, sums: Sums) -> tuple[Array, ...]:
        if self._method in MEAN_METHODS:
            theta, spread = self._mean(sums)
            edge = np.zeros(len(theta), dtype=bool)
        else:
            v = self._minimum(sums)
            theta, spread = self._parameter(v), np.full(len(v), np.nan)
            edge = (v <= self._ends[0]) | (v >= self._ends[1])
        shift, squares, variance = self._profile.solve(sums, theta)
        return theta, spread, edge, coefficients + shift, squares, variance

    def _minimum(self, sums: Sums) -> Array:
        (v,) = _minima(self._profile, sums, [self._own], self._ends, bounded=bool(self._bounds))
        return v

    def _quadrature(self, table: Table | None) -> tuple[Array, Array]:
        """Gauss-Legendre nodes and weights in arcsin θ. A long series' ``table`` places its own.

        In that angle the peak is about 1/√n wide everywhere, and the Jeffreys prior is flat.
        """
        if table is None:
            x, weights = _gauss_legendre(max(48, int(9 * np.sqrt(self.n))))
            low, high = np.arcsin(self._bounds or (-1.0, 1.0))
        else:
            x, weights = _gauss_legendre(128)
            ends = level_set(table, self._grid, _NEGLIGIBLE)
            low, high = (np.arcsin(self._parameter(v))[:, None] for v in ends)
        return np.sin(low + (high - low) * (x + 1) / 2), weights

    def _mean(self, sums: Sums) -> tuple[Array, Array]:
        """McLeod and Quenneville's mean, and the s.d."""
        if self.n <= _SHORT:
            theta, weights = self._quadrature(None)
            heights = self._profile.table(
                sums, self._structure.coordinate(theta), self._own
            ).values()
        else:
            table = self._profile.table(sums, self._grid.nodes, self._own)
            theta, weights = self._quadrature(table)
            heights = interpolate(table, self._grid, self._structure.coordinate(theta))
        if self._method != "jeffreys":
            weights = weights * np.sqrt(1 - theta**2)
        likelihood = np.exp(
            np.subtract(heights.min(axis=1, keepdims=True), heights, out=heights), out=heights
        )
        mass, first, second = (np.vecdot(likelihood, weights * theta**power) for power in range(3))
        return first / mass, np.sqrt(np.maximum(second / mass - (first / mass) ** 2, 0))

    def _tables(self, method: str) -> Iterator[tuple[slice, Table]]:
        criterion = criterion_of(method, self.n, self._profile.design.k)
        for rows, _, sums in self._blocks():
            yield rows, self._profile.table(sums, self._grid.nodes, criterion)

    def theta_covariance(self) -> Array:
        return self.theta_se()[..., None] ** 2

    def theta_se(self) -> Array:
        """From the curvature of the criterion; for a mean, the s.d. of the likelihood."""
        if self._method in MEAN_METHODS:
            return self._spread[:, None]
        found = []
        low, high = self._parameter(np.array(self._ends))
        for rows, table in self._tables(self._method):
            theta = self.theta[rows]
            step = np.minimum(1e-3, np.minimum(theta - low, high - theta) / 50)
            probes = theta + step * np.arange(-1, 2)
            heights = interpolate(table, self._grid, self._structure.coordinate(probes))
            with np.errstate(divide="ignore", invalid="ignore"):
                bend = np.diff(heights + self._profile.remainder(probes, self._own), 2) / step**2
                found.append(np.where(bend > 0, bend, np.nan) ** -0.5)
        return np.concatenate(found)

    def theta_limits(self, quantile: float) -> tuple[Array, Array]:
        tables = self._tables(likelihood_of(self._method))
        ends = np.hstack([level_set(table, self._grid, quantile**2 / 2) for _, table in tables])
        low, high = self._parameter(ends)[..., None]
        return np.minimum(low, self.theta), np.maximum(high, self.theta)

    def theta_scores(self) -> Array:
        zero, rises = self._structure.coordinate(np.zeros((1, 1))), []
        if not self._ends[0] <= zero.item() <= self._ends[1]:
            return np.full(self.theta.shape, np.nan)
        for _, table in self._tables(likelihood_of(self._method)):
            at_zero = interpolate(table, self._grid, zero.repeat(table.series, axis=0))
            rises.append(at_zero - minimise(table, self._grid)[1][:, None])
        return np.sqrt(2 * np.maximum(np.concatenate(rises), 0))

    def theta_at(self, points: Array) -> Array:
        return 2 * points - 1

    def _sums(self, rows: slice) -> tuple[Array, Sums]:
        coefficients, residuals = self._profile.design.least_squares(self._y[rows])
        return coefficients, self._profile.sums(residuals)

    def given(self, rows: slice, theta: Array) -> Given:
        coefficients, sums = self._sums(rows)
        given = self._profile.given(sums, theta[..., 0])
        return given._replace(beta=coefficients[:, None] + given.beta)

    def nodes(self, most: int) -> Iterator[Nodes]:
        marginal = criterion_of("reml", self.n, self._profile.design.k)
        most = (
            most if self.n <= _SHORT else max(1, min(most, _BLOCK_VALUES // self._structure.size))
        )
        for start in range(0, len(self._y), most):
            rows, table = slice(start, start + most), None
            if self.n > _SHORT:
                table = self._profile.table(self._sums(rows)[1], self._grid.nodes, marginal)
            theta, weights = self._quadrature(table)
            theta = np.atleast_2d(theta)
            log_weights = np.log(weights * np.sqrt(1 - theta**2)) + self._structure.log_prior(theta)
            yield Nodes(rows, theta[..., None], log_weights)

    def matrices(self, point: Array) -> tuple[Array, Array]:
        return self._structure.matrix(self.theta_at(point).item()), self._profile.design.basis

    def innovations(self) -> Array:
        residuals = self._y - self._profile.design.fitted(self.beta)
        return self._structure.innovations(self.theta[:, 0], residuals)

    def llf(self) -> Array:
        restricted = self._method == "reml"
        heights = [
            interpolate(table, self._grid, self._structure.coordinate(self.theta[rows]))[:, 0]
            for rows, table in self._tables("reml" if restricted else "mle")
        ]
        return log_likelihood(np.concatenate(heights), self.divisor if restricted else self.n)

    def criterion(self, theta: Array, method: str) -> Array:
        criterion = criterion_of(method, self.n, self._profile.design.k)
        v = self._structure.coordinate(theta[:, 0])
        tables = [self._profile.table(sums, v, criterion).values() for _, _, sums in self._blocks()]
        return np.concatenate(tables) + self._profile.remainder(theta[:, 0], criterion)

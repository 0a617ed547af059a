"""Every method for MA(1) or AR(1) errors, on a whole batch at once."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from shortseries.arrays import Array, Mask
from shortseries.models.first_order.grid import Curves, Grid, interpolate, level_set, minimise
from shortseries.models.first_order.ma1 import MA1
from shortseries.models.first_order.profile import Profile
from shortseries.models.first_order.structure import Structure, Sums
from shortseries.models.gls.batch import spacing_of
from shortseries.models.gls.criteria import (
    MEAN_METHODS,
    Criterion,
    criterion_of,
    likelihood_of,
    log_likelihood,
    variance_divisor,
)
from shortseries.models.gls.design import Design
from shortseries.models.gls.solution import GLSEstimates, GLSSolution, Nodes, boundary_codes

# A block of series is large enough to spread the cost of a call.
_VALUES_IN_BLOCK = 300_000
# Its residuals are formed in parts that stay in the processor's cache.
_VALUES_IN_CACHE = 60_000
# Up to this length, one set of nodes over the whole range of θ is fine enough for every series.
_LONGEST_SHORT_SERIES = 400
# A message length can have a shallow minimum that the likelihood's grid would step over.
_FINE_STEP = 0.04
# Beyond this rise in the criterion, the likelihood is under 1e-13 of its peak.
_NEGLIGIBLE = 30.0

_gauss_legendre = cache(leggauss)

# glibc hands each block's arrays back to the system until it has once freed a larger array, such as
# this one. Without it, a process's MA(1) fits of 10,000 series of 50 take 20 ms in place of 13 ms.
np.empty(8 * _VALUES_IN_BLOCK)


class _Block(NamedTuple):
    """Some ``rows`` of a batch, reduced to their OLS coefficients and their residuals' sums."""

    rows: slice
    ols: Array
    sums: Sums


class _Estimates(NamedTuple):
    """The fit of a block. Only a mean likelihood method has the likelihood's ``sd``."""

    theta: Array
    sd: Array
    on_boundary: Mask
    beta: Array
    squares: Array
    variances: Array


def _minima(
    profile: Profile, sums: Sums, criteria: list[Criterion], low: float, high: float, interior: bool
) -> Iterator[Array]:
    """Yield the coordinates of each criterion's minima between ``low`` and ``high``.

    Criteria that use the same grid share their sums of squares. With ``interior``, a message
    length prefers a local minimum to an end, where it may fall without limit.
    """

    def remainder(criterion: Criterion, v: Array) -> Array:
        return profile.remainder(profile.structure.parameter(v), criterion)

    by_step: dict[float, Curves] = {}
    for criterion in criteria:
        is_message_length = bool(criterion.log_information)
        is_short = profile.design.n <= _LONGEST_SHORT_SERIES
        step = _FINE_STEP if is_message_length and is_short else profile.structure.step
        grid = Grid(low, high, step)
        if step in by_step:
            curves = profile.reweighted(by_step[step], grid.nodes, criterion)
        else:
            curves = by_step[step] = profile.curves(sums, grid.nodes, criterion)
        if is_message_length:
            yield minimise(curves, grid, partial(remainder, criterion), interior).coordinates
        else:
            yield minimise(curves, grid).coordinates


def moving_average_minima(y: Array, x: Array, methods: Sequence[str]) -> Array:
    """Return only the θ that ``fit_regression`` finds by each method, as (methods, series).

    A simulation that compares several methods on complete series is much quicker this way.
    """
    design = Design(x, [f"x{column}" for column in range(x.shape[1])])
    structure = MA1(spacing_of(np.ones(design.n, dtype=bool)))
    profile = Profile(structure, design)
    criteria = [criterion_of(method, design.n, design.k) for method in methods]
    size = max(1, 2 * _VALUES_IN_CACHE // design.n)
    blocks = []
    for first in range(0, len(y), size):
        _, residuals = design.least_squares(y[first : first + size])
        sums = profile.sums(residuals)
        minima = _minima(profile, sums, criteria, -structure.limit, structure.limit, interior=True)
        blocks.append(list(minima))
    return structure.parameter(np.hstack(blocks))


class FirstOrderSolution(GLSSolution):
    """The fit of series with MA(1) or AR(1) errors, by one method.

    The sums are formed again whenever more is asked for, so that memory stays flat.
    """

    def __init__(
        self,
        structure: Structure,
        design: Design,
        y: Array,
        method: str,
        bounds: tuple[float, float] | None = None,
    ) -> None:
        self._structure = structure
        self._design = design
        self._y = y
        self._method = method
        self._bounds = bounds
        self._profile = Profile(structure, design)
        self._criterion = criterion_of(method, design.n, design.k)
        self.n = design.n
        self.divisor = variance_divisor(method, design.n, design.k)

        low, high = -structure.limit, structure.limit
        if bounds:
            low, high = structure.coordinate(np.array(bounds)).clip(low, high)
        self._grid = Grid(low, high, structure.step)

        by_block = [self._fit(block) for block in self._blocks()]
        estimates = _Estimates(*map(np.concatenate, zip(*by_block, strict=True)))
        self.theta = estimates.theta[:, None]
        self.points = (self.theta + 1) / 2
        self.beta = estimates.beta
        self.sigma2 = estimates.squares / self.divisor
        self.beta_variance = estimates.variances * self.sigma2[:, None]
        self.codes = boundary_codes(estimates.on_boundary)
        self._likelihood_sd = estimates.sd

    def _block(self, rows: slice) -> _Block:
        ols, residuals = self._design.least_squares(self._y[rows])
        return _Block(rows, ols, self._profile.sums(residuals))

    def _blocks(self) -> Iterator[_Block]:
        """Yield the batch in blocks, each of as many series as one table of curves can hold."""
        size = max(1, _VALUES_IN_BLOCK // max(self._structure.size, len(self._grid.nodes)))
        # Parts save time only where the sums are smaller than the residuals.
        part_size = max(1, _VALUES_IN_CACHE // self.n) if self._structure.size < self.n else size
        for start in range(0, len(self._y), size):
            stop = min(start + size, len(self._y))
            parts = [
                self._block(slice(first, min(first + part_size, stop)))
                for first in range(start, stop, part_size)
            ]
            if len(parts) == 1:
                yield parts[0]
                continue
            ols = np.concatenate([part.ols for part in parts])
            yy = np.concatenate([part.sums.yy for part in parts])
            xy = np.concatenate([part.sums.xy for part in parts], axis=1)
            yield _Block(slice(start, stop), ols, Sums(yy, xy))

    def _parameter(self, v: Array) -> Array:
        """Map v to θ. The ends of the grid give the user's bounds exactly."""
        theta = self._structure.parameter(v)
        if self._bounds:
            return np.select([v <= self._grid.low, v >= self._grid.high], self._bounds, theta)
        return theta

    def _fit(self, block: _Block) -> _Estimates:
        if self._method in MEAN_METHODS:
            theta, sd = self._mean_and_sd(block.sums)
            on_boundary = np.zeros(len(theta), dtype=bool)
        else:
            low, high = self._grid.low, self._grid.high
            interior = self._bounds is None
            (v,) = _minima(self._profile, block.sums, [self._criterion], low, high, interior)
            theta = self._parameter(v)
            sd = np.full(len(v), np.nan)
            on_boundary = (v <= low) | (v >= high)
        shift, squares, variances = self._profile.correction(block.sums, theta)
        return _Estimates(theta, sd, on_boundary, block.ols + shift, squares, variances)

    def _quadrature(self, curves: Curves | None) -> tuple[Array, Array]:
        """Return θ at Gauss-Legendre nodes in arcsin θ, and the rule's weights.

        In that angle the peak is about 1/√n wide everywhere, and the Jeffreys prior is flat. Long
        series pass their ``curves``, and each gets nodes about its own peak.
        """
        if curves is None:
            x, weights = _gauss_legendre(max(48, int(9 * np.sqrt(self.n))))
            low, high = np.arcsin(self._bounds or (-1.0, 1.0))
        else:
            x, weights = _gauss_legendre(128)
            ends = level_set(curves, self._grid, _NEGLIGIBLE)
            low, high = (np.arcsin(self._parameter(v))[:, None] for v in ends)
        return np.sin(low + (high - low) * (x + 1) / 2), weights

    def _mean_and_sd(self, sums: Sums) -> tuple[Array, Array]:
        """Return the mean of θ under the likelihood (McLeod and Quenneville), and its s.d."""
        if self.n <= _LONGEST_SHORT_SERIES:
            theta, weights = self._quadrature(None)
            v = self._structure.coordinate(theta)
            likelihood = self._profile.curves(sums, v, self._criterion).likelihoods()
        else:
            curves = self._profile.curves(sums, self._grid.nodes, self._criterion)
            theta, weights = self._quadrature(curves)
            values = interpolate(curves, self._grid, self._structure.coordinate(theta))
            likelihood = np.exp(values.min(axis=1, keepdims=True) - values)
        if self._method != "jeffreys":
            # A flat prior on θ has this density in the angle.
            weights = weights * np.sqrt(1 - theta**2)
        mass, first, second = (
            np.einsum("...j,...j", likelihood, weights * theta**power) for power in range(3)
        )
        mean, mean_square = first / mass, second / mass
        return mean, np.sqrt(np.maximum(mean_square - mean**2, 0))

    def _curves(self, method: str) -> Iterator[tuple[slice, Curves]]:
        """Yield each block's rows, with a method's criterion on the grid."""
        criterion = criterion_of(method, self.n, self._design.k)
        for block in self._blocks():
            yield block.rows, self._profile.curves(block.sums, self._grid.nodes, criterion)

    def theta_covariance(self) -> Array:
        return self.theta_se()[..., None] ** 2

    def theta_se(self) -> Array:
        """Return standard errors from the criterion's curvature, or a mean's from its s.d."""
        if self._method in MEAN_METHODS:
            return self._likelihood_sd[:, None]
        low, high = self._parameter(np.array([self._grid.low, self._grid.high]))
        by_block = []
        for rows, curves in self._curves(self._method):
            theta = self.theta[rows]
            step = np.minimum(1e-3, np.minimum(theta - low, high - theta) / 50)
            probes = theta + step * np.arange(-1, 2)
            values = interpolate(curves, self._grid, self._structure.coordinate(probes))
            with np.errstate(divide="ignore", invalid="ignore"):
                values += self._profile.remainder(probes, self._criterion)
                curvature = np.diff(values, 2) / step**2
                by_block.append(np.where(curvature > 0, curvature, np.nan) ** -0.5)
        return np.concatenate(by_block)

    def theta_limits(self, quantile: float) -> tuple[Array, Array]:
        """Return the likelihood-ratio interval, widened if need be to hold the estimate."""
        by_block = [
            level_set(curves, self._grid, quantile**2 / 2)
            for _, curves in self._curves(likelihood_of(self._method))
        ]
        low, high = self._parameter(np.hstack(by_block))[..., None]
        return np.minimum(low, self.theta), np.maximum(high, self.theta)

    def theta_scores(self) -> Array:
        zero = self._structure.coordinate(np.zeros((1, 1)))
        if not self._grid.low <= zero.item() <= self._grid.high:
            return np.full(self.theta.shape, np.nan)
        rises = []
        for _, curves in self._curves(likelihood_of(self._method)):
            at_zero = interpolate(curves, self._grid, zero.repeat(curves.series, axis=0))
            rises.append(at_zero - minimise(curves, self._grid).values[:, None])
        return np.sqrt(2 * np.maximum(np.concatenate(rises), 0))

    def theta_at(self, points: Array) -> Array:
        return 2 * points - 1

    def gls_at(self, rows: slice, theta: Array) -> GLSEstimates:
        block = self._block(rows)
        of_residuals = self._profile.gls_at(block.sums, theta[..., 0])
        return of_residuals._replace(beta=block.ols[:, None] + of_residuals.beta)

    def nodes(self, most: int) -> Iterator[Nodes]:
        is_long = self.n > _LONGEST_SHORT_SERIES
        if is_long:
            most = max(1, min(most, _VALUES_IN_BLOCK // self._structure.size))
        marginal = criterion_of("reml", self.n, self._design.k)
        for start in range(0, len(self._y), most):
            rows = slice(start, start + most)
            curves = None
            if is_long:
                curves = self._profile.curves(self._block(rows).sums, self._grid.nodes, marginal)
            theta, weights = self._quadrature(curves)
            theta = np.atleast_2d(theta)
            log_weights = np.log(weights * np.sqrt(1 - theta**2)) + self._structure.log_prior(theta)
            yield Nodes(rows, theta[..., None], log_weights)

    def matrices(self, point: Array) -> tuple[Array, Array]:
        return self._structure.matrix(self.theta_at(point).item()), self._design.basis

    def innovations(self) -> Array:
        residuals = self._y - self._design.fitted(self.beta)
        return self._structure.innovations(self.theta[:, 0], residuals)

    def llf(self) -> Array:
        restricted = self._method == "reml"
        values = [
            interpolate(curves, self._grid, self._structure.coordinate(self.theta[rows]))[:, 0]
            for rows, curves in self._curves("reml" if restricted else "mle")
        ]
        return log_likelihood(np.concatenate(values), self.divisor if restricted else self.n)

    def criterion(self, theta: Array, method: str) -> Array:
        criterion = criterion_of(method, self.n, self._design.k)
        v = self._structure.coordinate(theta[:, 0])
        values = [
            self._profile.curves(block.sums, v, criterion).values() for block in self._blocks()
        ]
        return np.concatenate(values) + self._profile.remainder(theta[:, 0], criterion)

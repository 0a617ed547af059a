"""Every method, for any model of the errors."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices, StatusCodes
from shortseries.models.error_models.base import ErrorModel
from shortseries.models.general.integration import (
    MOST_BY_QUADRATURE,
    Integral,
    importance_sample,
    quadrature,
)
from shortseries.models.general.likelihood_intervals import LikelihoodRegion, scalar_limits
from shortseries.models.general.minimisation import Objective, lowest_minimum
from shortseries.models.gls.criteria import (
    MEAN_METHODS,
    Criterion,
    criterion_of,
    likelihood_of,
    log_likelihood,
    variance_divisor,
)
from shortseries.models.gls.design import Design
from shortseries.models.gls.solution import GLSEstimates, GLSSolution, Nodes
from shortseries.status import Status

_CURVATURE_STEP = 2e-4
_NEGLIGIBLE_MASS = 1e-13


class _Mean(NamedTuple):
    """One series' mean under the likelihood, as a ``point`` of the unit box and as ``theta``."""

    point: Array
    theta: Array
    covariance: Array
    sampling_error: Array


class GeneralSolution(GLSSolution):
    """The fit of series under an ``ErrorModel``, by one method.

    ``bounded`` says that the user has set bounds, so that a message length takes its global
    minimum. ``seed`` serves any integral that has to be sampled.
    """

    def __init__(
        self, model: ErrorModel, design: Design, y: Array, method: str, bounded: bool, seed: int
    ) -> None:
        self._model = model
        self._space = model.space
        self._design = design
        self._method = method
        self._bounded = bounded
        self._seed = seed
        self.n = design.n
        self.divisor = variance_divisor(method, design.n, design.k)

        self._ols, residuals = design.least_squares(y)
        # Residuals of unit size make the search the same at every scale of the data.
        self._scale = np.sqrt(np.mean(residuals**2, axis=1, keepdims=True))
        self._residuals = residuals / self._scale

        self._is_mean = method in MEAN_METHODS and self._space.size > 0
        if self._is_mean:
            means = [self._mean(row) for row in range(len(y))]
            self.points = np.array([mean.point for mean in means])
            self.theta = np.array([mean.theta for mean in means])
            self.numerical_error = np.array([mean.sampling_error for mean in means])
            self._likelihood_covariance = np.array([mean.covariance for mean in means])
            self.codes = np.full(len(y), Status.OK.code, dtype=np.int8)
        else:
            self.points, self.codes = self._minima(method)
            self.theta = self._space.theta_at(self.points)

        gls = self.gls_at(slice(None), self.theta[:, None])
        self.beta = gls.beta[:, 0]
        self.sigma2 = gls.squares[:, 0] / self.divisor
        unit_variances = np.diagonal(gls.inverse_gram[:, 0], axis1=1, axis2=2)
        self.beta_variance = unit_variances * self.sigma2[:, None]

    def _criterion_of(self, method: str) -> Criterion:
        return criterion_of(method, self.n, self._design.k)

    def _values(self, points: Array, rows: slice | Indices, criterion: Criterion) -> Array:
        """Return the criterion of the unit residuals in ``rows``, at (series, nodes, p)."""
        theta = self._space.theta_at(points)
        return self._model.values(theta, self._design, self._residuals[rows], criterion)

    def _objective(self, row: int, criterion: Criterion) -> Objective:
        return lambda points: self._values(points[None], slice(row, row + 1), criterion)[0]

    def _minima(self, method: str) -> tuple[Array, StatusCodes]:
        """Return the point at which each series' criterion is lowest, and its status."""
        count, size = len(self._residuals), self._space.size
        points = np.empty((count, size))
        codes = np.full(count, Status.OK.code, dtype=np.int8)
        if not size:
            return points, codes
        criterion = self._criterion_of(method)
        by_model = self._model.minima(criterion, self._design.basis, self._residuals)
        if by_model is not None:
            return by_model

        is_message_length = bool(criterion.log_information)
        interior = is_message_length and not self._bounded
        for row in range(count):
            guide = None
            if is_message_length:
                guide = self._objective(row, criterion._replace(log_information=0))
            minimum = lowest_minimum(self._objective(row, criterion), size, guide, interior)
            points[row] = minimum.point
            codes[row] = minimum.status.code
        return points, codes

    def _integrate(self, objective: Objective) -> Integral:
        if self._space.size <= MOST_BY_QUADRATURE:
            return quadrature(objective, self._space.size)
        return importance_sample(objective, self._space.size, self._seed)

    def _mean(self, row: int) -> _Mean:
        """Average θ over one series' likelihood, under a flat prior or Jeffreys's."""
        criterion = self._criterion_of(self._method)
        if self._method == "jeffreys":
            criterion = criterion._replace(log_information=-1)
        likelihood = self._objective(row, criterion)
        integral = self._integrate(
            lambda points: likelihood(points) - self._space.log_jacobian(points)
        )
        mass = integral.mass
        theta = self._space.theta_at(integral.points)
        mean = mass @ theta
        deviations = theta - mean
        error = np.sqrt(mass**2 @ deviations**2) if integral.sampled else np.zeros_like(mean)
        return _Mean(mass @ integral.points, mean, deviations.T * mass @ deviations, error)

    def theta_at(self, points: Array) -> Array:
        return self._space.theta_at(points)

    def gls_at(self, rows: slice, theta: Array) -> GLSEstimates:
        residuals, scale = self._residuals[rows], self._scale[rows]
        theta = np.broadcast_to(theta, (len(residuals), *theta.shape[1:]))
        triangle, log_det_omega = self._model.factors(theta, self._design.basis, residuals)
        diagonal = np.abs(np.diagonal(triangle, axis1=2, axis2=3))

        # The identity stands in where Ω is not valid, since a singular matrix would stop them all.
        valid = np.asarray((diagonal > 0).all(axis=2))[..., None, None]
        inverse = np.linalg.inv(np.where(valid, triangle[..., :-1, :-1], np.eye(self._design.k)))
        root = self._design.inverse @ np.where(valid, inverse, np.nan)
        shift = np.vecdot(root, triangle[..., None, :-1, -1]) * scale[..., None]
        return GLSEstimates(
            beta=self._ols[rows, None] + shift,
            inverse_gram=root @ root.swapaxes(2, 3),
            squares=(diagonal[..., -1] * scale) ** 2,
            log_determinants=log_det_omega + 2 * np.log(diagonal[..., :-1]).sum(axis=2),
        )

    def _nodes(self, row: int) -> Nodes:
        """Place nodes where one series' marginal likelihood, times the prior, has its mass."""
        likelihood = self._objective(row, self._criterion_of("reml"))
        integral = self._integrate(
            lambda points: likelihood(points) - self._space.log_prior(points, self.n)
        )
        kept = integral.mass > _NEGLIGIBLE_MASS
        points = integral.points[kept]
        log_weights = integral.log_weights[kept] + self._space.log_prior(points, self.n)
        return Nodes(slice(row, row + 1), self._space.theta_at(points)[None], log_weights[None])

    @cached_property
    def _nodes_of_only_series(self) -> Nodes:
        """One series keeps its nodes. Those of a batch would fill the memory."""
        return self._nodes(0)

    def nodes(self, most: int) -> Iterator[Nodes]:
        if not self._space.size:
            yield Nodes(slice(None), np.empty((1, 1, 0)), np.zeros((1, 1)))
        elif len(self._residuals) == 1:
            yield self._nodes_of_only_series
        else:
            yield from map(self._nodes, range(len(self._residuals)))

    def matrices(self, point: Array) -> tuple[Array, Array]:
        return self._model.dense_matrix(self._space.theta_at(point)), self._design.basis

    def innovations(self) -> Array:
        ols_residuals = self._residuals * self._scale
        residuals = ols_residuals - self._design.fitted(self.beta - self._ols)
        return self._model.innovations(self.theta, residuals)

    def _hessians(self, rows: Indices) -> Array:
        """Return the criterion's second derivatives in the unit box, by central differences."""
        points, size = self.points[rows], self._space.size
        steps = np.minimum(_CURVATURE_STEP, np.minimum(points, 1 - points) / 4)
        i, j = np.triu_indices(size)
        signs = np.array(list(product((1, -1), repeat=2)))
        moves = np.vstack([a * np.eye(size)[i] + b * np.eye(size)[j] for a, b in signs])
        corners = points[:, None] + moves * steps[:, None]
        values = self._values(corners, rows, self._criterion_of(self._method))
        differences = signs.prod(axis=1) @ values.reshape(len(rows), len(signs), -1)
        hessians = np.empty((len(rows), size, size))
        hessians[:, i, j] = hessians[:, j, i] = differences / (4 * steps[:, i] * steps[:, j])
        return hessians

    @cached_property
    def _inverse_hessians(self) -> Array:
        """The covariance of θ from the curvature. It is NaN except at a true interior minimum."""
        covariance = np.full((*self.theta.shape, self._space.size), np.nan)
        rows = np.flatnonzero(self.codes == Status.OK.code)
        if self._space.size and len(rows):
            hessians = np.nan_to_num(self._hessians(rows), posinf=0, neginf=0)
            is_minimum = np.linalg.eigvalsh(hessians)[:, 0] > 0
            rows, hessians = rows[is_minimum], hessians[is_minimum]
            jacobians = self._space.jacobians(self.points[rows])
            covariance[rows] = jacobians @ np.linalg.solve(hessians, jacobians.swapaxes(1, 2))
        return covariance

    def theta_covariance(self) -> Array:
        return self._likelihood_covariance if self._is_mean else self._inverse_hessians

    @cached_property
    def _peaks(self) -> Array:
        """The maximum of the likelihood that gives this method's intervals, for each series."""
        likelihood = likelihood_of(self._method)
        if likelihood == self._method:
            return self.points
        points, _ = self._minima(likelihood)
        return points

    def _likelihood(self, row: int) -> Objective:
        return self._objective(row, self._criterion_of(likelihood_of(self._method)))

    def _regions(self) -> Iterator[tuple[int, LikelihoodRegion]]:
        """Yield each row that has no standard errors, as on the boundary, with its region."""
        for row in np.flatnonzero(np.isnan(self.theta_se()).any(axis=1)).tolist():
            candidates = self._model.candidate_points()
            region = LikelihoodRegion(
                self._likelihood(row), self._space, self._peaks[row], candidates
            )
            yield row, region

    def theta_limits(self, quantile: float) -> tuple[Array, Array]:
        """Return a likelihood-ratio interval for one parameter, and Wald intervals for several.

        Where several have no standard errors, they get the limits of their likelihood region.
        """
        rise = quantile**2 / 2
        if self._space.size == 1:
            by_row = [
                scalar_limits(self._likelihood(row), self._space, peak, rise)
                for row, peak in enumerate(self._peaks)
            ]
            limits = np.array(by_row)
        else:
            half_width = quantile * self.theta_se()
            limits = np.stack([self.theta - half_width, self.theta + half_width], axis=1)
            for row, region in self._regions():
                limits[row] = region.limits(rise)
        return np.minimum(limits[:, 0], self.theta), np.maximum(limits[:, 1], self.theta)

    def theta_scores(self) -> Array:
        space = self._space
        if space.size != 1:
            scores = self.theta / self.theta_se()
            for row, region in self._regions():
                scores[row] = [np.sqrt(2 * region.rise_to_zero(j)) for j in range(space.size)]
            return scores
        zero = -space.low / (space.high - space.low)
        if not 0 <= zero.item() <= 1:
            return np.full(self.theta.shape, np.nan)
        points = np.stack([np.broadcast_to(zero, self._peaks.shape), self._peaks], axis=1)
        likelihood = self._criterion_of(likelihood_of(self._method))
        at_zero, at_peak = np.hsplit(self._values(points, slice(None), likelihood), 2)
        return np.sqrt(2 * np.maximum(at_zero - at_peak, 0))

    def _criterion_at(self, theta: Array, method: str) -> Array:
        """Return a method's criterion in the data's own scale, at θ as (series, nodes, p)."""
        criterion = self._criterion_of(method)
        of_unit_residuals = self._model.values(theta, self._design, self._residuals, criterion)
        return of_unit_residuals + 2 * criterion.log_squares * np.log(self._scale)

    def llf(self) -> Array:
        restricted = self._method == "reml"
        values = self._criterion_at(self.theta[:, None], "reml" if restricted else "mle")
        return log_likelihood(values[:, 0], self.divisor if restricted else self.n)

    def criterion(self, theta: Array, method: str) -> Array:
        return self._criterion_at(np.broadcast_to(theta, (len(self.theta), *theta.shape)), method)

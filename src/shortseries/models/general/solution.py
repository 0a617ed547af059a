"""Every method, for any model of the errors."""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array, Indices
from shortseries.models.error_models.base import ErrorModel
from shortseries.models.general.integration import Integral, quadrature
from shortseries.models.general.minimisation import Objective, minimum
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

if TYPE_CHECKING:
    from shortseries.models.general.likelihood_intervals import Region

MOST_BY_QUADRATURE, _CURVATURE_STEP, _NO_MASS = 2, 2e-4, 1e-13


class GeneralSolution(Generalised):
    def __init__(
        self, model: ErrorModel, design: Design, y: Array, method: str, bounded: bool, seed: int
    ) -> None:
        self._model, self._design, self._method, self._bounded = model, design, method, bounded
        self._space, self._seed = model.space, seed
        self.numerical_error = self._sampling_error = np.zeros((len(y), model.space.size))
        self.n, self.divisor = design.n, variance_divisor(method, design.n, design.k)
        self._coefficients, residuals = design.least_squares(y)
        # Unit residuals make the search the same at every scale of the data.
        self._scale = np.sqrt(np.mean(residuals**2, axis=1, keepdims=True))
        self._residuals = residuals / self._scale
        self._averages = method in MEAN_METHODS and self._space.size > 0
        if self._averages:
            means = [self._mean(row) for row in range(len(y))]
            self.points, self.theta, self._spread = map(np.array, zip(*means, strict=True))
            self.codes = np.full(len(y), Status.OK.code, dtype=np.int8)
        else:
            self.points, self.codes = self._minima(method)
            self.theta = self._space.theta_at(self.points)
        given = self.given(slice(None), self.theta[:, None])
        self.beta, self.sigma2 = given.beta[:, 0], given.squares[:, 0] / self.divisor
        factors = np.diagonal(given.factor[:, 0], axis1=1, axis2=2)
        self.beta_variance = factors * self.sigma2[:, None]

    def _weights(self, method: str) -> Criterion:
        return criterion_of(method, self.n, self._design.k)

    def _values(self, points: Array, rows: slice | Indices, criterion: Criterion) -> Array:
        theta = self._space.theta_at(points)
        return self._model.values(theta, self._design, self._residuals[rows], criterion)

    def _objective(self, row: int, criterion: Criterion) -> Objective:
        return lambda points: self._values(points[None], slice(row, row + 1), criterion)[0]

    def _minima(self, method: str) -> tuple[Array, NDArray[np.int8]]:
        criterion, size, count = self._weights(method), self._space.size, len(self._residuals)
        if size and (found := self._model.minima(criterion, self._design.basis, self._residuals)):
            return found
        points, codes = np.empty((count, size)), np.full(count, Status.OK.code, dtype=np.int8)
        for row in range(count if size else 0):
            guide = self._objective(row, criterion._replace(j=0)) if criterion.j else None
            interior = bool(criterion.j) and not self._bounded
            points[row], status = minimum(self._objective(row, criterion), size, guide, interior)
            codes[row] = status.code
        return points, codes

    def _integrate(self, objective: Objective) -> Integral:
        if self._space.size <= MOST_BY_QUADRATURE:
            return quadrature(objective, self._space.size)
        from shortseries.models.general.importance_sampling import sample

        return sample(objective, self._space.size, self._seed)

    def _mean(self, row: int) -> tuple[Array, Array, Array]:
        """The mean point, and the mean and covariance of θ, whose prior is flat or Jeffreys'."""
        space, jeffreys = self._space, self._method == "jeffreys"
        likelihood = self._objective(row, self._weights(self._method)._replace(j=-jeffreys))

        def objective(points: Array) -> Array:
            return likelihood(points) - space.log_volumes(points)

        integral = self._integrate(objective)
        mass, theta = integral.mass, space.theta_at(integral.points)
        deviations = theta - mass @ theta
        if integral.sampled:
            self._sampling_error[row] = np.sqrt(mass**2 @ deviations**2)
        return mass @ integral.points, mass @ theta, deviations.T * mass @ deviations

    def theta_at(self, points: Array) -> Array:
        return self._space.theta_at(points)

    def given(self, rows: slice, theta: Array) -> Given:
        residuals, scale, design = self._residuals[rows], self._scale[rows], self._design
        theta = np.broadcast_to(theta, (len(residuals), *theta.shape[1:]))
        triangle, omega = self._model.triangles(theta, design.basis, residuals)
        diagonal = np.abs(np.diagonal(triangle, axis1=2, axis2=3))
        valid = np.asarray((diagonal > 0).all(axis=2))[..., None, None]
        inverse = np.linalg.inv(np.where(valid, triangle[..., :-1, :-1], np.eye(design.k)))
        root = design.inverse @ np.where(valid, inverse, np.nan)
        shift = np.vecdot(root, triangle[..., None, :-1, -1]) * scale[..., None]
        logs = omega + 2 * np.log(diagonal[..., :-1]).sum(axis=2)
        beta = self._coefficients[rows, None] + shift
        return Given(beta, root @ root.swapaxes(2, 3), (diagonal[..., -1] * scale) ** 2, logs)

    def _negative_log_posterior(self, row: int, points: Array) -> Array:
        likelihood = self._objective(row, self._weights("reml"))
        return likelihood(points) - self._space.log_prior(points, self.n)

    def _nodes(self, row: int) -> Nodes:
        integral = self._integrate(partial(self._negative_log_posterior, row))
        held = integral.mass > _NO_MASS
        points = integral.points[held]
        log_weights = integral.log_weights[held] + self._space.log_prior(points, self.n)
        return Nodes(slice(row, row + 1), self._space.theta_at(points)[None], log_weights[None])

    @cached_property
    def _only_nodes(self) -> Nodes:
        return self._nodes(0)

    def nodes(self, most: int) -> Iterator[Nodes]:
        """One series keeps its nodes. A batch's would fill the memory."""
        if not self._space.size:
            return iter([Nodes(slice(None), np.empty((1, 1, 0)), np.zeros((1, 1)))])
        count = len(self._residuals)
        return iter([self._only_nodes]) if count == 1 else map(self._nodes, range(count))

    def matrices(self, point: Array) -> tuple[Array, Array]:
        return self._model.written_out(self._space.theta_at(point)), self._design.basis

    def innovations(self) -> Array:
        residuals = self._residuals * self._scale - self._design.fitted(
            self.beta - self._coefficients
        )
        return self._model.innovations(self.theta, residuals)

    def _hessians(self, rows: Indices) -> Array:
        points, size = self.points[rows], self._space.size
        steps = np.minimum(_CURVATURE_STEP, np.minimum(points, 1 - points) / 4)
        first, second = np.triu_indices(size)
        signs = np.array(list(product((1, -1), repeat=2)))
        moves = np.vstack([a * np.eye(size)[first] + b * np.eye(size)[second] for a, b in signs])
        corners = self._values(
            points[:, None] + moves * steps[:, None], rows, self._weights(self._method)
        )
        bends = signs.prod(axis=1) @ corners.reshape(len(rows), len(signs), -1)
        hessians = np.empty((len(rows), size, size))
        hessians[:, first, second] = hessians[:, second, first] = bends / (
            4 * steps[:, first] * steps[:, second]
        )
        return hessians

    @cached_property
    def _covariance(self) -> Array:
        """From the criterion's curvature; for a mean, that of the likelihood."""
        if self._averages:
            return self._spread
        covariance = np.full((*self.theta.shape, self._space.size), np.nan)
        if self._space.size and len(rows := np.flatnonzero(self.codes == Status.OK.code)):
            hessians = np.nan_to_num(self._hessians(rows), posinf=0, neginf=0)
            curved = np.linalg.eigvalsh(hessians)[:, 0] > 0
            jacobians = self._space.jacobians(self.points[rows[curved]])
            covariance[rows[curved]] = jacobians @ np.linalg.solve(
                hessians[curved], jacobians.swapaxes(1, 2)
            )
        return covariance

    def theta_covariance(self) -> Array:
        return self._covariance

    @cached_property
    def _peaks(self) -> Array:
        """The maximum of the likelihood that gives this method's intervals."""
        likelihood = likelihood_of(self._method)
        return self.points if likelihood == self._method else self._minima(likelihood)[0]

    def _likelihood(self, row: int) -> Objective:
        return self._objective(row, self._weights(likelihood_of(self._method)))

    def _regions(self) -> "Iterator[tuple[int, Region]]":
        """Of the fits with no standard errors, such as those on the boundary."""
        for row in np.flatnonzero(np.isnan(self.theta_se()).any(axis=1)).tolist():
            from shortseries.models.general.likelihood_intervals import Region

            yield (
                row,
                Region(
                    self._likelihood(row), self._space, self._peaks[row], self._model.landmarks()
                ),
            )

    def theta_limits(self, quantile: float) -> tuple[Array, Array]:
        rise = quantile**2 / 2
        if self._space.size == 1:
            from shortseries.models.general.likelihood_intervals import scalar_limits

            peaks = enumerate(self._peaks)
            limits = np.array(
                [scalar_limits(self._likelihood(r), self._space, peak, rise) for r, peak in peaks]
            )
        else:
            limits = (
                self.theta[:, None] + np.array([[-quantile], [quantile]]) * self.theta_se()[:, None]
            )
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
        heights = self._values(points, slice(None), self._weights(likelihood_of(self._method)))
        return np.sqrt(2 * np.maximum(heights[:, :1] - heights[:, 1:], 0))

    def _at(self, theta: Array, criterion: Criterion) -> Array:
        unit = self._model.values(theta, self._design, self._residuals, criterion)
        return unit + 2 * criterion.log_s * np.log(self._scale)

    def llf(self) -> Array:
        restricted = self._method == "reml"
        values = self._at(self.theta[:, None], self._weights("reml" if restricted else "mle"))
        return log_likelihood(values[:, 0], self.divisor if restricted else self.n)

    def criterion(self, theta: Array, method: str) -> Array:
        shared = np.broadcast_to(theta, (len(self.theta), *theta.shape))
        return self._at(shared, self._weights(method))

"""Every method for any Ω(θ), one series at a time."""

from collections.abc import Callable
from itertools import product

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.optimize import brentq, minimize

from shortseries.arrays import Array
from shortseries.estimators.gls.criteria import (
    MEAN_METHODS,
    Criterion,
    criterion_of,
    likelihood_of,
    variance_divisor,
)
from shortseries.estimators.gls.solution import Solution, log_likelihood
from shortseries.estimators.regression.dense import DenseModel
from shortseries.estimators.status import Status

Objective = Callable[[Array], float]
_STARTS, _SCAN, _EDGE, _HUGE, _NEGLIGIBLE = 4, 32, 1e-4, 1e8, 20.0


def _scan_points(size: int) -> Array:
    """The centre, and a lattice spread evenly over the box."""
    steps = np.arange(_SCAN * size)[:, None] * 2 ** (np.arange(1, size + 1) / (size + 1))
    return 0.01 + 0.98 * ((0.5 + steps) % 1)


def _hessian(objective: Objective, point: Array) -> Array:
    steps = np.diag(np.minimum(2e-4, np.minimum(point, 1 - point) / 4))
    hessian = np.empty((len(point), len(point)))
    for i, j in zip(*np.triu_indices(len(point)), strict=True):
        corners = (
            a * b * objective(point + a * steps[i] + b * steps[j])
            for a, b in product((1, -1), repeat=2)
        )
        hessian[i, j] = hessian[j, i] = sum(corners) / (4 * steps[i, i] * steps[j, j])
    return hessian


def _descend(objective: Objective, start: Array) -> tuple[float, Array, Status]:
    """A local search. Small units keep its first step from leaping over a nearby minimum."""
    unit = 0.02
    found = minimize(
        lambda x: np.clip(objective(unit * x), -_HUGE, _HUGE),
        start / unit,
        method="L-BFGS-B",
        jac="3-point",
        bounds=[(0, 1 / unit)] * len(start),
        options={"ftol": 1e-13, "gtol": 1e-7, "maxiter": 100, "finite_diff_rel_step": 1e-5},
    )
    point = (unit * found.x).clip(0, 1)
    if (edge := np.minimum(point, 1 - point) < _EDGE).any():
        return found.fun, np.where(edge, np.rint(point), point), Status.BOUNDARY
    settled = np.abs(found.jac).max() < 1e-3 and abs(found.fun) < _HUGE
    return found.fun, point, Status.OK if settled else Status.NOT_CONVERGED


class GeneralSolution(Solution):
    def __init__(self, model: DenseModel, y: Array, method: str, bounded: bool) -> None:
        self._model, self._method, self._bounded = model, method, bounded
        design = model.design
        self.n, self.divisor = design.n, variance_divisor(method, design.n, design.k)
        coefficients, self._residuals = design.least_squares(y)
        self._points, statuses, self._spreads, theta = zip(
            *map(self._fit, self._residuals), strict=True
        )
        self.theta = np.array(theta)
        self.codes = np.array([status.code for status in statuses], dtype=np.int8)
        fits = [model.whiten(*pair) for pair in zip(self.theta, self._residuals, strict=True)]
        self.beta = coefficients + np.array([design.inverse @ fit.shift for fit in fits])
        self.sigma2 = np.array([fit.squares for fit in fits]) / self.divisor
        roots = np.array([design.inverse @ np.linalg.inv(fit.triangle) for fit in fits])
        self.beta_variance = (roots**2).sum(axis=2) * self.sigma2[:, None]

    def _weights(self, method: str) -> Criterion:
        return criterion_of(method, self.n, self._model.design.k)

    def _objective(self, residuals: Array, criterion: Criterion) -> Objective:
        # Unit residuals make the search the same at every scale of the data.
        scaled = residuals / np.sqrt(np.mean(residuals**2))
        return lambda point: self._model.value(self._model.theta_at(point), scaled, criterion)

    def _minimum(self, residuals: Array, method: str) -> tuple[Array, Status]:
        criterion = self._weights(method)
        objective = self._objective(residuals, criterion)
        # A message length falls without limit where the information vanishes, so its search
        # starts from the marginal likelihood's good points and prefers a true local minimum.
        guide = self._objective(residuals, criterion._replace(j=0))
        starts = sorted(_scan_points(self._model.size), key=guide)[:_STARTS]
        if criterion.j:
            starts[0] = _descend(guide, starts[0])[1].clip(0.02, 0.98)
        found = [_descend(objective, start) for start in starts]
        if criterion.j and not self._bounded:
            found = [end for end in found if end[2] == Status.OK] or found
        lowest = min(end[0] for end in found)
        _, point, status = min(
            found, key=lambda end: (end[0] > lowest + 1e-7, end[2] == Status.NOT_CONVERGED)
        )
        return point, status

    def _mean(self, residuals: Array) -> tuple[Array, Array]:
        """Mean and s.d. by quadrature, on a box that shrinks to where the likelihood lies."""
        model, jeffreys = self._model, self._method == "jeffreys"
        objective = self._objective(residuals, self._weights(self._method)._replace(j=-jeffreys))
        x, weights = leggauss(96 if model.size == 1 else 36)
        nodes = np.array(list(product((x + 1) / 2, repeat=model.size)))
        low, high = np.zeros(model.size), np.ones(model.size)
        for _ in range(6):
            points = low + (high - low) * nodes
            heights = np.array([objective(point) for point in points])
            held, margin = points[heights < heights.min() + _NEGLIGIBLE], 2 * (high - low) / len(x)
            inner = (
                np.maximum(held.min(axis=0) - margin, low),
                np.minimum(held.max(axis=0) + margin, high),
            )
            if np.all(inner[1] - inner[0] > 0.6 * (high - low)):
                break
            low, high = inner
        mass = np.prod(list(product(weights, repeat=model.size)), axis=1) * np.exp(
            heights.min() - heights
        )
        mass *= [abs(np.linalg.det(model.jacobian(point))) for point in points]
        thetas = np.array([model.theta_at(point) for point in points])
        mean = np.average(thetas, axis=0, weights=mass)
        return mean, np.sqrt(np.average((thetas - mean) ** 2, axis=0, weights=mass))

    def _fit(self, residuals: Array) -> tuple[Array | None, Status, Array | None, Array]:
        if self._method in MEAN_METHODS:
            mean, spread = self._mean(residuals)
            return None, Status.OK, spread, mean
        point, status = self._minimum(residuals, self._method)
        return point, status, None, self._model.theta_at(point)

    def theta_se(self) -> Array:
        if self._method in MEAN_METHODS:
            return np.array(self._spreads)
        errors = np.full(self.theta.shape, np.nan)
        for row in np.flatnonzero(self.codes == Status.OK.code):
            objective = self._objective(self._residuals[row], self._weights(self._method))
            hessian, jacobian = (
                _hessian(objective, self._points[row]),
                self._model.jacobian(self._points[row]),
            )
            if np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian)[0] > 0:
                errors[row] = np.sqrt(np.diag(jacobian @ np.linalg.solve(hessian, jacobian.T)))
        return errors

    def _likelihood_limits(self, residuals: Array, rise: float) -> list[float]:
        likelihood = likelihood_of(self._method)
        objective, (best, _) = (
            self._objective(residuals, self._weights(likelihood)),
            self._minimum(residuals, likelihood),
        )
        level = objective(best) + rise

        def excess(x: float) -> float:
            return min(objective(np.array([x])) - level, _HUGE)

        grid = np.union1d(np.linspace(0, 1, _SCAN + 1), best)
        under = np.flatnonzero([excess(x) <= 0 for x in grid])
        first, last = under[0], under[-1]
        low = brentq(excess, grid[first - 1], grid[first]) if first else 0.0
        high = brentq(excess, grid[last], grid[last + 1]) if last + 1 < len(grid) else 1.0
        return [self._model.theta_at(np.array([x]))[0] for x in (low, high)]

    def theta_limits(self, quantile: float) -> tuple[Array, Array]:
        if self._model.size > 1:
            half = quantile * self.theta_se()
            return self.theta - half, self.theta + half
        limits = np.array([self._likelihood_limits(r, quantile**2 / 2) for r in self._residuals])
        return np.minimum(limits[:, :1], self.theta), np.maximum(limits[:, 1:], self.theta)

    def llf(self) -> Array:
        restricted = self._method == "reml"
        criterion = self._weights("reml" if restricted else "mle")
        values = [
            self._model.value(t, r, criterion)
            for t, r in zip(self.theta, self._residuals, strict=True)
        ]
        return log_likelihood(np.array(values), self.divisor if restricted else self.n)

    def criterion(self, theta: Array, method: str) -> Array:
        weights = self._weights(method)
        return np.array(
            [[self._model.value(t, r, weights) for t in theta] for r in self._residuals]
        )

"""The terms of every criterion for any Ω(θ), with dense matrices."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_solve, cholesky, solve_triangular

from shortseries.arrays import Array
from shortseries.estimators.errors import InputError
from shortseries.estimators.gls.batch import Mask
from shortseries.estimators.gls.criteria import Criterion
from shortseries.estimators.gls.design import Design
from shortseries.estimators.regression.covariances import ARMA, Covariance


class Whitened(NamedTuple):
    """GLS in the design's basis, with the Cholesky factors of Ω and of X′Ω⁻¹X."""

    shift: Array
    squares: float
    root: Array
    triangle: Array


class DenseModel:
    """Searches run over the unit box, which ``theta_at`` maps onto the parameter space."""

    def __init__(
        self, covariance: Covariance, design: Design, seen: Mask, bounds: tuple[float, float] | None
    ) -> None:
        self.covariance, self.design, self._seen = covariance, design, seen
        self._low, self._high = np.array([bounds] if bounds else covariance.bounds, dtype=float).T
        self.size = len(self._low)
        centre = self._matrix(self.theta_at(np.full(self.size, 0.5)))
        if not np.allclose(centre, centre.T) or np.linalg.eigvalsh(centre)[0] <= 0:
            raise InputError(
                "errors.matrix is not symmetric positive definite at the centre of its bounds"
            )

    def theta_at(self, point: Array) -> Array:
        scaled = self._low * (1 - point) + self._high * point
        return self.covariance._from_box(scaled) if isinstance(self.covariance, ARMA) else scaled

    def jacobian(self, point: Array) -> Array:
        steps = 1e-5 * np.eye(self.size)
        return (
            np.column_stack([self.theta_at(point + s) - self.theta_at(point - s) for s in steps])
            / 2e-5
        )

    def _matrix(self, theta: Array) -> Array:
        n = len(self._seen)
        matrix = np.asarray(self.covariance.matrix(theta, n), dtype=float)
        if matrix.shape != (n, n):
            raise InputError(f"errors.matrix gave shape {matrix.shape}, not ({n}, {n})")
        return matrix if self.design.n == n else matrix[np.ix_(self._seen, self._seen)]

    def whiten(self, theta: Array, residuals: Array) -> Whitened:
        root = cholesky(self._matrix(theta), lower=True, check_finite=False)
        both = np.column_stack([self.design.basis, residuals])
        whitened = solve_triangular(root, both, lower=True, check_finite=False)
        triangle = np.asarray(np.linalg.qr(whitened, "r"))
        shift = np.linalg.solve(triangle[:-1, :-1], triangle[:-1, -1])
        return Whitened(shift, triangle[-1, -1] ** 2, root, triangle[:-1, :-1])

    def _slopes(self, theta: Array) -> list[Array]:
        steps = np.diag(1e-5 * (self._high - self._low))
        return [(self._matrix(theta + s) - self._matrix(theta - s)) / (2 * s.sum()) for s in steps]

    def refuse_unidentified(self, restricted: bool) -> None:
        """Each parameter must change Ω in a way that σ², the others and the regressors cannot.

        That is tried at an arbitrary point, since a model can lose a parameter at a special one.
        """
        theta = self.theta_at(0.5 + 0.2 * np.sin(1.0 + np.arange(self.size)))
        basis, directions = self.design.basis, []
        for change in (self._matrix(theta), *self._slopes(theta)):
            size = np.linalg.norm(change)
            for _ in range(2 * restricted):
                change = (change - basis @ (basis.T @ change)).T
            directions.append(change.ravel() / max(size, np.finfo(float).tiny))
        new = np.abs(np.diag(np.linalg.qr(np.column_stack(directions), "r")))[1:]
        for lost in np.flatnonzero(new < 1e-9)[:1]:
            raise InputError(
                f"{self.covariance.names[lost]} is not identified: on these observations it does "
                "nothing that the regressors or the other parameters cannot do"
            )

    def information(self, theta: Array, root: Array) -> float:
        """J = ½ log|D| (eq. 13), with Ω's derivatives by central differences."""
        slopes = [cho_solve((root, True), s, check_finite=False) for s in self._slopes(theta)]
        traces = np.array([np.trace(slope) for slope in slopes])
        products = np.array([[np.sum(a * b.T) for a in slopes] for b in slopes])
        sign, size = np.linalg.slogdet((products - np.outer(traces, traces) / self.design.n) / 2)
        return size / 2 if sign > 0 else -np.inf

    def value(self, theta: Array, residuals: Array, criterion: Criterion) -> float:
        """The criterion, which is +∞ where Ω is not positive definite."""
        try:
            _, squares, root, triangle = self.whiten(theta, residuals)
        except LinAlgError:
            return np.inf
        omega, xi = (2 * np.log(np.abs(np.diag(factor))).sum() for factor in (root, triangle))
        j = self.information(theta, root) if criterion.j else 0
        value = criterion(np.log(squares), omega, xi + self.design.log_determinant, j)
        return np.inf if np.isnan(value) else float(value)

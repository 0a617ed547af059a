"""The model of the errors for any Ω(θ), which uses dense matrices."""

from functools import partial

import numpy as np
from scipy.linalg import LinAlgError, cho_solve, cholesky, solve_triangular

from shortseries.arrays import Array, Mask
from shortseries.exceptions import InputError
from shortseries.models.differencing import Differencing
from shortseries.models.error_models.base import ErrorModel, Forecast, Whitened
from shortseries.models.error_models.covariances import Covariance
from shortseries.models.error_models.parameter_space import ParameterSpace, with_first_order_prior

_LONGEST_FORECAST = 10_000


class DenseModel(ErrorModel):
    """Whitens by the Cholesky factor of Ω, in time n³ for each θ."""

    def __init__(
        self,
        covariance: Covariance,
        observed: Mask,
        bounds: tuple[float, float] | None,
        differencing: Differencing,
    ) -> None:
        super().__init__(covariance, observed, bounds, differencing)
        centre = self.dense_matrix(self.space.theta_at(np.full(self.space.size, 0.5)))
        if not np.allclose(centre, centre.T) or np.linalg.eigvalsh(centre)[0] <= 0:
            raise InputError(
                "errors.matrix is not symmetric positive definite at the centre of its bounds"
            )
        if type(self.space) is ParameterSpace and self.space.size == 1:
            matrix = partial(self._full_matrix, n=len(observed) - differencing.lost)
            self.space = with_first_order_prior(self.space, matrix)

    def _cholesky(self, theta: Array) -> Array | None:
        """Return the lower factor of Ω, or None where Ω is not positive definite."""
        try:
            return cholesky(self.dense_matrix(theta), lower=True, check_finite=False)
        except LinAlgError:
            return None

    def whiten(self, theta: Array, columns: Array) -> Whitened:
        whitened = np.full((len(theta), *columns.shape), np.nan)
        log_det = np.full(len(theta), np.nan)
        for node, root in enumerate(map(self._cholesky, theta)):
            if root is not None:
                whitened[node] = solve_triangular(root, columns, lower=True, check_finite=False)
                log_det[node] = 2 * np.log(np.diag(root)).sum()
        return Whitened(whitened, log_det)

    def predict(self, theta: Array, columns: Array, h: int) -> Forecast:
        n = len(columns)
        if h > _LONGEST_FORECAST or n > _LONGEST_FORECAST / 4:
            raise InputError(
                f"with these errors a forecast is limited to {_LONGEST_FORECAST:,} steps, from a "
                "quarter as many observations"
            )
        means = np.full((len(theta), h, columns.shape[1]), np.nan)
        variances = np.full((len(theta), h), np.nan)
        for node, root in enumerate(map(self._cholesky, theta)):
            if root is not None:
                omega = self.dense_matrix(theta[node], h)
                past_with_future = omega[:n, n:]
                gain = cho_solve((root, True), past_with_future, check_finite=False)
                means[node] = gain.T @ columns
                variances[node] = np.diag(omega)[n:] - (gain * past_with_future).sum(axis=0)
        return Forecast(means, variances)

    def _derivatives(self, theta: Array) -> list[Array]:
        """Return the derivative of Ω in each parameter, by central differences."""
        steps = np.diag(1e-5 * (self.space.high - self.space.low))
        return [
            (self.dense_matrix(theta + step) - self.dense_matrix(theta - step)) / (2 * step.sum())
            for step in steps
        ]

    def _log_information_at(self, theta: Array) -> float:
        root = self._cholesky(theta)
        if root is None:
            return np.nan
        relative = [
            cho_solve((root, True), derivative, check_finite=False)
            for derivative in self._derivatives(theta)
        ]
        traces = np.array([np.trace(matrix) for matrix in relative])
        products = np.array([[np.sum(a * b.T) for a in relative] for b in relative])
        sign, log_det = np.linalg.slogdet((products - np.outer(traces, traces) / len(root)) / 2)
        return log_det / 2 if sign > 0 else -np.inf

    def log_information(self, theta: Array) -> Array:
        return np.array([self._log_information_at(node) for node in theta])

    def directions(self, theta: Array, basis: Array) -> Array:
        def project_out(matrix: Array) -> Array:
            return matrix - basis @ (basis.T @ matrix)

        matrices = (self.dense_matrix(theta), *self._derivatives(theta))
        return np.column_stack([project_out(project_out(m).T).T.ravel() for m in matrices])

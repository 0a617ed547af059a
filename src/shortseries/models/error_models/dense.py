"""Any Ω(θ), with dense matrices."""

from functools import partial

import numpy as np
from scipy.linalg import LinAlgError, cho_solve, cholesky, solve_triangular

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.models.differencing import Differencing
from shortseries.models.error_models.base import ErrorModel, Predicted
from shortseries.models.error_models.covariances import Covariance
from shortseries.models.error_models.parameter_space import Space, recognised
from shortseries.models.gls.batch import Mask

_LONGEST_FORECAST = 10_000


class DenseModel(ErrorModel):
    def __init__(
        self,
        covariance: Covariance,
        seen: Mask,
        bounds: tuple[float, float] | None,
        differencing: Differencing,
    ) -> None:
        super().__init__(covariance, seen, bounds, differencing)
        centre = self.written_out(self.space.theta_at(np.full(self.space.size, 0.5)))
        if not np.allclose(centre, centre.T) or np.linalg.eigvalsh(centre)[0] <= 0:
            raise InputError(
                "errors.matrix is not symmetric positive definite at the centre of its bounds"
            )
        if type(self.space) is Space and self.space.size == 1:
            self.space = recognised(
                self.space, partial(self._whole, n=len(seen) - differencing.lost)
            )

    def _root(self, theta: Array) -> Array | None:
        try:
            return cholesky(self.written_out(theta), lower=True, check_finite=False)
        except LinAlgError:
            return None

    def whiten(self, theta: Array, columns: Array) -> tuple[Array, Array]:
        white, omega = np.full((len(theta), *columns.shape), np.nan), np.full(len(theta), np.nan)
        for node, root in enumerate(map(self._root, theta)):
            if root is not None:
                white[node] = solve_triangular(root, columns, lower=True, check_finite=False)
                omega[node] = 2 * np.log(np.diag(root)).sum()
        return white, omega

    def predict(self, theta: Array, columns: Array, h: int) -> Predicted:
        if h > _LONGEST_FORECAST or len(columns) > _LONGEST_FORECAST / 4:
            raise InputError(
                f"with these errors a forecast is limited to {_LONGEST_FORECAST:,} steps, from a "
                "quarter as many observations"
            )
        n, means = len(columns), np.full((len(theta), h, columns.shape[1]), np.nan)
        variances = np.full((len(theta), h), np.nan)
        for node, root in enumerate(map(self._root, theta)):
            if root is not None:
                omega = self.written_out(theta[node], h)
                gain = cho_solve((root, True), omega[:n, n:], check_finite=False)
                means[node] = gain.T @ columns
                variances[node] = np.diag(omega)[n:] - (gain * omega[:n, n:]).sum(axis=0)
        return Predicted(means, variances)

    def _slopes(self, theta: Array) -> list[Array]:
        steps = np.diag(1e-5 * (self.space.high - self.space.low))
        return [
            (self.written_out(theta + s) - self.written_out(theta - s)) / (2 * s.sum())
            for s in steps
        ]

    def _information(self, theta: Array) -> float:
        if (root := self._root(theta)) is None:
            return np.nan
        slopes = [cho_solve((root, True), s, check_finite=False) for s in self._slopes(theta)]
        traces = np.array([np.trace(slope) for slope in slopes])
        products = np.array([[np.sum(a * b.T) for a in slopes] for b in slopes])
        sign, size = np.linalg.slogdet((products - np.outer(traces, traces) / len(root)) / 2)
        return size / 2 if sign > 0 else -np.inf

    def information(self, theta: Array) -> Array:
        """With Ω's derivatives by central differences."""
        return np.array([self._information(point) for point in theta])

    def directions(self, theta: Array, basis: Array) -> Array:
        columns = []
        for change in (self.written_out(theta), *self._slopes(theta)):
            for _ in range(2):
                change = (change - basis @ (basis.T @ change)).T
            columns.append(change.ravel())
        return np.column_stack(columns)

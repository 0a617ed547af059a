"""The model of ARMA errors that takes time linear in n, by the compiled filter.

With differencing it works on the levels, so that a gap costs only its own observation. The null
space of the differences then adds regressors, which are integrated out. This is the diffuse
likelihood, as in R.
"""

import numpy as np

from shortseries.arrays import Array, Indices, Mask, StatusCodes
from shortseries.exceptions import InputError
from shortseries.models.differencing import Differencing
from shortseries.models.error_models.arma import ARMA, ARMASpace
from shortseries.models.error_models.base import ErrorModel, Factors, Forecast, Whitened
from shortseries.models.gls.criteria import Criterion
from shortseries.models.gls.solution import boundary_codes
from shortseries.models.kalman.search import find_maxima
from shortseries.models.kalman.starts import Scan, scan_for
from shortseries.models.kalman.state_space import Filter, Filtered

_PREDICTIONS_AT_ONCE = 4_000_000


class KalmanModel(ErrorModel):
    """Whitens ARMA errors. With differencing, the columns that it is given are contrasts."""

    def __init__(
        self,
        covariance: ARMA,
        observed: Mask,
        bounds: tuple[float, float] | None,
        differencing: Differencing,
    ) -> None:
        super().__init__(covariance, observed, bounds, differencing)
        self._arma = covariance
        self._arma_space = ARMASpace(self.space.low, self.space.high, covariance._orders)
        self._filter = Filter(covariance, differencing)
        self._lost = differencing.lost
        self._times = np.flatnonzero(observed)
        if self.start:
            self._times = self._times[self.start.rest]

    def _columns_by_time(self, columns: Array, h: int = 0) -> Array:
        """Lay out columns over all times and h more, after the basis of the null space."""
        n = len(self.observed) + h
        by_time = np.zeros((n, self._lost + columns.shape[1]))
        by_time[self._times, self._lost :] = columns
        if self.start:
            by_time[:, : self._lost] = self.start.basis(n)
        return by_time

    def _rows_by_time(self, residuals: Array) -> Array:
        """Lay out each series' residuals over all times."""
        if len(self._times) == len(self.observed):
            return np.ascontiguousarray(residuals)
        by_time = np.zeros((len(residuals), len(self.observed)))
        by_time[:, self._times] = residuals
        return by_time

    def factors(self, theta: Array, basis: Array, residuals: Array) -> Factors:
        count, nodes, size = theta.shape
        lost = self._lost
        filtered = self._filter.run(
            theta.reshape(count * nodes, size),
            self._columns_by_time(basis),
            self._rows_by_time(residuals),
            np.repeat(np.arange(count), nodes),
            self.observed,
        )
        of_null_space = 2 * np.log(np.diagonal(filtered.triangle)[:, :lost]).sum(axis=1)
        triangle = np.moveaxis(filtered.triangle[lost:, lost:], 2, 0)
        return Factors(
            triangle.reshape(count, nodes, *triangle.shape[1:]),
            (filtered.log_det + of_null_space).reshape(count, nodes),
        )

    def _run(self, theta: Array, by_time: Array, stored: int) -> Filtered:
        """Filter the same columns at each θ, and return the results with the nodes first."""
        x, u = by_time[:, :-1].copy(), by_time[:, -1].copy()[None]
        observed = np.pad(self.observed, (0, len(by_time) - len(self.observed)))
        filtered = self._filter.run(theta, x, u, np.zeros(len(theta), dtype=int), observed, stored)
        return Filtered(*(np.moveaxis(part, -1, 0) for part in filtered))

    def _recursive_residuals(self, rows: Array, initial: Indices) -> tuple[Array, float]:
        """Regress the null space out of whitened ``rows``, one observation at a time.

        Returns the standardised residuals of all but the ``initial`` rows, and the log
        determinant of the null space's cross products.
        """
        lost = self._lost
        products = np.zeros((lost, rows.shape[1]))
        residuals = []
        for t, row in enumerate(rows):
            regressors = row[:lost]
            if t not in initial:
                weights = np.linalg.lstsq(products[:, :lost], regressors)[0]
                error = row[lost:] - weights @ products[:, lost:]
                residuals.append(error / np.sqrt(1 + weights @ regressors))
            products += np.outer(regressors, row)
        return np.array(residuals), np.linalg.slogdet(products[:, :lost]).logabsdet

    def whiten(self, theta: Array, columns: Array) -> Whitened:
        by_time = self._columns_by_time(columns)
        predictions = self._run(theta, by_time, len(by_time)).predictions[:, self.observed]
        means, variances = predictions[..., :-1], predictions[..., -1:]
        whitened = (by_time[self.observed] - means) / np.sqrt(variances)
        log_det = np.log(variances[..., 0]).sum(axis=1)
        if not self.start:
            return Whitened(whitened, log_det)
        by_node = [self._recursive_residuals(rows, self.start.initial) for rows in whitened]
        residuals, of_null_space = zip(*by_node, strict=True)
        return Whitened(np.array(residuals), log_det + of_null_space)

    def predict(self, theta: Array, columns: Array, h: int) -> Forecast:
        lost = self._lost
        by_time = self._columns_by_time(columns, h)
        width = by_time.shape[1]
        step = max(1, _PREDICTIONS_AT_ONCE // ((h + width) * width))
        means, variances = [], []
        for first in range(0, len(theta), step):
            triangle, _, predictions = self._run(theta[first : first + step], by_time, h)
            # What the filter does not foresee of the null space is estimated, with its error.
            unforeseen = by_time[-h:, :lost] - predictions[..., :lost]
            root = triangle[:, :lost, :lost]
            root = np.where(np.isfinite(root).all(axis=(1, 2), keepdims=True), root, np.eye(lost))
            loading = unforeseen @ np.linalg.inv(root)
            means.append(predictions[..., lost:-1] + loading @ triangle[:, :lost, lost:])
            variances.append(predictions[..., -1] + np.vecdot(loading, loading))
        return Forecast(np.concatenate(means), np.concatenate(variances))

    def log_information(self, theta: Array) -> Array:
        raise InputError(f"the information of {self._arma} errors needs dense matrices")

    def directions(self, theta: Array, basis: Array) -> Array:
        """Use the autocovariances and their derivatives, at the lags that the data has."""
        n = len(self.observed)
        count = min(n, 4 * self._arma._degree + 20)
        if self.start:
            lags = list(range(min(count, n - self._lost)))
        else:
            observed = self.observed
            lags = [lag for lag in range(count) if (observed[lag:] & observed[: n - lag]).any()]

        def autocovariances(at: Array) -> Array:
            return self._arma.matrix(at, count)[0, lags]

        derivatives = [
            (autocovariances(theta + step) - autocovariances(theta - step)) / 2e-5
            for step in 1e-5 * np.eye(len(theta))
        ]
        return np.column_stack([autocovariances(theta), *derivatives])

    def refuse_unidentified(self, basis: Array) -> None:
        has_every_lag = self.observed.all() and len(self._times) > self._arma._degree
        if self.space.size and not has_every_lag:
            super().refuse_unidentified(basis)

    @property
    def _scan(self) -> Scan:
        return scan_for(self._arma._orders, len(self.observed))

    def _points(self, coordinates: Array) -> Array:
        """Map the search's coordinates onto the unit box."""
        partials = np.where(self._scan.is_ar, np.tanh(coordinates), coordinates)
        return (partials - self.space.low) / (self.space.high - self.space.low)

    def candidate_points(self) -> Array:
        return self._points(self._scan.points)

    def minima(
        self, criterion: Criterion, basis: Array, residuals: Array
    ) -> tuple[Array, StatusCodes] | None:
        has_users_bounds = self._arma.bounds != list(
            zip(self.space.low, self.space.high, strict=True)
        )
        if has_users_bounds:
            return None
        x, u = self._columns_by_time(basis), self._rows_by_time(residuals)
        # The criterion is a weighted sum of the logs of the triangle's diagonal.
        weights = np.repeat(
            [1.0, 2 * criterion.log_det_gram, 2 * criterion.log_squares],
            [self._lost, basis.shape[1], 1],
        )
        used = np.flatnonzero(weights)
        ar_columns = np.flatnonzero(self._scan.is_ar).tolist()

        def objective(coordinates: Array, series: Indices) -> Array:
            partials = np.array(coordinates, order="F")
            for column in ar_columns:
                np.tanh(partials[:, column], out=partials[:, column])
            theta = self._arma_space.from_partials(partials)
            filtered = self._filter.run(theta, x, u, series, self.observed)
            values = filtered.log_det / 2 + weights[used] @ np.log(filtered.triangle[used, used])
            return np.where(np.isfinite(values), values, np.inf)

        maxima = find_maxima(objective, self._scan, len(u), len(self.observed))
        corners = np.where(maxima.coordinates > 0, 1.0, 0.0)
        points = np.where(maxima.on_edge, corners, self._points(maxima.coordinates))
        return points, boundary_codes(np.asarray(maxima.on_edge.any(axis=1)), maxima.converged)

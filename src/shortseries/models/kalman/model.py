"""ARMA errors in time linear in n, by the compiled filter.

With differencing it works on the levels, so a gap costs only its own observation. Their free
paths are then further regressors, which are integrated out: the diffuse likelihood, as in R.
"""

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array, Indices
from shortseries.exceptions import InputError
from shortseries.models.differencing import Differencing
from shortseries.models.error_models.arma import ARMA, ARMASpace
from shortseries.models.error_models.base import ErrorModel, Predicted, Triangles
from shortseries.models.gls.batch import Mask
from shortseries.models.gls.criteria import Criterion
from shortseries.models.kalman.search import lowest
from shortseries.models.kalman.starts import scan_for
from shortseries.models.kalman.state_space import Filter
from shortseries.status import Status

_TRACED_AT_ONCE = 4_000_000


class KalmanModel(ErrorModel):
    """Columns are given at the observations that are not anchors, and are 0 at those."""

    def __init__(
        self,
        covariance: ARMA,
        seen: Mask,
        bounds: tuple[float, float] | None,
        differencing: Differencing,
    ) -> None:
        super().__init__(covariance, seen, bounds, differencing)
        self._arma, self._filter = covariance, Filter(covariance, differencing)
        self._arma_space = ARMASpace(self.space.low, self.space.high, covariance._orders)
        self._times = (
            np.flatnonzero(seen)[self.anchored.rest] if self.anchored else np.flatnonzero(seen)
        )
        self._lost = differencing.lost

    def _spread(self, columns: Array, h: int = 0) -> Array:
        """At every time and h more, after the free paths."""
        n = len(self.seen) + h
        spread = np.zeros((n, self._lost + columns.shape[1]))
        spread[self._times, self._lost :] = columns
        if self.anchored:
            spread[:, : self._lost] = self.anchored.paths(n)
        return spread

    def _rows(self, residuals: Array) -> Array:
        if len(self._times) == len(self.seen):
            return np.ascontiguousarray(residuals)
        rows = np.zeros((len(residuals), len(self.seen)))
        rows[:, self._times] = residuals
        return rows

    def triangles(self, theta: Array, basis: Array, residuals: Array) -> Triangles:
        (count, nodes, size), lost = theta.shape, self._lost
        series, flat = np.repeat(np.arange(count), nodes), theta.reshape(count * nodes, size)
        found = self._filter.run(
            flat, self._spread(basis), self._rows(residuals), series, self.seen
        )
        omega = found.omega + 2 * np.log(np.diagonal(found.triangle)[:, :lost]).sum(axis=1)
        own = np.moveaxis(found.triangle[lost:, lost:], 2, 0)
        return Triangles(own.reshape(count, nodes, *own.shape[1:]), omega.reshape(count, nodes))

    def _trace(self, theta: Array, columns: Array, traced: int) -> tuple[Array, Array]:
        """Triangles and traces, with the nodes first."""
        shared, own = columns[:, :-1].copy(), columns[:, -1].copy()[None]
        seen = np.pad(self.seen, (0, len(columns) - len(self.seen)))
        found = self._filter.run(theta, shared, own, np.zeros(len(theta), dtype=int), seen, traced)
        return np.moveaxis(found.triangle, 2, 0), np.moveaxis(found.trace, 2, 0)

    def whiten(self, theta: Array, columns: Array) -> tuple[Array, Array]:
        """The free paths are taken out by recursive least squares, one observation at a time."""
        spread, lost = self._spread(columns), self._lost
        traces = self._trace(theta, spread, len(spread))[1][:, self.seen]
        white = (spread[self.seen] - traces[..., :-1]) / np.sqrt(traces[..., -1:])
        omega = np.log(traces[..., -1]).sum(axis=1)
        if not self.anchored:
            return white, omega
        scaled = np.empty((len(theta), *columns.shape))
        for node, rows in enumerate(white):
            paths, products, row = rows[:, :lost], np.zeros((lost, spread.shape[1])), 0
            for t in range(len(rows)):
                if t not in self.anchored.anchors:
                    weights = np.linalg.lstsq(products[:, :lost], paths[t])[0]
                    error = rows[t, lost:] - weights @ products[:, lost:]
                    scaled[node, row], row = error / np.sqrt(1 + weights @ paths[t]), row + 1
                products += np.outer(paths[t], rows[t])
            omega[node] += np.linalg.slogdet(products[:, :lost])[1]
        return scaled, omega

    def predict(self, theta: Array, columns: Array, h: int) -> Predicted:
        lost, means, variances = self._lost, [], []
        spread = self._spread(columns, h)
        step = max(1, _TRACED_AT_ONCE // ((h + spread.shape[1]) * spread.shape[1]))
        for start in range(0, len(theta), step):
            triangles, traces = self._trace(theta[start : start + step], spread, h)
            # What the filter does not foresee of the free paths is estimated, with its error.
            unforeseen = spread[-h:, :lost] - traces[..., :lost]
            paths = triangles[:, :lost, :lost]
            paths = np.where(
                np.isfinite(paths).all(axis=(1, 2), keepdims=True), paths, np.eye(lost)
            )
            loading = unforeseen @ np.linalg.inv(paths)
            means.append(traces[..., lost:-1] + loading @ triangles[:, :lost, lost:])
            variances.append(traces[..., -1] + np.vecdot(loading, loading))
        return Predicted(np.concatenate(means), np.concatenate(variances))

    def information(self, theta: Array) -> Array:
        raise InputError(f"the information of {self._arma} errors needs dense matrices")

    def directions(self, theta: Array, basis: Array) -> Array:
        """The autocovariances and their slopes, at the lags that some pair of observations has."""
        reach = min(len(self.seen), 4 * self._arma._degree + 20)
        lags = [
            lag
            for lag in range(reach)
            if (self.seen[lag:] & self.seen[: len(self.seen) - lag]).any()
        ]
        lags = list(range(min(reach, len(self.seen) - self._lost))) if self.anchored else lags
        steps = 1e-5 * np.eye(len(theta))
        rows = [
            self._arma.matrix(point, reach)[0, lags]
            for point in (theta, *(theta + steps), *(theta - steps))
        ]
        above, below = np.split(np.array(rows[1:]), 2)
        return np.column_stack([rows[0], *(above - below) / 2e-5])

    def refuse_unidentified(self, basis: Array) -> None:
        if self.space.size and not (self.seen.all() and len(self._times) > self._arma._degree):
            super().refuse_unidentified(basis)

    def _points(self, coordinates: Array, reach: Array) -> Array:
        partials = np.where(reach > 1, np.tanh(coordinates), coordinates)
        return (partials - self.space.low) / (self.space.high - self.space.low)

    def landmarks(self) -> Array:
        scan = scan_for(self._arma._orders, len(self.seen))
        return self._points(scan.points, scan.reach)

    def minima(
        self, criterion: Criterion, basis: Array, residuals: Array
    ) -> tuple[Array, NDArray[np.int8]] | None:
        if len(self.covariance.names) == 1 and tuple(self._arma.bounds[0]) != (
            self.space.low[0],
            self.space.high[0],
        ):
            return None
        n, shared, own = len(self.seen), self._spread(basis), self._rows(residuals)
        weights = np.array(
            [1.0] * self._lost + [2 * criterion.xi] * basis.shape[1] + [2 * criterion.log_s]
        )
        scan = scan_for(self._arma._orders, n)
        is_ar, used = np.flatnonzero(scan.reach > 1).tolist(), np.flatnonzero(weights)

        def heights(coordinates: Array, series: Indices) -> Array:
            partials = np.array(coordinates, order="F")
            for column in is_ar:
                np.tanh(partials[:, column], out=partials[:, column])
            theta = self._arma_space.from_partials(partials)
            found = self._filter.run(theta, shared, own, series, self.seen)
            values = found.omega / 2 + weights[used] @ np.log(found.triangle[used, used])
            return np.where(np.isfinite(values), values, np.inf)

        found, on_edge, settled = lowest(heights, scan, len(own), n)
        points = np.where(on_edge, found > 0, self._points(found, scan.reach))
        codes = np.where(on_edge.any(axis=1), Status.BOUNDARY.code, Status.OK.code)
        return points, np.where(settled, codes, Status.NOT_CONVERGED.code).astype(np.int8)

"""What every model of the errors supplies, and the criteria that follow from it."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortseries.arrays import Array
from shortseries.exceptions import InputError
from shortseries.models.differencing import UNDIFFERENCED, Anchored, Differencing
from shortseries.models.error_models.covariances import Covariance, parameter_space
from shortseries.models.gls.batch import Mask
from shortseries.models.gls.criteria import Criterion
from shortseries.models.gls.design import Design

_VALUES_AT_ONCE = 2_000_000


class Triangles(NamedTuple):
    """For (series, nodes): R with R′R = [X u]′Ω⁻¹[X u], and log|Ω|. NaN where Ω is not valid."""

    triangle: Array
    omega: Array


class Predicted(NamedTuple):
    """Of some columns' next values: means (nodes, steps, columns) and variances (nodes, steps)."""

    means: Array
    variances: Array


class ErrorModel(ABC):
    """One covariance at the times ``seen``. Searches run over the unit box of its ``space``."""

    def __init__(
        self,
        covariance: Covariance,
        seen: Mask,
        bounds: tuple[float, float] | None,
        differencing: Differencing = UNDIFFERENCED,
    ) -> None:
        """With ``differencing``, the covariance is the differences' and ``seen`` marks levels."""
        self.covariance, self.seen, self.differencing = covariance, seen, differencing
        self.space = parameter_space(covariance, bounds)
        self.anchored = Anchored(differencing, seen) if differencing.lost else None

    @abstractmethod
    def whiten(self, theta: Array, columns: Array) -> tuple[Array, Array]:
        """At each row of θ: the columns' scaled innovations (nodes, n, columns), and log|Ω|."""

    @abstractmethod
    def predict(self, theta: Array, columns: Array, h: int) -> Predicted:
        """At each row of θ, for σ² = 1."""

    @abstractmethod
    def information(self, theta: Array) -> Array:
        """J = ½ log|D| (eq. 13) at each row of θ."""

    @abstractmethod
    def directions(self, theta: Array, basis: Array) -> Array:
        """Columns with the inner products of Ω and its derivatives, once ``basis`` is removed."""

    def minima(
        self, criterion: Criterion, basis: Array, residuals: Array
    ) -> tuple[Array, NDArray[np.int8]] | None:
        """Each series' best point with its status code, if the model has a search of its own."""
        return None

    def landmarks(self) -> Array:
        """Points of the box near which the likelihood can have a narrow hill."""
        return np.empty((0, self.space.size))

    def _whole(self, theta: Array, n: int) -> Array:
        matrix = np.asarray(self.covariance.matrix(theta, n), dtype=float)
        if matrix.shape != (n, n):
            raise InputError(f"errors.matrix gave shape {matrix.shape}, not ({n}, {n})")
        return matrix

    def _from_differences(self, h: int) -> Array:
        """The contrasts, and then h further levels less their free path, as sums of differences."""
        assert self.anchored
        n, lost = len(self.seen) + h, self.differencing.lost
        levels = self.differencing.integrate(np.eye(n, n - lost, -lost))
        observed = np.flatnonzero(self.seen)
        levels -= self.anchored.paths(n) @ levels[observed[self.anchored.anchors]]
        return levels[np.append(observed[self.anchored.rest], np.arange(n - h, n))]

    def written_out(self, theta: Array, h: int = 0) -> Array:
        """Ω of the observations, and of h values after them."""
        n = len(self.seen) + h
        if self.anchored:
            sums = self._from_differences(h)
            return sums @ self._whole(theta, n - self.differencing.lost) @ sums.T
        kept, whole = np.append(self.seen, np.ones(h, dtype=bool)), self._whole(theta, n)
        return whole if kept.all() else whole[np.ix_(kept, kept)]

    def triangles(self, theta: Array, basis: Array, residuals: Array) -> Triangles:
        """``theta`` is (series, nodes, p), with a row of ``residuals`` for each series."""
        (count, nodes, _), width = theta.shape, basis.shape[1] + 1
        found = Triangles(np.empty((count, nodes, width, width)), np.empty((count, nodes)))
        step = max(1, _VALUES_AT_ONCE // (len(basis) * width))
        for row, u in enumerate(residuals):
            columns = np.column_stack([basis, u])
            for part in (slice(start, start + step) for start in range(0, nodes, step)):
                white, found.omega[row, part] = self.whiten(theta[row, part], columns)
                found.triangle[row, part] = np.linalg.qr(white, "r")
        return found

    def values(self, theta: Array, design: Design, residuals: Array, criterion: Criterion) -> Array:
        """The criterion, (series, nodes). It is +∞ where Ω is not positive definite."""
        triangle, omega = self.triangles(theta, design.basis, residuals)
        logs = 2 * np.log(np.abs(np.diagonal(triangle, axis1=2, axis2=3)))
        xi = logs[..., :-1].sum(axis=2) + design.log_determinant
        j = np.array([self.information(row) for row in theta]) if criterion.j else 0
        values = criterion(logs[..., -1], omega, xi, j)
        return np.where(np.isnan(values), np.inf, values)

    def innovations(self, theta: Array, residuals: Array) -> Array:
        pairs = zip(theta, residuals, strict=True)
        return np.array([self.whiten(t[None], u[:, None])[0][0, :, 0] for t, u in pairs])

    def refuse_unidentified(self, basis: Array) -> None:
        """Each parameter must change Ω in a way that σ², the others and ``basis`` cannot.

        That is tried at an arbitrary point, since a model can lose a parameter at a special one.
        """
        theta = self.space.theta_at(0.5 + 0.2 * np.sin(1.0 + np.arange(self.space.size)))
        whole, left = self.directions(theta, basis[:, :0]), self.directions(theta, basis)
        left = left / np.maximum(np.linalg.norm(whole, axis=0), np.finfo(float).tiny)
        padded = np.vstack([left, np.zeros((left.shape[1], left.shape[1]))])
        for lost in np.flatnonzero(np.abs(np.diag(np.linalg.qr(padded, "r")))[1:] < 1e-7)[:1]:
            raise InputError(
                f"{self.covariance.names[lost]} is not identified: on these observations it does "
                "nothing that the regressors or the other parameters cannot do"
            )


def from_products(products: Array) -> Array:
    """Columns that have these inner products."""
    values, vectors = np.linalg.eigh(products)
    values[values < 1e-13 * values.max()] = 0
    return np.sqrt(values)[:, None] * vectors.T

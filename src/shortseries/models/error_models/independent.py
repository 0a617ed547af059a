"""Models of errors that are independent, apart from their variances or an effect for each group."""

import numpy as np

from shortseries.arrays import Array, Mask
from shortseries.models.error_models.base import ErrorModel, Factors, Forecast, Whitened
from shortseries.models.error_models.covariances import (
    Covariance,
    GroupEffects,
    LogLinearVariances,
    first_rows,
)


def _with_inner_products(products: Array) -> Array:
    """Return columns whose inner products are the entries of ``products``."""
    values, vectors = np.linalg.eigh(products)
    values[values < 1e-13 * values.max()] = 0
    return np.sqrt(values)[:, None] * vectors.T


class DiagonalModel(ErrorModel):
    """Independent errors with variances exp(z′θ). With no z they are identically distributed."""

    def __init__(
        self, covariance: Covariance, observed: Mask, bounds: tuple[float, float] | None
    ) -> None:
        super().__init__(covariance, observed, bounds)
        self._z = self._z_up_to(len(observed))[observed]

    def _z_up_to(self, n: int) -> Array:
        if isinstance(self.covariance, LogLinearVariances):
            return first_rows("z", self.covariance._z, n)
        return np.empty((n, 0))

    def whiten(self, theta: Array, columns: Array) -> Whitened:
        log_variances = theta @ self._z.T
        return Whitened(columns * np.exp(-log_variances / 2)[..., None], log_variances.sum(axis=1))

    def factors(self, theta: Array, basis: Array, residuals: Array) -> Factors:
        if self.space.size:
            return super().factors(theta, basis, residuals)
        # The basis is orthonormal, and the residuals are those of least squares on it.
        triangle = np.tile(np.eye(basis.shape[1] + 1), (*theta.shape[:2], 1, 1))
        triangle[..., -1, -1] = np.linalg.norm(residuals, axis=1, keepdims=True)
        return Factors(triangle, np.zeros(theta.shape[:2]))

    def predict(self, theta: Array, columns: Array, h: int) -> Forecast:
        future_z = self._z_up_to(len(self.observed) + h)[-h:]
        return Forecast(np.zeros((len(theta), h, columns.shape[1])), np.exp(theta @ future_z.T))

    def log_information(self, theta: Array) -> Array:
        centred = self._z - self._z.mean(axis=0)
        return np.full(len(theta), np.linalg.slogdet(centred.T @ centred / 2).logabsdet / 2)

    def directions(self, theta: Array, basis: Array) -> Array:
        """Use tr(MAMB) = tr(AB) - 2 tr(Q′ABQ) + tr(Q′AQ Q′BQ), where M = I - QQ′."""
        scaled_z = self._z / np.abs(self._z).max(axis=0).clip(1e-300)
        diagonals = np.column_stack([np.ones(len(self._z)), scaled_z])
        in_basis = np.einsum("ti,ta,tb->iab", diagonals, basis, basis)
        in_basis = in_basis.reshape(diagonals.shape[1], -1)
        leverage = np.vecdot(basis, basis)
        products = diagonals.T * (1 - 2 * leverage) @ diagonals + in_basis @ in_basis.T
        return _with_inner_products(products)


class GroupedModel(ErrorModel):
    """Errors with Ω = I + λZZ′, where λ = icc/(1 - icc) and Z has a column for each group."""

    def __init__(
        self, covariance: GroupEffects, observed: Mask, bounds: tuple[float, float] | None
    ) -> None:
        super().__init__(covariance, observed, bounds)
        self._all_groups = covariance._groups
        self._groups = first_rows("groups", self._all_groups, len(observed))[observed]
        self._sizes = np.bincount(self._groups, minlength=self._all_groups.max() + 1)
        # With the rows sorted by group, each has a position, and so many of its group before it.
        self._order = np.argsort(self._groups, kind="stable")
        self._position = np.argsort(self._order)
        self._earlier = self._position - (self._sizes.cumsum() - self._sizes)[self._groups]

    def _totals(self, columns: Array) -> Array:
        totals = np.zeros((len(self._sizes), columns.shape[1]))
        np.add.at(totals, self._groups, columns)
        return totals

    def _sums_of_earlier(self, columns: Array) -> Array:
        running = np.vstack([np.zeros(columns.shape[1]), columns[self._order].cumsum(axis=0)])
        return running[self._position] - running[self._position - self._earlier]

    def whiten(self, theta: Array, columns: Array) -> Whitened:
        """Use that, given j earlier values of its group, the effect has variance λ/(1 + jλ)."""
        ratio = theta / (1 - theta)
        effect_variance = (ratio / (1 + ratio * self._earlier))[..., None]
        innovations = columns - effect_variance * self._sums_of_earlier(columns)
        log_det = np.log1p(ratio * self._sizes).sum(axis=1)
        return Whitened(innovations / np.sqrt(1 + effect_variance), log_det)

    def predict(self, theta: Array, columns: Array, h: int) -> Forecast:
        groups = first_rows("groups", self._all_groups, len(self.observed) + h)[-h:]
        ratio = theta / (1 - theta)
        effect_variance = ratio / (1 + ratio * self._sizes[groups])
        means = effect_variance[..., None] * self._totals(columns)[groups]
        return Forecast(means, 1 + effect_variance)

    def log_information(self, theta: Array) -> Array:
        # Ω⁻¹ ∂Ω/∂θ has one eigenvalue other than 0 for each group.
        eigenvalues = self._sizes / (1 + theta / (1 - theta) * self._sizes) / (1 - theta) ** 2
        squares = np.vecdot(eigenvalues, eigenvalues)
        return np.log((squares - eigenvalues.sum(axis=1) ** 2 / len(self._groups)) / 2) / 2

    def directions(self, theta: Array, basis: Array) -> Array:
        """Use I and ZZ′, which span the same space as Ω and its derivative."""
        n, k = basis.shape
        totals = self._totals(basis)
        explained = np.vecdot(totals, totals)
        trace = (self._sizes - explained).sum()
        square = self._sizes @ (self._sizes - 2 * explained) + np.sum((totals.T @ totals) ** 2)
        return _with_inner_products(np.array([[n - k, trace], [trace, square]]))

"""Errors that are independent, apart from their variances or an effect for each group."""

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.models.error_models.base import (
    ErrorModel,
    Predicted,
    Triangles,
    from_products,
)
from shortseries.models.error_models.covariances import (
    Covariance,
    ErrorComponents,
    Heteroscedastic,
    first_rows,
)
from shortseries.models.gls.batch import Mask


class DiagonalModel(ErrorModel):
    """Variances exp(z′θ). With no z, the errors are identically distributed."""

    def __init__(
        self, covariance: Covariance, seen: Mask, bounds: tuple[float, float] | None
    ) -> None:
        super().__init__(covariance, seen, bounds)
        self._z = self._rows(len(seen))[seen]

    def _rows(self, n: int) -> Array:
        if isinstance(self.covariance, Heteroscedastic):
            return first_rows("z", self.covariance._z, n)
        return np.empty((n, 0))

    def whiten(self, theta: Array, columns: Array) -> tuple[Array, Array]:
        logs = theta @ self._z.T
        return columns * np.exp(-logs / 2)[..., None], logs.sum(axis=1)

    def triangles(self, theta: Array, basis: Array, residuals: Array) -> Triangles:
        if self.space.size:
            return super().triangles(theta, basis, residuals)
        # The basis is orthonormal, and the residuals are those of least squares on it.
        triangle = np.tile(np.eye(basis.shape[1] + 1), (*theta.shape[:2], 1, 1))
        triangle[..., -1, -1] = np.linalg.norm(residuals, axis=1, keepdims=True)
        return Triangles(triangle, np.zeros(theta.shape[:2]))

    def predict(self, theta: Array, columns: Array, h: int) -> Predicted:
        variances = np.exp(theta @ self._rows(len(self.seen) + h)[-h:].T)
        return Predicted(np.zeros((len(theta), h, columns.shape[1])), variances)

    def information(self, theta: Array) -> Array:
        centred = self._z - self._z.mean(axis=0)
        return np.full(len(theta), np.linalg.slogdet(centred.T @ centred / 2)[1] / 2)

    def directions(self, theta: Array, basis: Array) -> Array:
        """tr(MAMB) for diagonal A and B, where M = I - QQ′ removes the basis Q."""
        diagonals = np.column_stack(
            [np.ones(len(self._z)), self._z / np.abs(self._z).max(axis=0).clip(1e-300)]
        )
        within = np.einsum("ti,ta,tb->iab", diagonals, basis, basis).reshape(diagonals.shape[1], -1)
        kept = 1 - 2 * np.vecdot(basis, basis)
        return from_products(diagonals.T * kept @ diagonals + within @ within.T)


class GroupedModel(ErrorModel):
    """Ω = I + λZZ′, with λ = icc/(1 - icc) and a column of Z for each group."""

    def __init__(
        self, covariance: ErrorComponents, seen: Mask, bounds: tuple[float, float] | None
    ) -> None:
        super().__init__(covariance, seen, bounds)
        self._all = covariance._groups
        self._groups = first_rows("groups", self._all, len(seen))[seen]
        self._sizes = np.bincount(self._groups, minlength=self._all.max() + 1)
        self._earlier = pd.Series(self._groups).groupby(self._groups).cumcount().to_numpy()

    def _totals(self, columns: Array) -> Array:
        totals = np.zeros((len(self._sizes), columns.shape[1]))
        np.add.at(totals, self._groups, columns)
        return totals

    def _sums_of_earlier(self, columns: Array) -> Array:
        order = np.argsort(self._groups, kind="stable")
        running = np.vstack([np.zeros(columns.shape[1]), columns[order].cumsum(axis=0)])
        place = np.argsort(order)
        return running[place] - running[place - self._earlier]

    def whiten(self, theta: Array, columns: Array) -> tuple[Array, Array]:
        """Given j earlier values of its group, the effect has variance λ/(1 + jλ)."""
        ratio = theta / (1 - theta)
        doubt = (ratio / (1 + ratio * self._earlier))[..., None]
        errors = columns - doubt * self._sums_of_earlier(columns)
        return errors / np.sqrt(1 + doubt), np.log1p(ratio * self._sizes).sum(axis=1)

    def predict(self, theta: Array, columns: Array, h: int) -> Predicted:
        groups, ratio = (
            first_rows("groups", self._all, len(self.seen) + h)[-h:],
            theta / (1 - theta),
        )
        doubt = ratio / (1 + ratio * self._sizes[groups])
        return Predicted(doubt[..., None] * self._totals(columns)[groups], 1 + doubt)

    def information(self, theta: Array) -> Array:
        slopes = self._sizes / (1 + theta / (1 - theta) * self._sizes) / (1 - theta) ** 2
        return (
            np.log((np.vecdot(slopes, slopes) - slopes.sum(axis=1) ** 2 / len(self._groups)) / 2)
            / 2
        )

    def directions(self, theta: Array, basis: Array) -> Array:
        """Of I and ZZ′, which span the same space as Ω and its derivative."""
        totals = self._totals(basis)
        explained = np.vecdot(totals, totals)
        trace = (self._sizes - explained).sum()
        square = self._sizes @ (self._sizes - 2 * explained) + np.sum((totals.T @ totals) ** 2)
        return from_products(np.array([[np.subtract(*basis.shape), trace], [trace, square]]))

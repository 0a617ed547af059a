"""The regressors, checked and made orthonormal."""

import numpy as np

from shortseries.arrays import Array
from shortseries.exceptions import InputError

_COLLINEAR, _LARGEST, _MOST_PRODUCTS = 1e-10, 1e140, 200_000_000


class Design:
    """X = basis @ triangle. Working in the basis makes results independent of X's scale.

    ``noise`` is the size of the rounding errors in each column.
    """

    def __init__(self, x: Array, names: list[str], noise: Array | float = 0.0) -> None:
        self.n, self.k = x.shape
        if self.k**2 * self.n > _MOST_PRODUCTS:
            most = int(np.sqrt(_MOST_PRODUCTS / self.n))
            raise InputError(
                f"{self.n:,} observations are limited to {most} regressors, not {self.k}"
            )
        for name, size in zip(names, np.abs(x).max(axis=0), strict=True):
            if size > _LARGEST or 0 < size < 1 / _LARGEST:
                raise InputError(
                    f"the regressor {name} is too large or small to square; rescale it"
                )
        is_zero = np.linalg.norm(x, axis=0) <= noise * np.sqrt(self.n)
        self._has_constant = self.k > 0 and bool(np.all(x[:, 0] == 1))
        # Centring first keeps a regressor such as a time stamp apart from the constant.
        shift = np.eye(self.k)
        if self._has_constant:
            shift[0, 1:] = x[0, 1:]
            x = x - (shift[0] - np.eye(self.k)[0])
        self.basis, triangle = np.linalg.qr(x)
        sizes = np.linalg.norm(x, axis=0)
        least = np.maximum(_COLLINEAR * sizes, noise * np.sqrt(self.n))
        for column in np.flatnonzero(np.abs(np.diag(triangle)) <= least)[:1]:
            weights = np.linalg.solve(triangle[:column, :column], triangle[:column, column])
            if self._has_constant:
                weights[0] += shift[0, column] - weights[1:] @ shift[0, 1:column]
            if is_zero[column]:
                raise InputError(f"the regressor {names[column]} is all zero; remove it")
            used = np.abs(weights) * sizes[:column] > 1e-6 * sizes[column]
            others = [names[i] for i in np.flatnonzero(used)] or names[: self._has_constant]
            cause = f"is collinear with {', '.join(others)}"
            cure = ', or the constant with trend="n"' if "const" in others else ""
            raise InputError(f"the regressor {names[column]} {cause}; remove one of them{cure}")
        self.inverse = np.linalg.inv(shift) @ np.linalg.inv(triangle)
        self.log_determinant = 2 * np.log(np.abs(np.diag(triangle))).sum()

    def fitted(self, coefficients: Array) -> Array:
        """Xβ, one row a series."""
        return np.linalg.solve(self.inverse, coefficients.T).T @ self.basis.T

    def least_squares(self, y: Array) -> tuple[Array, Array]:
        """Coefficients and residuals, one row a series."""
        if self.k == 0:
            return np.empty((len(y), 0)), y
        if self.k == 1 and self._has_constant:
            mean = y.mean(axis=1, keepdims=True)
            return mean, y - mean
        offset = y[:, :1] if self._has_constant else np.zeros((len(y), 1))
        residuals = y - offset
        projection = residuals @ self.basis
        residuals -= projection @ self.basis.T
        coefficients = projection @ self.inverse.T
        coefficients[:, :1] += offset
        return coefficients, residuals

"""The design matrix X, checked and made orthonormal."""

import numpy as np

from shortseries.arrays import Array
from shortseries.exceptions import InputError

# A column is collinear if the earlier ones leave less than this share of its length.
_COLLINEAR = 1e-10
_LARGEST_VALUE = 1e140
_MOST_PRODUCTS = 200_000_000


def most_regressors(n: int) -> int:
    return int(np.sqrt(_MOST_PRODUCTS / max(n, 1)))


def _refuse_sizes(x: Array, names: list[str]) -> None:
    n, k = x.shape
    if k > (most := most_regressors(n)):
        raise InputError(f"{n:,} observations are limited to {most} regressors, not {k}")
    for name, size in zip(names, np.abs(x).max(axis=0), strict=True):
        if size > _LARGEST_VALUE or 0 < size < 1 / _LARGEST_VALUE:
            raise InputError(f"the regressor {name} is too large or small to square; rescale it")


class Design:
    """The regressors as an orthonormal basis, which makes results independent of their scale.

    Attributes:
        basis: Orthonormal columns that span X, as (n, k).
        inverse: The matrix with X @ inverse = basis. It turns coefficients of the basis into β.
        log_determinant: log|X′X|.
    """

    def __init__(self, x: Array, names: list[str], rounding: Array | float = 0.0) -> None:
        """Refuse collinear columns. ``rounding`` is the size of each column's rounding errors."""
        _refuse_sizes(x, names)
        self.n, self.k = x.shape
        self._has_constant = self.k > 0 and bool(np.all(x[:, 0] == 1))

        # Taking away the first row keeps a large regressor, such as a time stamp, apart from the
        # constant. Then X = shifted @ shift.
        shift, shifted = np.eye(self.k), x
        if self._has_constant:
            shift[0, 1:] = x[0, 1:]
            shifted = x - np.append(0, x[0, 1:])
        self.basis, triangle = np.linalg.qr(shifted)

        lengths = np.linalg.norm(shifted, axis=0)
        negligible = rounding * np.sqrt(self.n)
        redundant = np.abs(np.diag(triangle)) <= np.maximum(_COLLINEAR * lengths, negligible)
        if redundant.any():
            column = int(redundant.argmax())
            if (np.linalg.norm(x, axis=0) <= negligible)[column]:
                raise InputError(f"the regressor {names[column]} is all zero; remove it")
            raise self._collinearity_error(column, names, triangle, shift[0], lengths)

        self.inverse = np.linalg.inv(shift) @ np.linalg.inv(triangle)
        self.log_determinant = 2 * np.log(np.abs(np.diag(triangle))).sum()

    def _collinearity_error(
        self, column: int, names: list[str], triangle: Array, first_row: Array, lengths: Array
    ) -> InputError:
        """Name the earlier columns of which ``column`` is a weighted sum."""
        weights = np.linalg.solve(triangle[:column, :column], triangle[:column, column])
        if self._has_constant:
            weights[0] += first_row[column] - weights[1:] @ first_row[1:column]
        contributes = np.abs(weights) * lengths[:column] > 1e-6 * lengths[column]
        others = [names[i] for i in np.flatnonzero(contributes)]
        if not others and self._has_constant:
            others = names[:1]
        cure = ', or the constant with trend="n"' if "const" in others else ""
        return InputError(
            f"the regressor {names[column]} is collinear with {', '.join(others)}; "
            f"remove one of them{cure}"
        )

    def fitted(self, coefficients: Array) -> Array:
        """Return Xβ, with one row a series."""
        return np.linalg.solve(self.inverse, coefficients.T).T @ self.basis.T

    def least_squares(self, y: Array) -> tuple[Array, Array]:
        """Return the OLS coefficients and residuals, with one row a series."""
        if self.k == 0:
            return np.empty((len(y), 0)), y
        if self.k == 1 and self._has_constant:
            mean = y.mean(axis=1, keepdims=True)
            return mean, y - mean
        # Taking away the first value keeps the digits of a series that lies far from 0.
        offset = y[:, :1] if self._has_constant else np.zeros((len(y), 1))
        residuals = y - offset
        projection = residuals @ self.basis
        residuals -= projection @ self.basis.T
        coefficients = projection @ self.inverse.T
        coefficients[:, :1] += offset
        return coefficients, residuals

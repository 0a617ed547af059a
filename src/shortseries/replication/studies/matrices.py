"""Checks on the matrices of a vector moving average in a config."""

from shortseries.exceptions import InputError

Matrix = list[list[float]]


def check_vma(where: str, name: str, coefficients: list[Matrix], sigma: Matrix) -> None:
    """Refuse coefficients that are not square, or a covariance that is not positive definite."""
    import numpy as np

    k = len(sigma)
    for key, matrices in (("sigma", [sigma]), (name, coefficients)):
        if any(len(matrix) != k or any(len(row) != k for row in matrix) for matrix in matrices):
            raise InputError(f"{where}{key}: every matrix must be {k} by {k}")
    covariance = np.array(sigma)
    if (covariance != covariance.T).any() or np.linalg.eigvalsh(covariance)[0] <= 0:
        raise InputError(f"{where}sigma: must be symmetric and positive definite")

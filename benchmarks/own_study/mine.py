"""A user's functions that are so quick that a study of them times only the workflow."""

import numpy as np


def ar1(phi: float, n: int, rng: np.random.Generator) -> np.ndarray:
    y = rng.standard_normal(n)
    for t in range(1, n):
        y[t] += phi * y[t - 1]
    return y


def least_squares(y: np.ndarray) -> float:
    return y[1:] @ y[:-1] / (y[:-1] @ y[:-1])


def centred(y: np.ndarray) -> float:
    return least_squares(y - y.mean())

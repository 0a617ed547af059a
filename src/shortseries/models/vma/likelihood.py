"""The exact Gaussian likelihood of a vector moving average, and its gradient.

The innovations are linear in the data and in some unknowns: the q innovations before the
sample, the missing values and the mean. One recursion gives that map. The first two kinds are
integrated out and the mean is profiled (Hillmer and Tiao, 1979). A second recursion, backwards,
gives the gradient.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from shortseries.arrays import Array
from shortseries.models.vma.compiled_recursions import to_adjoint, to_innovations

# Past this growth of the recursion, far outside the invertible region, rounding takes over.
_GROWTH = 1e4


class Evaluation(NamedTuple):
    """``columns`` (time, k, ·) hold the posterior's square root, then the smoothed innovations."""

    value: float
    gradient: Array
    columns: Array
    mean: Array
    mean_covariance: Array


class Likelihood:
    """A function of Θ, then of the inverse Cholesky factor of Σ with its diagonal in logs."""

    def __init__(self, z: Array, order: int, has_mean: bool) -> None:
        n, k = z.shape
        self.order, self.k, self.length = order, k, n + order
        start, missing = order * k, np.flatnonzero(np.isnan(z))
        self._random = start + len(missing)
        self.observed = n * k - len(missing)
        self._known = np.zeros((self.length * k, self._random + k * has_mean + 1), order="F")
        self._known[np.r_[:start, start + missing], np.arange(self._random)] = 1
        if has_mean:
            self._known[start:, self._random : -1] = -np.tile(np.eye(k), (n, 1))
        self._known[start:, -1] = np.nan_to_num(z).ravel()
        self._lower, self._diagonal = np.tril_indices(k), np.diag_indices(k)
        self._mixed_rows = np.append(np.arange(self._random), -1)
        # The values that all evaluations so far have put through the recursion.
        self.work = 0

    def pack(self, ma: Array, sigma: Array) -> Array:
        whitening = np.linalg.inv(np.linalg.cholesky(sigma))
        whitening[self._diagonal] = np.log(whitening[self._diagonal])
        return np.concatenate([ma.ravel(), whitening[self._lower]])

    def _split(self, point: Array) -> tuple[Array, Array]:
        size = self.order * self.k**2
        whitening = np.zeros((self.k, self.k))
        whitening[self._lower] = point[size:]
        whitening[self._diagonal] = np.exp(np.minimum(np.maximum(whitening.diagonal(), -30), 30))
        return point[:size].reshape(-1, self.k, self.k), whitening

    def unpack(self, point: Array) -> tuple[Array, Array]:
        ma, whitening = self._split(point)
        root = np.linalg.inv(whitening)
        return ma, root @ root.T

    def evaluate(self, point: Array) -> Evaluation | None:
        """The negative log-likelihood, or None where it cannot be computed accurately."""
        k, q, random = self.k, self.order, self._random
        self.work += self._known.size
        ma, whitening = self._split(point)
        weights, solved = np.concatenate(ma[::-1], axis=1), self._known.T.copy()
        to_innovations(weights, solved)
        if not np.abs(solved[: q * k, -q * k :]).max() < _GROWTH:
            return None
        whitened = (solved.reshape(-1, k) @ whitening.T).reshape(solved.shape)
        root, failed = dpotrf(whitened @ whitened.T, lower=1)
        if failed:
            return None
        inverse, _ = dtrtri(root, lower=1)
        mixing = inverse.take(self._mixed_rows, axis=0)
        mixing[-1] *= root[-1, -1]
        columns = (mixing @ solved).reshape(random + 1, self.length, k)
        flat = columns.reshape(-1, k)
        white = flat @ whitening.T
        adjoint = (white @ whitening).reshape(random + 1, -1)
        to_adjoint(weights, adjoint)
        adjoint[:, : q * k] = 0
        adjoint = adjoint.reshape(-1, k)
        slopes = [-(adjoint[lag:].T @ flat[:-lag]).ravel() for lag in range(1, q + 1)]
        scale_slope = white.T @ flat
        scale_slope[self._diagonal] = (
            scale_slope[self._diagonal] * whitening.diagonal() - self.length
        )
        value = (
            np.vdot(white[-self.length :], white[-self.length :]) / 2
            + np.log(root.diagonal()[:random]).sum()
            - self.length * np.log(whitening.diagonal()).sum()
            + self.observed / 2 * math.log(2 * math.pi)
        )
        of_mean = inverse[random:-1, random:-1]
        return Evaluation(
            float(value),
            np.concatenate([*slopes, scale_slope[self._lower]]),
            columns.transpose(1, 2, 0),
            mixing[-1, random:-1],
            of_mean.T @ of_mean,
        )

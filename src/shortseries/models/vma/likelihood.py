"""The exact Gaussian likelihood of a vector moving average, and its gradient.

The innovations are linear in the data and in some unknowns: the q innovations before the
sample, the missing values and the mean. One recursion gives that map. The first two kinds are
latent, and are integrated out, and the mean is profiled (Hillmer and Tiao, 1979). A second
recursion, backwards, gives the gradient.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from shortseries.arrays import Array
from shortseries.models.vma.compiled_recursions import to_adjoint, to_innovations

# Past this growth of the recursion, far outside the invertible region, rounding takes over.
_LARGEST_GROWTH = 1e4
_LARGEST_LOG = 30.0


class Evaluation(NamedTuple):
    """The likelihood at one point.

    Attributes:
        value: The negative log-likelihood, which has this ``gradient``.
        innovations: The smoothed innovations, from q times before the sample, as (times, k).
        innovation_errors: A square root of their covariance given the data, as (times, k, latent).
        mean: The GLS estimate of the mean, and ``mean_errors`` a square root of its covariance.
    """

    value: float
    gradient: Array
    innovations: Array
    innovation_errors: Array
    mean: Array
    mean_errors: Array


class Likelihood:
    """The likelihood of one sample (n, k), with NaN at its gaps.

    A point holds Θ, and then the inverse Cholesky factor of Σ with its diagonal in logs.

    Attributes:
        length: The number of times, with the q before the sample.
        work: The number of values that all evaluations so far have put through the recursion.
    """

    def __init__(self, z: Array, order: int, has_mean: bool) -> None:
        n, k = z.shape
        self.order = order
        self.k = k
        self.length = n + order
        self.work = 0
        presample = order * k
        missing = np.flatnonzero(np.isnan(z))
        self._latent = presample + len(missing)
        self._observed = n * k - len(missing)

        # The recursion takes a column for each latent value, for each mean, and for the data.
        width = self._latent + (k if has_mean else 0) + 1
        self._inputs = np.zeros((self.length * k, width), order="F")
        self._inputs[np.r_[:presample, presample + missing], np.arange(self._latent)] = 1
        if has_mean:
            self._inputs[presample:, self._latent : -1] = -np.tile(np.eye(k), (n, 1))
        self._inputs[presample:, -1] = np.nan_to_num(z).ravel()
        self._latent_and_data = np.append(np.arange(self._latent), -1)
        self._shape = (0,) * k, (0,) * presample
        self._constant = self._observed / 2 * math.log(2 * math.pi)
        # Where the lower triangle lies in a flattened matrix, and where its diagonal in a point.
        self._lower = np.flatnonzero(np.tri(k))
        self._diagonal = order * k * k + np.flatnonzero(self._lower % (k + 1) == 0)

    def pack(self, ma: Array, sigma: Array) -> Array:
        """Turn Θ and Σ into a point."""
        whitening = np.linalg.inv(np.linalg.cholesky(sigma))
        point = np.concatenate([ma.ravel(), whitening.take(self._lower)])
        point[self._diagonal] = np.log(point[self._diagonal])
        return point

    def _split(self, point: Array) -> tuple[Array, Array, Array]:
        """Turn a point into Θ, the inverse Cholesky factor of Σ, and the logs of its diagonal."""
        k, size = self.k, self.order * self.k**2
        logs = np.minimum(np.maximum(point.take(self._diagonal), -_LARGEST_LOG), _LARGEST_LOG)
        whitening = np.zeros(k * k)
        whitening[self._lower] = point[size:]
        np.exp(logs, out=whitening[:: k + 1])
        return point[:size].reshape(-1, k, k), whitening.reshape(k, k), logs

    def unpack(self, point: Array) -> tuple[Array, Array]:
        """Turn a point into Θ and Σ."""
        ma, whitening, _ = self._split(point)
        root = np.linalg.inv(whitening)
        return ma, root @ root.T

    def _gradient(self, weights: Array, whitening: Array, columns: Array, white: Array) -> Array:
        """Return the gradient, from the innovations' ``columns`` and their whitened values."""
        k, q = self.k, self.order
        adjoint = white.dot(whitening).reshape(self._latent + 1, -1)
        to_adjoint(weights, adjoint, self._shape)
        adjoint[:, : q * k] = 0
        adjoint = adjoint.reshape(-1, k)
        in_ma = [-adjoint[lag:].T.dot(columns[:-lag]).ravel() for lag in range(1, q + 1)]
        in_whitening = white.T.dot(columns).ravel()
        diagonal = in_whitening[:: k + 1]
        diagonal *= whitening.diagonal()
        diagonal -= self.length
        return np.concatenate([*in_ma, in_whitening.take(self._lower)])

    def evaluate(self, point: Array) -> Evaluation | None:
        """Evaluate the likelihood, or return None where it cannot be computed accurately."""
        k, q, latent = self.k, self.order, self._latent
        self.work += self._inputs.size
        ma, whitening, logs = self._split(point)
        weights = ma[::-1].transpose(1, 0, 2).reshape(k, -1)
        responses = self._inputs.T.copy()
        to_innovations(weights, responses, self._shape)
        if not np.abs(responses[: q * k, -q * k :]).max() < _LARGEST_GROWTH:
            return None

        # One Cholesky factor regresses the data's response on those of all the unknowns.
        # On matrices this small, ``dot`` with a contiguous factor takes half the time of ``@``.
        transposed = whitening.T.copy()
        whitened = responses.reshape(-1, k).dot(transposed).reshape(responses.shape)
        root, failed = dpotrf(whitened.dot(whitened.T), lower=1)
        if failed:
            return None
        inverse, _ = dtrtri(root, lower=1)
        combinations = inverse.take(self._latent_and_data, axis=0)
        combinations[-1] *= root[-1, -1]
        # The last of these is the residual of that regression, and the rest span its error.
        columns = combinations.dot(responses).reshape(latent + 1, self.length, k)
        stacked = columns.reshape(-1, k)
        white = stacked.dot(transposed)

        value = (
            np.vdot(white[-self.length :], white[-self.length :]) / 2
            + sum(map(math.log, root.diagonal()[:latent].tolist()))
            - self.length * sum(logs.tolist())
            + self._constant
        )
        return Evaluation(
            value=float(value),
            gradient=self._gradient(weights, whitening, stacked, white),
            innovations=columns[-1],
            innovation_errors=columns[:-1].transpose(1, 2, 0),
            mean=combinations[-1, latent:-1],
            mean_errors=inverse[latent:-1, latent:-1].T,
        )

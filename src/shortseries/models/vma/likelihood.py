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
from shortseries.models.vma.compiled_recursions import multiply, to_derivatives, to_innovations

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
        inputs = np.zeros((self.length * k, width))
        inputs[np.r_[:presample, presample + missing], np.arange(self._latent)] = 1
        if has_mean:
            inputs[presample:, self._latent : -1] = -np.tile(np.eye(k), (n, 1))
        inputs[presample:, -1] = np.nan_to_num(z).ravel()
        self._inputs = inputs.reshape(self.length, k, width).T.copy()
        self._latent_and_data = np.append(np.arange(self._latent), -1)
        self._shape = (0,) * k, (0,) * order
        self._constant = self._observed / 2 * math.log(2 * math.pi)
        # Where the lower triangle lies in a flattened matrix, and where its diagonal in a point.
        self._lower = np.flatnonzero(np.tri(k))
        self._diagonal = order * k * k + np.flatnonzero(self._lower % (k + 1) == 0)
        self._in_point = np.r_[: order * k * k, order * k * k + self._lower]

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

    def _whitened(self, whitening: Array, series: Array) -> Array:
        white = np.empty(series.shape)
        multiply(whitening, series, white, self._shape)
        return white

    def _gradient(self, ma: Array, whitening: Array, columns: Array, white: Array) -> Array:
        """Return the gradient, from the innovations' ``columns`` and their whitened values."""
        adjoint, derivatives = np.empty(white.shape), np.empty((self.order + 1, self.k, self.k))
        to_derivatives(ma, whitening, columns, white, adjoint, derivatives, self._shape)
        return derivatives.ravel()[self._in_point]

    def evaluate(self, point: Array) -> Evaluation | None:
        """Evaluate the likelihood, or return None where it cannot be computed accurately."""
        latent, width = self._latent, len(self._inputs)
        self.work += self._inputs.size
        ma, whitening, logs = self._split(point)
        responses = self._inputs.copy()
        if not to_innovations(ma, responses, self._shape):
            return None

        # One Cholesky factor regresses the data's response on those of all the unknowns.
        # On matrices this small, ``dot`` takes half the time of ``@``.
        whitened = self._whitened(whitening, responses).reshape(width, -1)
        root, failed = dpotrf(whitened.dot(whitened.T), lower=1)
        if failed:
            return None
        inverse, _ = dtrtri(root, lower=1)
        combinations = inverse.take(self._latent_and_data, axis=0)
        combinations[-1] *= root[-1, -1]
        # The last of these is the residual of that regression, and the rest span its error.
        columns = combinations.dot(responses.reshape(width, -1)).reshape(-1, self.k, self.length)
        white = self._whitened(whitening, columns)

        value = (
            np.vdot(white[-1], white[-1]) / 2
            + sum(map(math.log, root.diagonal()[:latent].tolist()))
            - self.length * sum(logs.tolist())
            + self._constant
        )
        return Evaluation(
            value=float(value),
            gradient=self._gradient(ma, whitening, columns, white),
            innovations=columns[-1].T,
            innovation_errors=columns[:-1].T,
            mean=combinations[-1, latent:-1],
            mean_errors=inverse[latent:-1, latent:-1].T,
        )

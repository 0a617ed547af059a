"""ARMA errors in state-space form, and their filter.

The state holds the next r values as predicted from the whole past (Brockwell and Davis, 1991,
Section 12.1). Differencing adds its unit roots to the AR polynomial, and r is the longer
polynomial's degree. The last axis of every array is for the values of θ.
"""

from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.models.differencing import Differencing
from shortseries.models.error_models.arma import ARMA
from shortseries.models.kalman import compiled_filters as compiled

# Beyond this variance rounding would swamp the likelihood.
_LARGEST_VARIANCE = 1e12
# Values that are set up together, and that the filter holds in the processor's cache.
_AT_ONCE, _IN_CACHE = 40_000, 12_000


_SHORT_STATES = {1: compiled.first_order, 2: compiled.second_order}


class Filtered(NamedTuple):
    """R with R′R = [X u]′Ω⁻¹[X u], log|Ω|, and the last times' predictions with their variance."""

    triangle: Array
    omega: Array
    trace: Array


def _autocovariances(ar: Array, ma: Array, count: int) -> Array:
    """Those of the AR part by Durbin-Levinson, filtered by the MA part. NaN if not stationary."""
    p, q = len(ar) - 1, len(ma) - 1
    pure, predictors = np.zeros((count + q, ar.shape[1])), [-ar[1:]]
    pure[0] = 1
    for _ in range(p):
        last = predictors[0][-1]
        left = 1 - last * last
        pure[0] /= np.maximum(left, 0)
        predictors.insert(0, (predictors[0][:-1] + last * predictors[0][-2::-1]) / left)
    pure[0, ~(pure[0] < _LARGEST_VARIANCE)] = np.nan
    for h in range(1, len(pure) if p else 0):
        weights = predictors[min(h, p)]
        pure[h] = np.einsum("jn,jn->n", weights, pure[h - len(weights) : h][::-1])
    gamma, lags = np.einsum("jn,jn->n", ma, ma) * pure[:count], np.arange(count)
    for j in range(1, q + 1):
        gamma += np.einsum("jn,jn->n", ma[j:], ma[:-j]) * (
            pure[j : j + count] + pure[np.abs(lags - j)]
        )
    return gamma


def _first_order(phi: Array, theta: Array) -> tuple[Array, Array, Array]:
    """ARMA(1, 1) in closed form."""
    ar, psi, covariance = np.ones((2, len(phi))), np.ones((2, len(phi))), np.zeros((2, 2, len(phi)))
    ar[1], psi[1] = -phi, phi + theta
    covariance[0, 0] = psi[1] ** 2 / np.maximum(1 - phi * phi, 0)
    return ar, psi, covariance


def _cholesky(gram: Array) -> Array:
    """The upper factor, in place. NaN where there is none."""
    for a in range(len(gram)):
        if a:
            gram[a, a:] -= np.einsum("in,ibn->bn", gram[:a, a], gram[:a, a:])
        gram[a, a:] /= np.sqrt(gram[a, a])
    return gram


class Filter:
    def __init__(self, errors: ARMA, differencing: Differencing) -> None:
        self._errors, self._differencing = errors, differencing
        ar, ma = errors._polynomials(np.full(len(errors.names), 0.5))
        terms = np.convolve(np.abs(ar), np.abs(differencing.polynomial))
        self._lags, self._size = np.flatnonzero(terms)[1:], max(len(terms), len(ma), 2) - 1

    def _model(self, theta: Array) -> tuple[Array, Array, Array]:
        """The AR polynomial, the weights ψ of past shocks, and the first state's covariance."""
        if self._errors._orders == (1, 1, 0, 0) and not self._differencing.lost:
            return _first_order(*theta)
        (ar, ma), r, differencing = self._errors._polynomials(theta), self._size, self._differencing
        psi, whole = np.zeros((2, r + 1, theta.shape[1]))
        psi[: len(ma)] = ma
        for j in range(r if len(ar) > 1 else 0):
            psi[j + 1 : j + len(ar)] -= ar[1 : r + 1 - j] * psi[j]
        covariance = np.zeros((r + 1, r + 1, theta.shape[1]))
        row = _autocovariances(ar, ma, r)
        for i in range(r):
            covariance[i, i:r] = covariance[i:r, i] = row = row[: r - i] - psi[i] * psi[i:r]
        for lag in np.flatnonzero(differencing.polynomial):
            whole[lag : lag + len(ar)] += differencing.polynomial[lag] * ar
        if not differencing.lost:
            return whole, psi, covariance
        # The levels are the differences summed from zero.
        half = differencing.integrate(covariance).swapaxes(0, 1)
        return whole, differencing.integrate(psi), differencing.integrate(half)

    def run(
        self,
        theta: Array,
        shared: Array,
        own: Array,
        series: Indices,
        seen: np.ndarray,
        traced: int = 0,
    ) -> Filtered:
        """At each row of ``theta``, for the columns ``shared`` and its series' row of ``own``."""
        count, r, width = len(theta), self._size, shared.shape[1] + 1
        kernel = _SHORT_STATES.get(r, compiled.any_order)
        lanes = min(max(_IN_CACHE // ((r + 1 + width) ** 2), 8), 488) // 8 * 8
        step = max(1, _AT_ONCE // (r + 1) ** 2 // lanes) * lanes
        gram, omega = np.empty((width, width, count)), np.empty(count)
        trace = np.empty((traced, width + 1, count))
        for start in range(0, count, step):
            model = self._model(np.ascontiguousarray(theta[start : start + step].T))
            for first in range(0, min(step, count - start), lanes):
                ar, psi, covariance = (
                    np.ascontiguousarray(part[..., first : first + lanes]) for part in model
                )
                n = ar.shape[1]
                part = slice(start + first, start + first + n)
                state, room = np.zeros((r + 1, width, n)), np.empty((3 + width + r, n))
                results = np.zeros((width, width, n)), np.zeros(n), np.empty((traced, width + 1, n))
                kernel(
                    self._lags,
                    ar,
                    psi,
                    covariance,
                    shared,
                    own,
                    series[part],
                    seen,
                    state,
                    room,
                    *results,
                )
                gram[..., part], omega[part], trace[..., part] = results
        return Filtered(_cholesky(gram), omega, trace)

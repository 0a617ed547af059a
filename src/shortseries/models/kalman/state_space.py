"""ARMA errors in state-space form, and their filter.

The state holds the next r values as predicted from the whole past (Brockwell and Davis, 1991,
Section 12.1). Differencing adds its unit roots to the AR polynomial, and r is the degree of the
longer polynomial. The last axis of every array runs over the values of θ.
"""

from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices, Mask
from shortseries.models.differencing import Differencing
from shortseries.models.error_models.arma import ARMA, Orders
from shortseries.models.kalman import compiled_filters

# Beyond this variance rounding would swamp the likelihood.
_LARGEST_VARIANCE = 1e12
# So many values are set up together, and the filter holds so many in the processor's cache.
_VALUES_AT_ONCE = 40_000
_VALUES_IN_CACHE = 12_000
# The lanes come in multiples of what the processor takes together.
_LANE_MULTIPLE = 8
_MOST_LANES = 488
_SPECIAL_FILTERS = {1: compiled_filters.state_of_one, 2: compiled_filters.state_of_two}


class _StateSpace(NamedTuple):
    """The AR polynomial, the weights ψ of past shocks, and the covariance of the first state."""

    ar: Array
    psi: Array
    covariance: Array


class Filtered(NamedTuple):
    """What the filter finds at each θ.

    Attributes:
        triangle: The upper triangle R with R′R = [X u]′Ω⁻¹[X u].
        log_det: log|Ω|.
        predictions: At the last times, each column's prediction and then their variance.
    """

    triangle: Array
    log_det: Array
    predictions: Array


def _ar_autocovariances(ar: Array, count: int) -> Array:
    """Return a pure autoregression's, by Durbin-Levinson. They are NaN if it is not stationary."""
    p = len(ar) - 1
    gamma = np.zeros((count, ar.shape[1]))
    gamma[0] = 1
    # The recursion runs backwards, to the best predictor from each number of past values.
    predictors = [-ar[1:]]
    for _ in range(p):
        longer = predictors[0]
        partial = longer[-1]
        unexplained = 1 - partial * partial
        gamma[0] /= np.maximum(unexplained, 0)
        predictors.insert(0, (longer[:-1] + partial * longer[-2::-1]) / unexplained)
    gamma[0, ~(gamma[0] < _LARGEST_VARIANCE)] = np.nan
    if p:
        for h in range(1, count):
            weights = predictors[min(h, p)]
            gamma[h] = np.einsum("jn,jn->n", weights, gamma[h - len(weights) : h][::-1])
    return gamma


def _autocovariances(ar: Array, ma: Array, count: int) -> Array:
    """Return an ARMA process's at the first ``count`` lags: the AR part's, filtered by the MA."""
    q = len(ma) - 1
    of_ar = _ar_autocovariances(ar, count + q)
    gamma = np.einsum("jn,jn->n", ma, ma) * of_ar[:count]
    lags = np.arange(count)
    for j in range(1, q + 1):
        of_ma = np.einsum("jn,jn->n", ma[j:], ma[:-j])
        gamma += of_ma * (of_ar[j : j + count] + of_ar[np.abs(lags - j)])
    return gamma


def _arma11(phi: Array, theta: Array) -> _StateSpace:
    """Return the form of an ARMA(1, 1), which is quicker written out."""
    ones = np.ones(len(phi))
    covariance = np.zeros((2, 2, len(phi)))
    covariance[0, 0] = (phi + theta) ** 2 / np.maximum(1 - phi * phi, 0)
    return _StateSpace(np.array([ones, -phi]), np.array([ones, phi + theta]), covariance)


def _cholesky(gram: Array) -> Array:
    """Overwrite each matrix with its upper Cholesky factor, which is NaN where there is none."""
    for a in range(len(gram)):
        if a:
            gram[a, a:] -= np.einsum("in,ibn->bn", gram[:a, a], gram[:a, a:])
        gram[a, a:] /= np.sqrt(gram[a, a])
    return gram


class Filter:
    """The Kalman filter for levels whose differences are ARMA errors."""

    def __init__(self, errors: ARMA, differencing: Differencing) -> None:
        self._errors = errors
        self._differencing = differencing
        # Any θ without zeros shows which lags have a term.
        ar, ma = errors._polynomials(np.full(len(errors.names), 0.5))
        terms = np.convolve(np.abs(ar), np.abs(differencing.polynomial))
        self._lags = np.flatnonzero(terms)[1:]
        self._size = max(len(terms), len(ma), 2) - 1

    def _state_space(self, theta: Array) -> _StateSpace:
        r, differencing = self._size, self._differencing
        if self._errors._orders == Orders(ar=1, ma=1) and not differencing.lost:
            return _arma11(*theta)
        ar, ma = self._errors._polynomials(theta)

        psi: Array = np.zeros((r + 1, theta.shape[1]))
        psi[: len(ma)] = ma
        if len(ar) > 1:
            for j in range(r):
                psi[j + 1 : j + len(ar)] -= ar[1 : r + 1 - j] * psi[j]

        # Each row is the one before, less what one more unknown shock contributes.
        covariance: Array = np.zeros((r + 1, r + 1, theta.shape[1]))
        row = _autocovariances(ar, ma, r)
        for i in range(r):
            row = row[: r - i] - psi[i] * psi[i:r]
            covariance[i, i:r] = covariance[i:r, i] = row

        with_unit_roots = np.zeros((r + 1, theta.shape[1]))
        for lag in np.flatnonzero(differencing.polynomial):
            with_unit_roots[lag : lag + len(ar)] += differencing.polynomial[lag] * ar
        if differencing.lost:
            # The levels are the differences summed from 0, along both axes of the covariance.
            psi = differencing.integrate(psi)
            covariance = differencing.integrate(differencing.integrate(covariance).swapaxes(0, 1))
        return _StateSpace(with_unit_roots, psi, covariance)

    def run(
        self, theta: Array, x: Array, u: Array, series: Indices, observed: Mask, stored: int = 0
    ) -> Filtered:
        """Filter, at each row of ``theta``, the columns ``x`` and the row of ``u`` in ``series``.

        The predictions of the last ``stored`` times are kept.
        """
        count, r, width = len(theta), self._size, x.shape[1] + 1
        kernel = _SPECIAL_FILTERS.get(r, compiled_filters.any_order)
        lanes = min(max(_VALUES_IN_CACHE // (r + 1 + width) ** 2, _LANE_MULTIPLE), _MOST_LANES)
        lanes -= lanes % _LANE_MULTIPLE
        block_size = max(1, _VALUES_AT_ONCE // (r + 1) ** 2 // lanes) * lanes

        def filter_lanes(form: _StateSpace, own_series: Indices) -> tuple[Array, Array, Array]:
            n = len(own_series)
            state = np.zeros((r + 1, width, n))
            work = np.empty((3 + width + r, n))
            results = np.zeros((width, width, n)), np.zeros(n), np.empty((stored, width + 1, n))
            kernel(self._lags, *form, x, u, own_series, observed, state, work, *results)
            return results

        gram = np.empty((width, width, count))
        log_det = np.empty(count)
        predictions = np.empty((stored, width + 1, count))
        for start in range(0, count, block_size):
            block = self._state_space(np.ascontiguousarray(theta[start : start + block_size].T))
            for first in range(0, min(block_size, count - start), lanes):
                form = _StateSpace(
                    *(np.ascontiguousarray(part[..., first : first + lanes]) for part in block)
                )
                rows = slice(start + first, start + first + lanes)
                results = filter_lanes(form, series[rows])
                gram[..., rows], log_det[rows], predictions[..., rows] = results
        return Filtered(_cholesky(gram), log_det, predictions)

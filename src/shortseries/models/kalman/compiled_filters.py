"""The Kalman filter of the models in ``state_space``, at many values of θ at once.

The last axis of an array runs over lanes, each of which is one θ with one series. Every innermost
loop is over the lanes, so that the processor takes several together. The three filters have the
same arguments:

- ``ar`` is the AR polynomial, which has terms at ``lags``, and ``psi`` the weights of past shocks.
- ``covariance`` is that of the first state. It and ``state`` have a spare last row.
- ``x`` (times, k) holds the regressors. A lane's residuals are the row of ``u`` that ``series``
  gives it, and ``series`` is sorted.
- ``work`` is working space. ``state`` and the results must start as zeros.

Each fills in the same results:

- ``gram`` (k + 1, k + 1, lanes), on and above its diagonal, with [X u]′Ω⁻¹[X u];
- ``log_det`` with log|Ω|;
- ``predictions`` (last times, k + 2, lanes) with each column's prediction, and then its variance.
"""

import numpy as np

from shortseries.arrays import Array, Indices, Mask
from shortseries.models.compiling import compiled

# A state whose variance is under this is known.
_KNOWN = 1e-17
# The variances are multiplied up, since logarithms are slow, until the product is this large.
_LARGEST_PRODUCT = 1e100
# This keeps a vanishing variance out of the subnormal numbers, which are slow.
_FLOOR = 1e-60


@compiled
def _load_column(a: int, t: int, x: Array, u: Array, series: Indices, values: Array) -> None:
    """Fill ``values`` with each lane's column a of [X u] at time t."""
    if a < x.shape[1] or series[0] == series[-1]:
        value = x[t, a] if a < x.shape[1] else u[series[0], t]
        for n in range(len(values)):
            values[n] = value
    else:
        for n in range(len(values)):
            values[n] = u[series[n], t]


@compiled
def _store_predictions(state: Array, state_variance: Array, row: Array) -> None:
    width = len(row) - 1
    for n in range(len(state_variance)):
        for a in range(width):
            row[a, n] = state[0, a, n]
        row[width, n] = 1 + state_variance[n]


@compiled
def _take_logs(product: Array, log_det: Array, above: float) -> None:
    """Move each product of variances that is ``above`` a limit into the log determinant."""
    for n in range(len(product)):
        if not product[n] <= above:
            log_det[n] += np.log(product[n])
            product[n] = 1.0


@compiled
def _is_state_known(covariance: Array, precision: Array) -> bool:
    for n in range(len(precision)):
        if precision[n] < 1:
            return False
        for i in range(len(covariance) - 1):
            if abs(covariance[i, i, n]) > _KNOWN:
                return False
    return True


@compiled
def any_order(
    lags: Indices,
    ar: Array,
    psi: Array,
    covariance: Array,
    x: Array,
    u: Array,
    series: Indices,
    observed: Mask,
    state: Array,
    work: Array,
    gram: Array,
    log_det: Array,
    predictions: Array,
) -> None:
    """Filter a state of any size r."""
    width, lanes, times = len(gram), len(log_det), len(observed)
    r = len(ar) - 1
    precision, product = work[0], work[1]
    innovations, gain = work[3:], work[3 + width :]
    first_stored = times - len(predictions)
    is_steady = False
    for n in range(lanes):
        product[n] = 1.0
    for t in range(times):
        is_observed = observed[t]
        if t >= first_stored:
            _store_predictions(state, covariance[0, 0], predictions[t - first_stored])

        # Once the state is known its covariance stays 0, until the next gap.
        is_steady = is_steady and is_observed
        if not is_steady:
            # The spare row takes the value that enters the state, by the AR recursion.
            for j in range(r + 1):
                for n in range(lanes):
                    covariance[j, r, n] = 0.0
                for lag in lags:
                    low, high = min(j, r - lag), max(j, r - lag)
                    for n in range(lanes):
                        covariance[j, r, n] -= ar[lag, n] * covariance[low, high, n]
            for n in range(lanes):
                variance = 1 + covariance[0, 0, n]
                precision[n] = is_observed / variance
                product[n] *= variance if is_observed else 1.0
            for i in range(r):
                for n in range(lanes):
                    gain[i, n] = covariance[0, i + 1, n] + psi[i + 1, n]
            for i in range(r):
                for j in range(i, r):
                    for n in range(lanes):
                        change = (
                            psi[i + 1, n] * psi[j + 1, n] - gain[i, n] * gain[j, n] * precision[n]
                        )
                        covariance[i, j, n] = covariance[i + 1, j + 1, n] + change
            if t % 8 == r % 8:
                is_steady = is_observed and _is_state_known(covariance, precision)
                _take_logs(product, log_det, _LARGEST_PRODUCT)

        for a in range(width):
            _load_column(a, t, x, u, series, innovations[a])
            for n in range(lanes):
                innovations[a, n] -= state[0, a, n]
                state[r, a, n] = 0.0
            for b in range(a + 1):
                for n in range(lanes):
                    gram[b, a, n] += innovations[b, n] * innovations[a, n] * precision[n]
        for lag in lags:
            for a in range(width):
                for n in range(lanes):
                    state[r, a, n] -= ar[lag, n] * state[r - lag, a, n]
        for i in range(r):
            for a in range(width):
                for n in range(lanes):
                    update = gain[i, n] * precision[n] * innovations[a, n]
                    state[i, a, n] = state[i + 1, a, n] + update
    _take_logs(product, log_det, -np.inf)


@compiled
def state_of_one(
    lags: Indices,
    ar: Array,
    psi: Array,
    covariance: Array,
    x: Array,
    u: Array,
    series: Indices,
    observed: Mask,
    state: Array,
    work: Array,
    gram: Array,
    log_det: Array,
    predictions: Array,
) -> None:
    """Filter a state of one value, as ARMA(1, 1) has, in a third of the passes over the lanes."""
    width, lanes, times = len(gram), len(log_det), len(observed)
    precision, product, values = work[0], work[1], work[2]
    innovations, gain = work[3:], work[3 + width]
    state_variance, minus_phi, psi1 = covariance[0, 0], ar[1], psi[1]
    first_stored = times - len(predictions)
    for n in range(lanes):
        product[n] = 1.0
    for t in range(times):
        is_observed = observed[t]
        if t >= first_stored:
            _store_predictions(state, state_variance, predictions[t - first_stored])

        for n in range(lanes):
            variance = 1 + state_variance[n]
            carried = -minus_phi[n] * state_variance[n]
            with_next = carried + psi1[n]
            precision[n] = is_observed / variance
            gain[n] = with_next * precision[n]
            product[n] *= variance if is_observed else 1.0
            state_variance[n] = (
                (psi1[n] * psi1[n] - with_next * gain[n]) - minus_phi[n] * carried + _FLOOR
            )
        if t % 16 == 15:
            _take_logs(product, log_det, _LARGEST_PRODUCT)

        for a in range(width):
            _load_column(a, t, x, u, series, values)
            predicted, own_innovations, square = state[0, a], innovations[a], gram[a, a]
            for n in range(lanes):
                innovation = values[n] - predicted[n]
                predicted[n] = gain[n] * innovation - minus_phi[n] * predicted[n]
                own_innovations[n] = innovation
                square[n] += innovation * innovation * precision[n]
            for b in range(a):
                for n in range(lanes):
                    gram[b, a, n] += innovations[b, n] * own_innovations[n] * precision[n]
    _take_logs(product, log_det, -np.inf)


@compiled
def state_of_two(
    lags: Indices,
    ar: Array,
    psi: Array,
    covariance: Array,
    x: Array,
    u: Array,
    series: Indices,
    observed: Mask,
    state: Array,
    work: Array,
    gram: Array,
    log_det: Array,
    predictions: Array,
) -> None:
    """Filter a state of two values, whose covariance is [[p, q], [q, s]]."""
    width, lanes, times = len(gram), len(log_det), len(observed)
    precision, product, values = work[0], work[1], work[2]
    innovations, gain1, gain2 = work[3:], work[3 + width], work[4 + width]
    ar1, ar2, psi1, psi2 = ar[1], ar[2], psi[1], psi[2]
    p, q, s = covariance[0, 0], covariance[0, 1], covariance[1, 1]
    first_stored = times - len(predictions)
    for n in range(lanes):
        product[n] = 1.0
    for t in range(times):
        is_observed = observed[t]
        if t >= first_stored:
            _store_predictions(state, p, predictions[t - first_stored])

        for n in range(lanes):
            variance = 1 + p[n]
            precision[n] = is_observed / variance
            product[n] *= variance if is_observed else 1.0
        for n in range(lanes):
            # These are the covariances of the value that enters the state with the two in it.
            with_first = -ar1[n] * q[n] - ar2[n] * p[n]
            with_second = -ar1[n] * s[n] - ar2[n] * q[n]
            first = q[n] + psi1[n]
            second = with_first + psi2[n]
            gain1[n], gain2[n] = first * precision[n], second * precision[n]
            p[n] = s[n] + (psi1[n] * psi1[n] - first * first * precision[n]) + _FLOOR
            q[n] = with_second + (psi1[n] * psi2[n] - first * second * precision[n])
            s[n] = (
                -ar1[n] * with_second
                - ar2[n] * with_first
                + (psi2[n] * psi2[n] - second * second * precision[n])
            )
        if t % 16 == 15:
            _take_logs(product, log_det, _LARGEST_PRODUCT)

        for a in range(width):
            _load_column(a, t, x, u, series, values)
            one_ahead, two_ahead, own_innovations = state[0, a], state[1, a], innovations[a]
            for n in range(lanes):
                innovation = values[n] - one_ahead[n]
                three_ahead = -ar1[n] * two_ahead[n] - ar2[n] * one_ahead[n]
                one_ahead[n], two_ahead[n] = (
                    two_ahead[n] + gain1[n] * innovation,
                    three_ahead + gain2[n] * innovation,
                )
                own_innovations[n] = innovation
            for b in range(a + 1):
                for n in range(lanes):
                    gram[b, a, n] += innovations[b, n] * own_innovations[n] * precision[n]
    _take_logs(product, log_det, -np.inf)

"""The Kalman filter of ``state_space``'s models, at many values of θ at once.

The last axis of an array is a lane: one θ with one series. Each innermost loop runs over lanes,
so that the processor takes several together. Every filter fills in the same results:

- ``gram`` (columns, columns, lanes), above its diagonal, with [X u]′Ω⁻¹[X u];
- ``omega`` with log|Ω|;
- ``trace`` (last times, columns + 1, lanes) with each column's prediction, and then its variance.

X is ``shared``, and a lane's u is the row of ``own`` that ``series`` gives it; ``series`` is
sorted. ``state`` and the results must start as zeros.
"""

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.models.compiling import compiled

_SETTLED, _LARGE = 1e-17, 1e100
# Keeps a vanishing variance out of the subnormal numbers, which are slow.
_FLOOR = 1e-60


@compiled
def _column(a: int, t: int, shared: Array, own: Array, series: Indices, values: Array) -> None:
    if a < shared.shape[1] or series[0] == series[-1]:
        value = shared[t, a] if a < shared.shape[1] else own[series[0], t]
        for n in range(len(values)):
            values[n] = value
    else:
        for n in range(len(values)):
            values[n] = own[series[n], t]


@compiled
def any_order(
    lags: Indices,
    ar: Array,
    psi: Array,
    covariance: Array,
    shared: Array,
    own: Array,
    series: Indices,
    seen: np.ndarray,
    state: Array,
    room: Array,
    gram: Array,
    omega: Array,
    trace: Array,
) -> None:
    """``ar`` has terms at ``lags``. ``state`` and ``covariance`` have a spare row."""
    width, r, lanes, times = len(gram), len(ar) - 1, len(omega), len(seen)
    precision, product, errors, gain = room[0], room[1], room[3:], room[3 + width :]
    steady = False
    for n in range(lanes):
        product[n] = 1.0
    for t in range(times):
        row, observed = t - times + len(trace), seen[t]
        if row >= 0:
            for a in range(width + 1):
                for n in range(lanes):
                    trace[row, a, n] = state[0, a, n] if a < width else 1 + covariance[0, 0, n]
        # Once the state is known its covariance stays 0, until the next gap.
        steady = steady and observed
        if not steady:
            for j in range(r + 1):
                for n in range(lanes):
                    covariance[j, r, n] = 0.0
                for lag in lags:
                    low, high = min(j, r - lag), max(j, r - lag)
                    for n in range(lanes):
                        covariance[j, r, n] -= ar[lag, n] * covariance[low, high, n]
            for n in range(lanes):
                variance = 1 + covariance[0, 0, n]
                precision[n] = observed / variance
                product[n] *= variance if observed else 1.0
            for i in range(r):
                for n in range(lanes):
                    gain[i, n] = covariance[0, i + 1, n] + psi[i + 1, n]
            for i in range(r):
                for j in range(i, r):
                    for n in range(lanes):
                        added = (
                            psi[i + 1, n] * psi[j + 1, n] - gain[i, n] * gain[j, n] * precision[n]
                        )
                        covariance[i, j, n] = covariance[i + 1, j + 1, n] + added
            if t % 8 == r % 8:
                steady = observed
                for n in range(lanes):
                    steady = steady and not precision[n] < 1
                    for i in range(r if steady else 0):
                        steady = steady and not abs(covariance[i, i, n]) > _SETTLED
                    if product[n] > _LARGE:
                        omega[n], product[n] = omega[n] + np.log(product[n]), 1.0
        for a in range(width):
            _column(a, t, shared, own, series, errors[a])
            for n in range(lanes):
                errors[a, n] -= state[0, a, n]
                state[r, a, n] = 0.0
            for b in range(a + 1):
                for n in range(lanes):
                    gram[b, a, n] += errors[b, n] * errors[a, n] * precision[n]
        for lag in lags:
            for a in range(width):
                for n in range(lanes):
                    state[r, a, n] -= ar[lag, n] * state[r - lag, a, n]
        for i in range(r):
            for a in range(width):
                for n in range(lanes):
                    state[i, a, n] = state[i + 1, a, n] + gain[i, n] * precision[n] * errors[a, n]
    for n in range(lanes):
        omega[n] += np.log(product[n])


@compiled
def first_order(
    lags: Indices,
    ar: Array,
    psi: Array,
    covariance: Array,
    shared: Array,
    own: Array,
    series: Indices,
    seen: np.ndarray,
    state: Array,
    room: Array,
    gram: Array,
    omega: Array,
    trace: Array,
) -> None:
    """The same for a state of one value, as ARMA(1, 1) has, in a third of the passes."""
    width, lanes, times = len(gram), len(omega), len(seen)
    precision, product, values, errors, gain = room[0], room[1], room[2], room[3:], room[3 + width]
    doubt, minus_phi, weight = covariance[0, 0], ar[1], psi[1]
    for n in range(lanes):
        product[n] = 1.0
    for t in range(times):
        row, observed = t - times + len(trace), seen[t]
        if row >= 0:
            for a in range(width + 1):
                for n in range(lanes):
                    trace[row, a, n] = state[0, a, n] if a < width else 1 + doubt[n]
        for n in range(lanes):
            variance, carried = 1 + doubt[n], -minus_phi[n] * doubt[n]
            covaried, precision[n] = carried + weight[n], observed / variance
            gain[n] = covaried * precision[n]
            product[n] *= variance if observed else 1.0
            doubt[n] = (
                (weight[n] * weight[n] - covaried * gain[n]) - minus_phi[n] * carried + _FLOOR
            )
        if t % 16 == 15:
            for n in range(lanes):
                if product[n] > _LARGE:
                    omega[n], product[n] = omega[n] + np.log(product[n]), 1.0
        for a in range(width):
            _column(a, t, shared, own, series, values)
            ahead, error, square = state[0, a], errors[a], gram[a, a]
            for n in range(lanes):
                miss = values[n] - ahead[n]
                error[n], ahead[n] = miss, gain[n] * miss - minus_phi[n] * ahead[n]
                square[n] += miss * miss * precision[n]
            for b in range(a):
                for n in range(lanes):
                    gram[b, a, n] += errors[b, n] * error[n] * precision[n]
    for n in range(lanes):
        omega[n] += np.log(product[n])


@compiled
def second_order(
    lags: Indices,
    ar: Array,
    psi: Array,
    covariance: Array,
    shared: Array,
    own: Array,
    series: Indices,
    seen: np.ndarray,
    state: Array,
    room: Array,
    gram: Array,
    omega: Array,
    trace: Array,
) -> None:
    """The same for a state of two values. Their covariance is [[p, q], [q, s]]."""
    width, lanes, times = len(gram), len(omega), len(seen)
    precision, product, values, errors = room[0], room[1], room[2], room[3:]
    gain1, gain2 = room[3 + width], room[4 + width]
    ar1, ar2, psi1, psi2 = ar[1], ar[2], psi[1], psi[2]
    p, q, s = covariance[0, 0], covariance[0, 1], covariance[1, 1]
    for n in range(lanes):
        product[n] = 1.0
    for t in range(times):
        row, observed = t - times + len(trace), seen[t]
        if row >= 0:
            for a in range(width + 1):
                for n in range(lanes):
                    trace[row, a, n] = state[0, a, n] if a < width else 1 + p[n]
        for n in range(lanes):
            variance = 1 + p[n]
            precision[n] = observed / variance
            product[n] *= variance if observed else 1.0
        for n in range(lanes):
            # The third value's covariances with the first two.
            with_first, with_second = -ar1[n] * q[n] - ar2[n] * p[n], -ar1[n] * s[n] - ar2[n] * q[n]
            first, second = q[n] + psi1[n], with_first + psi2[n]
            gain1[n], gain2[n] = first * precision[n], second * precision[n]
            p[n] = s[n] + (psi1[n] * psi1[n] - first * first * precision[n]) + _FLOOR
            q[n] = with_second + (psi1[n] * psi2[n] - first * second * precision[n])
            s[n] = (
                -ar1[n] * with_second
                - ar2[n] * with_first
                + (psi2[n] * psi2[n] - second * second * precision[n])
            )
        if t % 16 == 15:
            for n in range(lanes):
                if product[n] > _LARGE:
                    omega[n], product[n] = omega[n] + np.log(product[n]), 1.0
        for a in range(width):
            _column(a, t, shared, own, series, values)
            ahead, further, error = state[0, a], state[1, a], errors[a]
            for n in range(lanes):
                miss, next_but_one = values[n] - ahead[n], -ar1[n] * further[n] - ar2[n] * ahead[n]
                error[n], ahead[n], further[n] = (
                    miss,
                    further[n] + gain1[n] * miss,
                    next_but_one + gain2[n] * miss,
                )
            for b in range(a + 1):
                for n in range(lanes):
                    gram[b, a, n] += errors[b, n] * error[n] * precision[n]
    for n in range(lanes):
        omega[n] += np.log(product[n])

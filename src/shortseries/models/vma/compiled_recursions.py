"""The recursion from a vector moving average to its innovations, and its adjoint, compiled.

Each row of ``series`` holds k values for one time after another, beginning q times before the
sample. It is changed in place. ``weights`` is [Θ_q … Θ₁], as (k, qk).

``shape`` is two tuples of the lengths k and qk. Numba compiles anew for each length of a tuple, and
loops of a known length are three times as quick.
"""

from shortseries.arrays import Array
from shortseries.models.compiling import compiled

Shape = tuple[tuple[int, ...], tuple[int, ...]]


@compiled
def to_innovations(weights: Array, series: Array, shape: Shape) -> None:
    """Compute a_t = z_t − Σ_j Θ_j a_{t−j} forwards, from the values before the sample."""
    k, width = len(shape[0]), len(shape[1])
    for now in range(width, series.shape[1], k):
        for row in range(len(series)):
            past, present = series[row, now - width : now], series[row, now : now + k]
            for i in range(k):
                total = 0.0
                for j in range(width):
                    total += weights[i, j] * past[j]
                present[i] -= total


@compiled
def to_adjoint(weights: Array, series: Array, shape: Shape) -> None:
    """Compute b_t = g_t − Σ_j Θ_j′ b_{t+j} backwards."""
    k, width = len(shape[0]), len(shape[1])
    for now in range(series.shape[1] - k, width - 1, -k):
        for row in range(len(series)):
            past, present = series[row, now - width : now], series[row, now : now + k]
            for j in range(width):
                total = 0.0
                for i in range(k):
                    total += weights[i, j] * present[i]
                past[j] -= total

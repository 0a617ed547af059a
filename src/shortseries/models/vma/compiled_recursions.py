"""The passes over time that a vector moving average's likelihood needs, compiled.

An array of series is (columns, k, times), and begins q times before the sample. ``ma`` is
Θ₁ … Θ_q, and ``whitening`` is W, the inverse Cholesky factor of Σ.

``shape`` is two tuples of the lengths k and q. Numba compiles anew for each length of a tuple, and
loops of a known length are three times as quick. An unsigned index is not tested for its sign.
"""

from numpy import uintp

from shortseries.arrays import Array
from shortseries.models.compiling import compiled, compiled_sum

Shape = tuple[tuple[int, ...], tuple[int, ...]]
# Past this growth of the recursion, far outside the invertible region, rounding takes over.
_LARGEST_GROWTH = 1e4


@compiled
def to_innovations(ma: Array, a: Array, shape: Shape) -> bool:
    """Turn z_t into a_t = z_t − Σ_j Θ_j a_{t−j}, and say whether the result is accurate.

    The first qk columns, which respond to the values before the sample, show how errors grow.
    """
    k, q = len(shape[0]), len(shape[1])
    columns, _, times = a.shape
    for first in range(times - q):
        for column in range(columns):
            for i in range(k):
                total = 0.0
                for step in range(q):
                    for j in range(k):
                        total += ma[q - 1 - step, i, j] * a[column, j, first + step]
                a[column, i, first + q] -= total
    for column in range(q * k):
        for i in range(k):
            for t in range(times - q, times):
                if not abs(a[column, i, t]) < _LARGEST_GROWTH:
                    return False
    return True


@compiled
def multiply(matrix: Array, series: Array, product: Array, shape: Shape) -> None:
    """Multiply the k values at each time by a matrix."""
    k = len(shape[0])
    for column in range(len(series)):
        for i in range(k):
            for t in range(series.shape[2]):
                total = 0.0
                for j in range(k):
                    total += matrix[i, j] * series[column, j, t]
                product[column, i, t] = total


@compiled_sum
def to_derivatives(
    ma: Array, whitening: Array, a: Array, white: Array, b: Array, found: Array, shape: Shape
) -> None:
    """Put the derivatives of ½ Σ |W a_t|² − times·log|W| in Θ₁ … Θ_q and W into ``found``.

    ``white`` is W a_t. Those in Θ_j are −Σ b_t a_{t−j}′, where b_t = W′W a_t − Σ_j Θ_j′ b_{t+j} is
    computed backwards. Those in W are Σ W a_t a_t′, but on its diagonal they are taken in logs.
    """
    k, q = len(shape[0]), len(shape[1])
    columns, _, times = a.shape
    for column in range(columns):
        for j in range(k):
            for t in range(times):
                total = 0.0
                for i in range(k):
                    total += whitening[i, j] * white[column, i, t]
                b[column, j, t] = total
    for t in range(times - 1, q - 1, -1):
        for column in range(columns):
            for lag in range(q):
                for j in range(k):
                    total = 0.0
                    for i in range(k):
                        total += ma[lag, i, j] * b[column, i, uintp(t)]
                    b[column, j, uintp(t - 1 - lag)] -= total
    for i in range(k):
        for j in range(k):
            for lag in range(q):
                total = 0.0
                for column in range(columns):
                    for t in range(times - q):
                        total += b[column, i, uintp(t + q)] * a[column, j, uintp(t + q - 1 - lag)]
                found[lag, i, j] = -total
            if j <= i:
                total = 0.0
                for column in range(columns):
                    for t in range(times):
                        total += white[column, i, t] * a[column, j, t]
                found[q, i, j] = total if j < i else total * whitening[i, i] - times

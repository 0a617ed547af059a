"""Cox and Solomon's test of no serial correlation, which allows each series its own mean."""

import numpy as np

from shortseries.arrays import Array, Indices, Mask


def cox_solomon(values: Array, series: Indices, times: Indices) -> tuple[Array, Array]:
    """Return the statistic of eq. 3.1 for each panel, and its standard score under the null.

    The statistic is a ratio of quadratic forms in normal variables, so its null mean and variance
    are exact. For m series of 5 they tend to the paper's -1/5 and 27/(200m). The score is NaN
    where the statistic cannot vary.

    Args:
        values: One row a panel, with NaN at the gaps.
        series: The series of each column, in increasing order.
        times: The time of each column, in whole steps, which increases within a series.
    """
    is_first = np.diff(series, prepend=-1) > 0
    starts = np.flatnonzero(is_first)
    owner = is_first.cumsum() - 1
    is_balanced = np.ptp(np.bincount(owner)) == 0

    def sum_by_series(terms: Array | Mask) -> Array:
        if is_balanced:
            return terms.reshape(len(terms), len(starts), -1).sum(axis=2, dtype=float)
        return np.add.reduceat(terms, starts, axis=1, dtype=float)

    observed = np.isfinite(values)
    values = np.where(observed, values, 0)
    counts = np.maximum(sum_by_series(observed), 1)
    means = sum_by_series(values) / counts
    deviations = np.where(observed, values - means[:, owner], 0)

    adjacent = ~is_first & (np.diff(times, prepend=0) == 1)
    ends_pair = adjacent & observed & np.roll(observed, 1, axis=1)
    pairs = sum_by_series(ends_pair)
    triples = sum_by_series(ends_pair & np.roll(ends_pair, 1, axis=1))
    # These are the traces of MA and (MA)², where M centres a series and u′Au = Σ u_t u_{t-1}.
    trace = -(pairs / counts).sum(axis=1)
    trace_of_square = (pairs / 2 - (pairs + triples) / counts + (pairs / counts) ** 2).sum(axis=1)
    df = (counts - 1).sum(axis=1)

    with np.errstate(all="ignore"):
        products = (deviations * np.roll(deviations, 1, axis=1))[:, adjacent]
        statistic = np.ascontiguousarray(products).sum(axis=1) / (deviations**2).sum(axis=1)
        variance = 2 * (df * trace_of_square - trace**2) / (df**2 * (df + 2))
        z = (statistic - trace / df) / np.sqrt(np.where(variance > 1e-14, variance, np.nan))
    return statistic, z

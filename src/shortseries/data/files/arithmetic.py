"""Whether a row is the sum, the mean or another summary of other rows."""

import math
import warnings

import numpy as np

from shortseries.arrays import Array

_FEWEST_ROWS = 3
# A sum of rounded values need not be the rounded sum, but so loose a match proves less.
_LOOSE_MATCH = 20


def _resolution(values: Array) -> Array:
    """For each column, the largest step of which all its values are multiples."""
    unit = np.maximum(1e-9 * np.nanmax(np.abs(values), axis=0), 1e-300)
    for decimals in range(8, -1, -1):
        scaled = np.nan_to_num(values) * 10.0**decimals
        shown = (np.abs(scaled - np.rint(scaled)) < 1e-6).all(axis=0)
        unit = np.where(shown, np.maximum(unit, 10.0**-decimals), unit)
    return unit * np.maximum(np.gcd.reduce(np.rint(np.nan_to_num(values) / unit).astype(int)), 1)


def _chance_of_value(row: Array, rows: Array, unit: Array) -> Array:
    """For each column, how often a further row of data would have just this value."""
    mean, sd = np.nanmean(rows, axis=0), np.nanstd(rows, axis=0, ddof=1)
    # Student's density on 3 degrees of freedom stands for data with heavy tails.
    steady = unit * 0.37 / sd / (1 + ((row - mean) / sd) ** 2 / 3) ** 2
    # Where a few values outweigh the rest, as in growth, the next can be as large as their sum.
    lowest, highest = np.nanmin(rows, axis=0), np.nanmax(rows, axis=0)
    largest = np.fmax(highest, -lowest)
    dominated = (lowest * highest >= 0) & (4 * largest > np.abs(np.nansum(rows, axis=0)))
    growing = np.where(unit >= 1, 0.01, unit / np.fmax(np.abs(row), sd)) * dominated
    repeated = 0.1 + (rows == row).mean(axis=0)
    return np.fmin(np.max([steady, growing, repeated * (repeated > 0.1)], axis=0), 1)


def _chances(row: Array, rows: Array) -> list[Array]:
    """For each summary and column, the chance that a value of data matches so well; 1 if none."""
    count, sd = np.isfinite(rows).sum(axis=0), np.nanstd(rows, axis=0, ddof=1)
    unit = _resolution(np.vstack([row, rows[:200]]))
    exactly = _chance_of_value(row, rows, unit)

    def chance(summary: Array, slack: Array | float = 1.0) -> Array:
        miss = np.abs(row - summary) / unit
        width = np.select([miss <= 0.501, miss <= slack], [1.0, 2 * _LOOSE_MATCH * slack], np.inf)
        return np.fmin(width * exactly, 1)

    # A total row may add up one column and average another.
    total = chance(np.nansum(rows, axis=0), np.sqrt(count))
    spreads = (sd, np.nanstd(rows, axis=0), sd**2, sd / np.sqrt(count))
    orders = np.nanmin(rows, axis=0), np.nanmax(rows, axis=0), np.nanmedian(rows, axis=0)
    others = map(chance, (*spreads, *orders, count))
    return [np.minimum(total, chance(np.nanmean(rows, axis=0))), *others]


def coincidence(row: Array, rows: Array) -> float:
    """About how often a row of data would look as much like a summary of ``rows`` as this does."""
    present = np.isfinite(row) & (np.isfinite(rows).sum(axis=0) >= min(_FEWEST_ROWS, len(rows)))
    if len(rows) < 2 or not present.any():
        return 1.0
    least, columns = 1.0, int(present.sum())
    with warnings.catch_warnings(action="ignore"):
        summaries = _chances(row[present], rows[:, present])
    for rank, chances in enumerate(summaries):
        # The first is the one expected. The others are many, so one of them matches more often.
        tries = len(summaries) if rank else 1
        if 2 * (matched := int((chances < 1).sum())) >= columns:
            least = min(least, tries * float(chances.prod()) * math.comb(columns, matched))
    return least

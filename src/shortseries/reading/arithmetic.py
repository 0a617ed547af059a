"""Whether a row is the sum, the mean or another summary of other rows."""

import math
import warnings

import numpy as np

from shortseries.arrays import Array

_FEWEST_ROWS = 3
# A sum of rounded values need not be the rounded sum, but so loose a match proves less.
_LOOSE_MATCH = 20


def _last_digit(values: Array) -> Array:
    """For each column, the size of the last decimal that any of its values shows."""
    unit = np.maximum(1e-9 * np.nanmax(np.abs(values), axis=0), 1e-300)
    for decimals in range(8, -1, -1):
        scaled = np.nan_to_num(values) * 10.0**decimals
        shown = (np.abs(scaled - np.rint(scaled)) < 1e-6).all(axis=0)
        unit = np.where(shown, np.maximum(unit, 10.0**-decimals), unit)
    return unit


def _chances(row: Array, rows: Array) -> list[Array]:
    """For each summary and column, the chance that a value of data matches so well; 1 if none."""
    count, mean = np.isfinite(rows).sum(axis=0), np.nanmean(rows, axis=0)
    sd, unit = np.nanstd(rows, axis=0, ddof=1), _last_digit(np.vstack([row, rows[:200]]))
    # Student's density on 3 degrees of freedom stands for data with heavy tails.
    density = 0.37 / sd / (1 + ((row - mean) / sd) ** 2 / 3) ** 2

    def chance(summary: Array, slack: Array | float = 1.0) -> Array:
        miss = np.abs(row - summary) / unit
        width = np.select([miss <= 0.501, miss <= slack], [1.0, 2 * _LOOSE_MATCH * slack], np.inf)
        return np.fmin(np.where(np.isfinite(width), width * unit * density, 1), 1)

    # A total row may add up one column and average another.
    found = [np.minimum(chance(np.nansum(rows, axis=0), np.sqrt(count)), chance(mean))]
    found += [chance(s) for s in (sd, np.nanstd(rows, axis=0), sd**2, sd / np.sqrt(count), count)]
    for order in (np.nanmin, np.nanmax, np.nanmedian):
        # Data often repeats a value, and more so where it moves slowly.
        matched = chance(order(rows, axis=0))
        found.append(np.where(matched < 1, np.maximum(matched, 0.1), 1))
    return found


def coincidence(row: Array, rows: Array) -> float:
    """About how often a row of data would look as much like a summary of ``rows`` as this does."""
    present = np.isfinite(row) & (np.isfinite(rows).sum(axis=0) >= min(_FEWEST_ROWS, len(rows)))
    if len(rows) < 2 or not present.any():
        return 1.0
    least, columns = 1.0, int(present.sum())
    with warnings.catch_warnings(action="ignore"):
        summaries = _chances(row[present], rows[:, present])
        for rank, chances in enumerate(summaries):
            # The first is the one expected. Any other had the rest as rivals.
            tries = len(summaries) if rank else 1
            if 2 * (matched := int((chances < 1).sum())) >= columns:
                least = min(least, tries * float(chances.prod()) * math.comb(columns, matched))
    return least

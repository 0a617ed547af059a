"""Cox and Solomon's test of no serial correlation, which allows each series its own mean."""

from typing import Any, NamedTuple

import numpy as np

from shortseries.arrays import Array
from shortseries.data.copies import owned
from shortseries.data.panels import Panels, panel_data
from shortseries.data.types import Time, Values
from shortseries.exceptions import InputError
from shortseries.results import two_sided


class SerialTest(NamedTuple):
    """A statistic, its standard normal score under the null, and the two-sided p-value."""

    statistic: Any
    z: Any
    pvalue: Any


def serial_test(statistic: Any, z: Any) -> SerialTest:
    return SerialTest(statistic, z, two_sided(z))


def cox_solomon(panels: Panels, values: Array) -> SerialTest:
    """The statistic is a ratio of quadratic forms in normal variables, so its null moments are
    exact. At n = 5 they tend to the paper's -1/5 and 27/(200m).
    """
    first = np.diff(panels.series, prepend=-1) > 0
    starts, own = np.flatnonzero(first), first.cumsum() - 1

    def by_series(terms: np.ndarray) -> Array:
        if np.ptp(np.bincount(own)) == 0:
            return terms.reshape(len(terms), len(starts), -1).sum(axis=2, dtype=float)
        return np.add.reduceat(terms, starts, axis=1, dtype=float)

    seen = np.isfinite(values)
    counts, values = np.maximum(by_series(seen), 1), np.where(seen, values, 0)
    deviations = (values - (by_series(values) / counts)[:, own]) * seen
    adjacent = ~first & (np.diff(panels.places, prepend=0) == 1)
    pairs = adjacent & seen & np.roll(seen, 1, axis=1)
    links, chains = by_series(pairs), by_series(pairs & np.roll(pairs, 1, axis=1))
    # Traces of MA and (MA)², where M centres a series and A halves its adjacent products.
    trace = -(links / counts).sum(axis=1)
    square = (links / 2 - (links + chains) / counts + (links / counts) ** 2).sum(axis=1)
    freedom = (counts - 1).sum(axis=1)
    with np.errstate(all="ignore"):
        products = (deviations * np.roll(deviations, 1, axis=1))[:, adjacent]
        statistic = np.ascontiguousarray(products).sum(axis=1) / (deviations**2).sum(axis=1)
        variance = 2 * (freedom * square - trace**2) / (freedom**2 * (freedom + 2))
        z = (statistic - trace / freedom) / np.sqrt(np.where(variance > 1e-14, variance, np.nan))
    if panels.batch is not None:
        return serial_test(statistic, z)
    if np.isnan(z[0]):
        raise InputError(
            "the Cox-Solomon test needs series that vary, with at least 3 observations"
        )
    return serial_test(float(statistic[0]), float(z[0]))


def cox_solomon_test(
    x: Values, *, y: str | None = None, id: str | None = None, time: Time = None
) -> SerialTest:
    """Eq. 3.1 for a panel or a batch, given as to ``fit_ar1_panel``. It allows gaps."""
    panels = panel_data(owned(x), None, y, id, owned(time))
    return cox_solomon(panels, panels.values)

"""Cox and Solomon's test of no serial correlation, which allows each series its own mean."""

from typing import Any, NamedTuple

import numpy as np

from shortseries.estimators.errors import InputError
from shortseries.estimators.panel.data import Panels


class SerialTest(NamedTuple):
    """A statistic, its standard normal score under the null, and the two-sided p-value."""

    statistic: Any
    z: Any
    pvalue: Any


def serial_test(statistic: Any, z: Any) -> SerialTest:
    from scipy.special import ndtr

    return SerialTest(statistic, z, 2 * ndtr(-np.abs(z)))


def cox_solomon_test(x: Any) -> SerialTest:
    """Eq. 3.1 for a panel (m, n) or a batch (R, m, n), with gaps and unequal lengths.

    The statistic is a ratio of quadratic forms in normal variables, so its null moments are
    exact. At n = 5 they tend to the paper's -1/5 and 27/(200m).
    """
    panels = Panels.of(x)
    seen = np.isfinite(panels.values)
    counts = np.maximum(seen.sum(axis=2), 1)
    values = np.where(seen, panels.values, 0)
    deviations = (values - (values.sum(axis=2) / counts)[..., None]) * seen
    pairs = seen[..., 1:] & seen[..., :-1]
    links, chains = pairs.sum(axis=2), (pairs[..., 1:] & pairs[..., :-1]).sum(axis=2)
    # Traces of MA and (MA)², where M centres a series and A halves its adjacent products.
    trace = -(links / counts).sum(axis=1)
    square = (links / 2 - (links + chains) / counts + (links / counts) ** 2).sum(axis=1)
    freedom = (counts - 1).sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        products = (deviations[..., 1:] * deviations[..., :-1]).sum(axis=(1, 2))
        statistic = products / (deviations**2).sum(axis=(1, 2))
        variance = 2 * (freedom * square - trace**2) / (freedom**2 * (freedom + 2))
        z = (statistic - trace / freedom) / np.sqrt(np.where(variance > 1e-14, variance, np.nan))
    if panels.batch is not None:
        return serial_test(statistic, z)
    if np.isnan(z[0]):
        raise InputError(
            "the Cox-Solomon test needs series that vary, with at least 3 observations"
        )
    return serial_test(float(statistic[0]), float(z[0]))

"""A panel's future values as a target of inference."""

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.models.inference.targets import LinearForm, Target


def future_of_panel(
    y: Array, x: Array, series: Indices, times: Indices, length: int, future_x: Array, h: int
) -> Target:
    """Return the next h values of every series. Each one's latest value decays towards its mean.

    Args:
        y: The observations, in order of series and then of time.
        x: Their regressors.
        series: The series of each observation.
        times: The time of each observation, among the panel's ``length`` times.
        future_x: The regressors at the h times of the first series, then of the second, and so on.
    """
    count = len(future_x) // h
    # Later observations overwrite earlier ones, so each series keeps its latest.
    latest = np.full(count, -1)
    latest[series] = np.arange(len(series))
    latest = np.repeat(latest, h)
    has_data = latest >= 0
    # A series without data starts just before the panel's first time.
    steps = length - np.where(has_data, times[latest], -1) + np.tile(np.arange(h), count)

    def target(rows: slice, phi: Array) -> LinearForm:
        decay = np.where(has_data, phi**steps, 0)
        # Without data the variance is the stationary one, if there is one.
        explained = np.where(has_data | (np.abs(phi) >= 1), phi ** (2.0 * steps), 0)
        variance = np.where(np.abs(phi) == 1, steps, (1 - explained) / (1 - phi**2))
        return LinearForm(decay * y[latest], future_x - decay[..., None] * x[latest], variance)

    return target

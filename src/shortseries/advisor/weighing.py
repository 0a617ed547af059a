"""From trials at several values of θ to a ranking, and to each value's critical deviance."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.advisor.trials import Trial
from shortseries.arrays import Array
from shortseries.montecarlo.measures import Measure, mean, rmse
from shortseries.montecarlo.outcomes import completed

_DISTINCT = 2.0


class Calibration(NamedTuple):
    """Each θ's critical deviance, and the coverage that these give: overall, and at each θ."""

    critical: Array
    coverage: Measure
    by_theta: Array


def rank(trials: list[Trial], methods: tuple[str, ...]) -> pd.DataFrame:
    """Methods by RMSE over all θ. A tie is a paired gap to the best within two errors."""
    errors = np.stack([trial.errors for trial in trials], axis=1)
    squares = (errors**2).mean(axis=1)
    measures = [rmse(np.sqrt(column[completed(column)])) for column in squares.T]
    best = squares[:, np.nanargmin([measure.value for measure in measures])]
    gaps = [mean((column - best)[completed(column, best)]) for column in squares.T]
    table = pd.DataFrame(measures, index=pd.Index(methods, name="method")).rename(
        columns={"value": "rmse"}
    )
    table["bias"] = np.nanmean(errors, axis=(0, 1))
    table["tied"] = [gap.value <= _DISTINCT * gap.mcse + 1e-9 for gap in gaps]
    table["failed"] = np.isnan(errors).sum(axis=(0, 1))
    return table.sort_values("rmse", kind="stable")


def calibrate(trials: list[Trial], alpha: float) -> Calibration:
    """Set the critical values on half of the replications, and check them on the other half.

    Each θ has its own (Neyman's construction). One value shared by the θ that look plausible
    would depend on the data, and shrink the interval just when the data mislead.
    """
    deviances = np.nan_to_num(np.stack([trial.deviance for trial in trials], axis=1), nan=np.inf)
    critical = np.quantile(deviances[::2], 1 - alpha, axis=0, method="higher").clip(1e-6, 60)
    covered = deviances[1::2] <= critical
    return Calibration(critical, mean(covered.mean(axis=1)), covered.mean(axis=0))

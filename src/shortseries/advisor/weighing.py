"""From trials at several values of θ, each with a weight, to a ranking and an interval's level."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.advisor.trials import Trial
from shortseries.estimators.results import Array
from shortseries.montecarlo.measures import Measure, mean, rmse
from shortseries.montecarlo.outcomes import completed

_DISTINCT = 2.0


class Calibration(NamedTuple):
    """The level to ask of the likelihood, and the coverage that it then gives."""

    alpha: float
    coverage: Measure
    by_theta: Array


def rank(trials: list[Trial], weights: Array, methods: tuple[str, ...]) -> pd.DataFrame:
    """Methods by weighted RMSE. A tie is a paired gap to the best of under two standard errors."""
    errors = np.stack([trial.errors for trial in trials], axis=1)
    squares = np.einsum("rtm,t->rm", errors**2, weights)
    measures = [rmse(np.sqrt(column[completed(column)])) for column in squares.T]
    best = squares[:, np.nanargmin([measure.value for measure in measures])]
    gaps = [mean((column - best)[completed(column, best)]) for column in squares.T]
    table = pd.DataFrame(measures, index=pd.Index(methods, name="method")).rename(
        columns={"value": "rmse"}
    )
    table["bias"] = weights @ np.nanmean(errors, axis=0)
    table["tied"] = [gap.value <= _DISTINCT * gap.mcse + 1e-9 for gap in gaps]
    table["failed"] = np.isnan(errors).sum(axis=(0, 1))
    return table.sort_values("rmse", kind="stable")


def calibrate(trials: list[Trial], weights: Array, alpha: float) -> Calibration:
    """Set the critical value on half of the replications, and check it on the other half."""
    deviances = np.nan_to_num(np.stack([trial.deviance for trial in trials], axis=1), nan=np.inf)
    setting, checking = deviances[::2], deviances[1::2]
    shares = np.broadcast_to(weights, setting.shape)
    critical = np.quantile(setting, 1 - alpha, weights=shares, method="inverted_cdf").clip(1e-6, 60)
    covered = checking <= critical
    return Calibration(
        math.erfc(math.sqrt(critical / 2)), mean(covered @ weights), covered.mean(axis=0)
    )

"""From trials at several values of θ to a ranking, and to each value's critical deviance."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.advisor.simulation import Trial
from shortseries.arrays import Array
from shortseries.montecarlo.measures import Measure, mean, rmse
from shortseries.montecarlo.outcomes import completed

USUAL, MATERIAL_GAIN, _DISTINCT = "rmele", 0.1, 2.0
# Their bias flatters them whenever the plausible values happen to lie the way that it points.
_UNSAFE = ["cmml1", "cmml2"]


class Calibration(NamedTuple):
    """Each θ's critical deviance, and the coverage that these give: overall, and at each θ."""

    critical: Array
    coverage: Measure
    by_theta: Array


def _recommended(errors: pd.Series) -> str:
    rivals = errors.drop(_UNSAFE, errors="ignore")
    return rivals.idxmin() if rivals.min() < (1 - MATERIAL_GAIN) * errors[USUAL] else USUAL


def rank(trials: list[Trial], methods: tuple[str, ...]) -> tuple[str, pd.DataFrame]:
    """The method to use, and all by RMSE over θ. A tie is a paired gap to it within two errors."""
    errors = np.stack([trial.errors for trial in trials], axis=1)
    squares = (errors**2).mean(axis=1)
    measures = [rmse(np.sqrt(column[completed(column)])) for column in squares.T]
    table = pd.DataFrame(measures, pd.Index(methods, name="method"), ["rmse", "mcse"])
    chosen = squares[:, methods.index(method := _recommended(table["rmse"]))]
    gaps = [mean((column - chosen)[completed(column, chosen)]) for column in squares.T]
    table["bias"] = np.nanmean(errors, axis=(0, 1))
    table["tied"] = [abs(gap.value) <= _DISTINCT * gap.mcse + 1e-9 for gap in gaps]
    table["failed"] = np.isnan(errors).sum(axis=(0, 1))
    shares = np.mean([trial.covered.mean(axis=0) for trial in trials], axis=0)
    table["coefficient_coverage"] = shares.min(axis=1) if shares.size else np.nan
    return method, table.sort_values("rmse", kind="stable")


def coefficient_coverage(
    trials: list[Trial], methods: tuple[str, ...], names: list[str]
) -> pd.DataFrame:
    """Of the averaged intervals, which are the same whatever the method: overall, and at worst."""
    covered = np.stack([trial.covered[:, methods.index(USUAL)] for trial in trials], axis=1)
    overall = mean(covered.mean(axis=1))
    columns = {
        "coverage": overall.value,
        "mcse": overall.mcse,
        "worst": covered.mean(axis=0).min(axis=0),
    }
    return pd.DataFrame(columns, pd.Index(names, name="coefficient"))


def calibrate(trials: list[Trial], alpha: float) -> Calibration:
    """Set the critical values on half of the replications, and check them on the other half.

    Each θ has its own (Neyman's construction). One value shared by the θ that look plausible
    would depend on the data, and shrink the interval just when the data mislead.
    """
    deviances = np.nan_to_num(np.stack([trial.deviance for trial in trials], axis=1), nan=np.inf)
    critical = np.quantile(deviances[::2], 1 - alpha, axis=0, method="higher").clip(1e-6, 60)
    covered = deviances[1::2] <= critical
    return Calibration(critical, mean(covered.mean(axis=1)), covered.mean(axis=0))

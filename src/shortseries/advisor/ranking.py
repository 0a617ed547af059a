"""From simulations at several values of θ to a ranking of the methods, and to critical values."""

from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from shortseries.advisor.simulation import Replications
from shortseries.arrays import Array
from shortseries.data.types import Floats
from shortseries.montecarlo.measures import Measure, mean, rmse
from shortseries.montecarlo.outcomes import completed
from shortseries.options import RegressionMethod

# This method is recommended, unless another's RMSE is lower by a material share.
DEFAULT_METHOD: RegressionMethod = "rmele"
MATERIAL_GAIN = 0.1
# Their bias flatters them whenever the plausible values happen to lie the way that it points.
_NEVER_RECOMMENDED = ["cmml1", "cmml2"]
# Two methods are tied if their squared errors differ by no more than so many standard errors.
_TIED_WITHIN = 2.0


class Calibration(NamedTuple):
    """Each θ's critical deviance, and the coverage that these give, overall and at each θ."""

    critical: Array
    coverage: Measure[float]
    coverage_by_theta: Array


def _recommended(rmse_by_method: Floats) -> RegressionMethod:
    candidates = rmse_by_method.drop(_NEVER_RECOMMENDED, errors="ignore")
    if candidates.min() < (1 - MATERIAL_GAIN) * rmse_by_method[DEFAULT_METHOD]:
        return cast(RegressionMethod, candidates.idxmin())
    return DEFAULT_METHOD


def rank_methods(
    by_theta: list[Replications], methods: tuple[RegressionMethod, ...]
) -> tuple[RegressionMethod, pd.DataFrame]:
    """Return the method to use, and a table of all methods in order of their RMSE over θ."""
    errors = np.stack([replications.errors for replications in by_theta], axis=1)
    # Each replication is averaged over θ first. There is then one column a method.
    squares = (errors**2).mean(axis=1)
    table = pd.DataFrame(
        [rmse(np.sqrt(column[completed(column)])) for column in squares.T],
        index=pd.Index(methods, name="method"),
        columns=["rmse", "mcse"],
    )
    table["bias"] = np.nanmean(errors, axis=(0, 1))

    method = _recommended(table["rmse"])
    chosen = squares[:, methods.index(method)]
    gaps = [mean((column - chosen)[completed(column, chosen)]) for column in squares.T]
    table["tied"] = [abs(gap.value) <= _TIED_WITHIN * gap.mcse + 1e-9 for gap in gaps]
    table["failed"] = np.isnan(errors).sum(axis=(0, 1))
    coverage = np.mean([replications.covered.mean(axis=0) for replications in by_theta], axis=0)
    table["coefficient_coverage"] = coverage.min(axis=1) if coverage.size else np.nan
    return method, table.sort_values("rmse", kind="stable")


def coefficient_coverage(
    by_theta: list[Replications], methods: tuple[RegressionMethod, ...], names: list[str]
) -> pd.DataFrame:
    """Tabulate how often each coefficient's interval covers, overall and at the worst θ.

    Averaged and calibrated intervals do not depend on the method, and the default one has them.
    """
    column = methods.index(DEFAULT_METHOD)
    covered = np.stack([replications.covered[:, column] for replications in by_theta], axis=1)
    overall = mean(covered.mean(axis=1))
    worst = covered.mean(axis=0).min(axis=0)
    return pd.DataFrame(
        {"coverage": overall.value, "mcse": overall.mcse, "worst": worst},
        index=pd.Index(names, name="coefficient"),
    )


def calibrate_deviance(by_theta: list[Replications], alpha: float) -> Calibration:
    """Set the critical values on half of the replications, and check them on the other half.

    Each θ has its own (Neyman's construction). One value shared by the θ that look plausible
    would depend on the data, and shrink the interval just when the data mislead.
    """
    deviances = np.stack([replications.deviance for replications in by_theta], axis=1)
    # A failed fit counts against the interval.
    deviances = np.nan_to_num(deviances, nan=np.inf)
    training, held_out = deviances[::2], deviances[1::2]
    critical = np.quantile(training, 1 - alpha, axis=0, method="higher").clip(1e-6, 60)
    covered = held_out <= critical
    return Calibration(critical, mean(covered.mean(axis=1)), covered.mean(axis=0))

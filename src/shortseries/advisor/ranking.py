"""Simulate every method on a user's design, and from that rank them and find critical values."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Array2D, Mask
from shortseries.data.types import Floats
from shortseries.models.gls.criteria import log_likelihood
from shortseries.montecarlo.blocks import Streams, block_size, spans
from shortseries.montecarlo.measures import Measure, mean, rmse
from shortseries.montecarlo.outcomes import completed
from shortseries.montecarlo.processes import ma1, persistent
from shortseries.options import FirstOrder, Persistence, PlannedInference, RegressionMethod, Trend
from shortseries.regression import RegressionFit, fit_regression

# This method is recommended, unless another's RMSE is lower by a material share.
DEFAULT_METHOD: RegressionMethod = "rmele"
MATERIAL_GAIN = 0.1
# Their bias flatters them whenever the plausible values happen to lie the way that it points.
_NEVER_RECOMMENDED = ["cmml1", "cmml2"]
# Two methods are tied if their squared errors differ by no more than so many standard errors.
_TIED_WITHIN = 2.0


@dataclass(frozen=True)
class Experiment:
    """All that a simulation depends on. The arrays are held as bytes, so that it can key a cache.

    Attributes:
        exog: The user's regressors, as floats (n, k).
        missing: Which of the n times have no observation, as booleans.
        inference: That of ``rmele``'s intervals. The other methods have their own defaults.
    """

    errors: FirstOrder
    trend: Trend
    exog: bytes
    missing: bytes
    methods: tuple[RegressionMethod, ...]
    replications: int
    seed: int
    inference: PlannedInference = "averaged"
    persistence: Persistence | None = None
    noise: bool = True


class Replications(NamedTuple):
    """The results at one θ, with one row a replication.

    Attributes:
        errors: Each method's estimate less θ.
        deviance: Twice the fall of the marginal log-likelihood from its maximum to θ.
        covered: Whether each method's interval holds each coefficient, under its own inference.
    """

    errors: Array
    deviance: Array
    covered: Mask


def simulate_errors(
    errors: FirstOrder, n: int, theta: float, replications: int, seed: int
) -> Iterator[Array2D]:
    """Yield blocks of series with innovations of variance 1. From θ = 1 an AR walks."""
    streams = Streams(seed, "advise", {"errors": errors, "n": n, "theta": theta})
    process = ma1 if errors == "ma1" else persistent
    for span in spans(replications, block_size(n)):
        yield process(streams.block(span.block), span.size, n, theta)


def _estimates_of_theta(fit: RegressionFit[pd.DataFrame]) -> Array:
    return fit.params[fit._error_names[0]].to_numpy()


def _covers_zero(fit: RegressionFit[pd.DataFrame], alpha: float) -> Mask:
    lower, upper = fit._coefficient_limits(alpha)
    return (lower <= 0) & (upper >= 0)


def _deviance(reml: RegressionFit[pd.DataFrame], theta: float) -> Array:
    residual_df = reml.nobs.max() - len(reml._coefficients)
    at_theta = log_likelihood(reml.criterion([theta])[:, 0], residual_df)
    return 2 * (reml.llf.to_numpy() - at_theta)


@lru_cache(maxsize=64)
def replicate(experiment: Experiment, theta: float, alpha: float) -> Replications:
    """Run the experiment at one θ. The true coefficients are 0, which loses no generality."""
    missing = np.frombuffer(experiment.missing, dtype=bool)
    n = len(missing)
    exog = np.frombuffer(experiment.exog).reshape(n, -1) if experiment.exog else None
    errors, deviance, covered = [], [], []
    for y in simulate_errors(experiment.errors, n, theta, experiment.replications, experiment.seed):
        y[:, missing] = np.nan
        fits = {
            method: fit_regression(
                y,
                exog,
                errors=experiment.errors,
                trend=experiment.trend,
                method=method,
                inference=experiment.inference if method == "rmele" else None,
                persistence=experiment.persistence if method == "rmele" else None,
                noise=experiment.noise,
            )
            for method in experiment.methods
        }
        errors.append(np.column_stack([_estimates_of_theta(fit) - theta for fit in fits.values()]))
        covered.append(np.stack([_covers_zero(fit, alpha) for fit in fits.values()], axis=1))
        deviance.append(_deviance(fits["reml"], theta))
    return Replications(np.concatenate(errors), np.concatenate(deviance), np.concatenate(covered))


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

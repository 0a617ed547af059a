"""Simulate every method on a user's design, at one value of the error parameter."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Array2D, Mask
from shortseries.models.gls.criteria import log_likelihood
from shortseries.montecarlo.blocks import Streams, block_size, spans
from shortseries.montecarlo.processes import ma1, persistent
from shortseries.options import FirstOrder, Persistence, PlannedInference, RegressionMethod, Trend
from shortseries.regression import RegressionFit, fit_regression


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
            )
            for method in experiment.methods
        }
        errors.append(np.column_stack([_estimates_of_theta(fit) - theta for fit in fits.values()]))
        covered.append(np.stack([_covers_zero(fit, alpha) for fit in fits.values()], axis=1))
        deviance.append(_deviance(fits["reml"], theta))
    return Replications(np.concatenate(errors), np.concatenate(deviance), np.concatenate(covered))

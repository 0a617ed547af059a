"""Every method's errors on a user's design, at one value of the error parameter."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array
from shortseries.fitting import fit_regression
from shortseries.models.gls.solution import log_likelihood
from shortseries.montecarlo.blocks import Streams, block_size, spans
from shortseries.montecarlo.processes import ar1, ma1
from shortseries.regression import RegressionFit


@dataclass(frozen=True)
class Setting:
    """All that a simulation depends on. The arrays are bytes, so that it can key a cache."""

    errors: str
    trend: str
    exog: bytes
    missing: bytes
    methods: tuple[str, ...]
    replications: int
    seed: int


class Trial(NamedTuple):
    """Errors (replications, methods), and the marginal likelihood's deviance at the true θ.

    ``covered`` is (replications, methods, coefficients), under each method's own inference.
    """

    errors: Array
    deviance: Array
    covered: np.ndarray


def draws(errors: str, n: int, theta: float, replications: int, seed: int) -> Iterator[Array]:
    """Blocks of series with mean 0 and innovations of variance 1."""
    streams = Streams(seed, "advise", {"errors": errors, "n": n, "theta": theta})
    for span in spans(replications, block_size(n)):
        rng = streams.block(span.block)
        yield ma1(rng, span.size, n, theta) if errors == "ma1" else ar1(rng, (span.size, n), theta)


def _covers_zero(fit: RegressionFit, alpha: float) -> np.ndarray:
    limits = fit._coefficient_limits(alpha)
    return (limits[:, 0] <= 0) & (limits[:, 1] >= 0)


@lru_cache(maxsize=64)
def run_trial(setting: Setting, theta: float, alpha: float) -> Trial:
    missing = np.frombuffer(setting.missing, dtype=bool)
    n = len(missing)
    exog = np.frombuffer(setting.exog).reshape(n, -1) if setting.exog else None
    errors, deviance, covered = [], [], []
    for y in draws(setting.errors, n, theta, setting.replications, setting.seed):
        y[:, missing] = np.nan
        fits = {
            m: fit_regression(y, exog, errors=setting.errors, trend=setting.trend, method=m)
            for m in setting.methods
        }
        errors.append(
            np.column_stack([fit.params.to_numpy()[:, -2] - theta for fit in fits.values()])
        )
        covered.append(np.stack([_covers_zero(fit, alpha) for fit in fits.values()], axis=1))
        reml = fits["reml"]
        freedom = reml.nobs.max() - (reml.params.shape[1] - 2)
        deviance.append(
            2 * (reml.llf.to_numpy() - log_likelihood(reml.criterion([theta])[:, 0], freedom))
        )
    return Trial(np.concatenate(errors), np.concatenate(deviance), np.concatenate(covered))

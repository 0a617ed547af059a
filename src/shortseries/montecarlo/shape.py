"""The shape of an estimator's distribution, and a loss that sums its departures from an ideal."""

from typing import TypeVar

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.measures import Measure, average, from_influence, mean, sd
from shortseries.montecarlo.resampling import RUNS, Runs, means_in_runs, unseen_extremes

FOLDS = 20
Number = TypeVar("Number", float, Array)


def loss_of(bias: Number, spread: Number, skewness: Number, kurtosis: Number) -> Number:
    """Return Laskar and King's loss (Section 4.2) with λ = 3, where skewness is Pearson's β₁."""
    return abs(bias) + spread / 3 + abs(skewness) / 9 + abs(kurtosis - 3) / 27


def shape(errors: Array) -> dict[str, Measure]:
    """Measure the bias, s.d., β₁ = m₃²/m₂³, kurtosis m₄/m₂² and loss of some errors."""
    bias, spread = mean(errors), sd(errors)
    with np.errstate(divide="ignore", invalid="ignore"):
        z = (errors - bias.value) / np.sqrt(average((errors - bias.value) ** 2))
    z2 = z * z
    z3, z4 = z2 * z, z2 * z2
    gamma, kurtosis = average(z3), average(z4)
    # These are the influence functions of γ = m₃/m₂^1.5, of the kurtosis and of the loss.
    on_gamma = z3 - 3 * z - 1.5 * gamma * z2
    on_kurtosis = z4 - 4 * gamma * z - 2 * kurtosis * z2
    on_loss = (
        np.sign(bias.value) * errors
        + spread.value * z2 / 6
        + 2 * gamma * on_gamma / 9
        + np.sign(kurtosis - 3) * on_kurtosis / 27
    )
    # The first-order error of a square vanishes at zero, so the second-order term is kept.
    gamma_error = from_influence(gamma, on_gamma).mcse
    skewness_error = np.sqrt(4 * gamma**2 * gamma_error**2 + 2 * gamma_error**4)
    return {
        "bias": bias,
        "sd": spread,
        "skewness": Measure(gamma**2, skewness_error),
        "kurtosis": from_influence(kurtosis, on_kurtosis),
        "loss": from_influence(loss_of(bias.value, spread.value, gamma**2, kurtosis), on_loss),
    }


def _powers(errors: Array) -> Array:
    """Return the first four powers of the errors, along a new second axis."""
    squares = errors * errors
    return np.stack([errors, squares, squares * errors, squares * squares], axis=1)


def _from_powers(means: Array) -> dict[str, Array]:
    """Return the five statistics, from the means of the first four powers of the error."""
    m1, m2, m3, m4 = means
    square = m1 * m1
    variance = np.maximum(m2 - square, 1e-12)
    third = m3 - m1 * (3 * m2 - 2 * square)
    fourth = m4 - 4 * m1 * m3 + square * (6 * m2 - 3 * square)
    moments = {
        "bias": m1,
        "sd": np.sqrt(variance),
        "skewness": (third / variance) ** 2 / variance,
        "kurtosis": fourth / variance**2,
    }
    return moments | {"loss": loss_of(*moments.values())}


def shape_in_runs(
    errors: Array, size: int, low: Array, high: Array, runs: int = RUNS
) -> list[dict[str, Runs]]:
    """Return the five statistics of each column of errors, in runs of ``size`` replications.

    No error of a column can lie below its ``low`` or above its ``high``.
    """
    unseen = np.clip(unseen_extremes(errors), low, high)
    means = means_in_runs(_powers(errors), _powers(unseen), size, runs)
    statistics = []
    for column in range(errors.shape[1]):
        resampled = _from_powers(means.resampled[:, column])
        disjoint = _from_powers(means.disjoint[:, column])
        statistics.append({name: Runs(resampled[name], disjoint[name]) for name in resampled})
    return statistics


def jackknife_shape(errors: Array) -> dict[str, tuple[float, ...]]:
    """Return each statistic with each of ``FOLDS`` sets of replications left out, ignoring NaN."""
    kept = np.isfinite(errors)
    inside = (np.arange(len(errors)) % FOLDS != np.arange(FOLDS)[:, None]) & kept
    means = inside @ _powers(np.where(kept, errors, 0)) / np.maximum(inside.sum(1), 1)[:, None]
    return {name: tuple(values.tolist()) for name, values in _from_powers(means.T).items()}

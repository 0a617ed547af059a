"""The shape of an estimator's distribution, and a loss that sums its departures from an ideal."""

from typing import TypeVar

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.measures import Measure, average, from_influence, mean, sd
from shortseries.montecarlo.prediction import reach_of, resampled_means, unseen_beside
from shortseries.reporting.reach import Reach

FOLDS = 20
Number = TypeVar("Number", float, Array)


def loss_of(bias: Number, spread: Number, skewness: Number, kurtosis: Number) -> Number:
    """Laskar and King's loss (Section 4.2) with λ = 3, where skewness is Pearson's β₁."""
    return abs(bias) + spread / 3 + abs(skewness) / 9 + abs(kurtosis - 3) / 27


def shape(errors: Array) -> dict[str, Measure]:
    """Bias, s.d., β₁ = m₃²/m₂³, kurtosis m₄/m₂² and the loss, with delta-method errors."""
    bias, spread = mean(errors), sd(errors)
    with np.errstate(divide="ignore", invalid="ignore"):
        z = (errors - bias.value) / np.sqrt(average((errors - bias.value) ** 2))
    z2 = z * z
    z3, z4 = z2 * z, z2 * z2
    gamma, kurtosis = average(z3), average(z4)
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


def _powers(deviations: Array) -> Array:
    return np.vander(deviations, 5, increasing=True)[:, 1:]


def _from_powers(means: Array, centre: float, scale: float) -> dict[str, Array]:
    """The five statistics of each run, from its means of the powers of (error - centre)/scale."""
    m1, m2, m3, m4 = means
    square = m1 * m1
    variance = np.maximum(m2 - square, 1e-12)
    third = m3 - m1 * (3 * m2 - 2 * square)
    fourth = m4 - 4 * m1 * m3 + square * (6 * m2 - 3 * square)
    moments = {
        "bias": centre + scale * m1,
        "sd": scale * np.sqrt(variance),
        "skewness": (third / variance) ** 2 / variance,
        "kurtosis": fourth / variance**2,
    }
    return moments | {"loss": loss_of(*moments.values())}


def predict_shape(errors: Array, size: int, ends: tuple[float, float]) -> dict[str, Reach]:
    """Each statistic's reach in a run of ``size``. No error can lie beyond the ``ends``."""
    if len(errors) < 2:
        return {}
    centre, scale = errors.mean(), errors.std() or 1.0
    seen = (np.sort(errors) - centre) / scale
    unseen = np.clip(unseen_beside(seen), *((end - centre) / scale for end in ends))
    runs = _from_powers(resampled_means(_powers(seen), _powers(unseen), size), centre, scale)
    return {name: reach_of(values) for name, values in runs.items()}


def jackknife_shape(errors: Array) -> dict[str, tuple[float, ...]]:
    """Each statistic with each of ``FOLDS`` sets of replications left out. NaN counts as absent."""
    kept = np.isfinite(errors)
    inside = (np.arange(len(errors)) % FOLDS != np.arange(FOLDS)[:, None]) & kept
    means = inside @ _powers(np.where(kept, errors, 0)) / np.maximum(inside.sum(1), 1)[:, None]
    return {name: tuple(values.tolist()) for name, values in _from_powers(means.T, 0, 1).items()}

"""The shape of an estimator's distribution, and a loss that sums its departures from an ideal."""

import numpy as np

from shortseries.arrays import Array
from shortseries.montecarlo.measures import Measure, average, from_influence, mean, sd


def loss_of(bias: float, spread: float, skewness: float, kurtosis: float) -> float:
    """Laskar and King's loss (Section 4.2) with λ = 3, where skewness is Pearson's β₁."""
    return abs(bias) + spread / 3 + abs(skewness) / 9 + abs(kurtosis - 3) / 27


def shape(errors: Array) -> dict[str, Measure]:
    """Bias, s.d., β₁ = m₃²/m₂³, kurtosis m₄/m₂² and the loss, with delta-method errors."""
    bias, spread = mean(errors), sd(errors)
    with np.errstate(divide="ignore", invalid="ignore"):
        z = (errors - bias.value) / np.sqrt(average((errors - bias.value) ** 2))
    gamma, kurtosis = average(z**3), average(z**4)
    on_gamma = z**3 - 3 * z - 1.5 * gamma * z**2
    on_kurtosis = z**4 - 4 * gamma * z - 2 * kurtosis * z**2
    on_loss = (
        np.sign(bias.value) * errors
        + spread.value * z**2 / 6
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

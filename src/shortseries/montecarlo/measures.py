"""Performance measures of an estimator, each with its Monte Carlo standard error.

No standard error assumes normality. Each is the standard deviation of the measure's empirical
influence function over the square root of the number of replications (the delta method).
Replications run along the first axis.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shortseries.arrays import Array
from shortseries.exceptions import InputError


class Measure(NamedTuple):
    """A simulated number and its Monte Carlo standard error."""

    value: Any
    mcse: Any


def from_influence(value: Any, influence: Array) -> Measure:
    """Attach the delta-method standard error. With under two replications there is none."""
    count = len(influence)
    if count < 2:
        return Measure(value, np.full(influence.shape[1:], np.nan)[()])
    return Measure(value, influence.std(axis=0, ddof=1) / np.sqrt(count))


def average(values: NDArray[Any]) -> Any:
    """The mean over replications, which is NaN if there are none."""
    return values.mean(axis=0) if len(values) else np.full(values.shape[1:], np.nan)[()]


def mean(values: NDArray[Any]) -> Measure:
    """The mean, or for true and false values the proportion."""
    return from_influence(average(values), values.astype(float))


def covariance(first: Array, second: Array) -> Measure:
    """The sample covariance, with divisor R - 1."""
    products = (first - average(first)) * (second - average(second))
    return mean(products * len(products) / max(len(products) - 1, 1))


def _root(square: Measure) -> Measure:
    root = np.sqrt(square.value)
    return Measure(root, square.mcse / (2 * np.maximum(root, np.finfo(float).tiny)))


def sd(values: Array) -> Measure:
    """The sample standard deviation."""
    return _root(covariance(values, values))


def rmse(errors: Array) -> Measure:
    """The root of the mean squared error."""
    return _root(mean(errors**2))


def ratio(numerator: Array, denominator: Array) -> Measure:
    """The ratio of two means taken on the same replications."""
    with np.errstate(divide="ignore", invalid="ignore"):
        value = average(numerator) / average(denominator)
        return from_influence(value, (numerator - value * denominator) / average(denominator))


def _paired_errors(
    estimates: ArrayLike, reference: ArrayLike, truth: ArrayLike
) -> tuple[Array, Array]:
    try:
        first, second, true = (np.asarray(v, dtype=float) for v in (estimates, reference, truth))
    except (TypeError, ValueError) as error:
        raise InputError(f"estimates, reference and truth must be numbers: {error}") from None
    if first.shape != second.shape or first.ndim == 0 or len(first) == 0:
        raise InputError(
            "estimates and reference need one entry for each replication, "
            f"but their shapes are {first.shape} and {second.shape}"
        )
    if true.shape not in ((), first.shape, first.shape[1:]):
        raise InputError(f"truth has shape {true.shape}, which does not match {first.shape}")
    for name, values in (("estimates", first), ("reference", second), ("truth", true)):
        if bad := np.count_nonzero(~np.isfinite(values)):
            raise InputError(
                f"{name} has {bad} missing or infinite values; "
                "count the failed replications and remove them from both estimators"
            )
    return first - true, second - true


def relative_efficiency(estimates: ArrayLike, reference: ArrayLike, truth: ArrayLike) -> Measure:
    """MSE(reference) / MSE(estimates) on the same replications; above 1 favours ``estimates``.

    McLeod and Quenneville, Section 1. Returns ``(value, mcse)``.
    """
    errors, reference_errors = _paired_errors(estimates, reference, truth)
    return ratio(reference_errors**2, errors**2)


def pitman_closeness(estimates: ArrayLike, reference: ArrayLike, truth: ArrayLike) -> Measure:
    """How often ``estimates`` is nearer the truth than ``reference``, a tie counting a half.

    McLeod and Quenneville, eq. 2.2. Returns ``(value, mcse)``.
    """
    errors, reference_errors = _paired_errors(estimates, reference, truth)
    return mean((1 + np.sign(np.abs(reference_errors) - np.abs(errors))) / 2)

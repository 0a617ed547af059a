"""Performance measures of an estimator, each with its Monte Carlo standard error.

No standard error assumes normality. Each is the standard deviation of the measure's empirical
influence function over the square root of the number of replications (the delta method).
Replications run along the first axis.
"""

from typing import Any, Generic, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike
from typing_extensions import TypeVar

from shortseries.arrays import Array, Array2D, Mask, UnknownShape
from shortseries.exceptions import InputError

# A measure of replications with further axes is an array, and otherwise a float.
_Value = TypeVar("_Value", default=Any)


class Measure(NamedTuple, Generic[_Value]):
    """A simulated number and its Monte Carlo standard error."""

    value: _Value
    mcse: _Value


def _undefined(values: Array | Mask) -> Any:
    """Return NaN in the shape of one replication."""
    return np.full(values.shape[1:], np.nan) if values.ndim > 1 else np.float64(np.nan)


def from_influence(value: float | Array, influence: Array) -> Measure:
    """Attach the delta-method standard error. With under two replications there is none."""
    count = len(influence)
    if count < 2:
        return Measure(value, _undefined(influence))
    return Measure(value, influence.std(axis=0, ddof=1) / np.sqrt(count))


def average(values: Array | Mask) -> Any:
    """Return the mean over replications, which is NaN if there are none."""
    return values.mean(axis=0) if len(values) else _undefined(values)


def mean(values: Array | Mask) -> Measure:
    """Measure the mean, or for true and false values the proportion."""
    return from_influence(average(values), values.astype(float))


def covariance(first: Array, second: Array) -> Measure:
    """Measure the sample covariance, with divisor R - 1."""
    products = (first - average(first)) * (second - average(second))
    return mean(products * len(products) / max(len(products) - 1, 1))


def _square_root(square: Measure) -> Measure:
    root = np.sqrt(square.value)
    return Measure(root, square.mcse / (2 * np.maximum(root, np.finfo(float).tiny)))


def sd(values: Array) -> Measure:
    """Measure the sample standard deviation."""
    return _square_root(covariance(values, values))


def rmse(errors: Array) -> Measure:
    """Measure the root of the mean squared error."""
    return _square_root(mean(errors**2))


def ratio(numerator: Array, denominator: Array) -> Measure:
    """Measure the ratio of two means that are taken on the same replications."""
    with np.errstate(divide="ignore", invalid="ignore"):
        value = average(numerator) / average(denominator)
        return from_influence(value, (numerator - value * denominator) / average(denominator))


def _paired_errors(
    estimates: ArrayLike, reference: ArrayLike, truth: ArrayLike
) -> tuple[Array, Array]:
    """Check a user's two sets of estimates, and return the errors of each."""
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
        if unusable := np.count_nonzero(~np.isfinite(values)):
            raise InputError(
                f"{name} has {unusable} missing or infinite values; "
                "count the failed replications and remove them from both estimators"
            )
    return first - true, second - true


@overload
def relative_efficiency(
    estimates: UnknownShape, reference: ArrayLike, truth: ArrayLike
) -> Measure[float | Array]: ...
@overload
def relative_efficiency(
    estimates: Array2D, reference: ArrayLike, truth: ArrayLike
) -> Measure[Array]: ...
@overload
def relative_efficiency(
    estimates: ArrayLike, reference: ArrayLike, truth: ArrayLike
) -> Measure[float]: ...
def relative_efficiency(estimates: ArrayLike, reference: ArrayLike, truth: ArrayLike) -> Measure:
    """Measure the mean squared error of a reference estimator, over that of ``estimates``.

    Args:
        estimates: One estimate for each replication. Further axes are measured separately.
        reference: Another estimator's estimates, on the same replications.
        truth: The true value, or one for each replication or each further column.

    Returns:
        The named tuple ``(value, mcse)``, with the Monte Carlo standard error. A value above 1
        favours ``estimates``.

    Examples:
        >>> import numpy as np
        >>> import shortseries as ss
        >>> x = np.random.default_rng(0).binomial(10, 0.5, size=100_000)
        >>> mele, mle = (x + 1) / 12, x / 10
        >>> value, mcse = ss.relative_efficiency(mele, mle, 0.5)
        >>> print(f"{value:.2f}")
        1.44

    References:
        McLeod and Quenneville (2001), "Mean likelihood estimators", Section 1.
    """
    errors, reference_errors = _paired_errors(estimates, reference, truth)
    return ratio(reference_errors**2, errors**2)


@overload
def pitman_closeness(
    estimates: UnknownShape, reference: ArrayLike, truth: ArrayLike
) -> Measure[float | Array]: ...
@overload
def pitman_closeness(
    estimates: Array2D, reference: ArrayLike, truth: ArrayLike
) -> Measure[Array]: ...
@overload
def pitman_closeness(
    estimates: ArrayLike, reference: ArrayLike, truth: ArrayLike
) -> Measure[float]: ...
def pitman_closeness(estimates: ArrayLike, reference: ArrayLike, truth: ArrayLike) -> Measure:
    """Measure how often ``estimates`` is nearer the truth than a reference. A tie counts a half.

    Args:
        estimates: One estimate for each replication. Further axes are measured separately.
        reference: Another estimator's estimates, on the same replications.
        truth: The true value, or one for each replication or each further column.

    Returns:
        The named tuple ``(value, mcse)``, with the Monte Carlo standard error. A value above
        0.5 favours ``estimates``.

    Examples:
        >>> import numpy as np
        >>> import shortseries as ss
        >>> x = np.random.default_rng(0).binomial(10, 0.5, size=100_000)
        >>> mele, mle = (x + 1) / 12, x / 10
        >>> value, mcse = ss.pitman_closeness(mele, mle, 0.5)
        >>> print(f"{value:.2f}")
        0.88

    References:
        McLeod and Quenneville (2001), "Mean likelihood estimators", eq. 2.2.
    """
    errors, reference_errors = _paired_errors(estimates, reference, truth)
    return mean((1 + np.sign(np.abs(reference_errors) - np.abs(errors))) / 2)

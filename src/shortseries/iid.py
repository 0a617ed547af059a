"""McLeod and Quenneville's estimators for independent data: a probability, and a mean lifetime."""

from collections.abc import Sequence
from typing import get_args, overload

import numpy as np
from numpy.typing import ArrayLike

from shortseries.arrays import Array, Array2D, UnknownShape
from shortseries.exceptions import InputError
from shortseries.options import BinomialMethod, ExponentialMethod, choose

# Each estimator of a probability is (aX + b) / (an + 2b), given here as (a, b).
BINOMIAL_WEIGHTS = {"mle": (1, 0), "mele": (1, 1), "jeffreys": (2, 1), "bayes": (4, 1)}
# Each estimator of a mean lifetime is the total over (n - d), given here as d.
EXPONENTIAL_DEDUCTIONS = {"mle": 0, "jeffreys": 1, "bayes": 1, "mele": 2}


@overload
def estimate_binomial(
    successes: float, trials: float, *, method: BinomialMethod = "mele"
) -> float: ...
@overload
def estimate_binomial(
    successes: ArrayLike, trials: ArrayLike, *, method: BinomialMethod = "mele"
) -> Array: ...
def estimate_binomial(
    successes: ArrayLike, trials: ArrayLike, *, method: BinomialMethod = "mele"
) -> float | Array:
    """Estimate a probability from X successes in n trials.

    Args:
        successes: X, or an array of such counts.
        trials: n, or an array that broadcasts with ``successes``.
        method: ``mle`` is X/n, ``mele`` is the mean likelihood estimate (X+1)/(n+2), and
            ``jeffreys`` is the posterior mean (X+½)/(n+1). ``bayes`` is (1+4X)/(2+4n), which the
            paper prints as the Jeffreys estimator.

    Returns:
        The estimate, or for arrays an array of estimates.

    Examples:
        >>> import shortseries as ss
        >>> print(ss.estimate_binomial(0, 8))
        0.1
        >>> ss.estimate_binomial([0, 2, 8], 8, method="mle").tolist()
        [0.0, 0.25, 1.0]

    References:
        McLeod and Quenneville (2001), "Mean likelihood estimators", Section 2.
    """
    a, b = BINOMIAL_WEIGHTS[choose("method", method, get_args(BinomialMethod))]
    try:
        x, n = np.broadcast_arrays(np.asarray(successes, float), np.asarray(trials, float))
    except (TypeError, ValueError) as error:
        raise InputError(f"successes and trials must be counts of one shape: {error}") from None
    is_whole = np.isfinite(n) & (x == np.round(x)) & (n == np.round(n))
    valid = is_whole & (x >= 0) & (x <= n) & (n > 0)
    if not valid.all():
        raise InputError(
            f"{x[~valid].flat[0]:g} successes in {n[~valid].flat[0]:g} trials is impossible: "
            "both must be whole, with 0 ≤ successes ≤ trials and at least one trial"
        )
    return (a * x + b) / (a * n + 2 * b)


@overload
def estimate_exponential(
    lifetimes: UnknownShape, *, method: ExponentialMethod = "mle"
) -> float | Array: ...
@overload
def estimate_exponential(  # type: ignore[overload-overlap]
    lifetimes: Array2D | Sequence[Sequence[float]], *, method: ExponentialMethod = "mle"
) -> Array: ...
@overload
def estimate_exponential(lifetimes: ArrayLike, *, method: ExponentialMethod = "mle") -> float: ...
def estimate_exponential(
    lifetimes: ArrayLike, *, method: ExponentialMethod = "mle"
) -> float | Array:
    """Estimate the mean of an exponential distribution from n lifetimes, whose total is T.

    Args:
        lifetimes: One sample (n,), or a batch (R, n) with one row a sample.
        method: ``mle`` is T/n, ``jeffreys`` (which the paper calls ``bayes``) is T/(n-1), and
            ``mele`` is the mean likelihood estimate T/(n-2).

    Returns:
        The estimate, or for a batch an array of R estimates.

    Examples:
        >>> import shortseries as ss
        >>> print(ss.estimate_exponential([1, 2, 3, 6]))
        3.0
        >>> print(ss.estimate_exponential([1, 2, 3, 6], method="mele"))
        6.0

    References:
        McLeod and Quenneville (2001), "Mean likelihood estimators", Section 3.
    """
    deduction = EXPONENTIAL_DEDUCTIONS[choose("method", method, get_args(ExponentialMethod))]
    try:
        values = np.atleast_1d(np.asarray(lifetimes, dtype=float))
    except (TypeError, ValueError) as error:
        raise InputError(f"lifetimes must be numbers, in rows of equal length: {error}") from None
    valid = np.isfinite(values) & (values >= 0)
    if not valid.all():
        place = ", ".join(map(str, np.argwhere(~valid)[0]))
        raise InputError(f"lifetimes[{place}] is {values[~valid][0]}; it must be finite and ≥ 0")
    n = values.shape[-1]
    if n <= deduction:
        raise InputError(f"{method} needs at least {deduction + 1} lifetimes, but has {n}")
    return values.sum(axis=-1) / (n - deduction)

"""Estimators of the mean of exponential lifetimes (McLeod and Quenneville, Section 3)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shortseries.exceptions import InputError

# Each estimator is the total over (n - d), given here as d.
DEDUCTIONS = {"mle": 0, "jeffreys": 1, "bayes": 1, "mele": 2}


def estimate_exponential(lifetimes: ArrayLike, *, method: str = "mle") -> Any:
    """Estimate the mean from n lifetimes with total T. A batch (R, n) gives R estimates.

    ``mle`` is T/n, ``jeffreys`` (the paper's ``bayes``) is T/(n-1), and ``mele`` is T/(n-2).
    """
    if not isinstance(method, str) or method not in DEDUCTIONS:
        raise InputError(f"unknown method {method!r}; use {', '.join(DEDUCTIONS)}")
    try:
        values = np.atleast_1d(np.asarray(lifetimes, dtype=float))
    except (TypeError, ValueError) as error:
        raise InputError(f"lifetimes must be numbers, in rows of equal length: {error}") from None
    if len(bad := np.argwhere(~(np.isfinite(values) & (values >= 0)))):
        place = ", ".join(map(str, bad[0]))
        raise InputError(
            f"lifetimes[{place}] is {values[tuple(bad[0])]}; it must be finite and ≥ 0"
        )
    n, deduction = values.shape[-1], DEDUCTIONS[method]
    if n <= deduction:
        raise InputError(f"{method} needs at least {deduction + 1} lifetimes, but has {n}")
    return values.sum(axis=-1) / (n - deduction)

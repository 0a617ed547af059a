"""Estimators of a binomial probability (McLeod and Quenneville, Section 2)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shortseries.exceptions import InputError

# Each estimator is (aX + b) / (an + 2b), given here as (a, b).
WEIGHTS = {"mle": (1, 0), "mele": (1, 1), "jeffreys": (2, 1), "bayes": (4, 1)}


def estimate_binomial(successes: ArrayLike, trials: ArrayLike, *, method: str = "mele") -> Any:
    """Estimate p from X successes in n trials. Arrays give an array.

    ``mle`` is X/n, ``mele`` is (X+1)/(n+2), and ``jeffreys`` is the posterior mean (X+½)/(n+1).
    ``bayes`` is (1+4X)/(2+4n), which the paper prints as the Jeffreys estimator.
    """
    if not isinstance(method, str) or method not in WEIGHTS:
        raise InputError(f"unknown method {method!r}; use {', '.join(WEIGHTS)}")
    try:
        x, n = np.broadcast_arrays(np.asarray(successes, float), np.asarray(trials, float))
    except (TypeError, ValueError) as error:
        raise InputError(f"successes and trials must be counts of one shape: {error}") from None
    valid = np.isfinite(n) & (x == np.round(x)) & (n == np.round(n)) & (x >= 0) & (x <= n) & (n > 0)
    if not valid.all():
        raise InputError(
            f"{x[~valid].flat[0]:g} successes in {n[~valid].flat[0]:g} trials is impossible: "
            "both must be whole, with 0 ≤ successes ≤ trials and at least one trial"
        )
    a, b = WEIGHTS[method]
    return (a * x + b) / (a * n + 2 * b)

"""The power of a planned interrupted series, and the length that it needs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from numbers import Real

import numpy as np
import pandas as pd

from shortseries.advisor.simulation import draws
from shortseries.data.conversion import as_floats
from shortseries.exceptions import InputError
from shortseries.fitting import fit_regression
from shortseries.montecarlo.measures import Measure, mean

_SHORTEST, _MOST_REPLICATIONS, _FINE_ENOUGH = 8, 2000, 1.02
_USUAL_THETAS = (0.0, 0.3, 0.6)


@dataclass(frozen=True)
class Plan:
    """``before`` of the ``n`` times precede the interruption. ``sd`` is that of the errors."""

    errors: str
    trend: str
    n: int
    before: int
    sd: float
    alpha: float
    replications: int
    seed: int

    def power(self, name: str, size: float, theta: float, n: int) -> Measure:
        """How often the averaged interval for a change of this size excludes 0."""
        before = min(max(round(n * self.before / self.n), 2), n - 2) if n != self.n else self.before
        variance = 1 + theta**2 if self.errors == "ma1" else 1 / (1 - theta**2)
        # A change moves its interval along and leaves the rest of the fit as it was.
        shift, found = size / self.sd * math.sqrt(variance), []
        for y in draws(
            self.errors, n, theta, min(self.replications, _MOST_REPLICATIONS), self.seed
        ):
            fit = fit_regression(
                y, errors=self.errors, trend=self.trend, method="rmele", interruption=before
            )
            limits = fit._contrast_limits((fit.params.columns[:-2] == name)[None] * 1.0, self.alpha)
            found.append((limits[:, 0, 0] + shift > 0) | (limits[:, 1, 0] + shift < 0))
        return mean(np.concatenate(found))


def checked_plan(
    changes: dict[str, float], sd: float, theta: float | Sequence[float] | None, wanted: float
) -> list[float]:
    """The values of θ at which to find the power."""
    for name, value in (*changes.items(), ("sd", sd), ("power", wanted)):
        if not (isinstance(value, Real) and math.isfinite(value) and value):
            raise InputError(f"{name} must be a number other than 0, not {value!r}")
    thetas = as_floats("theta", _USUAL_THETAS if theta is None else theta).ravel()
    if sd < 0 or not 0 < wanted < 1 or not (len(thetas) and (np.abs(thetas) < 1).all()):
        raise InputError("sd must be positive, power between 0 and 1, and theta between -1 and 1")
    return list(dict.fromkeys(thetas.tolist()))


def _shortest(reaches: Callable[[int], bool], start: int, longest: int) -> float:
    """By doubling and then bisection. NaN if no length up to ``longest`` is enough."""
    low, high = _SHORTEST - 1, max(start, _SHORTEST)
    while not reaches(high):
        if high >= longest:
            return math.nan
        low, high = high, min(2 * high, longest)
    while high > max(low + 1, low * _FINE_ENOUGH):
        middle = (low + high) // 2
        low, high = (low, middle) if reaches(middle) else (middle, high)
    return high


def power_table(
    plan: Plan, changes: dict[str, float], thetas: list[float], wanted: float, longest: int
) -> pd.DataFrame:
    """The share of the series that precedes the interruption stays the same at every length."""
    power, rows = cache(plan.power), {}
    for name, size in changes.items():
        for theta in thetas:

            def reaches(n: int, case: tuple[str, float, float] = (name, size, theta)) -> bool:
                return bool(power(*case, n).value >= wanted)

            rows[name, theta] = (
                size,
                *power(name, size, theta, plan.n),
                _shortest(reaches, plan.n, longest),
            )
    index = pd.MultiIndex.from_tuples(rows, names=["change", "theta"])
    return pd.DataFrame(list(rows.values()), index, ["size", "power", "mcse", "n_needed"])

"""The power of a planned interrupted series, and the length that it needs."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import product
from numbers import Real
from typing import Protocol

import numpy as np
import pandas as pd

from shortseries.advisor.ranking import simulate_errors
from shortseries.arrays import Array2D
from shortseries.data.conversion import as_floats
from shortseries.exceptions import InputError
from shortseries.interruption import Interruption
from shortseries.models.inference.calibration import LONGEST_CALIBRATED
from shortseries.montecarlo.measures import Measure, mean
from shortseries.options import Change, FirstOrder, Persistence, PlannedInference, Trend
from shortseries.regression import fit_regression

LONGEST_SERIES = 2000
_SHORTEST_SERIES = 8
MOST_REPLICATIONS = 2000
# The search for a length ends when its bracket has this ratio.
_LENGTH_TOLERANCE = 1.02
_USUAL_THETAS = (0.0, 0.3, 0.6)
_RANGES = "sd must be positive, power between 0 and 1, and theta between -1 and 1"


class Plan(Protocol):
    """A study of ``n`` times, whose power can also be found at another length."""

    @property
    def n(self) -> int: ...

    def power(self, change: str, size: float, theta: float, n: int) -> Measure[float]: ...


def scaled_place(place: int, planned: int, n: int) -> int:
    """Move a place of a study of the ``planned`` length to the same share of n times."""
    return place if n == planned else min(max(round(n * place / planned), 2), n - 2)


def unit_errors(
    errors: FirstOrder, n: int, theta: float, replications: int, seed: int
) -> Iterator[Array2D]:
    """Yield blocks of series whose variance is 1, or for a walk that of its steps."""
    phi = theta if theta < 1 else theta - 1
    variance = 1 + theta**2 if errors == "ma1" else 1 / (1 - phi**2)
    return (y / math.sqrt(variance) for y in simulate_errors(errors, n, theta, replications, seed))


@dataclass(frozen=True)
class StudyPlan:
    """A study for ``fit_regression``, with so many of its ``n`` times ``before`` the change.

    ``sd`` is the standard deviation of the errors, or of a walk's steps, and not of their
    innovations. ``change`` says which changes the analysis will fit.
    """

    errors: FirstOrder
    trend: Trend
    n: int
    before: int
    sd: float
    alpha: float
    replications: int
    seed: int
    change: Change
    inference: PlannedInference = "averaged"
    persistence: Persistence | None = None
    noise: bool = True

    def __str__(self) -> str:
        trend = "a trend" if self.trend == "ct" else "no trend"
        change = "level and slope" if self.change == "both" else self.change
        text = (
            f"The power is for {self.errors} errors, {trend}, a change of {change} and "
            f"{self.inference} intervals."
        )
        if self.inference == "calibrated":
            return text
        return (
            f"{text} To plan for fit_interrupted or `shortseries interrupted`, whose intervals "
            "hold even if the series wanders, set inference to calibrated."
        )

    def power(self, change: str, size: float, theta: float, n: int) -> Measure[float]:
        """Measure how often the interval for a change of this size excludes 0."""
        # A change shifts its own interval and leaves the rest of the fit as it was, so series
        # without one serve for every size.
        shift = size / self.sd
        replications = min(self.replications, MOST_REPLICATIONS)
        exog = Interruption((scaled_place(self.before, self.n, n),), self.change).table(n)
        rejected = []
        for y in unit_errors(self.errors, n, theta, replications, self.seed):
            fit = fit_regression(
                y,
                exog,
                errors=self.errors,
                trend=self.trend,
                method="rmele",
                inference=self.inference,
                persistence=self.persistence,
                noise=self.noise,
            )
            contrast = np.array([[name == change for name in fit._coefficients]], dtype=float)
            lower, upper = fit._contrast_limits(contrast, self.alpha)
            rejected.append((lower + shift > 0) | (upper + shift < 0))
        return mean(np.concatenate(rejected).ravel())


def check_plan(changes: dict[str, float], sd: float, power: float) -> None:
    """Refuse a change, a standard deviation or a wanted power that is not a number other than 0."""
    for name, value in (*changes.items(), ("sd", sd), ("power", power)):
        if not (isinstance(value, Real) and math.isfinite(value) and value):
            raise InputError(f"{name} must be a number other than 0, not {value!r}")
    if sd < 0 or not 0 < power < 1:
        raise InputError(_RANGES)


def longest_planned(inference: PlannedInference) -> int:
    return LONGEST_CALIBRATED if inference == "calibrated" else LONGEST_SERIES


def planned_thetas(
    theta: float | Sequence[float] | None, inference: PlannedInference
) -> list[float]:
    """Return the distinct values of θ for the power. A calibrated analysis also allows a walk."""
    thetas = as_floats("theta", _USUAL_THETAS if theta is None else theta).ravel()
    if not (
        len(thetas)
        and (thetas > -1).all()
        and (thetas < (2 if inference == "calibrated" else 1)).all()
    ):
        raise InputError(f"{_RANGES}, or for calibrated inference below 2")
    return list(dict.fromkeys(thetas.tolist()))


def _length_needed(
    power_at: Callable[[int], Measure[float]], wanted: float, start: int, longest: int
) -> float:
    """Find the shortest length with the wanted power, by doubling and then bisection, or NaN."""
    too_short, enough = _SHORTEST_SERIES - 1, max(start, _SHORTEST_SERIES)
    while not power_at(enough).value >= wanted:
        if enough >= longest:
            return math.nan
        too_short, enough = enough, min(2 * enough, longest)
    while enough > max(too_short + 1, too_short * _LENGTH_TOLERANCE):
        middle = (too_short + enough) // 2
        if power_at(middle).value >= wanted:
            enough = middle
        else:
            too_short = middle
    return enough


def power_table(
    plan: Plan, changes: dict[str, float], thetas: list[float], wanted: float, longest: int
) -> pd.DataFrame:
    """Tabulate the power for each change at each θ, and the length for the ``wanted`` power."""
    rows = []
    for (change, size), theta in product(changes.items(), thetas):
        power_at = cache(partial(plan.power, change, size, theta))
        power = power_at(plan.n)
        needed = _length_needed(power_at, wanted, plan.n, longest)
        rows.append((size, power.value, power.mcse, needed))
    index = pd.MultiIndex.from_tuples(list(product(changes, thetas)), names=["change", "theta"])
    return pd.DataFrame(rows, index, ["size", "power", "mcse", "n_needed"])

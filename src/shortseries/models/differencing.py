"""Ordinary and seasonal differences."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.data.conversion import whole_number
from shortseries.exceptions import InputError
from shortseries.models.error_models.arma import LONGEST_LAG

MOST_DIFFERENCES = 9


@dataclass(frozen=True)
class Differencing:
    """δ(B) = (1 - B)^diff (1 - B^period), where a period of 0 means no seasonal difference."""

    diff: int = 0
    period: int = 0

    @classmethod
    def of(cls, diff: int, seasonal_diff: int) -> "Differencing":
        period = whole_number("seasonal_diff", seasonal_diff, 0, LONGEST_LAG)
        if period == 1:
            raise InputError(
                "seasonal_diff is the period, such as 12, and not the number of differences"
            )
        return cls(whole_number("diff", diff, 0, MOST_DIFFERENCES), period)

    @property
    def lost(self) -> int:
        return self.diff + self.period

    @property
    def order(self) -> int:
        """A polynomial trend loses this many degrees."""
        return self.diff + bool(self.period)

    @property
    def _lags(self) -> list[int]:
        return [1] * self.diff + [self.period] * bool(self.period)

    @cached_property
    def polynomial(self) -> Array:
        polynomial = np.ones(1)
        for lag in self._lags:
            polynomial = np.pad(polynomial, (0, lag)) - np.pad(polynomial, (lag, 0))
        return polynomial

    def apply(self, values: Array) -> Array:
        """Along the first axis."""
        for lag in self._lags:
            values = values[lag:] - values[:-lag]
        return values

    def integrate(self, values: Array) -> Array:
        """Levels that start from zero and have these differences, along the first axis."""
        levels = np.array(values, dtype=float)
        for lag in self._lags:
            for season in range(lag):
                levels[season::lag] = levels[season::lag].cumsum(axis=0)
        return levels

    def free_paths(self, n: int) -> Array:
        """Columns that span the series whose differences are all 0, as (n, lost)."""
        return self.integrate(np.eye(n, self.lost))

    def anchors(self, seen: np.ndarray) -> Indices:
        """The first observations that settle the free paths. A likelihood takes them as given."""
        if seen[: self.lost].all() and len(seen) >= self.lost:
            return np.arange(self.lost)
        rows, found = self.free_paths(len(seen))[seen], []
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
        for _ in range(self.lost):
            sizes = np.linalg.norm(rows, axis=1)
            if not (sizes > 1e-9).any():
                raise InputError(
                    "the differences cannot be formed: there are too few observations, or some "
                    "season has none"
                )
            found.append(first := (sizes > 1e-9).argmax())
            unit = rows[first] / sizes[first]
            rows -= np.outer(rows @ unit, unit)
        return np.array(found, dtype=int)

    def __str__(self) -> str:
        times = {0: "", 1: "once", 2: "twice"}.get(self.diff, f"{self.diff} times")
        seasonal = f"at lag {self.period}" * bool(self.period)
        return "differenced " + " and ".join(filter(None, (times, seasonal)))


UNDIFFERENCED = Differencing()


class Anchored:
    """Observed levels, less the free path through their anchors. That leaves the anchors at 0."""

    def __init__(self, differencing: Differencing, seen: np.ndarray) -> None:
        self.differencing, self.seen = differencing, seen
        self.anchors = differencing.anchors(seen)
        self.rest = np.delete(np.arange(seen.sum()), self.anchors)
        self._start = differencing.free_paths(len(seen))[seen][self.anchors]

    def paths(self, n: int) -> Array:
        """At every time up to n: the path that is 1 at one anchor and 0 at the others."""
        return np.linalg.solve(self._start.T, self.differencing.free_paths(n).T).T

    def contrasts(self, columns: Array) -> Array:
        """Of (observations, columns), at the observations that are not anchors."""
        through = self.paths(len(self.seen))[self.seen][self.rest] @ columns[self.anchors]
        return columns[self.rest] - through

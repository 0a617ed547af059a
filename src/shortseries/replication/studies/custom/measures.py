"""The two kinds of measure: an average over replications, and one number from them all."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices, Mask
from shortseries.exceptions import InputError
from shortseries.montecarlo.measures import Measure, mean, rmse
from shortseries.replication.studies.custom.own_functions import real_numbers
from shortseries.replication.studies.user_functions import Function
from shortseries.replication.studies.worker import CallError, Calls, Resampling, workers
from shortseries.replication.summaries import Label

_BOOTSTRAP_SAMPLES = 200
Columns = dict[str, Array]
# Yields the rows of each resample. It travels to a user's process, and so must be plain.
Rows = Callable[[], Iterable[Indices]]


@dataclass(frozen=True)
class Average:
    """The mean of ``terms``, or their root mean square. There is one for each ``kept`` replication.

    A rate has its two ``outcomes``, of which a run may not have met both.
    """

    terms: Array
    kept: Mask
    is_root: bool = False
    outcomes: tuple[float, float] | None = None

    def measure(self) -> Measure[float]:
        return rmse(self.terms) if self.is_root else mean(self.terms)


def share(values: Array | Mask, kept: Mask) -> Average:
    return Average(values[kept].astype(float), kept, outcomes=(0.0, 1.0))


@dataclass(frozen=True)
class Statistic:
    """One number from the ``columns`` of the ``kept`` replications, such as a quantile.

    ``in_resamples`` computes it for some rows of such columns, again and again. If it should be
    a rate, ``whole`` says whether that is out of 1 or out of 100.
    """

    value: float
    error: Callable[[], float]
    columns: Columns
    kept: Mask
    in_resamples: Callable[[Columns, Rows], Array]
    whole: Callable[[], float] = lambda: 1.0

    def measure(self) -> Measure[float]:
        return Measure(self.value, self.error())


class Measured(NamedTuple):
    """One measure of one estimator in one cell."""

    labels: dict[str, Label]
    how: Average | Statistic


def error_of_average(errors: Iterable[float], share_draws: bool) -> float:
    """Return the standard error of a mean of cells. If they share draws, it is at most this."""
    known = list(errors)
    return (sum(known) if share_draws else math.hypot(*known)) / len(known)


def _bootstrap_rows(count: int) -> Iterator[Indices]:
    rng = np.random.default_rng(0)
    return (rng.integers(count, size=count) for _ in range(_BOOTSTRAP_SAMPLES))


@dataclass(frozen=True)
class OwnMeasure:
    """A user's function, with the arguments that the config gives it."""

    function: Function
    arguments: dict[str, object]

    def _ask(self, cell: Mapping[str, object], columns: Columns, rows: Rows | None = None) -> Array:
        read = partial(real_numbers, "the measure")
        resampling = Resampling(list(columns), rows) if rows else None
        calls = Calls([0], None, self.arguments, {**cell, **columns}, read, resampling)
        (answer,) = workers[self.function].ask(calls)
        if isinstance(answer, CallError):
            raise InputError(f"the measure {self.function.name} {answer}")
        return answer

    def _whole(self, cell: Mapping[str, object], columns: Columns) -> float:
        """Tell a percentage from a share, by its value for fits that lie far out on either side."""
        for far in (-1e30, 1e30):
            moved = {name: own if name == "truth" else own + far for name, own in columns.items()}
            try:
                if (self._ask(cell, moved) == 100).all():
                    return 100.0
            except InputError:
                continue
        return 1.0

    def of(self, cell: Mapping[str, object], columns: Columns, kept: Mask) -> Average | Statistic:
        """Average its value for each replication, or bootstrap its one value for them all."""
        count = len(columns["estimate"])
        if not count:
            return Average(np.empty(0), kept)
        values, whole = self._ask(cell, columns), partial(self._whole, cell, columns)
        if values.shape in ((count,), (count, columns["estimate"][0].size)):
            terms = values.reshape(count, -1).mean(axis=1)
            return Average(terms, kept, outcomes=None if terms.any() else (0.0, whole()))
        if values.ndim:
            raise InputError(
                f"the measure {self.function.name} returned the shape {values.shape}; it must "
                f"return one number, or one for each of the {count} replications"
            )
        in_resamples = partial(self._ask, cell)

        def error() -> float:
            return float(np.std(in_resamples(columns, partial(_bootstrap_rows, count)), ddof=1))

        return Statistic(float(values), error, columns, kept, in_resamples, whole)

"""What every fit has in common, for one series and for a batch."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shortseries.arrays import Array
from shortseries.data.time.timeline import Span
from shortseries.exceptions import BoundaryWarning, ConvergenceWarning, InputError
from shortseries.status import Status

if TYPE_CHECKING:
    from shortseries.display.summary import Summary

LONGEST_FORECAST, MOST_FORECASTS = 100_000, 10_000_000
_COPIES_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3
_STATUS_TYPE = pd.CategoricalDtype([status.value for status in Status])


def computed_once(compute: Callable[[Any], Any]) -> property:
    """A cached result. Users get copies of a table, as the fit reads its own results again."""
    key = f"_cached_{compute.__name__}"

    @wraps(compute)
    def get(fit: Any) -> Any:
        if key not in vars(fit):
            vars(fit)[key] = compute(fit)
        value = vars(fit)[key]
        is_table = isinstance(value, pd.Series | pd.DataFrame)
        return value.copy(deep=not _COPIES_ON_WRITE) if is_table else value

    return property(get)


def check_alpha(alpha: float) -> None:
    """Refuse a level that is not a probability."""
    if not (isinstance(alpha, int | float | np.floating) and 0 < alpha < 1):
        raise InputError(f"alpha must lie between 0 and 1 (0.05 for 95%), not {alpha!r}")


def normal_quantile(alpha: float) -> float:
    """The half-width of a two-sided normal interval, in standard errors."""
    check_alpha(alpha)
    return -NormalDist().inv_cdf(alpha / 2)


def two_sided(z: Array) -> Array:
    from scipy.special import ndtr

    return 2 * ndtr(-np.abs(z))


def corrected(aic: Any, parameters: int, count: Any) -> Any:
    """Hurvich and Tsai's AICc. It is NaN where there are too few observations."""
    spare = count - parameters - 1
    return aic + 2 * parameters * (parameters + 1) / np.where(spare > 0, spare, np.nan)[()]


@dataclass(frozen=True)
class Read:
    """What a fit was made on, and ``notes`` on all that was assumed in reading it."""

    column: str | None
    observations: int
    span: Span
    notes: list[str]
    series: int | None = None

    def __str__(self) -> str:
        name = f"{self.column}: " if self.column else ""
        within = f" of {self.series:,} series" if self.series else ""
        return f"{name}{self.observations:,} observations{within}, {self.span}"


class Fit(ABC):
    """Estimates with their labels. Subclasses compute on arrays with one row a series."""

    def __init__(
        self, method: str, names: Sequence[str], codes: NDArray[np.int8], batch: pd.Index | None
    ) -> None:
        """``codes`` holds each series' ``Status.code``; ``batch`` is None for a single fit."""
        self.method = method
        self._names = list(names)
        self._codes = codes
        self._batch = batch

    @abstractmethod
    def _estimates(self) -> Array:
        """Parameter estimates, (series, parameters)."""

    @abstractmethod
    def _standard_errors(self) -> Array:
        """Standard errors, (series, parameters)."""

    @abstractmethod
    def _log_likelihoods(self) -> Array:
        """Log-likelihoods, (series,)."""

    @abstractmethod
    def _read(self) -> Read:
        """The data. For a batch, a time is observed if any of its series has a value then."""

    @abstractmethod
    def _describe(self) -> tuple[str, dict[str, str], list[str]]:
        """The summary's title, its labelled facts, and its cautions."""

    def _intervals(self, alpha: float) -> tuple[Array, Array]:
        """Lower and upper limits, (series, parameters). Wald intervals unless overridden."""
        estimates = np.atleast_2d(self.params.to_numpy())
        half_width = normal_quantile(alpha) * np.atleast_2d(self.bse.to_numpy())
        return estimates - half_width, estimates + half_width

    def _pvalues(self) -> Array:
        """Of Wald tests, unless overridden."""
        return two_sided(self._estimates() / self._standard_errors())

    def _cautions(self, alpha: float) -> list[str]:
        """On one fit's intervals."""
        return []

    def _by_parameter(self, values: Array) -> Any:
        if self._batch is None:
            return pd.Series(values[0], index=self._names)
        return pd.DataFrame(values, index=self._batch, columns=self._names, copy=False)

    def _by_series(self, values: NDArray[Any]) -> Any:
        return values[0].item() if self._batch is None else pd.Series(values, index=self._batch)

    @computed_once
    def params(self) -> Any:
        """Estimates: a Series, or for a batch a DataFrame with one row a series."""
        return self._by_parameter(self._estimates())

    @computed_once
    def bse(self) -> Any:
        """Standard errors, shaped like ``params``."""
        with np.errstate(all="ignore"):
            return self._by_parameter(self._standard_errors())

    @computed_once
    def pvalues(self) -> Any:
        """For the test that each parameter is 0, shaped like ``params``."""
        with np.errstate(all="ignore"):
            return self._by_parameter(self._pvalues())

    @computed_once
    def llf(self) -> Any:
        """The log-likelihood as R reports it: a float, or for a batch a Series."""
        return self._by_series(self._log_likelihoods())

    @computed_once
    def status(self) -> Any:
        """A ``Status``, or for a batch a categorical Series of the statuses' names."""
        if self._batch is None:
            return list(Status)[self._codes[0]]
        labels = pd.Categorical.from_codes(self._codes.copy(), dtype=_STATUS_TYPE, validate=False)
        return pd.Series(labels, index=self._batch)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Confidence limits in columns ``lower`` and ``upper``.

        A single fit has one row a parameter. A batch has one row a series, so that
        ``conf_int()["lower"]`` is shaped like ``params``.
        """
        check_alpha(alpha)
        with np.errstate(all="ignore"):
            lower, upper = self._intervals(alpha)
        if self._batch is None:
            return pd.DataFrame({"lower": lower[0], "upper": upper[0]}, index=self._names)
        count = len(self._names)
        columns = pd.MultiIndex(
            levels=[["lower", "upper"], self._names],
            codes=[np.repeat([0, 1], count), np.tile(np.arange(count), 2)],
            verify_integrity=False,
        )
        return pd.DataFrame(np.hstack([lower, upper]), index=self._batch, columns=columns)

    def summary(self, alpha: float = 0.05) -> "Summary":
        """A table of the fit that prints as text and shows as HTML in a notebook."""
        from shortseries.display.summary import Summary

        (title, facts, notes), read = self._describe(), self._read()
        facts, notes = {"Data": str(read), **facts}, [*read.notes, *notes]
        if self._batch is not None:
            counts = self.status.value_counts()
            statuses = ", ".join(f"{count} {name}" for name, count in counts.items() if count)
            table = self.params.agg(["mean", "std", "min", "median", "max"]).T
            return Summary(title, {**facts, "Series": statuses}, table, notes)
        limits = self.conf_int(alpha).add_suffix(f" {100 * (1 - alpha):g}%")
        estimates = pd.DataFrame({"estimate": self.params, "s.e.": self.bse})
        table = pd.concat([estimates, limits, self.pvalues.rename("p")], axis=1)
        facts = {**facts, "Log-likelihood": f"{self.llf:.4f}", "Status": str(self.status)}
        return Summary(title, facts, table, notes + self._cautions(alpha))

    def __repr__(self) -> str:
        if self._batch is not None:
            return f"<{type(self).__name__} {self.method}: {len(self._batch)} series>"
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.params.items())
        return f"<{type(self).__name__} {self.method} ({self.status}): {values}>"

    def _single(self, what: str) -> None:
        if self._batch is not None:
            raise InputError(f"{what} is for one fit, not a batch; fit that series alone")

    def _warn_of_status(self, remedy: str) -> None:
        """One fit warns the caller of the fitting function. A batch only has its statuses."""
        if self._batch is None and self.status == Status.BOUNDARY:
            warnings.warn(f"{self.method}: {self.status.message} {remedy}", BoundaryWarning, 3)
        elif self._batch is None and self.status != Status.OK:
            warnings.warn(f"{self.method}: {self.status.message}", ConvergenceWarning, 3)


def forecast_table(mean: Array, se: Array, alpha: float, index: pd.Index) -> pd.DataFrame:
    """Forecasts with normal intervals, which take the parameters as known."""
    half_width = normal_quantile(alpha) * se
    columns = {"mean": mean, "se": se, "lower": mean - half_width, "upper": mean + half_width}
    return pd.DataFrame(columns, index=index)

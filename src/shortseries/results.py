"""What every fit has in common, for one series and for a batch."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices, Mask, StatusCodes
from shortseries.data.time.timeline import TimeSpan
from shortseries.data.types import Floats, Texts
from shortseries.exceptions import BoundaryWarning, ConvergenceWarning, InputError
from shortseries.lazy_results import Params_co, Result, Shaped
from shortseries.models.inference.distributions import normal_pvalues, normal_quantile
from shortseries.options import check_alpha
from shortseries.status import Status

if TYPE_CHECKING:
    from shortseries.display.summary import Summary

LONGEST_FORECAST = 100_000
MOST_FORECASTS = 10_000_000
_STATUS_TYPE = pd.CategoricalDtype([status.value for status in Status])


@dataclass(frozen=True)
class DataUsed:
    """The data that a fit was made on, with ``notes`` on all that was assumed in reading it."""

    column: str | None
    observations: int
    span: TimeSpan
    notes: list[str]
    series: int | None = None

    def __str__(self) -> str:
        name = f"{self.column}: " if self.column else ""
        within = f" of {self.series:,} series" if self.series else ""
        return f"{name}{self.observations:,} observations{within}, {self.span}"


class Description(NamedTuple):
    """What a summary says of the model, beside the estimates."""

    title: str
    facts: dict[str, str]
    notes: list[str]


@lru_cache(maxsize=64)
def _shared_index(labels: tuple[str, ...]) -> pd.Index:
    return pd.Index(list(labels))


def _index(labels: Sequence[str] | pd.Index) -> pd.Index:
    """Return an index of one's own. Copying is far quicker than making one from text."""
    return (labels if isinstance(labels, pd.Index) else _shared_index(tuple(labels))).copy()


def corrected_aic(aic: Array, parameters: int, n: Array | Indices) -> Array:
    """Return Hurvich and Tsai's AICc, which is NaN where there are too few observations."""
    spare = n - parameters - 1
    return aic + 2 * parameters * (parameters + 1) / np.where(spare > 0, spare, np.nan)


class Fit(Shaped[Params_co], ABC):
    """Estimates with their labels. Subclasses compute on arrays that have one row a series."""

    def __init__(
        self, method: str, names: Sequence[str], codes: StatusCodes, batch: pd.Index | None
    ) -> None:
        """``batch`` labels the series of a batch, and is None for a single fit."""
        self.method = method
        self._names = list(names)
        self._codes = codes
        self._batch = batch

    @abstractmethod
    def _estimates(self) -> Array:
        """Return the estimates, as (series, parameters)."""

    @abstractmethod
    def _standard_errors(self) -> Array:
        """Return the standard errors, as (series, parameters)."""

    @abstractmethod
    def _log_likelihoods(self) -> Array:
        """Return each series' log-likelihood."""

    @abstractmethod
    def _data_used(self) -> DataUsed:
        """Describe the data. In a batch, a time is observed if any series has a value then."""

    @abstractmethod
    def _describe(self) -> Description:
        """Describe the model and how its fit ended."""

    def _intervals(self, alpha: float) -> tuple[Array, Array]:
        """Return the lower and upper limits, as (series, parameters). These are Wald's."""
        estimates = np.atleast_2d(self.params.to_numpy())
        half_width = normal_quantile(alpha) * np.atleast_2d(self.bse.to_numpy())
        return estimates - half_width, estimates + half_width

    def _pvalues(self) -> Array:
        """Return the p-values, as (series, parameters). These are of Wald tests."""
        return normal_pvalues(self._estimates() / self._standard_errors())

    def _cautions(self, alpha: float) -> list[str]:
        """Return any warnings about a single fit's intervals."""
        return []

    def _labelled(self, values: Array, labels: Sequence[str] | pd.Index) -> Params_co:
        """Label the columns of ``values``, and for a batch its rows too."""
        if self._batch is None:
            return cast(Params_co, pd.Series(values[0], index=_index(labels)))
        return cast(Params_co, pd.DataFrame(values, self._batch, _index(labels), copy=False))

    def _by_series(self, values: Array | Indices | Mask) -> Any:
        """Return a single fit's one value as a Python scalar, and a batch's as a Series."""
        return values[0].item() if self._batch is None else pd.Series(values, index=self._batch)

    @Result[Floats, pd.DataFrame]()
    def params(self) -> Floats | pd.DataFrame:
        """The estimates: a Series, or for a batch a DataFrame with one row a series.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> fit.params.round(1).to_dict()
            {'const': 919.6, 'ar.L1': 0.5, 'sigma2': 21124.8}
        """
        return self._labelled(self._estimates(), self._names)

    @Result[Floats, pd.DataFrame]()
    def bse(self) -> Floats | pd.DataFrame:
        """The standard errors, shaped like ``params``.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> print(f"{fit.bse['ar.L1']:.3f}")
            0.087
        """
        with np.errstate(all="ignore"):
            return self._labelled(self._standard_errors(), self._names)

    @Result[Floats, pd.DataFrame]()
    def pvalues(self) -> Floats | pd.DataFrame:
        """The p-values of the tests that each parameter is 0, shaped like ``params``.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> print(fit.pvalues["ar.L1"] < 0.001)
            True
        """
        with np.errstate(all="ignore"):
            return self._labelled(self._pvalues(), self._names)

    @Result[float, Floats]()
    def llf(self) -> float | Floats:
        """The log-likelihood as R reports it: a float, or for a batch a Series.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> round(fit.llf, 2)
            -639.95
        """
        return self._by_series(self._log_likelihoods())

    @Result[Status, Texts]()
    def status(self) -> Status | Texts:
        """How the fit ended: a ``Status``, or for a batch a categorical Series of their names.

        Examples:
            >>> import shortseries as ss
            >>> batch = [[1, 3, 4, 2, 2, 5], [1, 1, 1, 1, 1, 1]]
            >>> ss.fit_regression(batch, errors="ar1").status.tolist()
            ['ok', 'degenerate']
        """
        if self._batch is None:
            return list(Status)[self._codes[0]]
        labels = pd.Categorical.from_codes(self._codes.copy(), dtype=_STATUS_TYPE, validate=False)
        return pd.Series(labels, index=self._batch)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Compute a confidence interval for each parameter.

        In a regression or a panel, the coefficients' intervals follow the fit's ``inference``.
        One error parameter gets a likelihood-ratio interval, and several get Wald intervals. The
        interval of σ² is symmetric on a log scale. A vector MA has Wald intervals throughout.

        Args:
            alpha: One less the confidence level, so that 0.05 gives 95% intervals.

        Returns:
            The limits, in the columns ``lower`` and ``upper``, with one row a parameter. A batch
            has one row a series, so that ``conf_int()["lower"]`` is shaped like ``params``.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> fit.conf_int().loc["ar.L1"].round(2).to_dict()
            {'lower': 0.33, 'upper': 0.68}
        """
        check_alpha(alpha)
        with np.errstate(all="ignore"):
            lower, upper = self._intervals(alpha)
        if self._batch is None:
            return pd.DataFrame({"lower": lower[0], "upper": upper[0]}, index=self._names)
        count = len(self._names)
        # Unlike ``from_product``, this keeps the parameters' order in each level.
        columns = pd.MultiIndex(
            levels=[_index(["lower", "upper"]), _index(self._names)],  # type: ignore[list-item]
            codes=[[0] * count + [1] * count, [*range(count), *range(count)]],
            verify_integrity=False,
        )
        return pd.DataFrame(np.hstack([lower, upper]), index=self._batch, columns=columns)

    def summary(self, alpha: float = 0.05) -> "Summary":
        """Tabulate the fit, with notes on its data and any cautions.

        Args:
            alpha: One less the confidence level of the intervals.

        Returns:
            An object that prints as text, and shows as HTML in a notebook. A batch's describes the
            spread of its estimates, and counts its statuses.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> print(fit.summary())  # doctest: +ELLIPSIS
            Regression with AR(1) errors
            <BLANKLINE>
            Data            volume: 100 observations, 1871 to 1970, yearly
            ...
        """
        from shortseries.display.numbers import level_text
        from shortseries.display.summary import Summary

        description, data = self._describe(), self._data_used()
        facts = {"Data": str(data), **description.facts}
        notes = [*data.notes, *description.notes]
        if self._batch is not None:
            counts = pd.Series(self.status).value_counts()
            facts["Series"] = ", ".join(f"{n} {status}" for status, n in counts.items() if n)
            table = pd.DataFrame(self.params).agg(["mean", "std", "min", "median", "max"]).T
            return Summary(description.title, facts, table, notes)
        estimates = pd.DataFrame({"estimate": self.params, "s.e.": self.bse})
        limits = self.conf_int(alpha).add_suffix(f" {level_text(alpha)}")
        table = pd.concat([estimates, limits, pd.DataFrame({"p": self.pvalues})], axis=1)
        facts["Log-likelihood"] = f"{self.llf:.4f}"
        facts["Status"] = str(self.status)
        return Summary(description.title, facts, table, notes + self._cautions(alpha))

    def __repr__(self) -> str:
        if self._batch is not None:
            return f"<{type(self).__name__} {self.method}: {len(self._batch)} series>"
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.params.items())
        return f"<{type(self).__name__} {self.method} ({self.status}): {values}>"

    @property
    def _fault(self) -> Status | None:
        """The status of a single fit, unless it is ``ok``."""
        if self._batch is None and self._codes[0] != Status.OK.code:
            return list(Status)[self._codes[0]]
        return None

    def _refuse_batch(self, what: str) -> None:
        if self._batch is not None:
            raise InputError(f"{what} is for one fit, not a batch; fit that series alone")

    def _warn_of_status(self, remedy: str) -> None:
        """Warn the caller of the fitting function about a single fit. A batch has its statuses."""
        if self._fault == Status.BOUNDARY:
            message = f"{self.method}: {self._fault.message} {remedy}"
            warnings.warn(message, BoundaryWarning, stacklevel=3)
        elif self._fault:
            message = f"{self.method}: {self._fault.message}"
            warnings.warn(message, ConvergenceWarning, stacklevel=3)

"""The result of ``fit_vma``."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.data.conversion import choose, listed, whole_number
from shortseries.data.vectors import VectorData
from shortseries.exceptions import InputError
from shortseries.models.vma.solution import Sample
from shortseries.options import METHODS
from shortseries.results import (
    LONGEST_FORECAST,
    Fit,
    Read,
    computed_once,
    corrected,
    forecast_table,
)
from shortseries.status import Status

REMEDY = (
    "A root lies on the unit circle, as is common in short samples. The method hr is not "
    "drawn to it."
)
_UNDERSTATED = (
    "The standard errors of GHR and DR are too small, so they call true zeros significant far "
    "too often. Use eml or hr for inference."
)
_MOST_PANELS = 9


class VMAFit(Fit):
    """Parameters are ``const.<series>``, ``ma.L<lag>.<equation>.<shock>`` and ``sigma.<a>.<b>``."""

    def __init__(
        self,
        method: str,
        samples: list[Sample | Status],
        data: VectorData,
        order: int,
        trend: str,
        var_order: int,
    ) -> None:
        series, k = data.names, len(data.names)
        self._samples, self._data, self._series, self._index = samples, data, series, data.index
        self._shape, self._means, self._lower = (
            (order, k, k),
            k * (trend == "c"),
            np.tril_indices(k),
        )
        self._lags, self.var_order = var_order, None if method == "eml" else var_order
        self._ma_names = [
            f"ma.L{j + 1}.{a}.{b}" for j, a, b in product(range(order), series, series)
        ]
        names = [f"const.{name}" for name in series[: self._means]] + self._ma_names
        names += [f"sigma.{series[i]}.{series[j]}" for i, j in zip(*self._lower, strict=True)]
        codes = np.array(
            [(s if isinstance(s, Status) else s.status).code for s in samples], np.int8
        )
        super().__init__(method, names, codes, None if data.single else pd.RangeIndex(len(samples)))

    @np.errstate(all="ignore")
    def _stack(self, part: Callable[[Sample], Any], *shape: int) -> Array:
        return np.array(
            [np.full(shape, np.nan) if isinstance(s, Status) else part(s) for s in self._samples]
        )

    def _array(self, part: Callable[[Sample], Any], *shape: int) -> Array:
        stacked = self._stack(part, *shape)
        return stacked[0] if self._batch is None else stacked

    def _only_sample(self, what: str) -> Sample:
        self._single(what)
        if isinstance(sample := self._samples[0], Status):
            raise InputError(f"{what} needs an estimate. {sample.message}")
        return sample

    def _flat(self, mean: Array, ma: Array, sigma: Array) -> Array:
        return np.concatenate([mean[: self._means], ma.ravel(), sigma[self._lower]])

    def _estimates(self) -> Array:
        return self._stack(lambda s: self._flat(s.mean(), s.ma, s.sigma), len(self._names))

    def _standard_errors(self) -> Array:
        return self._stack(
            lambda s: self._flat(s.mean_se(), s.ma_se, s.sigma_se()), len(self._names)
        )

    def _pvalues(self) -> Array:
        pvalues, (rows, columns) = super()._pvalues(), self._lower
        pvalues[:, -len(rows) :][:, rows == columns] = np.nan
        return pvalues

    def _log_likelihoods(self) -> Array:
        return self._stack(Sample.llf)

    @cached_property
    def ma(self) -> Array:
        """Θ₁ … Θ_q as (q, k, k), with a leading axis for a batch."""
        return self._array(lambda s: s.ma, *self._shape)

    @cached_property
    def ma_bse(self) -> Array:
        """Standard errors, shaped like ``ma``."""
        return self._array(lambda s: s.ma_se, *self._shape)

    @cached_property
    def sigma(self) -> Array:
        """The innovations' covariance."""
        return self._array(lambda s: s.sigma, *self._shape[1:])

    @property
    def invertible(self) -> Any:
        """Whether every root of the estimate is strictly outside the unit circle."""
        return self._by_series(self._stack(lambda s: s.invertible) == 1)

    @property
    def nobs(self) -> Any:
        """The number of times at which some series has a value.

        For a batch it is one number if the samples agree, and otherwise a Series.
        """
        counts = (~np.isnan(self._data.values)).any(axis=2).sum(axis=1)
        return int(counts[0]) if np.ptp(counts) == 0 else self._by_series(counts)

    @property
    def aic(self) -> Any:
        """Akaike's criterion. It is NaN for a method that does not maximise the likelihood."""
        return -2 * self.llf + (2 * len(self._names) if self.method == "eml" else np.nan)

    @property
    def aicc(self) -> Any:
        """Akaike's criterion, corrected for a small sample."""
        observed = (~np.isnan(self._data.values)).sum(axis=(1, 2))
        return corrected(self.aic, len(self._names), self._by_series(observed))

    @property
    def bic(self) -> Any:
        """Schwarz's criterion."""
        return self.aic + (np.log(self.nobs) - 2) * len(self._names)

    @computed_once
    def resid(self) -> Any:
        """The smoothed innovations: a table, or for a batch an array (R, N, k)."""
        values = self._array(Sample.innovations, len(self._index), len(self._series))
        return pd.DataFrame(values, self._index, self._series) if self._batch is None else values

    def forecast(self, h: int = 1, *, alpha: float = 0.05) -> pd.DataFrame:
        """The next h values of each series, indexed by series and time."""
        mean, se = self._only_sample("forecast").forecast(
            whole_number("h", h, most=LONGEST_FORECAST)
        )
        index = pd.MultiIndex.from_product([self._series, self._data.timeline.future(h)])
        return forecast_table(mean.T.ravel(), se.T.ravel(), alpha, index)

    def plot(self, methods: Sequence[str] | None = None, ax: Any = None) -> Any:
        """Slices of the exact likelihood through this estimate, with each method's marked.

        They follow the nine coefficients that are largest beside their standard errors.
        """
        from shortseries.display.likelihood_plot import plot_slices

        sample, z, estimates = self._only_sample("plot"), self._data.values[0], {}
        for method in methods or (("eml",) if np.isnan(z).any() else METHODS["vma"]):
            choose("method", method, METHODS["vma"])
            other = Sample(
                z, self._series, self._shape[0], self._means > 0, method, self._lags, "residuals"
            )
            estimates[method] = pd.Series(other.ma.ravel(), self._ma_names)
        centre, se = self.params[self._ma_names], self.bse[self._ma_names].fillna(0.1)
        shown = np.sort(np.argsort(-np.abs(centre / se).to_numpy())[:_MOST_PANELS])

        def criterion(points: Array) -> Array:
            full = np.tile(centre.to_numpy(), (len(points), 1))
            full[:, shown] = points
            return np.array([sample.negative_llf(row.reshape(self._shape)) for row in full])

        ranges = list(
            zip((centre - 4 * se).iloc[shown], (centre + 4 * se).iloc[shown], strict=True)
        )
        return plot_slices(
            {"Exact likelihood": ("eml", criterion)}, centre.iloc[shown], ranges, estimates, ax
        )

    def _read(self) -> Read:
        data = self._data
        observed = data.diff + np.flatnonzero(~np.isnan(data.values).all(axis=(0, 2)))
        return Read(listed(data.names), len(observed), data.timeline.span(observed), data.notes)

    def _describe(self) -> tuple[str, dict[str, str], list[str]]:
        facts = {"Method": self.method, "Observations": str(np.max(self.nobs))}
        notes = [_UNDERSTATED] * (self.method in ("ghr", "dr"))
        if self.var_order:
            facts["Order of the long VAR"] = str(self.var_order)
        if self._batch is None:
            facts["Invertible"] = "yes" if self.invertible else "no"
            if self.method == "eml":
                facts["AIC, BIC"] = f"{self.aic:.3f}, {self.bic:.3f}"
            if self.status != Status.OK:
                notes.append(self.status.message)
        return f"Vector MA({self._shape[0]}) in {len(self._series)} series", facts, notes

"""Vector moving averages z_t = μ + a_t + Θ₁a_{t-1} + … + Θ_q a_{t-q}, and ``fit_vma``."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, TypedDict, Unpack, get_args, overload

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Array3D, Indices, UnknownShape
from shortseries.data.conversion import refuse_infinite
from shortseries.data.copies import private_copy
from shortseries.data.types import Counts, Flags, Floats, Time, Values
from shortseries.data.vectors import VectorData, vector_data
from shortseries.exceptions import DegenerateError, InputError
from shortseries.lazy_results import Params_co, Result
from shortseries.models.inference.distributions import normal_quantile
from shortseries.models.vma.linear import default_var_order
from shortseries.models.vma.solution import VMAModel, VMASolution
from shortseries.options import (
    VMA_METHODS,
    GHRSigma,
    VMAMethod,
    VMATrend,
    choose,
    listed,
    whole_number,
)
from shortseries.results import LONGEST_FORECAST, DataUsed, Description, Fit, corrected_aic
from shortseries.status import Status

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BOUNDARY_REMEDY = (
    "A root lies on the unit circle, as is common in short samples. The method hr is not "
    "drawn to it."
)
_UNDERSTATED = (
    "The standard errors of GHR and DR are too small, so they call true zeros significant far "
    "too often. Use eml or hr for inference."
)
_MOST_PANELS = 9


def _solve(z: Array, model: VMAModel, data: VectorData) -> VMASolution | Status:
    """Fit one sample. In a batch, one that cannot be fitted has only a status."""
    try:
        refuse_infinite("z", z, data.index)
        if model.method != "eml" and np.isnan(z).any():
            time, series = np.argwhere(np.isnan(z))[0]
            raise InputError(
                f"{model.method} cannot use missing values ({data.names[series]} at "
                f"{data.index[time]}); use eml"
            )
        return VMASolution(z, model)
    except InputError as error:
        if data.single:
            raise
        return Status.DEGENERATE if isinstance(error, DegenerateError) else Status.INVALID_DATA
    except np.linalg.LinAlgError:
        return Status.FAILED


class VMAFit(Fit[Params_co]):
    """The result of ``fit_vma``, for one sample or a batch.

    The parameters are ``const.<series>``, ``ma.L<lag>.<equation>.<shock>`` and ``sigma.<a>.<b>``.

    Attributes:
        method: The name of the estimator.
        var_order: The lags of the long VAR, or None for ``eml``.

    Examples:
        >>> import numpy as np
        >>> import shortseries as ss
        >>> z = np.random.default_rng(0).normal(size=(100, 2))
        >>> ss.fit_vma(z, trend="n").params.index[:4].tolist()
        ['ma.L1.y1.y1', 'ma.L1.y1.y2', 'ma.L1.y2.y1', 'ma.L1.y2.y2']

    References:
        Flores de Frutos and Serrano (1996), "A generalized least squares estimation method for
        vector moving average models".
    """

    @np.errstate(all="ignore")
    def __init__(
        self,
        data: VectorData,
        order: int,
        trend: VMATrend,
        method: VMAMethod,
        var_order: int | None,
        ghr_sigma: GHRSigma = "residuals",
    ) -> None:
        method = choose("method", method, VMA_METHODS)
        has_mean = choose("trend", trend, get_args(VMATrend)) == "c"
        ghr_sigma = choose("ghr_sigma", ghr_sigma, get_args(GHRSigma))
        order = whole_number("order", order)
        _, n, k = data.values.shape
        if var_order is None:
            var_order = default_var_order(n, k, order)
        var_order = whole_number("var_order", var_order)
        self._model = VMAModel(data.names, order, has_mean, method, var_order, ghr_sigma)
        self._model.refuse_length(n)
        self._data = data
        self._solutions = [_solve(z, self._model, data) for z in data.values]
        self.var_order = None if method == "eml" else var_order

        self._ma_shape = (order, k, k)
        self._lower = np.tril_indices(k)
        self._ma_names = [
            f"ma.L{lag}.{equation}.{shock}"
            for lag, equation, shock in product(range(1, order + 1), data.names, data.names)
        ]
        mean_names = [f"const.{name}" for name in data.names] if has_mean else []
        sigma_names = [
            f"sigma.{data.names[i]}.{data.names[j]}" for i, j in zip(*self._lower, strict=True)
        ]
        statuses = [s if isinstance(s, Status) else s.status for s in self._solutions]
        super().__init__(
            method,
            mean_names + self._ma_names + sigma_names,
            codes=np.array([status.code for status in statuses], dtype=np.int8),
            batch=None if data.single else pd.RangeIndex(len(statuses)),
        )

    @np.errstate(all="ignore")
    def _by_solution(self, compute: Callable[[VMASolution], Array | float], *shape: int) -> Array:
        """Compute something for each sample, as (samples, *shape). Unfitted samples get NaN."""
        unfitted = np.full(shape, np.nan)
        return np.array(
            [unfitted if isinstance(s, Status) else compute(s) for s in self._solutions]
        )

    def _array(self, compute: Callable[[VMASolution], Array], *shape: int) -> Array:
        """Do the same, but leave out the first axis for a single fit."""
        stacked = self._by_solution(compute, *shape)
        return stacked[0] if self._batch is None else stacked

    def _only_solution(self, what: str) -> VMASolution:
        self._refuse_batch(what)
        (solution,) = self._solutions
        if isinstance(solution, Status):
            raise InputError(f"{what} needs an estimate. {solution.message}")
        return solution

    def _flat(self, mean: Array, ma: Array, sigma: Array) -> Array:
        """Put the three kinds of parameter in the order of their names."""
        rest = [ma.ravel(), sigma[self._lower]]
        return np.concatenate([mean, *rest] if self._model.has_mean else rest)

    def _estimates(self) -> Array:
        return self._by_solution(lambda s: self._flat(s.mean(), s.ma, s.sigma), len(self._names))

    def _standard_errors(self) -> Array:
        return self._by_solution(
            lambda s: self._flat(s.mean_se(), s.ma_se, s.sigma_se()), len(self._names)
        )

    def _pvalues(self) -> Array:
        pvalues = super()._pvalues()
        # A variance of 0 is on the boundary, so it has no Wald test.
        rows, columns = self._lower
        of_sigma = pvalues[:, -len(rows) :]
        of_sigma[:, rows == columns] = np.nan
        return pvalues

    def _log_likelihoods(self) -> Array:
        return self._by_solution(VMASolution.llf)

    @Result[Array, Array]()
    def ma(self) -> Array:
        """The matrices Θ₁ … Θ_q as (q, k, k), with a leading axis for a batch.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> shocks = np.random.default_rng(0).normal(size=(201, 2))
            >>> fit = ss.fit_vma(shocks[1:] + 0.5 * shocks[:-1])
            >>> np.diag(fit.ma[0]).round(1).tolist()
            [0.5, 0.5]
        """
        return self._array(lambda s: s.ma, *self._ma_shape)

    @Result[Array, Array]()
    def ma_bse(self) -> Array:
        """The standard errors of ``ma``, in the same shape.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> shocks = np.random.default_rng(0).normal(size=(201, 2))
            >>> fit = ss.fit_vma(shocks[1:] + 0.5 * shocks[:-1])
            >>> fit.ma_bse.shape
            (1, 2, 2)
        """
        return self._array(lambda s: s.ma_se, *self._ma_shape)

    @Result[Array, Array]()
    def sigma(self) -> Array:
        """The innovations' covariance as (k, k), with a leading axis for a batch.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> shocks = np.random.default_rng(0).normal(size=(201, 2))
            >>> fit = ss.fit_vma(shocks[1:] + 0.5 * shocks[:-1])
            >>> np.diag(fit.sigma).round(1).tolist()
            [1.0, 1.0]
        """
        return self._array(lambda s: s.sigma, *self._ma_shape[1:])

    @Result[bool, Flags]()
    def invertible(self) -> bool | Flags:
        """Whether every root of the estimate is strictly outside the unit circle.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> shocks = np.random.default_rng(0).normal(size=(201, 2))
            >>> fit = ss.fit_vma(shocks[1:] + 0.5 * shocks[:-1])
            >>> fit.invertible
            True
        """
        return self._by_series(self._by_solution(lambda s: s.invertible) == 1)

    def _observed_times(self) -> Indices:
        return (~np.isnan(self._data.values)).any(axis=2).sum(axis=1)

    @Result[int, int | Counts]()
    def nobs(self) -> int | Counts:
        """The number of times at which some series has a value.

        For a batch it is one number if the samples agree, and otherwise a Series.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> shocks = np.random.default_rng(0).normal(size=(201, 2))
            >>> fit = ss.fit_vma(shocks[1:] + 0.5 * shocks[:-1])
            >>> fit.nobs
            200
        """
        counts = self._observed_times()
        return int(counts[0]) if np.ptp(counts) == 0 else self._by_series(counts)

    def _aic(self) -> Array:
        if self.method != "eml":
            return np.full(len(self._codes), np.nan)
        return -2 * np.atleast_1d(self.llf) + 2 * len(self._names)

    @Result[float, Floats]()
    def aic(self) -> float | Floats:
        """Akaike's criterion. It is NaN for a method that does not maximise the likelihood.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> shocks = np.random.default_rng(0).normal(size=(201, 2))
            >>> fit = ss.fit_vma(shocks[1:] + 0.5 * shocks[:-1])
            >>> round(fit.aic + 2 * fit.llf)  # twice the 9 parameters
            18
        """
        return self._by_series(self._aic())

    @Result[float, Floats]()
    def aicc(self) -> float | Floats:
        """Akaike's criterion, corrected for the number of values (Hurvich and Tsai, 1989).

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> shocks = np.random.default_rng(0).normal(size=(201, 2))
            >>> fit = ss.fit_vma(shocks[1:] + 0.5 * shocks[:-1])
            >>> print(f"{fit.aicc - fit.aic:.2f}")
            0.46
        """
        values = (~np.isnan(self._data.values)).sum(axis=(1, 2))
        aicc = corrected_aic(self._aic(), len(self._names), values)
        return aicc[0] if self._batch is None else self._by_series(aicc)

    @Result[float, Floats]()
    def bic(self) -> float | Floats:
        """Schwarz's criterion, with ``nobs`` as the size of the sample.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> shocks = np.random.default_rng(0).normal(size=(201, 2))
            >>> fit = ss.fit_vma(shocks[1:] + 0.5 * shocks[:-1])
            >>> print(f"{fit.bic + 2 * fit.llf:.2f}")  # 9 log 200
            47.68
        """
        with np.errstate(divide="ignore"):
            penalty = np.log(self._observed_times())
        bic = self._aic() + (penalty - 2) * len(self._names)
        return bic[0] if self._batch is None else self._by_series(bic)

    @Result[pd.DataFrame, Array]()
    def resid(self) -> pd.DataFrame | Array:
        """The smoothed innovations: a table, or for a batch an array (R, N, k).

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> shocks = np.random.default_rng(0).normal(size=(201, 2))
            >>> fit = ss.fit_vma(shocks[1:] + 0.5 * shocks[:-1])
            >>> fit.resid.columns.tolist()
            ['y1', 'y2']
        """
        index, names = self._data.index, self._data.names
        values = self._array(VMASolution.innovations, len(index), len(names))
        return pd.DataFrame(values, index, names) if self._batch is None else values

    def forecast(self, h: int = 1, *, alpha: float = 0.05) -> pd.DataFrame:
        """Forecast each series of a single fit, taking the parameters as known.

        Args:
            h: The number of steps ahead.
            alpha: One less the level of the normal prediction intervals.

        Returns:
            The columns ``mean``, ``se``, ``lower`` and ``upper``, indexed by series and time.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> shocks = np.random.default_rng(0).normal(size=(201, 2))
            >>> fit = ss.fit_vma(shocks[1:] + 0.5 * shocks[:-1])
            >>> fit.forecast(3).loc["y1", "se"].round(1).tolist()
            [1.0, 1.1, 1.1]
        """
        solution = self._only_solution("forecast")
        h = whole_number("h", h, most=LONGEST_FORECAST)
        mean, se = (by_time.T.ravel() for by_time in solution.forecast(h))
        half_width = normal_quantile(alpha) * se
        return pd.DataFrame(
            {"mean": mean, "se": se, "lower": mean - half_width, "upper": mean + half_width},
            index=pd.MultiIndex.from_product([self._data.names, self._data.timeline.future(h)]),
        )

    def plot(
        self, methods: Sequence[VMAMethod] | None = None, ax: "Axes | Sequence[Axes] | None" = None
    ) -> "Axes | list[Axes]":
        """Plot slices of the exact likelihood through a single fit, with each method marked.

        The slices follow at most nine coefficients: those largest beside their standard errors.

        Args:
            methods: The methods to mark. The default is all that can use the data.
            ax: Axes to draw on, one for each slice. The default is a new figure.

        Returns:
            The axes, in a list if there are several.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> shocks = np.random.default_rng(0).normal(size=(201, 2))
            >>> fit = ss.fit_vma(shocks[1:] + 0.5 * shocks[:-1])
            >>> len(fit.plot(["eml", "hr"]))
            4
        """
        from shortseries.display.likelihood_plot import LikelihoodCurve, plot_slices

        solution = self._only_solution("plot")
        (z,) = self._data.values
        estimates: dict[str, Floats] = {}
        for method in methods or (("eml",) if np.isnan(z).any() else VMA_METHODS):
            known = choose("method", method, VMA_METHODS)
            other = VMASolution(z, replace(self._model, method=known, ghr_sigma="residuals"))
            estimates[method] = pd.Series(other.ma.ravel(), self._ma_names)

        centre = pd.Series(self.params[self._ma_names])
        se = pd.Series(self.bse[self._ma_names]).fillna(0.1)
        shown = np.sort(np.argsort(-np.abs((centre / se).to_numpy()))[:_MOST_PANELS])
        low, high = (centre - 4 * se).iloc[shown], (centre + 4 * se).iloc[shown]

        def negative_llf(points: Array) -> Array:
            all_ma = np.tile(centre.to_numpy(), (len(points), 1))
            all_ma[:, shown] = points
            return np.array([solution.negative_llf(ma.reshape(self._ma_shape)) for ma in all_ma])

        curves = [LikelihoodCurve("Exact likelihood", "eml", negative_llf)]
        ranges = list(zip(low, high, strict=True))
        return plot_slices(curves, centre.iloc[shown], ranges, estimates, ax)

    def _data_used(self) -> DataUsed:
        data = self._data
        observed = data.diff + np.flatnonzero(~np.isnan(data.values).all(axis=(0, 2)))
        return DataUsed(listed(data.names), len(observed), data.timeline.span(observed), data.notes)

    def _describe(self) -> Description:
        title = f"Vector MA({self._model.order}) in {len(self._data.names)} series"
        facts = {"Method": self.method, "Observations": str(self._observed_times().max())}
        if self.var_order:
            facts["Order of the long VAR"] = str(self.var_order)
        if self._batch is None:
            facts["Invertible"] = "yes" if self.invertible is True else "no"
            if self.method == "eml":
                facts["AIC, BIC"] = f"{self.aic:.3f}, {self.bic:.3f}"
        notes = [_UNDERSTATED] if self.method in ("ghr", "dr") else []
        if self._fault:
            notes.append(self._fault.message)
        return Description(title, facts, notes)


class _Options(TypedDict, total=False):
    """The keywords of ``fit_vma``, for its overloads."""

    trend: VMATrend
    method: VMAMethod
    var_order: int | None
    ghr_sigma: GHRSigma
    time: Time


@overload
def fit_vma(z: UnknownShape, order: int = 1, **options: Unpack[_Options]) -> VMAFit: ...
@overload
def fit_vma(z: Array3D, order: int = 1, **options: Unpack[_Options]) -> VMAFit[pd.DataFrame]: ...
@overload
def fit_vma(z: Values, order: int = 1, **options: Unpack[_Options]) -> VMAFit[Floats]: ...
def fit_vma(
    z: Values,
    order: int = 1,
    *,
    trend: VMATrend = "c",
    method: VMAMethod = "eml",
    var_order: int | None = None,
    ghr_sigma: GHRSigma = "residuals",
    time: Time = None,
) -> VMAFit:
    """Fit the vector moving average z_t = μ + a_t + Θ₁a_{t-1} + … + Θ_q a_{t-q}.

    Args:
        z: One sample (N, k) with a column for each series, or a batch (R, N, k).
        order: q, the number of lags.
        trend: ``"c"`` for a mean, or ``"n"`` for none.
        method: ``eml`` is exact maximum likelihood, which alone can use missing values. The others
            regress on the residuals of a long VAR: ``hr`` (Hannan and Rissanen's, eq. 12), ``dr``
            (double regression, eq. 14) and ``ghr`` (the paper's GLS, eq. 35).
        var_order: The lags of the long VAR. The default is about √N, and less in a short sample.
        ghr_sigma: Whether ``ghr`` takes Σ from the VAR's ``"residuals"`` (eq. 38) or from the
            regression's ``"noise"`` (eq. 39).
        time: A column's name, or the times themselves. By default it is found in the index or the
            columns, and ``False`` takes the rows as they stand. It is never taken for a series.

    Returns:
        The fit. In a batch, a sample that cannot be fitted gets NaN and a ``status``.

    Raises:
        InputError: If an option is wrong, or a single sample cannot be used.

    Examples:
        >>> import numpy as np
        >>> import shortseries as ss
        >>> shocks = np.random.default_rng(0).normal(size=(2001, 2))
        >>> theta = np.array([[0.5, 0.3], [-0.2, 0.4]])
        >>> ss.fit_vma(shocks[1:] + shocks[:-1] @ theta.T).ma[0].round(1).tolist()
        [[0.5, 0.3], [-0.2, 0.4]]

    References:
        Flores de Frutos and Serrano (1996), "A generalized least squares estimation method for
        vector moving average models". The model is their eq. 1, but with plus signs.
    """
    data = vector_data(private_copy(z), private_copy(time))
    fit: VMAFit = VMAFit(data, order, trend, method, var_order, ghr_sigma)
    fit._warn_of_status(_BOUNDARY_REMEDY)
    return fit

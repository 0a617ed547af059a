"""Regression with errors of covariance σ²Ω(θ): ``fit_regression`` and its result."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, TypedDict, Unpack, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shortseries.arrays import Array, Array2D, UnknownShape
from shortseries.cautions import cautions_on
from shortseries.covariances import ErrorComponents, Heteroscedastic, covariance_of
from shortseries.data.copies import copy_regressors, copy_series_and_regressors, private_copy
from shortseries.data.series import series_data
from shortseries.data.time.lookup import TimeLabel, places_of
from shortseries.data.types import Floats, Regressors, Time, Values
from shortseries.exceptions import CalibrationWarning, InputError
from shortseries.gls_results import GLSFit, Statistics
from shortseries.lazy_results import Params_co, Result
from shortseries.models import diagnostics
from shortseries.models.diagnostics import LjungBox
from shortseries.models.differencing import Differencing
from shortseries.models.error_models.arma import ARMA
from shortseries.models.error_models.covariances import Covariance
from shortseries.models.first_order.solution import FirstOrderSolution
from shortseries.models.forecasting import future_levels
from shortseries.models.general.integration import MOST_BY_QUADRATURE
from shortseries.models.gls.batch import Group
from shortseries.models.gls.criteria import likelihood_of
from shortseries.models.inference.averaging import tail_sampling_error
from shortseries.models.inference.calibration import Calibration
from shortseries.models.inference.persistence import (
    Member,
    PersistenceGrid,
    UnderNoise,
    calibrated_range,
    family_of,
)
from shortseries.models.inference.targets import Target, contrasts
from shortseries.models.problem import Problem
from shortseries.models.regression import MOST_AVERAGED, is_dense, solve_regression
from shortseries.options import (
    REGRESSION_METHODS,
    TRENDS,
    Inference,
    Persistence,
    RegressionMethod,
    Trend,
    check_alpha,
    choose,
    default,
    switch,
    whole_number,
)
from shortseries.results import LONGEST_FORECAST, MOST_FORECASTS, DataUsed, Description
from shortseries.specification import Specification, needs_order
from shortseries.status import Status

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BOUNDARY_REMEDY = (
    "This is common in short series. An MA term at -1 can mean one difference too many, and an AR "
    "term at 1 one too few. The method rmele avoids the boundary."
)
_AVERAGED_INSTEAD = "{} cannot be calibrated, so its interval is averaged over the error parameter."
_NOT_CALIBRATED = "Nothing can be calibrated where {}, so those intervals are averaged over φ."
_LONGEST_QUICK_IF_DENSE = 60


class RegressionFit(GLSFit[Params_co]):
    """The result of ``fit_regression``, for one series or a batch.

    The parameters are the coefficients, then the error parameters θ, then the innovation variance
    ``sigma2``. What costs time is computed on first use. To a type checker, one fit is a
    ``RegressionFit[pd.Series[float]]``, and a batch a ``RegressionFit[pd.DataFrame]``.

    Attributes:
        method: The name of the estimator.
        inference: How intervals, p-values and forecasts allow for the estimation of θ.

    Examples:
        >>> import shortseries as ss
        >>> ss.fit_regression(ss.load_nile(), errors="ar1")
        <RegressionFit mle (ok): const=919.6, ar.L1=0.5063, sigma2=2.112e+04>

    References:
        Laskar and King (1996), "Estimation of regression disturbances based on minimum message
        length".
    """

    def __init__(
        self,
        specification: Specification,
        method: RegressionMethod,
        inference: Inference | None = None,
        seed: int = 0,
        persistence: Persistence | None = None,
        noise: bool = True,
    ) -> None:
        self._specification = specification
        self._problem = problem = specification.problem
        method = choose("method", method, REGRESSION_METHODS)
        if inference is None:
            inference = "averaged" if method == "rmele" else "plugin"
        if inference == "calibrated" and problem.first_order != "ar1":
            raise InputError("calibrated inference needs AR(1) errors; choose the errors ar1")
        if inference != "calibrated" and persistence is not None:
            raise InputError("persistence is for calibrated inference")
        self._persistence = calibrated_range(persistence, problem.bounds)
        self._noise = switch("noise", noise)
        self._seed = seed = whole_number("seed", seed, 0)
        solved = solve_regression(problem, method, inference == "averaged", seed)
        error_names = list(problem.covariance.names)
        batch = specification.data.batch
        super().__init__(method, problem.names, error_names, solved, batch, inference)

    def _family(self, group: Group) -> PersistenceGrid | UnderNoise:
        variances = self._problem.variances
        return family_of(
            self._persistence,
            np.flatnonzero(group.observed),
            self._noise,
            None if variances is None else variances[group.observed],
        )

    def _calibration(self, group: Group) -> Calibration:
        return Calibration(self._problem.x[group.observed], self._family(group), self._seed)

    def _observed_y(self, group: Group) -> Array:
        return self._problem.y[np.ix_(group.rows, group.observed)]

    def _obstacle(self, group: Group) -> str:
        """Say why nothing can be calibrated for a group, or return "" if something can."""
        if not isinstance(group.solution, FirstOrderSolution):
            return "the series has both differences and gaps"
        return self._calibration(group).obstacle

    @property
    def _likeliest(self) -> Member:
        """The member of the calibration's family under which a single series is likeliest."""
        (group,) = self._groups
        (place,) = self._calibration(group).likeliest(self._observed_y(group))
        return self._family(group).members[place]

    @property
    def _own_calibration(self) -> Calibration:
        """The calibration of a single fit, or of a batch's first group."""
        return self._calibration(self._groups[0])

    def _of_group(
        self, group: Group, matrix: Array, inference: Inference, statistics: Statistics
    ) -> Array:
        """Calibrate the contrasts that can be, if that is the inference, and average the rest."""
        if inference != "calibrated":
            return super()._of_group(group, matrix, inference, statistics)
        if self._obstacle(group):
            return super()._of_group(group, matrix, "averaged", statistics)
        calibration = self._calibration(group)
        able = calibration.can_calibrate(matrix)
        columns = []
        if not able.all():
            columns.append(super()._of_group(group, matrix[~able], "averaged", statistics))
        # Noisy members can put an interval far from the estimate, which assumes an AR(1).
        has_noise = isinstance(self._family(group), UnderNoise)
        for contrast in matrix[able]:
            reported = group.solution.beta @ contrast if has_noise else None
            blocks = calibration.distributions(self._observed_y(group), contrast, reported)
            columns.append(np.concatenate([np.stack(statistics(b), axis=1) for b in blocks]))
        places = np.append(np.flatnonzero(~able), np.flatnonzero(able))
        return np.concatenate(columns, axis=2)[..., places.argsort()]

    @property
    def _obstacles(self) -> list[str]:
        """Why the calibrated inference that was asked for cannot be given for some series."""
        groups = self._groups if self.inference == "calibrated" else []
        return list(filter(None, dict.fromkeys(map(self._obstacle, groups))))

    @property
    def _is_calibrated(self) -> bool:
        return self.inference == "calibrated" and not self._obstacles

    def _warn_of_obstacles(self) -> None:
        """Warn the caller of the fitting function if nothing in a single fit can be calibrated."""
        for obstacle in self._obstacles if self._batch is None else []:
            warnings.warn(_NOT_CALIBRATED.format(obstacle), CalibrationWarning, stacklevel=3)

    def _contrast(self, vector: Array, alpha: float) -> Params_co:
        warns = self._batch is None and self._is_calibrated
        if warns and not self._own_calibration.can_calibrate(vector[None]).all():
            message = _AVERAGED_INSTEAD.format("A contrast that involves the constant")
            warnings.warn(message, CalibrationWarning, stacklevel=3)
        return super()._contrast(vector, alpha)

    def _by_time(self, values: Array, name: str) -> Floats | pd.DataFrame:
        if self._batch is None:
            return pd.Series(values[0], index=self._specification.index, name=name)
        return pd.DataFrame(values, index=self._batch, columns=self._specification.index)

    @Result[Floats, pd.DataFrame]()
    def fittedvalues(self) -> Floats | pd.DataFrame:
        """The fitted mean Xβ, labelled by time. A batch has one row a series.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="iid", interruption=1899)
            >>> fit.fittedvalues["1898":"1899"].round().tolist()
            [1098.0, 850.0]
        """
        return self._by_time(self._beta() @ self._problem.x.T, "fitted")

    @Result[Floats, pd.DataFrame]()
    def resid(self) -> Floats | pd.DataFrame:
        """The residuals y - Xβ, which are as correlated as the errors.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> print(f"{fit.resid.autocorr():.2f}")
            0.51
        """
        return self._by_time(self._problem.y - self._beta() @ self._problem.x.T, "resid")

    @Result[Floats, pd.DataFrame]()
    def innovations(self) -> Floats | pd.DataFrame:
        """The errors of one-step prediction, scaled to the variance σ² as in R's ``arima``.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> print(f"{fit.innovations.autocorr():.2f}")
            -0.10
        """
        return self._by_time(self._innovations(len(self._problem.x)), "innovation")

    @Result[Floats, pd.DataFrame]()
    def numerical_error(self) -> Floats | pd.DataFrame:
        """The standard error that sampling leaves in the mean of three or four error parameters.

        It is 0 for every other fit.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> fit.numerical_error.to_dict()
            {'ar.L1': 0.0}
        """
        errors = self._by_solution(lambda s: s.numerical_error, len(self._error_names))
        return self._labelled(errors, self._error_names)

    def _ljung_box(self, lags: int | None = None, model_df: int | None = None) -> LjungBox:
        covariance = self._problem.covariance
        arma = covariance if isinstance(covariance, ARMA) else ARMA(0, 0)
        model_df = whole_number("model_df", len(arma.names) if model_df is None else model_df, 0)
        innovations = self.innovations.to_numpy()
        if lags is None:
            lags = diagnostics.usual_lags(
                n=int(np.isfinite(innovations).sum()),
                fitted=model_df,
                model_period=max(arma._period, self._problem.differencing.period),
                calendar_period=self._specification.data.timeline.seasonal_period,
            )
        return diagnostics.ljung_box(innovations, lags, model_df)

    def diagnostics(self, lags: int | None = None, *, model_df: int | None = None) -> pd.DataFrame:
        """Test that the innovations of a single fit are uncorrelated and normal.

        Args:
            lags: The lags of the Ljung-Box test. The default is 10, or enough to reach a season.
            model_df: The degrees of freedom that it loses. The default is one for each ARMA term.

        Returns:
            The rows ``Ljung-Box`` and ``Shapiro-Wilk``, with the columns ``statistic``, ``lags``,
            ``df`` and ``pvalue``.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> fit.diagnostics()["pvalue"].round(2).to_dict()
            {'Ljung-Box': 0.14, 'Shapiro-Wilk': 0.59}

        References:
            Ljung and Box (1978), "On a measure of lack of fit in time series models". Shapiro and
            Wilk (1965), "An analysis of variance test for normality (complete samples)".
        """
        self._refuse_batch("diagnostics")
        ljung_box = self._ljung_box(lags, model_df)
        shapiro_wilk = diagnostics.shapiro_wilk(self.innovations.to_numpy())
        rows = [ljung_box._asdict(), shapiro_wilk._asdict()]
        return pd.DataFrame(rows, ["Ljung-Box", "Shapiro-Wilk"])

    def criterion(self, theta: ArrayLike) -> Array:
        """Evaluate what the method minimises, with β and σ² concentrated out.

        For a mean likelihood method this is the negative log-likelihood that it averages over.

        Args:
            theta: Values of the one error parameter, or rows with a value for each of several.

        Returns:
            The criterion at each θ, up to a constant. A batch has one row a series.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> values = fit.criterion([0.3, 0.5, 0.7])
            >>> (values - values.min()).round(1).tolist()
            [2.7, 0.0, 2.5]

        References:
            Laskar and King (1996), eqs. 4, 5, 7, 8, 10 and 11, give the message lengths.
        """
        return self._criterion(theta, self.method)

    def _effect_place(self, at: TimeLabel | None) -> int:
        data = self._specification.data
        if at is None:
            return int(data.observed_places[-1])
        return places_of("the effect's time", at, data.timeline).last_by(
            int(data.observed_places[-1])
        )

    def effect(self, at: TimeLabel | None = None, *, alpha: float = 0.05) -> Params_co:
        """Estimate an interruption's effect at a time: the change of level, plus that of slope.

        Args:
            at: A time from the interruption on. The default is that of the last observation.
            alpha: One less the confidence level.

        Returns:
            The ``estimate``, ``se``, ``lower``, ``upper`` and ``pvalue``, as from ``contrast``.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(
            ...     ss.load_nile(), errors="ar1", trend="ct", interruption=1899, method="rmele"
            ... )
            >>> fit.effect(1905)[["estimate", "lower", "upper"]].round().tolist()
            [-293.0, -471.0, -117.0]

        References:
            Wagner, Soumerai, Zhang and Ross-Degnan (2002), "Segmented regression analysis of
            interrupted time series studies in medication use research".
        """
        change = self._specification.interruption
        if change is None:
            raise InputError("an effect needs a fit with an interruption")
        place = self._effect_place(at)
        change.refuse_earlier(at, place, self._specification.data.timeline)
        feedback = self._specification.first_feedback
        if place >= feedback:
            raise InputError(
                "the regressors include the outcome's own past, which carries the effect forward, "
                f"so the coefficients give it only for the first {feedback - change.first:.0f} "
                "step(s). Leave out the lagged outcome, and model the dependence in the errors, "
                'as errors="ar1" does'
            )
        (weights,) = change.columns(np.array([place]))
        return self.contrast(dict(zip(change.names, weights, strict=True)), alpha=alpha)

    def forecast(self, h: int = 1, exog: Regressors = None, *, alpha: float = 0.05) -> pd.DataFrame:
        """Forecast the series, in levels even if it was differenced.

        Args:
            h: The number of steps ahead.
            exog: The regressors at those times, if the model has any of the user's.
            alpha: One less the level of the prediction intervals.

        Returns:
            The columns ``mean``, ``se``, ``lower`` and ``upper``, indexed by time, or for a batch
            by series and time. Plug-in intervals take all parameters as known, as R's do.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> fit.forecast(2).round()
                   mean     se  lower   upper
            year
            1971  829.0  145.0  544.0  1114.0
            1972  874.0  163.0  554.0  1193.0

        References:
            Goldberger (1962), "Best linear unbiased prediction in the generalized linear
            regression model".
        """
        if self.inference == "calibrated" and self._batch is None:
            warnings.warn(_AVERAGED_INSTEAD.format("A forecast"), CalibrationWarning, stacklevel=2)
        return self._forecast(future_levels, h, exog, alpha)

    def _forecast(
        self,
        future: Callable[[Problem, Array, Group], Target],
        h: int,
        exog: Regressors,
        alpha: float,
    ) -> pd.DataFrame:
        if self._problem.is_weighted:
            raise InputError("the regression behind an analysis of counts cannot forecast")
        h = whole_number("h", h, most=min(LONGEST_FORECAST, MOST_FORECASTS // len(self._codes)))
        future_x = self._specification.future_x(h, copy_regressors(exog))
        times = self._specification.data.timeline.future(h)
        return self._forecast_table(partial(future, self._problem, future_x), times, alpha)

    def _forecast_limits(self, h: int, exog: Regressors, alpha: float) -> Array:
        """Return the mean and limits of ``forecast`` without its labels, as (3, series, h)."""
        future_x = self._specification.future_x(h, exog)
        values = self._forecasts(partial(future_levels, self._problem, future_x), h, alpha)
        means, _, lower, upper = np.moveaxis(values, -1, 0)
        return np.array([means, lower, upper])

    def plot(
        self,
        methods: Sequence[RegressionMethod] | None = None,
        ax: "Axes | Sequence[Axes] | None" = None,
    ) -> "Axes | list[Axes]":
        """Plot the likelihood of a single fit's error parameters, and mark each method's estimate.

        With several error parameters there is one slice for each, through this fit's estimate.

        Args:
            methods: The methods to mark. The default is this fit's and a few usual ones.
            ax: Axes to draw on, one for each error parameter. The default is a new figure.

        Returns:
            The axes, in a list if there are several.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> fit.plot(["mle", "rmele"]).get_xlabel()
            'ar.L1'
        """
        from shortseries.display.likelihood_plot import LikelihoodCurve, plot_slices

        self._refuse_batch("plot")
        problem, names = self._problem, self._error_names
        if not names:
            raise InputError("independent errors have no parameter to plot; use plot_fit")
        usual = ("mle", "reml", "mml2", "mele", "rmele") if problem.first_order else ("mle", "reml")
        estimates = {}
        wanted: Sequence[str] = methods or (*usual, self.method)
        for method in dict.fromkeys(wanted):
            known = choose("method", method, REGRESSION_METHODS)
            fit = self if method == self.method else RegressionFit(self._specification, known)
            estimates[method] = pd.Series(fit.params[names])

        labels = {"mle": "Profile likelihood", "reml": "Marginal likelihood"}
        curves = [
            LikelihoodCurve(labels[name], name, partial(self._criterion, method=name))
            for name in dict.fromkeys(map(likelihood_of, estimates))
        ]
        centre = pd.Series(self.params[names])
        if len(names) == 1:
            ranges = [problem.bounds or problem.covariance.bounds[0]]
        else:
            half_width = 4 * pd.Series(self.bse[names]).fillna(0.1)
            ranges = list(zip(centre - half_width, centre + half_width, strict=True))
        return plot_slices(curves, centre, ranges, estimates, ax)

    def plot_fit(self, ax: "Axes | None" = None, *, alpha: float = 0.05) -> "Axes":
        """Plot a single fit's data, and Xβ with its band.

        After an interruption, the plot also shows the course that the series would have taken. A
        differenced series is plotted in levels, with its predictions one step ahead.

        Args:
            ax: The axes to draw on. The default is a new figure.
            alpha: One less the confidence level of the bands.

        Returns:
            The axes.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1", interruption=1899)
            >>> fit.plot_fit().get_ylabel()
            'volume'
        """
        from shortseries.display.fit_plots import plot_fit, plot_levels

        self._refuse_batch("plot_fit")
        check_alpha(alpha)

        def band(x: Array) -> Array:
            return np.vstack(self._contrast_limits(x, alpha))

        if self._problem.differencing.lost:
            innovations = self.innovations.to_numpy()
            return plot_levels(self._specification, self._beta()[0], innovations, band, alpha, ax)
        return plot_fit(self._specification, self._beta()[0], band, alpha, ax)

    def plot_diagnostics(self, ax: "Sequence[Axes] | None" = None) -> "list[Axes]":
        """Plot a single fit's innovations over time, their autocorrelations and their quantiles.

        Args:
            ax: Three axes to draw on. The default is a new figure.

        Returns:
            The three axes.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1")
            >>> [axes.get_ylabel() for axes in fit.plot_diagnostics()]
            ['Standard deviations', 'Autocorrelation', 'Innovation']
        """
        from shortseries.display.fit_plots import plot_diagnostics

        self._refuse_batch("plot_diagnostics")
        test = self._ljung_box()
        standardised = self.innovations.to_numpy() / np.sqrt(self.params["sigma2"])
        return plot_diagnostics(self._specification, standardised, test, ax)

    @property
    def _averages_quickly(self) -> bool:
        p = len(self._error_names)
        dense = is_dense(self._problem.covariance, self.method) and not self._problem.first_order
        is_slow = dense and (self._counts()[0] > _LONGEST_QUICK_IF_DENSE or p > MOST_BY_QUADRATURE)
        return 0 < p <= MOST_AVERAGED and super()._averages_quickly and not is_slow

    def _notes_on_sampling(self) -> list[str]:
        """Say how much error a sampled integral leaves in a single fit."""
        if self._batch is not None or len(self._error_names) <= MOST_BY_QUADRATURE:
            return []
        errors = []
        in_theta = self.numerical_error.to_numpy().max()
        if in_theta:
            errors.append(f"at most {in_theta:.1g} in an error parameter")
        k = len(self._coefficients)
        if self.inference == "averaged" and k:
            in_tail = tail_sampling_error(self._groups[0].solution, contrasts(np.eye(k)), k)
            errors.append(f"at most {in_tail:.2%} in the tail beyond a coefficient's 95% limit")
        if not errors:
            return []
        return [
            "The integral over the error parameters is sampled. Its standard error is "
            f"{', and '.join(errors)}."
        ]

    def _notes_on_calibration(self) -> list[str]:
        """Say what is averaged instead, and how much error the simulation leaves in the rest."""
        if self.inference != "calibrated" or not self._groups:
            return []
        notes = [_NOT_CALIBRATED.format(obstacle) for obstacle in self._obstacles]
        if self._obstacle(self._groups[0]):
            return notes
        calibration, identity = self._own_calibration, np.eye(len(self._coefficients))
        if error := calibration.coverage_error(identity):
            low, high = self._persistence
            has_noise = isinstance(self._family(self._groups[0]), UnderNoise)
            noisy = ", with or without noise" if has_noise else ""
            notes.append(
                f"The intervals are calibrated for a persistence from {low:g} to {high:g}{noisy}, "
                f"by a simulation with the seed {self._seed}. Its standard error in the coverage "
                f"of a 95% interval is at most {error:.1%}. P-values far from 0.05 are "
                "conservative."
            )
        averaged = np.array(self._coefficients)[~calibration.can_calibrate(identity)]
        notes.append(
            "Whatever involves the level of the series cannot be calibrated, so the intervals of "
            f"{' and of '.join([*averaged, 'any forecast'])} are averaged over φ."
        )
        return notes

    def _cautions(self, alpha: float) -> list[str]:
        return super()._cautions(alpha) + cautions_on(self._specification, self._is_calibrated)

    def _data_used(self) -> DataUsed:
        data = self._specification.data
        observed = data.observed_places
        return DataUsed(data.name, len(observed), data.timeline.span(observed), data.notes)

    def _describe(self) -> Description:
        covariance, differencing = self._problem.covariance, self._problem.differencing
        is_ours = isinstance(covariance, ARMA | Heteroscedastic | ErrorComponents)
        title = f"Regression with {covariance if is_ours else type(covariance).__name__} errors"
        if differencing.lost:
            title += f", {differencing}"
        notes = self._notes_on_sampling() + self._notes_on_calibration()
        if change := self._specification.interruption:
            timeline = self._specification.data.timeline
            title += f", interrupted at {timeline.texts(change.starts)[0]}"
            notes += change.notes(timeline)
        if self._fault == Status.BOUNDARY:
            notes.append(f"{self._fault.message} {_BOUNDARY_REMEDY}")
        elif self._fault:
            notes.append(self._fault.message)
        return Description(title, self._facts(), notes)


class _Options(TypedDict, total=False):
    """The keywords of ``fit_regression``, for its overloads."""

    errors: str | Covariance
    trend: Trend
    method: RegressionMethod
    bounds: tuple[float, float] | None
    data: pd.DataFrame | None
    time: Time
    inference: Inference | None
    interruption: TimeLabel | None
    diff: int
    seasonal_diff: int
    seed: int
    persistence: Persistence | None
    noise: bool


# The overloads overlap on purpose: the last takes whatever the others do not.
@overload
def fit_regression(  # type: ignore[overload-overlap]
    y: UnknownShape | pd.DataFrame, exog: Regressors = None, **options: Unpack[_Options]
) -> RegressionFit: ...
@overload
def fit_regression(  # type: ignore[overload-overlap]
    y: Array2D | Sequence[Sequence[float]], exog: Regressors = None, **options: Unpack[_Options]
) -> RegressionFit[pd.DataFrame]: ...
@overload
def fit_regression(
    y: Values | str, exog: Regressors = None, **options: Unpack[_Options]
) -> RegressionFit[Floats]: ...
def fit_regression(
    y: Values | str,
    exog: Regressors = None,
    *,
    errors: str | Covariance = "ma1",
    trend: Trend = default("c"),
    method: RegressionMethod = "mle",
    bounds: tuple[float, float] | None = None,
    data: pd.DataFrame | None = None,
    time: Time = None,
    inference: Inference | None = None,
    interruption: TimeLabel | None = None,
    diff: int = 0,
    seasonal_diff: int = 0,
    seed: int = 0,
    persistence: Persistence | None = None,
    noise: bool = True,
) -> RegressionFit:
    """Fit the regression y = Xβ + u, whose errors are u ~ N(0, σ²Ω(θ)).

    Args:
        y: One series (n,), or a batch (R, n) with one row a series. NaN is a missing value.
            With ``data``, a column's name or a formula such as ``"sales ~ price + C(quarter)"``.
        exog: Regressors (n, k), shared by a batch, or with ``data`` their names.
        errors: ``"ma1"``, ``"ar1"``, ``"iid"``, ``"arma(1,1)"``, or a covariance such as
            ``ARMA(p, q)``. MA terms have a plus sign.
        trend: ``"n"`` for none, ``"c"`` for a constant, ``"ct"`` to add the times 1 … n.
        method: ``mle`` or ``reml`` (global maxima); ``mml1``, ``mml2``, ``cmml1``, ``cmml2``,
            ``amml1`` or ``amml2`` (the lowest interior minimum of a message length); ``mele``,
            ``jeffreys`` or ``rmele`` (means of a likelihood).
        bounds: For one error parameter, take the global minimum or the mean on this interval.
        data: The frame whose columns ``y``, ``exog`` and ``time`` name.
        time: A column's name, several such as ``["year", "month"]``, or the times themselves. By
            default it is found in the index or ``data``. ``False`` takes the rows as they stand.
        inference: For intervals, p-values and forecasts: ``"averaged"`` over θ, which is the
            default for ``rmele``; ``"satterthwaite"``; or ``"plugin"``, the default for the rest.
            With AR(1) errors, ``"calibrated"`` intervals hold even if the series wanders.
        interruption: The first time after a change. It adds ``level_change``, and with a trend
            ``slope_change``. ``fit_interrupted`` is the fuller and safer analysis.
        diff: Difference the series and the regressors so many times. ``trend`` and the
            parameters then describe the differences, and forecasts are in levels.
        seasonal_diff: Also difference them once at this lag, such as 12.
        seed: For calibration, and for a mean or averaged inference past two error parameters.
        persistence: The range over which calibrated intervals hold. Up to 1 it is the AR(1)
            coefficient, and beyond 1 the steps of a walk have the coefficient ``persistence`` - 1.
            The default is ``bounds`` if they are given, and otherwise (-0.95, 1.5).
        noise: Whether calibrated intervals also hold for a persistence of 0.7 or more that is seen
            through independent noise, as a drifting level is in most monthly data.

    Returns:
        The fit. In a batch, a series that cannot be fitted gets NaN and a ``status``.

    Raises:
        InputError: If an option is wrong, or a single series cannot be fitted.

    Examples:
        >>> import numpy as np
        >>> import shortseries as ss
        >>> fit = ss.fit_regression(ss.load_nile(), errors="ar1", method="rmele")
        >>> fit.params[["const", "ar.L1"]].round(2).to_dict()
        {'const': 919.58, 'ar.L1': 0.52}

        In a batch of short series, the MLE of an MA(1) often lands on the boundary:

        >>> shocks = np.random.default_rng(0).standard_normal((1000, 21))
        >>> batch = ss.fit_regression(shocks[:, 1:] - 0.6 * shocks[:, :-1])
        >>> print(f"{(batch.status == 'boundary').mean():.1f}")
        0.7

    References:
        Laskar and King (1996), "Estimation of regression disturbances based on minimum message
        length", give the model (eq. 1) and the message lengths.
        McLeod and Quenneville (2001), "Mean likelihood estimators", give the means.
    """
    choose("trend", trend, TRENDS)
    covariance = covariance_of(errors)
    differencing = Differencing.of(diff, seasonal_diff)
    y, exog = copy_series_and_regressors(y, exog)
    series = series_data(
        y,
        exog,
        data=private_copy(data),
        time=private_copy(time),
        constant=trend != "n",
        timed=needs_order(covariance, trend) or interruption is not None or differencing.lost > 0,
    )
    specification = Specification.of(
        series,
        covariance,
        trend,
        bounds=bounds,
        differencing=differencing,
        interruption=interruption,
    )
    fit: RegressionFit = RegressionFit(specification, method, inference, seed, persistence, noise)
    fit._warn_of_status(_BOUNDARY_REMEDY)
    fit._warn_of_obstacles()
    return fit

"""The result of ``fit_regression``."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.data.conversion import whole_number
from shortseries.data.copies import owned_regressors
from shortseries.data.time.lookup import Moment, place_of
from shortseries.data.types import Regressors
from shortseries.exceptions import InputError
from shortseries.gls_results import GLSFit
from shortseries.models.error_models.arma import ARMA
from shortseries.models.error_models.covariances import ErrorComponents, Heteroscedastic
from shortseries.models.gls.batch import Piece
from shortseries.models.gls.criteria import likelihood_of
from shortseries.models.inference.targets import Target, contrasts
from shortseries.models.regression import MOST_AVERAGED, is_dense, solve
from shortseries.results import (
    LONGEST_FORECAST,
    MOST_FORECASTS,
    Read,
    check_alpha,
    computed_once,
)
from shortseries.specification import Problem
from shortseries.status import Status

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BOUNDARY_REMEDY = (
    "This is common in short series. An MA term at -1 can mean one difference too many, and an AR "
    "term at 1 one too few. The method rmele avoids the boundary."
)
_QUICK_IF_DENSE = 60


class RegressionFit(GLSFit):
    """Parameters are the coefficients, then θ, then the innovation variance ``sigma2``."""

    def __init__(
        self, problem: Problem, method: str, inference: str | None = None, seed: int = 0
    ) -> None:
        self._problem = problem
        if inference is None:
            inference = "averaged" if method == "rmele" else "plugin"
        solved, error_names = (
            solve(problem, method, inference, whole_number("seed", seed, 0)),
            list(problem.covariance.names),
        )
        super().__init__(method, problem.names, error_names, solved, problem.batch, inference)

    def _by_time(self, values: Array, name: str) -> Any:
        if self._batch is None:
            return pd.Series(values[0], index=self._problem.index, name=name)
        return pd.DataFrame(values, index=self._batch, columns=self._problem.index)

    def _means(self) -> Array:
        return self._estimates()[:, : len(self._coefficients)] @ self._problem.x.T

    @computed_once
    def fittedvalues(self) -> Any:
        """Xβ, with the data's labels."""
        return self._by_time(self._means(), "fitted")

    @computed_once
    def resid(self) -> Any:
        """y - Xβ. These are as correlated as the errors; ``innovations`` should not be."""
        return self._by_time(self._problem.y - self._means(), "resid")

    @computed_once
    def innovations(self) -> Any:
        """Errors of one-step prediction, scaled to the variance σ², as R's ``arima`` has them."""
        return self._by_time(self._innovations(len(self._problem.x)), "innovation")

    def diagnostics(self, lags: int | None = None, *, model_df: int | None = None) -> pd.DataFrame:
        """Tests that the innovations are uncorrelated (Ljung-Box) and normal (Shapiro-Wilk).

        The first loses ``model_df`` degrees of freedom: by default, one for each ARMA term.
        """
        from shortseries.models.diagnostics import shapiro_wilk

        self._single("diagnostics")
        tests = [self._ljung_box(lags, model_df), shapiro_wilk(self.innovations.to_numpy())]
        return pd.DataFrame(tests, ["Ljung-Box", "Shapiro-Wilk"])

    def _ljung_box(self, lags: int | None = None, model_df: int | None = None) -> dict[str, float]:
        from shortseries.models.diagnostics import ljung_box, season_of, usual_lags

        covariance = self._problem.covariance
        if model_df is None:
            model_df = len(covariance.names) if isinstance(covariance, ARMA) else 0
        model_df = whole_number("model_df", model_df, 0)
        if lags is None:
            modelled = max(getattr(covariance, "_period", 0), self._problem.differencing.period)
            season = season_of(self._read().span.frequency)
            lags = usual_lags(self.innovations.count(), model_df, modelled, season)
        return ljung_box(self.innovations.to_numpy(), lags, model_df)

    def criterion(self, theta: Any) -> Array:
        """What the method minimises, at each θ. A mean's is its negative log-likelihood."""
        return self._criterion(theta, self.method)

    def effect(self, at: Moment | None = None, *, alpha: float = 0.05) -> Any:
        """The interruption's effect at a time, by default the last, as ``contrast`` gives it."""
        if (change := self._problem.interruption) is None:
            raise InputError("an effect needs a fit with an interruption")
        place = self._effect_place(at)
        weights = dict(zip(change.names, change.columns(np.array([place]))[0], strict=True))
        if place < change.place:
            raise InputError(f"{at} is before the interruption at {change.label}")
        if place >= (feedback := self._problem.first_feedback):
            raise InputError(
                "the regressors include the outcome's own past, which carries the effect forward, "
                f"so the coefficients give it only for the first {feedback - change.place:.0f} "
                "step(s). Leave out the lagged outcome, and model the dependence in the errors, "
                'as errors="ar1" does'
            )
        return self.contrast(weights, alpha=alpha)

    def _effect_place(self, at: Moment | None) -> int:
        data = self._problem.data
        if at is None:
            return int(np.flatnonzero(~np.isnan(data.y).all(axis=0))[-1])
        return place_of("the effect's time", at, data.timeline)

    def forecast(self, h: int = 1, exog: Regressors = None, *, alpha: float = 0.05) -> pd.DataFrame:
        """The next h values, in levels, with intervals. ``exog`` holds the future regressors.

        A batch's rows are indexed by series and time.
        """
        from shortseries.models.forecasting import future_levels

        return self._forecast(future_levels, h, exog, alpha)

    def _forecast(
        self,
        future: Callable[[Problem, Array, Piece], Target],
        h: int,
        exog: Regressors,
        alpha: float,
    ) -> pd.DataFrame:
        h = whole_number("h", h, most=min(LONGEST_FORECAST, MOST_FORECASTS // len(self._codes)))
        targets = partial(future, self._problem, self._problem.future_x(h, owned_regressors(exog)))
        return self._forecast_table(targets, self._problem.data.timeline.future(h), alpha)

    def plot(self, methods: Sequence[str] | None = None, ax: Any = None) -> Any:
        """The likelihoods with each method's estimate marked. Returns the axes.

        With several error parameters there is one slice for each, through this fit's estimate.
        """
        from shortseries.display.likelihood_plot import plot_slices

        self._single("plot")
        problem, names = self._problem, self._error_names
        if not names:
            raise InputError("independent errors have no parameter to plot; use plot_fit")
        usual = ("mle", "reml", "mml2", "mele", "rmele") if problem.structure else ("mle", "reml")
        chosen = dict.fromkeys(methods or (*usual, self.method))
        estimates = {
            m: (self if m == self.method else RegressionFit(problem, m)).params[names]
            for m in chosen
        }
        curves = {
            f"{'Profile' if name == 'mle' else 'Marginal'} likelihood": (
                name,
                lambda t, name=name: self._criterion(t, name),
            )
            for name in dict.fromkeys(map(likelihood_of, chosen))
        }
        if len(names) == 1:
            ranges = [problem.bounds or problem.covariance.bounds[0]]
        else:
            half = 4 * self.bse[names].fillna(0.1)
            ranges = list(zip(self.params[names] - half, self.params[names] + half, strict=True))
        return plot_slices(curves, self.params[names], ranges, estimates, ax)

    def plot_fit(self, ax: "Axes | None" = None, *, alpha: float = 0.05) -> "Axes":
        """The data, and Xβ with its band. After an interruption, also the course without it."""
        from shortseries.display.fit_plots import plot_fit

        self._single("plot_fit")
        check_alpha(alpha)
        beta = self._estimates()[0, : len(self._coefficients)]
        return plot_fit(
            self._problem, beta, lambda x: self._contrast_limits(x, alpha)[0], alpha, ax
        )

    def plot_diagnostics(self, ax: "Sequence[Axes] | None" = None) -> "list[Axes]":
        """The innovations over time, their autocorrelations, and their normal quantile plot."""
        from shortseries.display.fit_plots import plot_diagnostics

        self._single("plot_diagnostics")
        check = self._ljung_box()
        scaled = self.innovations.to_numpy() / np.sqrt(self.params["sigma2"])
        return plot_diagnostics(self._problem, scaled, int(check["lags"]), check["pvalue"], ax)

    @property
    def _averages_quickly(self) -> bool:
        slow = is_dense(self._problem.covariance, self.method) and not self._problem.structure
        slow = slow and (self.nobs > _QUICK_IF_DENSE or len(self._error_names) > 2)
        return (
            0 < len(self._error_names) <= MOST_AVERAGED and super()._averages_quickly and not slow
        )

    @computed_once
    def numerical_error(self) -> Any:
        """The standard error that sampling leaves in a mean of three or four error parameters."""
        errors = self._gather(lambda s: s.numerical_error, len(self._error_names))
        table = pd.DataFrame(errors, self._batch, self._error_names)
        return table.iloc[0].rename(None) if self._batch is None else table

    def _notes_on_sampling(self) -> list[str]:
        from shortseries.models.inference.averaging import numerical_error

        if self._batch is not None or len(self._error_names) <= 2:
            return []
        parts = []
        if largest := self.numerical_error.max():
            parts.append(f"at most {largest:.1g} in an error parameter")
        if self.inference == "averaged" and self._coefficients:
            solution = self._pieces[0].solution
            share = numerical_error(
                solution, contrasts(np.eye(len(self._coefficients))), len(self._coefficients)
            )
            parts.append(f"at most {share:.2%} in the tail beyond a coefficient's 95% limit")
        return [
            "The integral over the error parameters is sampled. Its standard error is "
            f"{', and '.join(parts)}."
        ] * bool(parts)

    def _read(self) -> Read:
        data = self._problem.data
        observed = np.flatnonzero(~np.isnan(data.y).all(axis=0))
        return Read(data.name, len(observed), data.timeline.span(observed), data.notes)

    def _describe(self) -> tuple[str, dict[str, str], list[str]]:
        covariance, change = self._problem.covariance, self._problem.interruption
        ours = isinstance(covariance, ARMA | Heteroscedastic | ErrorComponents)
        title = f"Regression with {covariance if ours else type(covariance).__name__} errors"
        if self._problem.differencing.lost:
            title += f", {self._problem.differencing}"
        notes = self._notes_on_sampling()
        if change and self._problem.data.timeline.grid is None:
            notes.append(
                f"The interruption {change.label} is observation {change.place + 1}, if the first "
                "is counted as 1."
            )
        if self._batch is None and self.status != Status.OK:
            notes.append(
                f"{self.status.message} {BOUNDARY_REMEDY * (self.status == Status.BOUNDARY)}"
            )
        return title + (f", interrupted at {change.label}" if change else ""), self._facts(), notes

"""The result of ``fit_regression``."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.estimators.gls.criteria import likelihood_of
from shortseries.estimators.gls.fit import GLSFit
from shortseries.estimators.inputs import whole_number
from shortseries.estimators.labelled.kinds import Regressors
from shortseries.estimators.regression.covariances import ARMA, ErrorComponents, Heteroscedastic
from shortseries.estimators.regression.prediction import predict
from shortseries.estimators.regression.problem import Problem
from shortseries.estimators.results import LONGEST_FORECAST, Read, forecast_table
from shortseries.estimators.status import Status

BOUNDARY_REMEDY = (
    "This is common in short series, and an MA(1) estimate of -1 can mean over-differencing. "
    "The method rmele avoids the boundary."
)


class RegressionFit(GLSFit):
    """Parameters are the coefficients, then θ, then the innovation variance ``sigma2``."""

    def __init__(self, problem: Problem, method: str) -> None:
        self._problem = problem
        error_names = list(problem.covariance.names)
        super().__init__(method, problem.names, error_names, problem.solve(method), problem.batch)

    @cached_property
    def resid(self) -> Any:
        """y - Xβ, with the data's labels."""
        problem = self._problem
        values = problem.y - self._estimates()[:, : len(problem.names)] @ problem.x.T
        if self._batch is None:
            return pd.Series(values[0], index=problem.index, name="resid")
        return pd.DataFrame(values, index=self._batch, columns=problem.index)

    def criterion(self, theta: Any) -> Array:
        """What the method minimises, at each θ. A mean's is its negative log-likelihood."""
        return self._criterion(theta, self.method)

    def forecast(self, h: int = 1, exog: Regressors = None, *, alpha: float = 0.05) -> pd.DataFrame:
        """The next h values with intervals. ``exog`` holds the future regressors."""
        self._single("forecast")
        problem, h = self._problem, whole_number("h", h, most=LONGEST_FORECAST)
        x = problem.future_x(h, exog)
        beta, theta, sigma2 = np.split(self.params.to_numpy(), [len(problem.names), -1])
        mean, variance = predict(problem, self.resid.to_numpy(), theta, h)
        index = problem.data.timeline.future(h)
        return forecast_table(x @ beta + mean, np.sqrt(sigma2 * variance), alpha, index)

    def plot(self, methods: Sequence[str] | None = None, ax: Any = None) -> Any:
        """The likelihoods with each method's estimate marked. Returns the axes.

        With several error parameters there is one slice for each, through this fit's estimate.
        """
        from shortseries.estimators.display.likelihood import plot_slices

        self._single("plot")
        problem, names = self._problem, self._error_names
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

    def _read(self) -> Read:
        data = self._problem.data
        observed = np.flatnonzero(~np.isnan(data.y).all(axis=0))
        return Read(data.name, len(observed), data.timeline.span(observed), data.notes)

    def _describe(self) -> tuple[str, dict[str, str], list[str]]:
        covariance = self._problem.covariance
        ours = isinstance(covariance, ARMA | Heteroscedastic | ErrorComponents)
        notes = []
        if self._batch is None and self.status != Status.OK:
            notes.append(
                f"{self.status.message} {BOUNDARY_REMEDY * (self.status == Status.BOUNDARY)}"
            )
        return (
            f"Regression with {covariance if ours else type(covariance).__name__} errors",
            self._facts(),
            notes,
        )

"""``fit_ar1_panel`` and its result."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.data.conversion import choose, refuse_repeated, whole_number
from shortseries.data.copies import owned, owned_panel, owned_regressors
from shortseries.data.lagged_outcome import future_regressors
from shortseries.data.panels import Panels, panel_data
from shortseries.data.types import Regressors, Time, Values
from shortseries.exceptions import InputError
from shortseries.gls_results import GLSFit
from shortseries.models.first_order.ar1 import Autoregression
from shortseries.models.first_order.profile import Profile
from shortseries.models.first_order.solution import ScalarSolution
from shortseries.models.gls.batch import Mask, solve_batch
from shortseries.models.gls.design import Design
from shortseries.models.gls.solution import Solution
from shortseries.models.inference.targets import Linear, Target
from shortseries.models.panel.conditional import ConditionalSolution
from shortseries.models.panel.cox_solomon import cox_solomon, serial_test
from shortseries.options import METHODS
from shortseries.results import LONGEST_FORECAST, MOST_FORECASTS, Read, computed_once
from shortseries.status import Status

_MOST_AVERAGED_FORECASTS = 200_000
_REMEDY = "The series may not be stationary. The exact method keeps φ inside (-1, 1)."


class PanelFit(GLSFit):
    """Parameters are ``mu``, any regressors, ``phi`` and the innovation variance ``sigma2``."""

    def __init__(self, panels: Panels, method: str, inference: str = "plugin") -> None:
        choose("method", method, METHODS["panel"])
        if method == "conditional" and inference != "plugin":
            raise InputError(f"{inference} inference needs the method exact or reml")
        self._panels, self._likelihood = panels, "reml" if method == "reml" else "mle"
        refuse_repeated([*panels.names, "phi", "sigma2"])

        def solve(y: Array, design: Design, seen: Mask) -> Solution:
            spacing = panels.spacing(seen)
            if method == "conditional":
                return ConditionalSolution(design, y, spacing)
            return ScalarSolution(
                Profile(Autoregression(spacing), design), y, self._likelihood, None
            )

        fewest, single = len(panels.names) + 2, panels.batch is None
        solved = solve_batch(panels.values, panels.x, panels.names, fewest, solve, single)
        super().__init__(method, panels.names, ["phi"], solved, panels.batch, inference)

    def _residuals(self) -> Array:
        return self._panels.values - self._estimates()[:, :-2] @ self._panels.x.T

    @computed_once
    def resid(self) -> Any:
        """The data less its fitted mean: wide, long, or for a batch an array (R, m, n)."""
        return self._panels.as_given(self._residuals())

    @computed_once
    def fittedvalues(self) -> Any:
        """The fitted mean, laid out like ``resid``."""
        return self._panels.as_given(self._estimates()[:, :-2] @ self._panels.x.T)

    @computed_once
    def innovations(self) -> Any:
        """Errors of prediction from each series' previous value, scaled to the variance σ²."""
        panels, u = self._panels, self._residuals()
        if self.method != "conditional":
            return panels.as_given(self._innovations(u.shape[1]))
        errors = u - self._estimates()[:, -2:-1] * np.roll(u, 1, axis=1)
        adjacent = panels.spacing(np.ones(u.shape[1], dtype=bool)) == 1
        return panels.as_given(np.where(adjacent, errors, np.nan))

    def serial_correlation_test(self) -> pd.DataFrame:
        """The likelihood-ratio test of φ = 0, with the Cox-Solomon test of the residuals."""
        self._single("serial_correlation_test")
        phi = self.params["phi"]
        null, best = self._criterion([0, phi], self._likelihood)
        ratio = max(2 * (null - best), 0)
        tests = {"likelihood ratio": serial_test(ratio, np.sign(phi) * np.sqrt(ratio))}
        with suppress(InputError):
            tests["Cox-Solomon"] = cox_solomon(self._panels, self._residuals())
        return pd.DataFrame(list(tests.values()), index=list(tests))

    def _future(self, future_x: Array, h: int) -> Target:
        """Each series' latest value decays towards its mean."""
        panels, seen = self._panels, self._pieces[0].seen
        # Observations are in order of time, so each series keeps its latest.
        latest = np.full(len(panels.ids), -1)
        latest[panels.series[seen]] = np.flatnonzero(seen)
        latest = np.repeat(latest, h)
        known = latest >= 0
        steps = panels.timeline.length - np.where(known, panels.places[latest], -1)
        steps += np.arange(len(steps)) % h
        y, x = np.nan_to_num(panels.values[0, latest]), np.nan_to_num(panels.x[latest])

        def target(rows: slice, phi: Array) -> Linear:
            decay = phi**steps * known
            # A series with no observation has the stationary variance, if there is one.
            left = np.where(known | (np.abs(phi) >= 1), phi ** (2.0 * steps), 0)
            noise = np.where(np.abs(phi) == 1, steps, (1 - left) / (1 - phi**2))
            return Linear(decay * y, future_x - decay[..., None] * x, noise)

        return target

    def forecast(self, h: int = 1, exog: Regressors = None, *, alpha: float = 0.05) -> pd.DataFrame:
        """Each series at the h times after the panel's last, indexed by series and time."""
        self._single("forecast")
        panels = self._panels
        most = MOST_FORECASTS if self.inference != "averaged" else _MOST_AVERAGED_FORECASTS
        h = whole_number("h", h, most=min(LONGEST_FORECAST, most // len(panels.ids)))
        exog = future_regressors(panels.encoding, owned_regressors(exog))
        target = self._future(panels.future_x(h, exog), h)
        index = pd.MultiIndex.from_product([panels.ids, panels.timeline.future(h)])
        return self._forecast_table(lambda piece: target, index, alpha)

    def plot(self, methods: Sequence[str] | None = None, ax: Any = None) -> Any:
        """Each method's profile likelihood of φ, with its estimate marked. Returns the axes."""
        from shortseries.display.likelihood_plot import plot_slices

        self._single("plot")
        fits = {name: PanelFit(self._panels, name) for name in methods or METHODS["panel"]}
        curves = {
            f"{'Marginal' if name == 'reml' else name.capitalize()} likelihood": (
                name,
                lambda phi, fit=fit: fit._criterion(phi, fit._likelihood),
            )
            for name, fit in fits.items()
        }
        limits = np.array([fit.conf_int(1e-5).loc["phi"] for fit in fits.values()])
        estimates = {name: fit.params for name, fit in fits.items()}
        return plot_slices(
            curves, self.params[["phi"]], [(limits.min(), limits.max())], estimates, ax
        )

    def _read(self) -> Read:
        panels = self._panels
        places = panels.places[~np.isnan(panels.values).all(axis=0)]
        span = panels.timeline.span(places)
        return Read(panels.name, len(places), span, panels.notes, len(panels.ids))

    def _describe(self) -> tuple[str, dict[str, str], list[str]]:
        facts, notes = self._facts() | {"Series in a panel": str(len(self._panels.ids))}, []
        if self._batch is None:
            for name, test in self.serial_correlation_test().iterrows():
                facts[f"φ = 0, {name}"] = f"z = {test['z']:.2f}, p = {test['pvalue']:.3g}"
            if self.status != Status.OK:
                notes.append(self.status.message)
        return "AR(1) panel", facts, notes


def fit_ar1_panel(
    x: Values,
    *,
    method: str = "exact",
    exog: Regressors = None,
    y: str | None = None,
    id: str | None = None,
    time: Time = None,
    inference: str = "plugin",
) -> PanelFit:
    """Fit X_it - μ = φ(X_i,t-1 - μ) + e_it to independent series (eq. 1.3).

    Args:
        x: A panel (m, n) with one row a series, a list of series of unequal length, a batch
            (R, m, n), or a long frame with one row an observation. NaN is a missing value.
        method: ``exact`` (eq. 2.11), ``reml``, or ``conditional`` (eq. 2.1) on each observation
            that has none just before it.
        exog: Regressors for the mean: an array (m, n, k), or a mapping from names to values
            shaped (m, n), (n,) or (m, 1). For a long frame, the names of columns.
        y: A long frame's column of values, or a formula such as ``"distance ~ age + sex"``.
        id: A long frame's column that says which series a row is of.
        time: A long frame's column of times. For a wide panel, a time for each column.
        inference: As for ``fit_regression``.
    """
    x, exog = owned_panel(x, exog, is_long=y is not None)
    fit = PanelFit(panel_data(x, exog, y, id, owned(time)), method, inference)
    fit._warn_of_status(_REMEDY)
    return fit

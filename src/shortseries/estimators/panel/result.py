"""``fit_ar1_panel`` and its result."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.estimators.errors import InputError
from shortseries.estimators.gls.batch import Mask, solve_batch
from shortseries.estimators.gls.design import Design
from shortseries.estimators.gls.fit import GLSFit
from shortseries.estimators.gls.profile import Profile
from shortseries.estimators.gls.scalar import ScalarSolution
from shortseries.estimators.gls.solution import Solution
from shortseries.estimators.gls.structures import Autoregression
from shortseries.estimators.inputs import choose, refuse_repeated, whole_number
from shortseries.estimators.labelled.kinds import Regressors, Time, Values
from shortseries.estimators.labelled.panels import Panels, panel_data
from shortseries.estimators.methods import METHODS
from shortseries.estimators.panel.conditional import ConditionalSolution
from shortseries.estimators.panel.serial import cox_solomon, serial_test
from shortseries.estimators.results import LONGEST_FORECAST, MOST_FORECASTS, Read, forecast_table
from shortseries.estimators.status import Status

_REMEDY = "The series may not be stationary. The exact method keeps φ inside (-1, 1)."


class PanelFit(GLSFit):
    """Parameters are ``mu``, any regressors, ``phi`` and the innovation variance ``sigma2``."""

    def __init__(self, panels: Panels, method: str) -> None:
        choose("method", method, METHODS["panel"])
        self._panels = panels
        refuse_repeated([*panels.names, "phi", "sigma2"])

        def solve(y: Array, design: Design, seen: Mask) -> Solution:
            spacing = panels.spacing(seen)
            if method == "conditional":
                return ConditionalSolution(design, y, spacing)
            return ScalarSolution(Profile(Autoregression(spacing), design), y, "mle", None)

        fewest, single = len(panels.names) + 2, panels.batch is None
        solved = solve_batch(panels.values, panels.x, panels.names, fewest, solve, single)
        super().__init__(method, panels.names, ["phi"], solved, panels.batch)

    def _residuals(self) -> Array:
        return self._panels.values - self._estimates()[:, :-2] @ self._panels.x.T

    @cached_property
    def resid(self) -> Any:
        """The data less its fitted mean: wide, long, or for a batch an array (R, m, n)."""
        return self._panels.as_given(self._residuals())

    def serial_correlation_test(self) -> pd.DataFrame:
        """The likelihood-ratio test of φ = 0, with the Cox-Solomon test of the residuals."""
        self._single("serial_correlation_test")
        phi = self.params["phi"]
        null, best = self._criterion([0, phi], "mle")
        ratio = max(2 * (null - best), 0)
        tests = {"likelihood ratio": serial_test(ratio, np.sign(phi) * np.sqrt(ratio))}
        with suppress(InputError):
            tests["Cox-Solomon"] = cox_solomon(self._panels, self._residuals())
        return pd.DataFrame(list(tests.values()), index=list(tests))

    @np.errstate(all="ignore")
    def forecast(self, h: int = 1, exog: Regressors = None, *, alpha: float = 0.05) -> pd.DataFrame:
        """Each series at the h times after the panel's last, indexed by series and time."""
        self._single("forecast")
        panels, phi = self._panels, self.params["phi"]
        m, residuals = len(panels.ids), self._residuals()[0]
        h = whole_number("h", h, most=min(LONGEST_FORECAST, MOST_FORECASTS // m))
        # Observations are in order of time, so each series keeps its latest.
        seen, last, latest = ~np.isnan(residuals), np.full(m, -1), np.zeros(m)
        last[panels.series[seen]] = panels.places[seen]
        latest[panels.series[seen]] = residuals[seen]
        steps = (panels.timeline.length - last[:, None] + np.arange(h)).ravel()
        variance = steps if abs(phi) == 1 else (1 - phi ** (2.0 * steps)) / (1 - phi**2)
        means = panels.future_x(h, exog) @ self.params[panels.names].to_numpy()
        index = pd.MultiIndex.from_product([panels.ids, panels.timeline.future(h)])
        mean = means + np.repeat(latest, h) * phi**steps
        return forecast_table(mean, np.sqrt(self.params["sigma2"] * variance), alpha, index)

    def plot(self, methods: Sequence[str] | None = None, ax: Any = None) -> Any:
        """Each method's profile likelihood of φ, with its estimate marked. Returns the axes."""
        from shortseries.estimators.display.likelihood import plot_slices

        self._single("plot")
        fits = {name: PanelFit(self._panels, name) for name in methods or METHODS["panel"]}
        curves = {
            f"{name.capitalize()} likelihood": (
                name,
                lambda phi, fit=fit: fit._criterion(phi, "mle"),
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
) -> PanelFit:
    """Fit X_it - μ = φ(X_i,t-1 - μ) + e_it to independent series (eq. 1.3).

    Args:
        x: A panel (m, n) with one row a series, a list of series of unequal length, a batch
            (R, m, n), or a long frame with one row an observation. NaN is a missing value.
        method: ``exact`` (eq. 2.11), or ``conditional`` (eq. 2.1) on each observation that has
            none just before it.
        exog: Regressors for the mean: an array (m, n, k), or a mapping from names to values
            shaped (m, n), (n,) or (m, 1). For a long frame, the names of columns.
        y: A long frame's column of values, or a formula such as ``"distance ~ age + sex"``.
        id: A long frame's column that says which series a row is of.
        time: A long frame's column of times. For a wide panel, a time for each column.
    """
    fit = PanelFit(panel_data(x, exog, y, id, time), method)
    fit._warn_of_status(_REMEDY)
    return fit

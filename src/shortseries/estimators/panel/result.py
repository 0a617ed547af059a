"""``fit_ar1_panel`` and its result."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.estimators.errors import InputError
from shortseries.estimators.gls.batch import Mask, solve_batch, spacing_of
from shortseries.estimators.gls.design import Design
from shortseries.estimators.gls.fit import GLSFit
from shortseries.estimators.gls.profile import Profile
from shortseries.estimators.gls.scalar import ScalarSolution
from shortseries.estimators.gls.solution import Solution
from shortseries.estimators.gls.structures import Autoregression
from shortseries.estimators.inputs import choose, future_index, whole_number
from shortseries.estimators.methods import METHODS
from shortseries.estimators.panel.conditional import ConditionalSolution
from shortseries.estimators.panel.data import Panels, panel_design
from shortseries.estimators.panel.serial import cox_solomon_test, serial_test
from shortseries.estimators.results import forecast_table
from shortseries.estimators.status import Status

_REMEDY = "The series may not be stationary. The exact method keeps φ inside (-1, 1)."


class PanelFit(GLSFit):
    """Parameters are ``mu``, any regressors, ``phi`` and the innovation variance ``sigma2``."""

    def __init__(self, panels: Panels, method: str) -> None:
        choose("method", method, METHODS["panel"])
        self._panels = panels
        count, _, n = panels.values.shape

        def solve(y: Array, design: Design, seen: Mask) -> Solution:
            spacing = spacing_of(seen, n)
            if method == "conditional":
                return ConditionalSolution(design, y, spacing)
            return ScalarSolution(Profile(Autoregression(spacing), design), y, "mle", None)

        flat, fewest = panels.values.reshape(count, -1), len(panels.names) + 2
        solved = solve_batch(flat, panels.x, panels.names, fewest, solve, panels.batch is None)
        super().__init__(method, panels.names, ["phi"], solved, panels.batch)

    @cached_property
    def resid(self) -> Any:
        """The data less its fitted mean: a wide table, or for a batch an array (R, m, n)."""
        panels = self._panels
        means = self._estimates()[:, :-2] @ panels.x.T
        values = panels.values - means.reshape(panels.values.shape)
        return pd.DataFrame(values[0], panels.ids, panels.times) if self._batch is None else values

    def serial_correlation_test(self) -> pd.DataFrame:
        """The likelihood-ratio test of φ = 0, with the Cox-Solomon test of the residuals."""
        self._single("serial_correlation_test")
        phi = self.params["phi"]
        null, best = self._criterion([0, phi], "mle")
        z = np.sign(phi) * np.sqrt(max(2 * (null - best), 0))
        tests = {"likelihood ratio": serial_test(phi, z)}
        with suppress(InputError):
            tests["Cox-Solomon"] = cox_solomon_test(self.resid)
        return pd.DataFrame(list(tests.values()), index=list(tests))

    def forecast(self, h: int = 1, exog: Any = None, *, alpha: float = 0.05) -> pd.DataFrame:
        """Each series at the h times after the panel's last, indexed by series and time."""
        self._single("forecast")
        panels, h = self._panels, whole_number("h", h)
        m, n = panels.values.shape[1:]
        x, names = panel_design(exog, m, h)
        if sorted(names) != sorted(panels.names):
            raise InputError(
                f"exog must give the next {h} values of: {', '.join(panels.names[1:]) or 'nothing'}"
            )
        residuals, phi = self.resid.to_numpy(), self.params["phi"]
        last = np.where(np.isnan(residuals), -1, np.arange(n)).max(axis=1)
        steps = n - last[:, None] + np.arange(h)
        carried = np.nan_to_num(residuals[np.arange(m), last])[:, None] * phi**steps
        variance = np.cumsum(phi ** (2.0 * np.arange(n + h + 1)))[steps - 1]
        mean = x @ self.params[names].to_numpy() + carried.ravel()
        index = pd.MultiIndex.from_product([panels.ids, future_index(panels.times, h)])
        return forecast_table(mean, np.sqrt(self.params["sigma2"] * variance.ravel()), alpha, index)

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

    def _describe(self) -> tuple[str, dict[str, str], list[str]]:
        facts, notes = self._facts() | {"Series in a panel": str(len(self._panels.ids))}, []
        if self._batch is None:
            for name, test in self.serial_correlation_test().iterrows():
                facts[f"φ = 0, {name}"] = f"z = {test['z']:.2f}, p = {test['pvalue']:.3g}"
            if self.status != Status.OK:
                notes.append(self.status.message)
        return "AR(1) panel", facts, notes


def fit_ar1_panel(x: Any, *, method: str = "exact", exog: Any = None) -> PanelFit:
    """Fit X_it - μ = φ(X_i,t-1 - μ) + e_it to independent series (eq. 1.3).

    Args:
        x: A panel (m, n) with one row a series, a list of series of unequal length, or a batch
            (R, m, n). NaN is a missing value.
        method: ``exact`` (eq. 2.11), or ``conditional`` (eq. 2.1) on each observation that has
            none just before it.
        exog: Regressors for the mean: an array (m, n, k), or a mapping from names to values
            shaped (m, n), (n,) or (m, 1).
    """
    fit = PanelFit(Panels.of(x, exog), method)
    fit._warn_of_status(_REMEDY)
    return fit

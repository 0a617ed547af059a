"""Many short, independent AR(1) series with common parameters: ``fit_ar1_panel`` and its tests."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import (
    TYPE_CHECKING,
    Generic,
    NamedTuple,
    TypeAlias,
    TypedDict,
    TypeVar,
    Unpack,
    cast,
    overload,
)

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Array3D, Mask, UnknownShape
from shortseries.data.conversion import refuse_repeated
from shortseries.data.copies import copy_panel, copy_regressors, private_copy
from shortseries.data.panels import Panels, panel_data
from shortseries.data.regressors import future_regressors
from shortseries.data.types import Floats, Regressors, Time, Values
from shortseries.display.numbers import pvalue_text
from shortseries.exceptions import InputError
from shortseries.gls_results import GLSFit
from shortseries.lazy_results import Params_co, Result
from shortseries.models.first_order.ar1 import AR1
from shortseries.models.first_order.solution import FirstOrderSolution
from shortseries.models.forecasting import future_of_panel
from shortseries.models.gls.batch import solve_batch
from shortseries.models.gls.design import Design
from shortseries.models.gls.solution import Solution
from shortseries.models.inference.distributions import normal_pvalues
from shortseries.models.panel.conditional import ConditionalSolution
from shortseries.models.panel.cox_solomon import cox_solomon
from shortseries.options import (
    PANEL_INFERENCES,
    PANEL_METHODS,
    PanelInference,
    PanelMethod,
    choose,
    whole_number,
)
from shortseries.results import LONGEST_FORECAST, MOST_FORECASTS, DataUsed, Description

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_AVERAGED_FORECASTS = 200_000
_BOUNDARY_REMEDY = "The series may not be stationary. The exact method keeps φ inside (-1, 1)."
_LIKELIHOOD_LABELS = {
    "exact": "Exact likelihood",
    "conditional": "Conditional likelihood",
    "reml": "Marginal likelihood",
}
# One panel's values come back long or wide, as they were given.
_AsGiven: TypeAlias = Floats | pd.DataFrame
_Number = TypeVar("_Number", float, Array, float | Array)


class SerialTest(NamedTuple, Generic[_Number]):
    """A statistic, its standard normal score under the null, and the two-sided p-value."""

    statistic: _Number
    z: _Number
    pvalue: _Number


def _cox_solomon_of_one(panels: Panels, values: Array) -> SerialTest[float]:
    statistic, z = cox_solomon(values, panels.series, panels.places)
    if np.isnan(z).any():
        raise InputError(
            "the Cox-Solomon test needs series that vary, with at least 3 observations"
        )
    return SerialTest(statistic.item(), z.item(), normal_pvalues(z)[0])


class PanelFit(GLSFit[Params_co]):
    """The result of ``fit_ar1_panel``, for one panel or a batch.

    The parameters are ``mu``, any regressors' coefficients, ``phi``, and the innovation variance
    ``sigma2``.

    Attributes:
        method: The name of the estimator.
        inference: How intervals, p-values and forecasts allow for the estimation of φ.

    Examples:
        >>> import numpy as np
        >>> import shortseries as ss
        >>> x = np.random.default_rng(0).normal(size=(50, 5))
        >>> ss.fit_ar1_panel(x).params.index.tolist()
        ['mu', 'phi', 'sigma2']

    References:
        Peiris, Mellor and Ainkaran, "Maximum likelihood estimation for short time series with
        replicated observations: a simulation study".
    """

    def __init__(
        self, panels: Panels, method: PanelMethod, inference: PanelInference = "plugin"
    ) -> None:
        method = choose("method", method, PANEL_METHODS)
        inference = choose("inference", inference, PANEL_INFERENCES)
        if method == "conditional" and inference != "plugin":
            raise InputError(f"{inference} inference needs the method exact or reml")
        refuse_repeated([*panels.names, "phi", "sigma2"])
        self._panels = panels
        self._likelihood = "reml" if method == "reml" else "mle"

        def solve(y: Array, design: Design, observed: Mask) -> Solution:
            spacing = panels.spacing(observed)
            if method == "conditional":
                return ConditionalSolution(design, y, spacing)
            return FirstOrderSolution(AR1(spacing), design, y, self._likelihood)

        solved = solve_batch(
            panels.values,
            panels.x,
            panels.names,
            solve,
            fewest=len(panels.names) + 2,
            single=panels.batch is None,
        )
        super().__init__(method, panels.names, ["phi"], solved, panels.batch, inference)

    def _residuals(self) -> Array:
        return self._panels.values - self._beta() @ self._panels.x.T

    @Result[_AsGiven, Array]()
    def resid(self) -> _AsGiven | Array:
        """The data less its fitted mean: wide or long as it was given, or for a batch (R, m, n).

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> x = np.random.default_rng(0).normal(size=(50, 5))
            >>> ss.fit_ar1_panel(x).resid.shape
            (50, 5)
        """
        return self._panels.as_given(self._residuals())

    @Result[_AsGiven, Array]()
    def fittedvalues(self) -> _AsGiven | Array:
        """The fitted mean, laid out like ``resid``.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> x = np.random.default_rng(0).normal(size=(50, 5))
            >>> fit = ss.fit_ar1_panel(x)
            >>> np.allclose(fit.fittedvalues + fit.resid, x)
            True
        """
        return self._panels.as_given(self._beta() @ self._panels.x.T)

    @Result[_AsGiven, Array]()
    def innovations(self) -> _AsGiven | Array:
        """The errors of prediction from each series' previous value, scaled to the variance σ².

        They are laid out like ``resid``. The conditional method has none for a first value.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> x = np.random.default_rng(0).normal(size=(50, 5))
            >>> ss.fit_ar1_panel(x, method="conditional").innovations.count().tolist()
            [0, 50, 50, 50, 50]
        """
        panels = self._panels
        count = panels.values.shape[1]
        if self.method != "conditional":
            return panels.as_given(self._innovations(count))
        residuals = self._residuals()
        phi = self._by_solution(lambda s: s.theta, 1)
        innovations = residuals - phi * np.roll(residuals, 1, axis=1)
        follows_another = panels.spacing(np.ones(count, dtype=bool)) == 1
        return panels.as_given(np.where(follows_another, innovations, np.nan))

    def serial_correlation_test(self) -> pd.DataFrame:
        """Test that a single panel has no serial correlation.

        Returns:
            The ``statistic``, ``z`` and ``pvalue`` of the ``likelihood ratio`` test of φ = 0.
            Where the series are long enough, a second row has the ``Cox-Solomon`` test of the
            residuals.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> x = np.random.default_rng(0).normal(size=(50, 5))
            >>> ss.fit_ar1_panel(x).serial_correlation_test()["pvalue"].round(2).to_dict()
            {'likelihood ratio': 0.27, 'Cox-Solomon': 0.71}

        References:
            Peiris, Mellor and Ainkaran, Section 3.
        """
        self._refuse_batch("serial_correlation_test")
        phi = self._groups[0].solution.theta.item()
        at_zero, at_estimate = self._criterion([0, phi], self._likelihood)
        ratio = max(2 * (at_zero - at_estimate), 0)
        z = np.sign(phi) * np.sqrt(ratio)
        tests = {"likelihood ratio": SerialTest(ratio, z, normal_pvalues(z))}
        with suppress(InputError):
            tests["Cox-Solomon"] = _cox_solomon_of_one(self._panels, self._residuals())
        return pd.DataFrame(list(tests.values()), index=list(tests))

    def forecast(self, h: int = 1, exog: Regressors = None, *, alpha: float = 0.05) -> pd.DataFrame:
        """Forecast every series of a single panel, from the panel's last time on.

        Args:
            h: The number of steps ahead.
            exog: The regressors at those times, in any form that ``fit_ar1_panel`` takes.
            alpha: One less the level of the prediction intervals.

        Returns:
            The columns ``mean``, ``se``, ``lower`` and ``upper``, indexed by series and time.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> x = np.random.default_rng(0).normal(size=(50, 5))
            >>> ss.fit_ar1_panel(x).forecast(2).index[:3].tolist()
            [(0, 5), (0, 6), (1, 5)]
        """
        self._refuse_batch("forecast")
        panels = self._panels
        most = _MOST_AVERAGED_FORECASTS if self.inference == "averaged" else MOST_FORECASTS
        h = whole_number("h", h, most=min(LONGEST_FORECAST, most // len(panels.ids)))
        exog = future_regressors(panels.encoding, copy_regressors(exog))
        observed = self._groups[0].observed
        target = future_of_panel(
            y=panels.values[0, observed],
            x=panels.x[observed],
            series=panels.series[observed],
            times=panels.places[observed],
            length=panels.timeline.length,
            future_x=panels.future_x(h, exog),
            h=h,
        )
        index = pd.MultiIndex.from_product([panels.ids, panels.timeline.future(h)])
        return self._forecast_table(lambda group: target, index, alpha)

    def plot(
        self, methods: Sequence[PanelMethod] | None = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Plot each method's profile likelihood of φ for a single panel, and mark its estimate.

        Args:
            methods: The methods to show. The default is all three.
            ax: The axes to draw on. The default is a new figure.

        Returns:
            The axes.

        Examples:
            >>> import numpy as np
            >>> import shortseries as ss
            >>> x = np.random.default_rng(0).normal(size=(50, 5))
            >>> ss.fit_ar1_panel(x).plot().get_xlabel()
            'phi'
        """
        from shortseries.display.likelihood_plot import LikelihoodCurve, plot_slices

        self._refuse_batch("plot")
        fits: dict[str, PanelFit[Floats]] = {
            method: PanelFit(self._panels, method) for method in methods or PANEL_METHODS
        }
        curves = [
            LikelihoodCurve(
                _LIKELIHOOD_LABELS[method], method, partial(fit._criterion, method=fit._likelihood)
            )
            for method, fit in fits.items()
        ]
        limits = np.array([fit.conf_int(1e-5).loc["phi"] for fit in fits.values()])
        estimates = {method: fit.params for method, fit in fits.items()}
        centre = pd.Series(self.params[["phi"]])
        return cast(
            "Axes", plot_slices(curves, centre, [(limits.min(), limits.max())], estimates, ax)
        )

    def _data_used(self) -> DataUsed:
        panels = self._panels
        is_missing = np.isnan(panels.values).all(axis=0) | np.isnan(panels.x).any(axis=1)
        places = panels.places[~is_missing]
        span = panels.timeline.span(places)
        return DataUsed(panels.name, len(places), span, panels.notes, len(panels.ids))

    def _describe(self) -> Description:
        facts = self._facts() | {"Series in a panel": str(len(self._panels.ids))}
        if self._batch is None:
            for name, test in self.serial_correlation_test().iterrows():
                facts[f"φ = 0, {name}"] = f"z = {test['z']:.2f}, {pvalue_text(test['pvalue'])}"
        return Description("AR(1) panel", facts, [self._fault.message] if self._fault else [])


class _Options(TypedDict, total=False):
    """The keywords of ``fit_ar1_panel``, for its overloads."""

    method: PanelMethod
    exog: Regressors
    y: str | None
    id: str | None
    time: Time
    inference: PanelInference


@overload
def fit_ar1_panel(x: UnknownShape, **options: Unpack[_Options]) -> PanelFit: ...
@overload
def fit_ar1_panel(x: Array3D, **options: Unpack[_Options]) -> PanelFit[pd.DataFrame]: ...
@overload
def fit_ar1_panel(x: Values, **options: Unpack[_Options]) -> PanelFit[Floats]: ...
def fit_ar1_panel(
    x: Values,
    *,
    method: PanelMethod = "exact",
    exog: Regressors = None,
    y: str | None = None,
    id: str | None = None,
    time: Time = None,
    inference: PanelInference = "plugin",
) -> PanelFit:
    """Fit X_it - μ = φ(X_i,t-1 - μ) + e_it to many independent series.

    Args:
        x: A panel (m, n) with one row a series, a list of series of unequal length, a batch
            (R, m, n), or a long frame with one row an observation. NaN is a missing value.
        method: ``exact`` (eq. 2.11), ``reml``, or ``conditional`` (eq. 2.1) on each observation
            that has none just before it.
        exog: Regressors for the mean: an array (m, n, k), or a mapping from names to values
            shaped (m, n), (n,) or (m, 1). For a long frame, the names of columns.
        y: A long frame's column of values, or a formula such as ``"distance ~ age + sex"``.
        id: A long frame's column that says which series a row belongs to.
        time: A long frame's column of times. For a wide panel, a time for each column.
        inference: For the coefficients' intervals and for forecasts: ``"plugin"`` takes φ as
            known, and ``"averaged"`` and ``"satterthwaite"`` allow for its estimation.

    Returns:
        The fit. In a batch, a panel that cannot be fitted gets NaN and a ``status``.

    Raises:
        InputError: If an option is wrong, or a single panel cannot be fitted.

    Examples:
        Here are 500 series of 5, with μ = 10 and φ = 0.6:

        >>> import numpy as np
        >>> import shortseries as ss
        >>> x = np.random.default_rng(0).normal(size=(500, 5))
        >>> x[:, 0] /= np.sqrt(1 - 0.6**2)
        >>> for t in range(1, 5):
        ...     x[:, t] += 0.6 * x[:, t - 1]
        >>> ss.fit_ar1_panel(10 + x).params.round(1).to_dict()
        {'mu': 9.9, 'phi': 0.6, 'sigma2': 1.0}

    References:
        Peiris, Mellor and Ainkaran, "Maximum likelihood estimation for short time series with
        replicated observations: a simulation study". The model is their eq. 1.3.
    """
    x, exog = copy_panel(x, exog, is_long=y is not None)
    fit: PanelFit = PanelFit(panel_data(x, exog, y, id, private_copy(time)), method, inference)
    fit._warn_of_status(_BOUNDARY_REMEDY)
    return fit


@overload
def cox_solomon_test(x: UnknownShape) -> SerialTest[float | Array]: ...
@overload
def cox_solomon_test(x: Array3D) -> SerialTest[Array]: ...
@overload
def cox_solomon_test(
    x: Values, *, y: str | None = None, id: str | None = None, time: Time = None
) -> SerialTest[float]: ...
def cox_solomon_test(
    x: Values, *, y: str | None = None, id: str | None = None, time: Time = None
) -> SerialTest[float] | SerialTest[Array] | SerialTest[float | Array]:
    """Test for serial correlation in many short series, by Cox and Solomon's test.

    The statistic is the pooled first autocorrelation about each series' own mean, so the series
    may have different means. Its mean and variance under the null are exact for normal data, with
    gaps and unequal lengths too. The p-value takes the standardised statistic to be normal.

    Args:
        x: A panel (m, n) with one row a series, a list of series, a batch (R, m, n), or a long
            frame with one row an observation. NaN is a missing value.
        y: A long frame's column of values.
        id: A long frame's column that says which series a row belongs to.
        time: A long frame's column of times. For a wide panel, a time for each column.

    Returns:
        The named tuple ``(statistic, z, pvalue)``, whose p-value is two-sided. A batch gives
        arrays, with one value a panel.

    Examples:
        Without serial correlation, the statistic of series of 5 is near -1/5 and not 0:

        >>> import numpy as np
        >>> import shortseries as ss
        >>> test = ss.cox_solomon_test(np.random.default_rng(0).normal(size=(2000, 5)))
        >>> print(f"{test.statistic:.1f} {test.pvalue > 0.05}")
        -0.2 True

    References:
        Cox and Solomon (1988), "On testing for serial correlation in large numbers of small
        samples", Biometrika 75, 145-148. It is eq. 3.1 of Peiris, Mellor and Ainkaran.
    """
    panels = panel_data(private_copy(x), None, y, id, private_copy(time))
    if panels.batch is None:
        return _cox_solomon_of_one(panels, panels.values)
    statistic, z = cox_solomon(panels.values, panels.series, panels.places)
    return SerialTest(statistic, z, normal_pvalues(z))

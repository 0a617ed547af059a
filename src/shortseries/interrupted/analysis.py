"""``fit_interrupted`` and its result."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shortseries.data.copies import copy_regressors, copy_series_and_regressors, private_copy
from shortseries.data.time.lookup import TimeLabel
from shortseries.data.types import Floats, Regressors, Time, Values
from shortseries.display.summary import Summary
from shortseries.interrupted.doubts import Doubts
from shortseries.interrupted.effects import as_table, effects, sensitivity, slopes, totals
from shortseries.interrupted.model import Assumption, SegmentedModel
from shortseries.interrupted.outcome import outcome_of
from shortseries.interrupted.season import SeasonTerms, other_cycles
from shortseries.interrupted.wording import Wording
from shortseries.interruption import Interruption, InterruptionTimes
from shortseries.options import (
    INFERENCES,
    Change,
    Inference,
    Persistence,
    check_alpha,
    choose,
    switch,
)
from shortseries.regression import RegressionFit
from shortseries.results import DataUsed
from shortseries.status import Status

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SEASONS_TO_TEST = 3
# Over less than this share of a cycle, the trend follows it.
_LEAST_OF_A_CYCLE = 0.25


class InterruptedFit:
    """The result of ``fit_interrupted``. Print its ``summary`` to read it.

    Attributes:
        regression: The ``RegressionFit`` of what was modelled, with the intervals of the other
            coefficients, further contrasts and plots of the innovations. For counts it is of the
            working response, and for an effect of any shape of the unaffected times.
        params: The regression's estimates.
        bse: Their standard errors, which take the autocorrelation as known.
        llf: The regression's log-likelihood.
        status: How its fit ended.

    Examples:
        >>> import shortseries as ss
        >>> ss.fit_interrupted(ss.load_nile(), 1899)
        <InterruptedFit (ok): level_change=-289.7, slope_change=-0.5032>

    References:
        Wagner, Soumerai, Zhang and Ross-Degnan (2002), "Segmented regression analysis of
        interrupted time series studies in medication use research".
    """

    def __init__(self, model: SegmentedModel) -> None:
        self._model = model
        self.regression: RegressionFit[Floats] = model.regression
        self.params: Floats = self.regression.params
        self.bse: Floats = self.regression.bse
        self.llf: float = self.regression.llf
        self.status: Status = self.regression.status

    def effects(self, at: TimeLabel | None = None, alpha: float = 0.05) -> pd.DataFrame:
        """Estimate the changes, and the effects that follow from them.

        The rows are ``level_change`` and ``slope_change``, then ``level_change_2`` and so on for
        later interruptions. ``effect`` is the gap between the fit and the counterfactual at ``at``.
        ``average_effect`` and ``cumulative_effect`` are its mean and its sum from the first
        interruption until then, without any phase-in. All these are in logs with ``log`` or
        ``counts``, and in log odds with ``trials``. ``relative_effect`` is then exp(average) - 1,
        and otherwise the average effect over the observed mean less that effect.

        An effect of any shape has no rows for a level or a slope. Its ``effect`` is the gap between
        the data and the counterfactual, and its sums leave out the times that are missing. For
        counts its average compares the observed total with the expected one.

        Args:
            at: The time of the effect. The default is the last that is observed and affected.
            alpha: One less the confidence level.

        Returns:
            The columns ``estimate``, ``lower``, ``upper`` and ``pvalue``.

        Examples:
            >>> import shortseries as ss
            >>> effects = ss.fit_interrupted(ss.load_nile(), 1899).effects(at=1910)
            >>> effects["estimate"][["effect", "relative_effect"]].round(2).tolist()
            [-295.24, -0.25]
        """
        return as_table(effects(self._model, self._model.place_of_effect(at), alpha))

    def total(self, at: TimeLabel | None = None, alpha: float = 0.05) -> Floats:
        """Estimate the change in the outcome's total, such as the number of events averted.

        It covers the same times as ``cumulative_effect``, but is in the outcome's own units
        whatever the log, the exposure or the trials. Events that were averted make it negative.

        Args:
            at: The last time that is counted, as for ``effects``.
            alpha: One less the confidence level.

        Returns:
            The ``estimate``, ``lower``, ``upper`` and ``pvalue``.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_interrupted(ss.load_nile(), 1899, change="level", log=True)
            >>> print(fit.total(at=1908)["estimate"].round(-2))
            -3000.0
        """
        check_alpha(alpha)
        model = self._model
        change = totals(model, model.counted(model.place_of_effect(at)), alpha).change
        return pd.Series(np.array(change), list(change._fields), name="total")

    def slopes(self, alpha: float = 0.05) -> pd.DataFrame:
        """Estimate the slope of each phase, on the scale of ``effects``.

        Args:
            alpha: One less the confidence level.

        Returns:
            The row ``slope_before``, and if the slope may change ``slope_after``, then
            ``slope_after_2`` and so on. The columns are those of ``effects``.

        Examples:
            >>> import shortseries as ss
            >>> ss.fit_interrupted(ss.load_nile(), 1899).slopes()["estimate"].round(1).to_dict()
            {'slope_before': 1.2, 'slope_after': 0.7}
        """
        return as_table(slopes(self._model, alpha))

    def sensitivity(self, at: TimeLabel | None = None, alpha: float = 0.05) -> pd.DataFrame:
        """Show what the safety costs, by giving the effects under stronger assumptions.

        Do not choose the assumption by its result. An interval that is picked because it excludes 0
        does not cover as stated.

        Args:
            at: The time of the effect, as for ``effects``.
            alpha: One less the confidence level.

        Returns:
            The columns of ``effects``, with a row for each ``assumption`` and ``effect``. The
            assumptions are ``independent errors``, ``plug-in AR(1)``, ``no wandering``,
            ``wandering without noise`` and ``default``. If nothing can be calibrated, the last
            three give way to ``averaged AR(1)``.

        Examples:
            >>> import shortseries as ss
            >>> table = ss.fit_interrupted(ss.load_nile()[:40], 1899, change="level").sensitivity()
            >>> table.xs("level_change", level="effect")["upper"].round(-1).tolist()
            [-130.0, -110.0, -100.0, -100.0, -90.0]
        """
        found = sensitivity(self._model, self._model.place_of_effect(at), alpha)
        tables = {assumption: as_table(rows) for assumption, rows in found.items()}
        return pd.concat(tables, names=["assumption", "effect"])

    @property
    def counterfactual(self) -> Floats:
        """The course that the series would have taken, in its own units and labelled by time.

        Before the first interruption this is the fit. For an effect of any shape it is then the
        prediction, which also uses the errors' correlation with the unaffected times.

        Examples:
            >>> import shortseries as ss
            >>> fit = ss.fit_interrupted(ss.load_nile(), 1899)
            >>> fit.counterfactual["1899":"1900"].round().tolist()
            [1115.0, 1117.0]
        """
        model = self._model
        values = model.counterfactual * model.outcome.divisor
        return pd.Series(values, model.timeline.index, name="counterfactual")

    @cached_property
    def _doubts(self) -> Doubts:
        return Doubts(self._model)

    @property
    def doubts(self) -> list[str]:
        """The reasons that were found to doubt the analysis, each with its cure.

        Examples:
            >>> import shortseries as ss
            >>> ss.fit_interrupted(ss.load_nile(), 1899).doubts
            []
            >>> ss.fit_interrupted(ss.load_nile()["1894":"1910"], 1899).doubts[0][:58]
            'There are too few points: the phase before 1899 has only 5'
        """
        return list(self._doubts)

    def diagnostics(self) -> pd.DataFrame:
        """Test what the intervals assume. A test is NaN where the series is too short for it.

        Returns:
            The rows ``Ljung-Box`` and ``Shapiro-Wilk`` for the innovations, ``Season`` for one
            that is not modelled, ``Equal variances`` for the phases, ``Outlier``, and ``Adjusted
            Ljung-Box``, which allows for the regressors and is the one that raises a doubt. The
            columns are ``statistic``, ``lags``, ``df`` and ``pvalue``.

        Examples:
            >>> import shortseries as ss
            >>> tests = ss.fit_interrupted(ss.load_nile(), 1899).diagnostics()
            >>> print(tests.loc["Equal variances", "pvalue"] > 0.05)
            True

        References:
            Bartlett (1937), "Properties of sufficiency and statistical tests".
        """
        tests = self._doubts.tests
        further = pd.DataFrame(list(tests.values()), list(tests))
        return pd.concat([self.regression.diagnostics(), further])

    def _data_used(self) -> DataUsed:
        """Describe the observations that were fitted, and say why any others were not."""
        model, data = self._model, self._model.outcome.data
        notes = list(data.notes)
        for name, values in (*model.outcome.controls.items(), *model.outcome.exposure.items()):
            if count := (np.isnan(values) & ~np.isnan(data.y[0])).sum():
                notes.append(f"{name} is missing at {count} time(s), which are left out.")
        if (
            not model.season
            and 1 < model.timeline.length / (model.period or np.inf) < _SEASONS_TO_TEST
        ):
            notes.append(
                f"No season is modelled, and with under {_SEASONS_TO_TEST} periods of "
                f"{model.period:.4g} a test can miss one. If you expect one, set season."
            )
        for name, period in other_cycles(model.timeline, model.period).items():
            if _LEAST_OF_A_CYCLE < model.timeline.length / period < _SEASONS_TO_TEST:
                notes.append(
                    f"No {name} season is modelled, and with under {_SEASONS_TO_TEST} periods of "
                    f"{period:.5g} a test can miss one. It can pass for an effect."
                )
        if len(model.free):
            first = model.interruption.first + model.interruption.phase_in
            if missing := model.free[-1] + 1 - first - len(model.free):
                notes.append(f"The totals leave out {missing} affected time(s) that are missing.")
        notes += model.interruption.notes(model.timeline)
        return DataUsed(data.name, len(model.observed), model.timeline.span(model.observed), notes)

    def _wording(self, at: TimeLabel | None, alpha: float) -> Wording:
        return Wording(self._model, self._model.place_of_effect(at), alpha)

    def summary(self, at: TimeLabel | None = None, alpha: float = 0.05) -> Summary:
        """Report any doubts, the effects in words and in a table, and the method.

        Args:
            at: The time of the effect, as for ``effects``.
            alpha: One less the confidence level.

        Returns:
            An object that prints as text, and shows as HTML in a notebook.

        Examples:
            >>> import shortseries as ss
            >>> print(ss.fit_interrupted(ss.load_nile(), 1899).summary())  # doctest: +ELLIPSIS
            volume, interrupted at 1899
            ...
            At 1899 the level of volume changed by -290 (95% interval ...
        """
        words, data = self._wording(at, alpha), self._data_used()
        return Summary(
            title=words.title,
            facts={"Data": str(data)},
            table=words.table.rename_axis(columns=words.scale),
            notes=[*data.notes, words.method],
            doubts=self.doubts,
            findings=words.findings,
        )

    def plot(self, ax: "Sequence[Axes] | None" = None, *, alpha: float = 0.05) -> "list[Axes]":
        """Plot the data, any control, the fit and the counterfactual, and below them the effect.

        With an exposure, the upper panel shows the rate. For an effect of any shape it shows the
        expected course with its band, and the lower panel the running total with its interval.

        Args:
            ax: Two axes to draw on. The default is a new figure.
            alpha: One less the confidence level of the effect's interval at each time.

        Returns:
            The two axes.

        Examples:
            >>> import shortseries as ss
            >>> [axes.get_ylabel() for axes in ss.fit_interrupted(ss.load_nile(), 1899).plot()]
            ['volume', 'Effect']
        """
        from shortseries.interrupted.plot import plot_interrupted

        check_alpha(alpha)
        return plot_interrupted(self._model, alpha, ax)

    def __repr__(self) -> str:
        model = self._model
        changes = self.params[model.interruption.names]
        values = ", ".join(f"{name}={value:.4g}" for name, value in changes.items())
        values = values or f"any shape at {len(model.free)} time(s)"
        return f"<InterruptedFit ({self.status}): {values}>"


def fit_interrupted(
    y: Values | str,
    interruption: InterruptionTimes,
    *,
    data: pd.DataFrame | None = None,
    time: Time = None,
    exog: Regressors = None,
    control: Regressors = None,
    change: Change = "both",
    phase_in: int = 0,
    season: SeasonTerms | None = None,
    log: bool = False,
    exposure: Values | str | None = None,
    inference: Inference = "calibrated",
    until: TimeLabel | None = None,
    period: float | None = None,
    persistence: Persistence | None = None,
    seed: int = 0,
    noise: bool = True,
    counts: bool = False,
    trials: Values | str | int | None = None,
) -> InterruptedFit:
    """Estimate how a series changed at one or more interruptions.

    The model is a constant and a trend with AR(1) errors, fitted by ``rmele``. Its intervals are
    calibrated for the design, so that they hold even if the series wanders under noise.

    Args:
        y: One series, in which NaN is a missing value. With ``data``, a column's name or a formula.
        interruption: The first time after a change, or several such times.
        data: The frame whose columns the other arguments name.
        time: The times, as for ``fit_regression``.
        exog: Further regressors, or with ``data`` their names.
        control: One series or several that the interruption did not affect, or their names. The
            outcome less their mean is modelled, which removes the shocks that they share.
        change: What may change at each interruption: ``"both"``, ``"level"`` or ``"slope"``.
            With ``"any"`` the effect may have any shape, as for an excess total.
        phase_in: Leave out so many times from each interruption on.
        season: ``"dummies"``, or a number of pairs of harmonics.
        log: Model the log of the outcome, and of the controls.
        exposure: Divide the outcome by this, such as a population. The noise is then larger where
            it is small. Controls are not divided, so give them as rates.
        inference: ``"calibrated"``, or as for ``fit_regression``.
        until: The last time that is affected, if the series then returns to its old course. To
            test whether it does, give the end as a second interruption.
        period: The number of times in a season. The default is the calendar's, such as 12 for
            monthly times and 7 for daily ones.
        persistence: The range over which the intervals must hold, as for ``fit_regression``. If
            you know that the series does not wander, a range such as (-0.5, 0.8) gains power.
        seed: The seed of the calibration.
        noise: Whether the intervals also hold for wandering that is seen through noise.
        counts: The outcome is a count, whose mean is log-linear with any ``exposure`` as offset.
        trials: The outcome is a count out of so many trials, with a logit-linear mean. Give one
            number for all times, or a series. Controls are then proportions.

    Returns:
        The fit, with its effects, its doubts and its plot.

    Raises:
        InputError: If an option is wrong, or the series cannot be fitted.

    Examples:
        >>> import shortseries as ss
        >>> fit = ss.fit_interrupted(ss.load_nile(), 1899, change="level")
        >>> fit.effects().loc["level_change", ["estimate", "lower", "upper"]].round(-1).tolist()
        [-280.0, -390.0, -180.0]

    References:
        Lopez Bernal, Cummins and Gasparrini (2017), "Interrupted time series regression for the
        evaluation of public health interventions: a tutorial". Elliott, Müller and Watson (2015),
        "Nearly optimal tests when a nuisance parameter is present under the null hypothesis".
    """
    y, exog = copy_series_and_regressors(y, exog)
    outcome = outcome_of(
        y,
        exog,
        private_copy(data),
        private_copy(time),
        control=copy_regressors(control),
        exposure=copy_regressors(exposure),
        trials=trials if isinstance(trials, int | float) else copy_regressors(trials),
        log=log,
        counts=counts,
    )
    changes = Interruption.of(outcome.data.timeline, interruption, change, phase_in, until)
    inference = choose("inference", inference, INFERENCES)
    assumption = Assumption(inference, persistence, switch("noise", noise))
    model = SegmentedModel.of(outcome, changes, season, period, assumption, seed)
    fit = InterruptedFit(model)
    model.with_effects._warn_of_obstacles()
    return fit

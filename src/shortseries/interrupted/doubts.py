"""Reasons to doubt an analysis, each with its cure."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from shortseries.cautions import may_wander
from shortseries.display.numbers import pvalue_text
from shortseries.exceptions import InputError
from shortseries.interrupted.checks import PhaseVariances, Test, Whitened, added_terms
from shortseries.interrupted.model import SegmentedModel
from shortseries.interrupted.season import Season

# Several things are tested, so each needs strong evidence. Unequal variances need less where they
# would matter.
_STRONG_EVIDENCE = 0.01
_SOME_EVIDENCE = 0.05
# In a short series the Ljung-Box test rejects several times as often as its level.
_LJUNG_BOX_EVIDENCE = 0.001
_MATERIAL_WIDENING = 1.15
_FEWEST_IN_PHASE = 8
_SMALL_COUNT = 10
_FEWEST_SEASONS = 1.5
_SMOOTH_HARMONICS = 2
_LONGEST_PERIOD_BY_DUMMIES = 60


class Doubts:
    """The checks of one model. Iterating gives a paragraph for each doubt that they raise."""

    def __init__(self, model: SegmentedModel) -> None:
        self._model, self._fit = model, model.regression
        problem = self._fit._problem
        self._y, self._x = problem.y[0, model.observed], problem.x[model.observed]
        whitened = Whitened(self._y, self._x, model.observed, self._fit.params["ar.L1"])
        self._phases = model.interruption.phase(model.observed)
        self._by_phase = PhaseVariances(whitened, self._phases)
        self._when = model.interruption.phases_in_words(model.timeline)

    @cached_property
    def _season(self) -> Test:
        """Test for a smooth season and for a rough one, and allow for having tried both."""
        model = self._model
        if not model.period or np.ptp(model.observed) + 1 < _FEWEST_SEASONS * model.period:
            return Test()
        seasons = [Season(min(_SMOOTH_HARMONICS, int(model.period // 2)), model.period)]
        if 2 * _SMOOTH_HARMONICS + 1 < model.period <= _LONGEST_PERIOD_BY_DUMMIES:
            seasons.append(Season("dummies", model.period))
        tests = []
        for season in seasons:
            if columns := season.columns(model.timeline, model.observed):
                terms = np.column_stack(list(columns.values()))[model.observed]
                tests.append(added_terms(self._y, self._x, model.observed, terms))
        tests = [test for test in tests if not np.isnan(test.pvalue)]
        best = min(tests, key=lambda test: test.pvalue, default=Test())
        return best._replace(pvalue=float(np.minimum(len(tests) * best.pvalue, 1)))

    @property
    def tests(self) -> dict[str, Test]:
        """The tests that a plain regression's diagnostics lack."""
        return {
            "Season": self._season,
            "Equal variances": self._by_phase.equality(),
            "Outlier": self._by_phase.outlier()[1],
        }

    def _of_season(self) -> Iterator[str]:
        if not self._season.pvalue < _STRONG_EVIDENCE:
            return
        cure = "Set season to dummies, or to a number of pairs of harmonics such as 2."
        if self._model.season:
            cure = "Set season to dummies, or to more pairs of harmonics."
        yield (
            f"The series has a season of period {self._model.period:.4g} that the model does not "
            f"follow ({pvalue_text(self._season.pvalue)}), and it can pass for an effect or hide "
            f"one. {cure}"
        )

    def _of_variances(self) -> Iterator[str]:
        model, pvalue = self._model, self._by_phase.equality().pvalue
        contrasts = model.reported_contrasts(model.place_of_effect(None))
        widening = np.nanmax(self._by_phase.widening(contrasts), initial=1)
        is_material = widening > _MATERIAL_WIDENING
        if not pvalue < (_SOME_EVIDENCE if is_material else _STRONG_EVIDENCE):
            return
        deviations = np.sqrt(self._by_phase.variances)
        calm, noisy = np.nanargmin(deviations), np.nanargmax(deviations)
        text = (
            f"The variance differs between phases ({pvalue_text(pvalue)}): the innovations have a "
            f"standard deviation of {deviations[noisy]:.2g} {self._when[noisy]}, and of "
            f"{deviations[calm]:.2g} {self._when[calm]}. The intervals assume one variance, "
        )
        if is_material:
            text += f"and may be too narrow. Widen them by a factor of {widening:.1f}."
        else:
            text += "though these phases' lengths make that matter little."
        if not model.outcome.log and np.nanmin(model.outcome.rate) > 0:
            text += " If the spread grows with the level, model the log."
        yield text

    def _of_few_points(self) -> Iterator[str]:
        counts = self._model.interruption.counts(self._model.observed)
        if counts.min() < _FEWEST_IN_PHASE:
            cure = "Add observations if you can"
            if self._model.interruption.change == "both":
                cure += ", or set change to level if a change of slope is not plausible"
            yield (
                f"There are too few points: the phase {self._when[counts.argmin()]} has only "
                f"{counts.min()}. With fewer than {_FEWEST_IN_PHASE}, a straight line cannot be "
                f"checked, and only a large effect can be found. {cure}."
            )

    def _of_small_counts(self) -> Iterator[str]:
        values = self._model.outcome.data.y[0, self._model.observed]
        if (values < 0).any() or (values % 1).any():
            return
        means = {phase: values[self._phases == phase].mean() for phase in np.unique(self._phases)}
        lowest = min(means, key=means.__getitem__)
        if means[lowest] < _SMALL_COUNT:
            yield (
                f"The values look like small counts, with a mean of {means[lowest]:.2g} "
                f"{self._when[lowest]}. Their errors are not normal and their variance follows "
                "their mean, so the intervals are rough. Add up longer periods, or compare with a "
                "Poisson or negative binomial regression."
            )

    def _of_outlier(self) -> Iterator[str]:
        row, test = self._by_phase.outlier()
        if test.pvalue < _STRONG_EVIDENCE:
            (when,) = self._model.timeline.texts(self._model.observed[[row]])
            yield (
                f"The value at {when} is far from what the rest of its phase predicts "
                f"({pvalue_text(test.pvalue)}). Check it, and report the analysis with and "
                "without it."
            )

    def _of_autocorrelation(self) -> Iterator[str]:
        try:
            test = self._fit._ljung_box()
        except InputError:
            return
        if not test.pvalue < _LJUNG_BOX_EVIDENCE or self._season.pvalue < _STRONG_EVIDENCE:
            return
        # The steps of a walk may be correlated, and calibration allows for that.
        if self._fit._is_calibrated and self._fit._likeliest_persistence > 1:
            return
        yield (
            f"The errors have a pattern that an AR(1) does not explain (Ljung-Box test to lag "
            f"{test.lags}, {pvalue_text(test.pvalue)}). Look in the plot for a cycle or a bend, "
            "and add a regressor or a control for it."
        )

    def _of_persistence(self) -> Iterator[str]:
        fit = self._fit
        if self._fit._is_calibrated:
            low, high = fit._persistence
            lower, upper = fit._groups[0].solution.theta_limits(1.96)
            if lower.item() > high or upper.item() < min(low, 0.99):
                yield (
                    f"The data contradicts the range of persistence from {low:g} to {high:g}: the "
                    f"autocorrelation is about {fit.params['ar.L1']:.2f}. Widen the range."
                )
        elif may_wander(fit._problem):
            cure = "Add up longer periods." if fit._obstacles else "Use calibrated inference."
            yield (
                "The series may wander as a random walk does. These intervals are not calibrated "
                f"for that, and then cover too seldom, above all for a slope. {cure}"
            )

    def __iter__(self) -> Iterator[str]:
        yield from self._of_season()
        yield from self._of_variances()
        yield from self._of_few_points()
        yield from self._of_small_counts()
        yield from self._of_outlier()
        yield from self._of_autocorrelation()
        yield from self._of_persistence()

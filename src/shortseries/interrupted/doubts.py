"""Reasons to doubt an analysis, each with its cure."""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from shortseries.arrays import Array
from shortseries.cautions import may_wander
from shortseries.display.numbers import pvalue_text
from shortseries.interrupted import checks
from shortseries.interrupted.checks import PhaseVariances, Test, Whitened
from shortseries.interrupted.effects import main_contrasts
from shortseries.interrupted.model import SegmentedModel
from shortseries.interrupted.season import Season, other_cycles
from shortseries.models.diagnostics import usual_lags
from shortseries.models.inference.persistence import Member, UnderNoise

# Several things are tested, so each needs strong evidence. Unequal variances need less where they
# would matter.
_STRONG_EVIDENCE = 0.01
_SOME_EVIDENCE = 0.05
# In a short series the Ljung-Box test rejects several times as often as its level.
_LJUNG_BOX_EVIDENCE = 0.001
_MATERIAL_WIDENING = 1.15
_FEWEST_IN_PHASE = 8
_SMALL_COUNT = 10
_RARE_COUNT = 1
_FEWEST_SEASONS = 1.5
_SMOOTH_HARMONICS = 2
_LONGEST_PERIOD_BY_DUMMIES = 60
# A control is on another scale if both its size and its movements are so many times the outcome's,
# or so small a share of them. Larger movements can also show it alone.
_OTHER_SCALE = 2
_OTHER_MOVEMENTS = 5
_PERCENTAGE = re.compile("%|percent|per cent|pct", re.IGNORECASE)


def _root_mean_square(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


class Doubts:
    """The checks of one model. Iterating gives a paragraph for each doubt that they raise."""

    def __init__(self, model: SegmentedModel) -> None:
        self._model, self._fit = model, model.regression
        self._times = times = model.informative
        problem = self._fit._problem
        y = problem.y[0, times]
        # Taking away the first value keeps a large series' digits.
        self._rows = np.vstack([y - y[0], problem.x[times].T])
        self._scale = problem.scale[times]
        self._likeliest = self._fit._likeliest if self._fit._is_calibrated else Member(0.0, 0.0)
        self._whitened = Whitened(self._innovations())
        self._phases = model.interruption.phase(times)
        self._by_phase = PhaseVariances(self._whitened, self._phases)
        self._when = model.interruption.phases_in_words(model.timeline)

    def _innovations(self) -> Array:
        """Whiten for the AR(1), unless one of the family's errors with noise is likelier."""
        family = self._fit._family(self._fit._groups[0])
        if self._likeliest.noise and isinstance(family, UnderNoise):
            return np.linalg.solve(family.root(self._likeliest), self._rows.T).T
        phi = self._fit.params["ar.L1"]
        return checks.ar1_innovations(self._rows * self._scale, self._times, phi)

    def _season_test(self, period: float) -> Test:
        """Test for a smooth season and for a rough one, and allow for having tried both."""
        if not period or np.ptp(self._times) + 1 < _FEWEST_SEASONS * period:
            return Test()
        seasons = [Season(min(_SMOOTH_HARMONICS, int(period // 2)), period)]
        if 2 * _SMOOTH_HARMONICS + 1 < period <= _LONGEST_PERIOD_BY_DUMMIES:
            seasons.append(Season("dummies", period))
        y, *x = self._rows * self._scale
        tests = []
        for season in seasons:
            if columns := season.columns(self._model.timeline, self._times):
                terms = np.array(list(columns.values()))[:, self._times] * self._scale
                tests.append(checks.added_terms(y, np.column_stack(x), self._times, terms.T))
        tests = [test for test in tests if not np.isnan(test.pvalue)]
        best = min(tests, key=lambda test: test.pvalue, default=Test())
        return best._replace(pvalue=float(np.minimum(len(tests) * best.pvalue, 1)))

    @cached_property
    def _season(self) -> Test:
        return self._season_test(self._model.period)

    @cached_property
    def _lags(self) -> int:
        return usual_lags(len(self._times), 1, 0, self._model.timeline.seasonal_period)

    @cached_property
    def _autocorrelation(self) -> Test:
        return checks.autocorrelation(self._whitened, self._times, self._lags)

    @property
    def tests(self) -> dict[str, Test]:
        """The tests that a plain regression's diagnostics lack."""
        return {
            "Season": self._season,
            "Equal variances": self._by_phase.equality(),
            "Outlier": self._by_phase.outlier()[1],
            "Adjusted Ljung-Box": self._autocorrelation,
        }

    @cached_property
    def _of_seasons(self) -> list[str]:
        model, doubts = self._model, []
        unmodelled = (
            "that the model does not follow ({}), and it can pass for an effect or hide one."
        )
        if self._season.pvalue < _STRONG_EVIDENCE:
            cure = "Set season to dummies, or to a number of pairs of harmonics such as 2."
            if model.season:
                cure = "Set season to dummies, or to more pairs of harmonics."
            found = unmodelled.format(pvalue_text(self._season.pvalue))
            doubts.append(f"The series has a season of period {model.period:.4g} {found} {cure}")
        for name, period in other_cycles(model.timeline, model.period).items():
            if (pvalue := self._season_test(period).pvalue) < _STRONG_EVIDENCE:
                doubts.append(
                    f"The series has a {name} season, of period {period:.5g}, "
                    f"{unmodelled.format(pvalue_text(pvalue))} Only one period can be set, so give "
                    "any other season as regressors, or add up longer periods."
                )
        return doubts

    def _of_controls(self) -> Iterator[str]:
        """Under a log, a control's scale only changes the constant."""
        outcome, times = self._model.outcome, self._times
        for name, control in {} if outcome.in_logs else outcome.controls.items():
            pair = control[times], outcome.rate[times]
            sizes = [_root_mean_square(values) for values in pair]
            # A quantile of the steps is not swayed by the interruption's own.
            steps = [float(np.quantile(np.abs(np.diff(values)), 0.75)) for values in pair]
            is_larger = all(theirs > _OTHER_SCALE * ours for theirs, ours in (sizes, steps))
            is_smaller = all(_OTHER_SCALE * theirs < ours for theirs, ours in (sizes, steps))
            if is_larger or is_smaller or steps[0] > _OTHER_MOVEMENTS * steps[1] > 0:
                undivided = " A control is not divided by the exposure." if outcome.exposure else ""
                yield (
                    f"The control {name} seems to be on another scale. Its values are about "
                    f"{sizes[0]:.3g} and move by {steps[0]:.2g}, against {sizes[1]:.3g} and "
                    f"{steps[1]:.2g} for {outcome.name}, so subtracting it does not remove what "
                    f"they share.{undivided} Give it in the same units, or model the log."
                )

    def _of_counterfactual(self) -> Iterator[str]:
        model, outcome = self._model, self._model.outcome
        seen, places = outcome.rate[model.observed], model.counted(model.place_of_effect(None))
        course = model.counterfactual[places]
        # A share is known by its values, but a percentage needs its name too.
        ceiling = 100 if _PERCENTAGE.search(outcome.own_name) and not outcome.exposure else 1
        if seen.min() < 0:
            return
        if (course < 0).any():
            limit, is_beyond, cure = "below 0", course < 0, "Model the log, or set counts"
        elif seen.max() <= ceiling and (course > ceiling).any():
            limit, is_beyond, cure = f"above {ceiling}", course > ceiling, "Set trials"
        else:
            return
        (when,) = model.timeline.texts(places[is_beyond][:1])
        yield (
            f"The course without the interruption is {limit} at {when}, which {outcome.name} never "
            "is. If that is impossible, the old trend could not have gone on, and the later "
            f"effects are not real. {cure}, or give the effects until an earlier time."
        )

    def _of_variances(self) -> Iterator[str]:
        model, pvalue = self._model, self._by_phase.equality().pvalue
        widening = 1.0
        if not len(model.free):
            contrasts = main_contrasts(model, model.place_of_effect(None))
            widening = float(np.nanmax(self._by_phase.widening(contrasts), initial=1))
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
        elif len(model.free):
            text += "which may not be that of the affected times."
        else:
            text += "though these phases' lengths make that matter little."
        if not model.outcome.in_logs and np.nanmin(model.outcome.rate) > 0:
            text += " If the spread grows with the level, model the log."
        yield text

    def _of_few_points(self) -> Iterator[str]:
        counts = self._model.interruption.counts(self._times)
        counts = counts[:1] if len(self._model.free) else counts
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
        outcome = self._model.outcome
        values = outcome.data.y[0, self._times]
        if (values < 0).any() or (values % 1).any():
            return
        # Of trials, it is the rarer result that must be common enough.
        others = outcome.link.largest * outcome.divisor[self._times] - values
        totals = {
            phase: min(each[self._phases == phase].sum() for each in (values, others))
            for phase in np.unique(self._phases)
        }
        means = {phase: total / (self._phases == phase).sum() for phase, total in totals.items()}
        lowest = min(means, key=means.__getitem__)
        mean = f"a mean of {means[lowest]:.2g} {self._when[lowest]}"
        if outcome.is_counted and means[lowest] < _RARE_COUNT:
            yield (
                f"The events are rare, with {mean}. The intervals rest on a normal approximation, "
                "which is rough for such small counts. Add up longer periods."
            )
        elif not outcome.is_counted and means[lowest] < _SMALL_COUNT:
            yield (
                f"The values look like small counts, with {mean}. Their errors are not normal and "
                "their variance follows their mean, so the intervals are rough. Set counts, or "
                "trials if they are out of a known number."
            )

    def _of_outlier(self) -> Iterator[str]:
        row, test = self._by_phase.outlier()
        if test.pvalue < _STRONG_EVIDENCE:
            (when,) = self._model.timeline.texts(self._times[[row]])
            yield (
                f"The value at {when} is far from what the rest of its phase predicts "
                f"({pvalue_text(test.pvalue)}). Check it, and report the analysis with and "
                "without it."
            )

    def _of_autocorrelation(self) -> Iterator[str]:
        pvalue = self._autocorrelation.pvalue
        # The steps of a walk may be correlated, and calibration allows for that.
        is_allowed = self._likeliest.persistence > 1 and not self._likeliest.noise
        if pvalue < _LJUNG_BOX_EVIDENCE and not (is_allowed or self._of_seasons):
            yield (
                f"The errors have a pattern that their model does not explain (Ljung-Box test to "
                f"lag {self._lags}, {pvalue_text(pvalue)}). Look in the plot for a cycle or a "
                "bend, and add a regressor or a control for it."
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
        yield from self._of_controls()
        yield from self._of_counterfactual()
        yield from self._of_seasons
        yield from self._of_variances()
        yield from self._of_few_points()
        yield from self._of_small_counts()
        yield from self._of_outlier()
        yield from self._of_autocorrelation()
        yield from self._of_persistence()

"""An analysis in words, in the data's own units, for a reader who was not there."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from shortseries.data.time.frequency import Frequency
from shortseries.data.time.timeline import Timeline
from shortseries.display.numbers import level_text, pvalue_cell, pvalue_text, rounded
from shortseries.interrupted.effects import Effect, effects, main_contrasts, slopes, totals
from shortseries.interrupted.model import SegmentedModel
from shortseries.models.counts import IDENTITY, LOG, LOGIT
from shortseries.options import listed
from shortseries.version import __version__

ASSUMPTIONS = (
    "The effect is the gap between the fit and the course that the series would have taken had "
    "nothing changed. It is the interruption's doing only if that course would have gone on, if "
    "nothing else changed at that time, and if the time was not chosen by looking at the data."
)
SENSITIVITY = (
    "The assumptions run from the strongest to the weakest. They show what the safety costs, and "
    "which knowledge would narrow an interval. Do not choose the assumption by its result: an "
    "interval that is picked because it excludes 0 does not cover as stated. Take a stronger one "
    "only on evidence from other data."
)
_PER_STEP = {
    Frequency("month", 12): "a year",
    Frequency("month", 6): "a half-year",
    Frequency("month", 3): "a quarter",
    Frequency("month"): "a month",
    Frequency("week"): "a week",
    Frequency("day"): "a day",
    Frequency("business day"): "a business day",
    Frequency("hour"): "an hour",
    Frequency("minute"): "a minute",
    Frequency("second"): "a second",
}
# Calibration is sharp near 0.05. Far above it a p-value is too large, and its digits say little.
_LARGEST_CALIBRATED_PVALUE = 0.2
_CHANGES = {
    "both": "its level and its slope at",
    "level": "its level at",
    "slope": "its slope at",
    "any": "in any way from",
}
_SCALES = {IDENTITY: "", LOG: "the log of ", LOGIT: "the log odds of "}
# The data's own total is given too, once it lies this share of the way from the model's to a limit.
_NOTABLE_DEPARTURE = 0.5
_DIGITS_SEEN = 9
_OTHER_INTERVALS = {
    "averaged": "were averaged over the autocorrelation, under its marginal likelihood and a prior",
    "satterthwaite": "used Satterthwaite's degrees of freedom",
    "plugin": "took the estimated autocorrelation as known",
}


def per_step(timeline: Timeline) -> str:
    """Say "a month", or whatever one step of time is."""
    frequency, name = timeline.frequency, timeline.given.name
    if frequency and frequency.unit not in ("number", "day of year", "period"):
        return _PER_STEP.get(frequency, str(frequency))
    if frequency and frequency.unit == "number" and name:
        step = f"{frequency.count:g}"
        return f"per unit of {name}" if step == "1" else f"per {step} units of {name}"
    return "per observation"


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


class Wording:
    """The words for a model's effects up to the place ``last``, at the level 1 - ``alpha``."""

    def __init__(self, model: SegmentedModel, last: int, alpha: float) -> None:
        self._model, self._last, self._alpha = model, last, alpha
        self._effects = effects(model, last, alpha)
        self._slopes = slopes(model, alpha)
        self._level = level_text(alpha)
        self._largest_pvalue = (
            _LARGEST_CALIBRATED_PVALUE if model.with_effects._is_calibrated else 1.0
        )
        has_ended = model.interruption.has_ended(np.array(last))
        self._is_constant = model.interruption.has_one_effect and not has_ended
        self._starts = model.timeline.texts(model.interruption.starts)
        (self._end,) = model.timeline.texts([last])

    def _amount(self, effect: Effect, sign: str = "", per: str = "", test: bool = True) -> str:
        """Write an effect and its interval. ``sign`` follows each number, ``per`` the first."""
        estimate, lower, upper = (text + sign for text in rounded(*effect[:3]))
        limits = f"{lower} to {upper}" if math.isfinite(effect.upper) else f"{lower} or more"
        details = [
            f"{self._level} interval {limits}",
            pvalue_text(effect.pvalue, self._largest_pvalue),
        ]
        return " ".join(filter(None, [estimate, per, f"({'; '.join(details[: 1 + test])})"]))

    def _change(self, effect: Effect, per: str = "", test: bool = True) -> str:
        """Write an effect in the data's units, or as a percentage if it is in logs."""
        if self._model.outcome.in_logs:
            return self._amount(effect.from_logs().times(100), "%", per, test)
        return self._amount(effect, "", per, test)

    def _of_changes(self) -> Iterator[str]:
        outcome, interruption = self._model.outcome, self._model.interruption
        name = f"the odds of {outcome.own_name}" if outcome.link == LOGIT else outcome.name
        if outcome.controls:
            name += f", relative to the {'controls' if len(outcome.controls) > 1 else 'control'},"
        slope = "rate of growth" if outcome.in_logs else "slope"
        per = per_step(self._model.timeline)
        for number, start in enumerate(self._starts, 1):
            if "level" in interruption.kinds:
                level = self._change(self._effects[interruption.name("level", number)])
                yield f"At {start} the level of {name} changed by {level}."
            if "slope" in interruption.kinds:
                subject = f"At {start} the {slope} of {name}"
                subject = f"Its {slope}" if "level" in interruption.kinds else subject
                row = interruption.name("slope", number)
                yield f"{subject} changed by {self._change(self._effects[row], per)}."
                after = self._slopes[row.replace("change", "after")]
                yield f"The {slope} afterwards is {self._change(after, per, test=False)}."

    @property
    def _span(self) -> str:
        (first,) = self._model.timeline.texts(self._model.counted(self._last)[:1])
        return f"At {first}" if first == self._end else f"From {first} to {self._end}"

    @property
    def _of_the_effect(self) -> str:
        odds = " on the odds" if self._model.outcome.link == LOGIT else ""
        return f"the effect{odds}"

    def _of_the_share(self) -> Iterator[str]:
        """Give the relative effect of a series that is not in logs, where it means something."""
        outcome, relative = self._model.outcome, self._effects["relative_effect"]
        if not outcome.in_logs and np.nanmin(outcome.rate) >= 0 and relative.lower > -1:
            amount = self._amount(relative.times(100), "%", test=False)
            yield f"That is {amount} of what was to be expected without the interruption."

    def _of_the_departure(self, total: Effect) -> Iterator[str]:
        """Give the data's own distance from the counterfactual, if the fitted lines miss it."""
        model = self._model
        gaps = (model.outcome.rate - model.counterfactual) * model.outcome.divisor
        gaps = gaps[model.counted(self._last)]
        if np.isnan(gaps).all():
            return
        gap = float(np.nanmean(gaps)) * len(gaps)
        limit = total.upper if gap > total.estimate else total.lower
        if abs(gap - total.estimate) > _NOTABLE_DEPARTURE * abs(limit - total.estimate):
            amount, *_ = rounded(gap, total.lower - total.estimate + gap, np.inf)
            yield (
                f"That total follows the fitted lines. The data's own gap from the old course is "
                f"{amount}. If the effect is not a step and a ramp, set change to any."
            )

    def _of_totals(self) -> Iterator[str]:
        model, outcome, span = self._model, self._model.outcome, self._span
        if not self._is_constant:
            average = self._change(self._effects["average_effect"])
            yield f"{span} {self._of_the_effect} averages {average}."
            span = "Over that time"
        total = totals(model, model.counted(self._last), self._alpha).change
        amount = self._amount(total, test=False)
        if outcome.in_logs or outcome.exposure:
            yield f"{span} that changed the total of {outcome.own_name} by {amount}."
        else:
            yield f"{span} the effect adds up to {amount}."
        yield from self._of_the_share()
        yield from self._of_the_departure(total)

    def _of_any_shape(self) -> Iterator[str]:
        model = self._model
        found = totals(model, model.counted(self._last), self._alpha)
        expected, *_ = rounded(*found.expected.times(found.size)[:3])
        seen = found.seen * found.size
        yield (
            f"{self._span} the total of {model.outcome.own_name} was {seen:,.{_DIGITS_SEEN}g}, "
            f"where {expected} was to be expected."
        )
        yield f"The difference is {self._amount(found.change)}."
        yield from self._of_the_share()
        if model.outcome.in_logs:
            average = self._change(self._effects["average_effect"], test=False)
            yield f"Over that time {self._of_the_effect} averages {average}."

    @property
    def findings(self) -> list[str]:
        """The effects, a sentence each."""
        is_free = self._model.interruption.has_any_shape
        sentences = list(self._of_any_shape() if is_free else self._of_changes())
        effect = self._effects["effect"]
        if not (self._is_constant or np.isnan(effect.pvalue)):
            sentences.append(f"At {self._end} {self._of_the_effect} is {self._change(effect)}.")
        if not (is_free or np.isnan(self._effects["average_effect"].pvalue)):
            sentences += self._of_totals()
        return sentences

    def _tabulated(self, effects: dict[str, Effect]) -> pd.DataFrame:
        rows = {
            name: [*rounded(*effect[:3]), pvalue_cell(effect.pvalue, self._largest_pvalue)]
            for name, effect in effects.items()
        }
        columns = ["estimate", f"lower {self._level}", f"upper {self._level}", "p"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns)

    @property
    def table(self) -> pd.DataFrame:
        return self._tabulated(self._effects)

    @property
    def other_coefficients(self) -> pd.DataFrame:
        """The old trend, the later slopes and the user's regressors, which a paper may report."""
        model, later = self._model, dict(self._slopes)
        found = {"trend": later.pop("slope_before"), **later}
        for name in model.outcome.data.regressors.encoding.names:
            row = model.with_effects.contrast({name: 1}, alpha=self._alpha)
            found[name] = Effect(*row.drop("se"))
        return self._tabulated(found)

    def under_assumptions(self, found: dict[str, dict[str, Effect]]) -> pd.DataFrame:
        """Tabulate each effect under each assumption, with the same effect's rows together."""
        tables = {
            name: self._tabulated({assumed: rows[name] for assumed, rows in found.items()})
            for name in self._effects
        }
        return pd.concat(tables)

    @property
    def scale(self) -> str | None:
        """The scale of the effects, if it is not the data's own."""
        return {LOG: "in logs", LOGIT: "in log odds"}.get(self._model.outcome.link)

    @property
    def table_heading(self) -> str:
        scale = f", {self.scale} except for the relative one" if self.scale else ""
        return f"Effects until {self._end}{scale}"

    @property
    def title(self) -> str:
        return f"{self._model.outcome.name}, interrupted at {_joined(self._starts)}"

    def _response(self) -> str:
        outcome = self._model.outcome
        scale = _SCALES[outcome.link]
        text = f"{scale}{'the mean of ' if outcome.is_counted else ''}{outcome.name}"
        if len(outcome.controls) > 1:
            scale = "the mean of " + scale.replace("log of", "logs of")
        if outcome.controls:
            text += f", less {scale}{_joined(list(outcome.controls))},"
        return text

    def _terms(self) -> str:
        model = self._model
        terms = ["a constant", "a linear trend", *([str(model.season)] if model.season else [])]
        if regressors := model.outcome.data.regressors.encoding.needed:
            noun = "regressors" if len(regressors) > 1 else "regressor"
            terms.append(f"the {noun} {listed(regressors)}")
        return _joined(terms)

    @property
    def model(self) -> str:
        """The model, in a few sentences."""
        model, interruption = self._model, self._model.interruption
        text = (
            f"We fitted a segmented regression of {self._response()} on {self._terms()}, with "
            f"AR(1) errors, to {len(model.observed)} observations. The series could change "
            f"{_CHANGES[interruption.change]} {_joined(self._starts)}"
        )
        if interruption.end is not None:
            (end,) = model.timeline.texts([interruption.end])
            text += f", and returned to its old course after {end}"
        text += "."
        if interruption.has_any_shape:
            text += (
                f" The {len(model.informative)} unaffected observations alone determine the old "
                "course, and each effect is the observed value less its prediction."
            )
        if model.outcome.is_counted:
            family = "binomial" if model.outcome.link == LOGIT else "Poisson"
            text += (
                f" The regression is of the working response of a quasi-{family} fit, with that "
                "fit's weights."
            )
        if interruption.phase_in:
            text += (
                f" We left out a phase-in of {interruption.phase_in} time(s) from each "
                "interruption on, and the average and cumulative effects do not count it."
            )
            if "level" in interruption.kinds:
                text += " The line after it is extended back to give the change of level."
        return text

    @property
    def intervals(self) -> str:
        """How the autocorrelation and the intervals were found."""
        model, fit = self._model, self._model.with_effects
        text = (
            f"The autocorrelation, {fit.params['ar.L1']:.2f}, was estimated by its mean under the "
            "marginal (restricted) likelihood. Intervals and p-values "
        )
        if fit.inference != "calibrated":
            return f"{text}{_OTHER_INTERVALS[fit.inference]}."
        if fit._obstacles:
            why = f"They could not be calibrated, because {fit._obstacles[0]}."
            return f"{text}{_OTHER_INTERVALS['averaged']}. {why}"
        low, high = fit._persistence
        allowed = []
        if low < 1:
            allowed.append(f"AR(1) errors with a coefficient from {low:g} to {min(high, 1):g}")
        if high == 1:
            allowed.append("a random walk")
        elif high > 1:
            steps = f"from {max(low - 1, 0):.3g} to {high - 1:.3g}"
            allowed.append(f"a random walk whose steps have an autocorrelation {steps}")
        members = fit._family(fit._groups[0]).members
        if noisy := [member.persistence for member in members if 0 < member.noise < math.inf]:
            seen = "these" if min(noisy) <= low else f"these from a persistence of {min(noisy):g}"
            allowed.append(f"{seen} when they are seen through noise")
        if model.variances is not None:
            size = "the fitted mean" if model.outcome.is_counted else "the exposure"
            allowed.append(f"noise alone, whose variance follows {size}")
        errors = _joined([f"for {each}" for each in allowed])
        error = fit._own_calibration.coverage_error(main_contrasts(model, self._last))
        return (
            f"{text}were calibrated by simulation for this design (Elliott, Müller and Watson, "
            f"2015; Müller and Norets, 2016), to hold {errors}. The simulation, with the seed "
            f"{model.seed}, leaves a standard error of at most {error:.1%} in the coverage of a "
            "95% interval. P-values far from 0.05 are conservative."
        )

    @property
    def method(self) -> str:
        """A paragraph that could go in a paper."""
        return f"{self.model} {self.intervals} The analysis used shortseries {__version__}."

"""An analysis in words, in the data's own units, for a reader who was not there."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from shortseries.data.time.frequency import Frequency
from shortseries.data.time.timeline import Timeline
from shortseries.display.numbers import pvalue_cell, pvalue_text, rounded
from shortseries.interrupted.model import Effect, SegmentedModel
from shortseries.options import listed
from shortseries.version import __version__

ASSUMPTIONS = (
    "The effect is the gap between the fit and the course that the series would have taken had "
    "nothing changed. It is the interruption's doing only if that course would have gone on, if "
    "nothing else changed at that time, and if the time was not chosen by looking at the data."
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
_CHANGES = {"both": "its level and its slope", "level": "its level", "slope": "its slope"}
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
        self._effects = model.effects(last, alpha)
        self._level = f"{100 * (1 - alpha):g}%"
        self._largest_pvalue = (
            _LARGEST_CALIBRATED_PVALUE if model.regression._is_calibrated else 1.0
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

    def _change(self, name: str, per: str = "") -> str:
        """Write an effect in the data's units, or as a percentage if the log is modelled."""
        effect = self._effects[name]
        if self._model.outcome.log:
            return self._amount(effect.from_logs().times(100), "%", per)
        return self._amount(effect, per=per)

    def _of_changes(self) -> Iterator[str]:
        model, interruption = self._model, self._model.interruption
        name = model.outcome.name
        if controls := len(model.outcome.controls):
            name += f", relative to the control{'s' * (controls > 1)},"
        slope = "rate of growth" if model.outcome.log else "slope"
        for number, start in enumerate(self._starts, 1):
            if "level" in interruption.kinds:
                level = self._change(interruption.name("level", number))
                yield f"At {start} the level of {name} changed by {level}."
            if "slope" in interruption.kinds:
                subject = f"At {start} the {slope} of {name}"
                subject = f"Its {slope}" if "level" in interruption.kinds else subject
                amount = self._change(interruption.name("slope", number), per_step(model.timeline))
                yield f"{subject} changed by {amount}."

    def _of_totals(self) -> Iterator[str]:
        """Give the relative and the cumulative effect, where they mean something."""
        outcome, counted = self._model.outcome, self._model.counted(self._last)
        first, _ = self._model.timeline.texts(counted[[0, -1]])
        span = f"From {first} to {self._end}"
        average, relative = self._effects["average_effect"], self._effects["relative_effect"]
        if not self._is_constant:
            yield f"{span} the effect averages {self._change('average_effect')}."
            span = "Over that time"
        if outcome.log:
            total = outcome.data.y[0, counted].sum()
            if self._is_constant and np.isfinite(total):
                # Without the effect, each value would have been exp(-effect) times as large.
                added = average.mapped(lambda effect: -total * np.expm1(-effect))
                amount = self._amount(added, test=False)
                yield f"{span} that changed the total of {outcome.data.name or 'y'} by {amount}."
            return
        amount = self._amount(self._effects["cumulative_effect"], test=False)
        yield f"{span} the effect adds up to {amount}."
        if np.nanmin(outcome.rate) >= 0 and relative.lower > -1:
            amount = self._amount(relative.times(100), "%", test=False)
            yield f"That is {amount} of what was to be expected without the interruption."

    @property
    def findings(self) -> list[str]:
        """The effects, a sentence each."""
        sentences = list(self._of_changes())
        effect = self._effects["effect"]
        if not (self._is_constant or np.isnan(effect.pvalue)):
            sentences.append(f"At {self._end} the effect is {self._change('effect')}.")
        if not np.isnan(self._effects["average_effect"].pvalue):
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
        """The old trend and the user's regressors, which a paper may also report."""
        fit, names = self._model.regression, self._model.outcome.data.regressors.encoding.names
        found = {name: fit.contrast({name: 1}, alpha=self._alpha) for name in ["trend", *names]}
        return self._tabulated({name: Effect(*row.drop("se")) for name, row in found.items()})

    @property
    def table_heading(self) -> str:
        scale = ", in logs except for the relative one" if self._model.outcome.log else ""
        return f"Effects until {self._end}{scale}"

    @property
    def title(self) -> str:
        return f"{self._model.outcome.name}, interrupted at {_joined(self._starts)}"

    def _response(self) -> str:
        outcome = self._model.outcome
        text = f"the log of {outcome.name}" if outcome.log else outcome.name
        if outcome.controls:
            mean = "the mean of " if len(outcome.controls) > 1 else ""
            logs = ("the logs of " if mean else "the log of ") * outcome.log
            text += f", less {mean}{logs}{_joined(list(outcome.controls))},"
        return text

    def _terms(self) -> str:
        model = self._model
        terms = ["a constant", "a linear trend", *([str(model.season)] if model.season else [])]
        if regressors := model.outcome.data.regressors.encoding.needed:
            terms.append(f"the regressor{'s' * (len(regressors) > 1)} {listed(regressors)}")
        return _joined(terms)

    @property
    def model(self) -> str:
        """The model, in a few sentences."""
        model, interruption = self._model, self._model.interruption
        text = (
            f"We fitted a segmented regression of {self._response()} on {self._terms()}, with "
            f"AR(1) errors, to {len(model.observed)} observations. The series could change "
            f"{_CHANGES[interruption.change]} at {_joined(self._starts)}"
        )
        if interruption.end is not None:
            (end,) = model.timeline.texts([interruption.end])
            text += f", and returned to its old course after {end}"
        text += "."
        if interruption.phase_in:
            text += (
                f" We left out a phase-in of {interruption.phase_in} time(s) from each "
                "interruption on. The line after it is extended back to give the change of level, "
                "and the average and cumulative effects do not count it."
            )
        return text

    @property
    def intervals(self) -> str:
        """How the autocorrelation and the intervals were found."""
        model, fit = self._model, self._model.regression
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
        errors = " and for ".join(allowed)
        error = fit._own_calibration.coverage_error(model.reported_contrasts(self._last))
        return (
            f"{text}were calibrated by simulation for this design, to hold for {errors} (Elliott, "
            "Müller and Watson, 2015; Müller and Norets, 2016). The simulation, with the seed "
            f"{model.seed}, leaves a standard error of at most {error:.1%} in the coverage of a "
            "95% interval. P-values far from 0.05 are conservative."
        )

    @property
    def method(self) -> str:
        """A paragraph that could go in a paper."""
        return f"{self.model} {self.intervals} The analysis used shortseries {__version__}."

"""The power of ``fit_interrupted`` itself, with all its options, for a study that is planned."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import NamedTuple

import numpy as np

from shortseries.advisor.power import MOST_REPLICATIONS, scaled_place, unit_errors
from shortseries.arrays import Array, Mask
from shortseries.data.series import SeriesData, series_data
from shortseries.data.time.lookup import TimeLabel
from shortseries.data.types import Values
from shortseries.exceptions import InputError
from shortseries.interrupted.effects import change_of, mean_effect
from shortseries.interrupted.model import Assumption, SegmentedModel
from shortseries.interrupted.outcome import Outcome, outcome_of
from shortseries.interrupted.season import SeasonTerms, period_of
from shortseries.interruption import Interruption, InterruptionTimes
from shortseries.models.counts import IDENTITY, LOGIT
from shortseries.montecarlo.blocks import Streams
from shortseries.montecarlo.measures import Measure, mean
from shortseries.options import Change
from shortseries.specification import Specification

# Each series of counts is fitted alone, and so takes a hundred times as long as one of a batch.
_MOST_COUNTED_REPLICATIONS = 400
_LARGEST_MEAN_COUNT = 1e12
# A plan seldom has dates, and most interrupted series are monthly.
_USUAL_PERIOD = 12


class PlannedOptions(NamedTuple):
    """The options of a plan that only ``fit_interrupted`` has, and the ``baseline`` of counts."""

    phase_in: int = 0
    until: TimeLabel | None = None
    season: SeasonTerms | None = None
    period: float | None = None
    log: bool = False
    exposure: Values | None = None
    counts: bool = False
    trials: Values | int | None = None
    baseline: float | None = None

    @property
    def given(self) -> list[str]:
        """The names of those that are not at their defaults."""
        defaults = self._field_defaults
        return [
            name
            for name, value in self._asdict().items()
            if not np.array_equal(value, defaults[name])
        ]

    def _check_baseline(self, outcome: Outcome) -> None:
        if not outcome.is_counted:
            if self.baseline is not None:
                raise InputError("baseline is for a plan with counts or trials")
        elif not (isinstance(self.baseline, Real) and 0 < self.baseline < outcome.link.largest):
            raise InputError(
                "a plan for counts needs a baseline: the mean count, or with an exposure the rate, "
                "or with trials a proportion between 0 and 1"
            )

    def model(
        self, design: SeriesData, times: InterruptionTimes, change: Change, assumption: Assumption
    ) -> SegmentedModel:
        """Return the model that ``fit_interrupted`` would fit to the series of a ``design``."""
        timeline, x = design.timeline, design.regressors.x
        outcome = outcome_of(
            np.where(np.isnan(design.y[0]), np.nan, 1.0),
            x if x.size else None,
            None,
            False,
            control=None,
            exposure=self.exposure,
            trials=self.trials,
            log=self.log,
            counts=self.counts,
        )
        self._check_baseline(outcome)
        interruption = Interruption.of(timeline, times, change, self.phase_in, self.until)
        period = period_of(timeline, self.period) or _USUAL_PERIOD
        return SegmentedModel.of(outcome, interruption, self.season, period, assumption, seed=0)


def with_normal_errors(model: SegmentedModel) -> Specification:
    """Return the design of a model, for ranking the estimators of its autocorrelation."""
    outcome = replace(model.outcome, link=IDENTITY, is_counted=False)
    return replace(model, outcome=outcome).informative_specification


@dataclass(frozen=True)
class InterruptedPlan:
    """A study that will be analysed as the ``model`` is, whose own series is only a stand-in.

    ``sd`` is as for ``StudyPlan``, on the scale that is modelled. With an exposure it holds at the
    mean one. For counts it is that of the shocks to a mean whose rate is otherwise ``baseline``.
    """

    model: SegmentedModel
    sd: float
    baseline: float | None
    alpha: float
    replications: int
    seed: int

    @property
    def n(self) -> int:
        return self.model.timeline.length

    def __str__(self) -> str:
        model, interruption = self.model, self.model.interruption
        changes = {"both": "a change of level and slope", "any": "the total of any effect"}
        parts = [changes.get(interruption.change, f"a change of {interruption.change}")]
        parts += [str(model.season)] if model.season else []
        parts += [f"a phase-in of {interruption.phase_in}"] if interruption.phase_in else []
        noise = "" if model.assumption.noise else " that do not allow for noise"
        text = (
            f"The power is for ar1 errors, a trend, {', '.join(parts)} and "
            f"{model.assumption.inference} intervals{noise}, as in fit_interrupted."
        )
        if model.outcome.in_logs:
            scale = "log odds" if model.outcome.link == LOGIT else "logs"
            text += f" The changes and sd are in {scale}."
        if model.outcome.is_counted:
            text += (
                f" It is for counts with a baseline of {self.baseline:g}, which share the "
                "calibration at their true means. A series that is refused counts as a miss. The "
                "other tables are for normal errors."
            )
        return text

    def _at_length(self, n: int) -> SegmentedModel:
        """Stretch the design to n times. The season and the phase-in keep their lengths."""
        model, outcome = self.model, self.model.outcome
        if n == self.n:
            return model
        rows = np.arange(n) * self.n // n
        x = outcome.data.regressors.x[rows]
        data = series_data(np.ones(n), x if x.size else None, time=False)
        exposure = {name: values[rows] for name, values in outcome.exposure.items()}
        starts, end = model.interruption.starts, model.interruption.end
        interruption = replace(
            model.interruption,
            starts=tuple(scaled_place(start, self.n, n) for start in starts),
            end=None if end is None else scaled_place(end + 1, self.n, n) - 1,
        )
        return replace(
            model, outcome=replace(outcome, data=data, exposure=exposure), interruption=interruption
        )

    @staticmethod
    def _shape(model: SegmentedModel, change: str) -> Array:
        """Return the effect at each time of a change of size 1 at the first interruption."""
        both = replace(model.interruption, change="both")
        return both.columns(model.places)[:, both.names.index(change)]

    def _found(self, model: SegmentedModel, change: str, size: float, theta: float) -> Mask:
        """Fit a batch. A change only shifts its own interval, so it is added afterwards."""
        if len(model.free):
            weights = model.changes[model.free].mean(axis=0)
            size *= self._shape(model, change)[model.free].mean()
        else:
            weights = 1.0 * np.isin(model.interruption.names, change)
        specification, divisor = model.specification, model.outcome.divisor
        sd = self.sd * np.sqrt(divisor.mean() / divisor)
        gaps = 0 * specification.problem.y
        count, found = min(self.replications, MOST_REPLICATIONS), []
        for errors in unit_errors("ar1", len(divisor), theta, count, self.seed):
            fit = model.fit(specification.for_batch(sd * errors + gaps))
            lower, upper = fit._contrast_limits(model.contrast(weights)[None], self.alpha)
            found.append((lower + size > 0) | (upper + size < 0))
        return np.concatenate(found).ravel()

    def _found_in_counts(
        self, model: SegmentedModel, change: str, size: float, theta: float
    ) -> Mask:
        outcome, link, n = model.outcome, model.outcome.link, model.timeline.length
        eta = link.of(np.array(self.baseline)) + size * self._shape(model, change)

        def with_counts(y: Array) -> SegmentedModel:
            return replace(model, outcome=replace(outcome, data=replace(outcome.data, y=y[None])))

        variances = with_counts(outcome.divisor * link.inverse(eta)).variances
        count = min(self.replications, _MOST_COUNTED_REPLICATIONS)
        shocks = np.vstack(list(unit_errors("ar1", n, theta, count, self.seed)))
        rates = link.inverse(eta + self.sd * shocks)
        rng = Streams(self.seed, "advise", {"counts": n, "theta": theta}).block(0)
        if link == LOGIT:
            batch = rng.binomial(outcome.divisor.astype(int), rates)
        else:
            batch = rng.poisson((outcome.divisor * rates).clip(max=_LARGEST_MEAN_COUNT))

        def is_found(y: Array) -> bool:
            fitted = replace(with_counts(y), known_variances=variances)
            try:
                if len(fitted.free):
                    return mean_effect(fitted, fitted.free, self.alpha).pvalue < self.alpha
                return change_of(fitted, change, self.alpha).pvalue < self.alpha
            except InputError:
                return False

        return np.array([is_found(y) for y in batch.astype(float)])

    def power(self, change: str, size: float, theta: float, n: int) -> Measure[float]:
        """Measure how often the analysis finds a change of this size."""
        try:
            model = self._at_length(n)
            find = self._found_in_counts if model.outcome.is_counted else self._found
            return mean(find(model, change, size, theta))
        except InputError:
            if n == self.n:
                raise
            return Measure(math.nan, math.nan)  # The design does not fit in this length.

"""An interrupted series as a regression with AR(1) errors, whose effects are its contrasts."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.data.conversion import refuse_repeated
from shortseries.data.regressors import ColumnEncoding, EncodedRegressors
from shortseries.data.time.lookup import TimeLabel, places_of
from shortseries.data.time.timeline import Timeline
from shortseries.data.types import Floats
from shortseries.exceptions import InputError
from shortseries.interrupted.outcome import Outcome
from shortseries.interrupted.season import Season, SeasonTerms, period_of
from shortseries.interruption import Interruption
from shortseries.models.counts import Counts, NoFiniteFitError, Working
from shortseries.models.error_models.arma import ARMA
from shortseries.models.gls.design import most_regressors
from shortseries.options import Inference, Persistence, listed
from shortseries.regression import RegressionFit
from shortseries.specification import Specification


class Assumption(NamedTuple):
    """What the intervals take the errors to be. They are an AR(1) unless ``independent``."""

    inference: Inference = "calibrated"
    persistence: Persistence | None = None
    noise: bool = True
    independent: bool = False


@dataclass(frozen=True)
class SegmentedModel:
    """The outcome on a constant, a trend, the changes, the season and the user's regressors.

    Attributes:
        period: That of the times, even if no ``season`` is modelled, or 0 if they have none.
        known_variances: Those of counts, in place of the fitted ones. The simulated series of a
            plan can then share one calibration.
    """

    outcome: Outcome
    interruption: Interruption
    season: Season | None
    period: float
    assumption: Assumption
    seed: int
    known_variances: Array | None = None

    @classmethod
    def of(
        cls,
        outcome: Outcome,
        interruption: Interruption,
        season: SeasonTerms | None,
        period: float | None,
        assumption: Assumption,
        seed: int,
    ) -> "SegmentedModel":
        """Check a user's season and its period."""
        timeline = outcome.data.timeline
        steps = period_of(timeline, period)
        checked = None if season is None else Season.of(season, steps, timeline)
        return cls(outcome, interruption, checked, steps, assumption, seed)

    @property
    def timeline(self) -> Timeline:
        return self.outcome.data.timeline

    @property
    def places(self) -> Indices:
        return np.arange(self.timeline.length)

    @cached_property
    def observed(self) -> Indices:
        """The places of the observations that are used."""
        outcome = self.outcome
        is_missing = np.isnan(outcome.modelled + outcome.data.regressors.x.sum(axis=1))
        return np.flatnonzero(~is_missing & ~self.interruption.is_phasing_in(self.places))

    @cached_property
    def free(self) -> Indices:
        """The observed places at which an effect of any shape has a coefficient of its own."""
        interruption = self.interruption
        return self.observed[interruption.affects(self.observed) & interruption.has_any_shape]

    @cached_property
    def informative(self) -> Indices:
        """The other observed places, which determine the trend, the season and the errors."""
        return np.setdiff1d(self.observed, self.free)

    @cached_property
    def _regressors(self) -> dict[str, Array]:
        """All but the constant, the trend and the coefficients of free times."""
        interruption, users = self.interruption, self.outcome.data.regressors
        interruption.refuse_short_phases(self.observed, self.timeline)
        seasonal = self.season.columns(self.timeline, self.observed) if self.season else {}
        names = [*interruption.names, *seasonal, *users.encoding.names]
        refuse_repeated(names)
        columns = [*interruption.columns(self.places).T, *seasonal.values(), *users.x.T]
        return dict(zip(names, columns, strict=True))

    @cached_property
    def changes(self) -> Array:
        """The regressors whose weighted sum is the effect, as (times, changes)."""
        own_coefficients = np.equal.outer(self.places, self.free)
        return np.hstack([self.interruption.columns(self.places), own_coefficients])

    def _refuse_sizes(self) -> None:
        """Refuse too many free times or too few others, which the solver would not tell apart."""
        needed = len(self._regressors) + 4
        if len(self.informative) < needed and (len(self.free) or self.outcome.is_counted):
            unaffected = "unaffected " if len(self.free) else ""
            raise InputError(
                f"this model needs at least {needed} {unaffected}observations, but has "
                f"{len(self.informative)}"
            )
        most = most_regressors(len(self.observed)) - len(self._regressors) - 2
        if len(self.free) > max(most, 0):
            raise InputError(
                f"in so long a series an effect of any shape is limited to {most} affected times, "
                f"not {len(self.free):,}; add up longer periods, such as weeks"
            )

    def _refuse_extreme_phases(self) -> None:
        outcome, phases = self.outcome, self.interruption.phase(self.informative)
        rates = outcome.rate[self.informative]
        for phase, when in enumerate(self.interruption.phases_in_words(self.timeline)):
            own = rates[phases == phase]
            is_extreme = not own.any() or (own == outcome.link.largest).all()
            if len(own) and is_extreme:
                value = "all of its trials" if own.any() else "0"
                cure = "Set change to any for the total" if phase else "Add up longer periods"
                raise InputError(
                    f"{outcome.own_name} is {value} at every time {when}, so that no ratio to it "
                    f"can be estimated. {cure}"
                )

    @cached_property
    def _working(self) -> Working:
        """The series that is regressed, and the variances of its noise up to a factor."""
        outcome = self.outcome
        self._refuse_sizes()
        if not outcome.is_counted:
            return Working(outcome.modelled, 1 / outcome.divisor)
        x = np.column_stack([np.ones(len(self.places)), self.places, *self._regressors.values()])
        counts = Counts(outcome.rate, outcome.divisor, outcome.offset, outcome.link)
        try:
            return counts.fit(x, ["const", "trend", *self._regressors], self.informative)
        except NoFiniteFitError as error:
            self._refuse_extreme_phases()
            times = listed(self.timeline.texts(error.places), most=4)
            value = "all of its trials" if outcome.rate[error.places[0]] else "0"
            raise InputError(
                f"{outcome.own_name} is {value} at {times}, and the model can follow that only "
                "with an infinite coefficient. Add up longer periods, or fit less: a change of "
                "level alone, or a season by harmonics"
            ) from None

    @property
    def variances(self) -> Array | None:
        """The variances of the sampling noise, if the intervals allow for their differing."""
        if self.known_variances is not None:
            return self.known_variances
        variances = self._working.variances
        differ = self.assumption.noise and np.ptp(variances[self.observed]) > 0
        return variances if differ or self.outcome.is_counted else None

    def _specification(self, rows: Indices, regressors: dict[str, Array]) -> Specification:
        data = self.outcome.data
        y = np.full((1, len(self.places)), np.nan)
        y[0, rows] = self._working.response[rows]
        x = np.column_stack([np.empty((len(self.places), 0)), *regressors.values()])
        encoding = ColumnEncoding(dict.fromkeys(regressors), None)
        encoded = EncodedRegressors(x, encoding, True, data.regressors.constant)
        errors = ARMA(0, 0) if self.assumption.independent else ARMA(1, 0)
        specification = Specification.of(replace(data, y=y, regressors=encoded), errors, "ct")
        problem = replace(
            specification.problem, variances=self.variances, is_weighted=self.outcome.is_counted
        )
        return replace(specification, problem=problem)

    def fit(self, specification: Specification) -> RegressionFit[Floats]:
        inference, persistence, noise, _ = self.assumption
        return RegressionFit(specification, "rmele", inference, self.seed, persistence, noise)

    @cached_property
    def specification(self) -> Specification:
        """The regression of every observation. The changes follow the constant and the trend."""
        free = {f"effect[{place}]": 1.0 * (self.places == place) for place in self.free}
        return self._specification(self.observed, free | self._regressors)

    @cached_property
    def informative_specification(self) -> Specification:
        return self._specification(self.informative, self._regressors)

    @cached_property
    def regression(self) -> RegressionFit[Floats]:
        """The fit of the informative observations."""
        return self.fit(self.informative_specification)

    @cached_property
    def with_effects(self) -> RegressionFit[Floats]:
        """The same fit, with a coefficient for each free time."""
        return self.fit(self.specification) if len(self.free) else self.regression

    def contrast(self, weights: Array, trend: float = 0.0) -> Array:
        """Turn weights on the changes and the trend into weights on all the coefficients."""
        others = len(self._regressors) - len(self.interruption.names)
        return np.concatenate([[0, trend], weights, np.zeros(others)])

    def place_of_effect(self, at: TimeLabel | None) -> int:
        """Find the time of the effect. The default is the last that is observed and affected."""
        interruption = self.interruption
        if at is None:
            return int(self.observed[~interruption.has_ended(self.observed)][-1])
        places = places_of("the effect's time", at, self.timeline)
        place = places.last_by(int(self.observed[-1]))
        interruption.refuse_earlier(at, place, self.timeline)
        if place > self.observed[-1]:
            (last,) = self.timeline.texts(self.observed[-1:])
            raise InputError(f"{at} is after the last observation, at {last}")
        if interruption.is_phasing_in(np.array([place])).any():
            raise InputError(f"{at} is in a phase-in, whose effect is not modelled")
        if interruption.has_any_shape and place not in self.free:
            raise InputError(f"an effect of any shape needs an affected observation at {at}")
        return place

    def counted(self, last: int) -> Indices:
        """Return the places from the first interruption to ``last`` whose effect is known."""
        if self.interruption.has_any_shape:
            return self.free[self.free <= last]
        places = np.arange(self.interruption.first, last + 1)
        return places[~self.interruption.is_phasing_in(places)]

    @property
    def fitted(self) -> Array:
        """The fit at every time, on the scale of the outcome's rate."""
        return self.outcome.as_rate(self.with_effects.fittedvalues.to_numpy())

    @cached_property
    def effect(self) -> Array:
        """The estimated effect at every time, on the scale that is modelled."""
        return self.changes @ self.with_effects.params.to_numpy()[2 : 2 + self.changes.shape[1]]

    @property
    def without_changes(self) -> Array:
        """The fit less the effect. At a free time this is the prediction from the other times."""
        course = self.with_effects.fittedvalues.to_numpy(copy=True)
        course[self.free] = self._working.response[self.free]
        return course - self.effect

    @property
    def counterfactual(self) -> Array:
        """The course without the changes, on the scale of the outcome's rate."""
        return self.outcome.as_rate(self.without_changes)

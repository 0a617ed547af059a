"""An interrupted series as a regression with AR(1) errors, and its effects as contrasts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices
from shortseries.data.conversion import refuse_repeated
from shortseries.data.regressors import ColumnEncoding, EncodedRegressors
from shortseries.data.time.lookup import TimeLabel, place_of
from shortseries.data.time.timeline import Timeline
from shortseries.data.types import Floats
from shortseries.exceptions import InputError
from shortseries.interrupted.outcome import Outcome
from shortseries.interrupted.season import Season
from shortseries.interruption import Interruption
from shortseries.models.error_models.arma import ARMA
from shortseries.options import Inference, Persistence, check_alpha
from shortseries.regression import RegressionFit
from shortseries.specification import Specification


class Effect(NamedTuple):
    """An estimate with its interval, and the p-value of the test that there is no effect."""

    estimate: float
    lower: float
    upper: float
    pvalue: float

    def mapped(self, rising: Callable[[Array], Array]) -> "Effect":
        """Apply a rising function that keeps 0 at 0. The interval's coverage is unchanged."""
        estimate, lower, upper = rising(np.array(self[:3])).tolist()
        return Effect(estimate, lower, upper, self.pvalue)

    def times(self, factor: float) -> "Effect":
        """Return the effect of so many times, or in other units. ``factor`` is positive."""
        return self.mapped(lambda values: factor * values)

    def from_logs(self) -> "Effect":
        """Turn an effect on the log into a proportion."""
        with np.errstate(over="ignore"):
            return self.mapped(np.expm1)

    def relative_to(self, observed_mean: float) -> "Effect":
        """Divide an average effect a by the mean that would have been seen without it.

        The function a/(mean − a) is monotone on each side of its pole, so it maps the interval.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            estimate, *limits = (np.array(self[:3]) / (observed_mean - np.array(self[:3]))).tolist()
        if not self.lower <= observed_mean <= self.upper:
            return Effect(estimate, min(limits), max(limits), self.pvalue)
        # The mean without the effect may be near 0, and then the ratio has no upper limit.
        is_of_same_sign = (observed_mean - self.estimate) * observed_mean > 0
        lower = limits[0 if observed_mean > 0 else 1] if is_of_same_sign else -np.inf
        return Effect(estimate, lower, np.inf, self.pvalue)


@dataclass(frozen=True)
class SegmentedModel:
    """The outcome on a constant, a trend, the changes, the season and the user's regressors.

    ``period`` is that of the times, even if no ``season`` is modelled, or 0 if they have none.
    """

    outcome: Outcome
    interruption: Interruption
    season: Season | None
    period: float
    inference: Inference
    persistence: Persistence | None
    seed: int

    @property
    def timeline(self) -> Timeline:
        return self.outcome.data.timeline

    @cached_property
    def _y(self) -> Array:
        places = np.arange(self.timeline.length)
        return np.where(self.interruption.is_phasing_in(places), np.nan, self.outcome.modelled)

    @cached_property
    def observed(self) -> Indices:
        """The places of the observations that are fitted."""
        return np.flatnonzero(~np.isnan(self._y + self.outcome.data.regressors.x.sum(axis=1)))

    @cached_property
    def regression(self) -> RegressionFit[Floats]:
        data, interruption = self.outcome.data, self.interruption
        interruption.refuse_short_phases(self.observed, self.timeline)
        seasonal = self.season.columns(self.timeline, self.observed) if self.season else {}
        names = [*interruption.names, *seasonal, *data.regressors.encoding.names]
        refuse_repeated(names)
        changes = interruption.columns(np.arange(self.timeline.length))
        x = np.column_stack([changes, *seasonal.values(), data.regressors.x])
        encoding = ColumnEncoding(dict.fromkeys(names), None)
        regressors = EncodedRegressors(x, encoding, True, data.regressors.constant)
        specification = Specification.of(
            replace(data, y=self._y[None], regressors=regressors),
            ARMA(1, 0),
            "ct",
        )
        return RegressionFit(specification, "rmele", self.inference, self.seed, self.persistence)

    def contrasts(self, weights: Array) -> Array:
        """Turn rows of weights on the changes into rows of weights on all the coefficients."""
        is_change = np.isin(self.regression._coefficients, self.interruption.names)
        matrix = np.zeros((len(weights), len(is_change)))
        matrix[:, is_change] = weights
        return matrix

    def effect(self, weights: Array, alpha: float) -> Effect:
        """Estimate a weighted sum of the changes. With no weight, the model says that it is 0."""
        if not weights.any():
            return Effect(0.0, 0.0, 0.0, np.nan)
        (contrast,) = self.contrasts(weights[None])
        return Effect(*self.regression._contrast(contrast, alpha)[list(Effect._fields)])

    def place_of_effect(self, at: TimeLabel | None) -> int:
        """Find the time of the effect. The default is the last that is observed and affected."""
        interruption = self.interruption
        if at is None:
            return int(self.observed[~interruption.has_ended(self.observed)][-1])
        place = place_of("the effect's time", at, self.timeline)
        interruption.refuse_earlier(at, place, self.timeline)
        if place > self.observed[-1]:
            (last,) = self.timeline.texts(self.observed[-1:])
            raise InputError(f"{at} is after the last observation, at {last}")
        if interruption.is_phasing_in(np.array([place])).any():
            raise InputError(f"{at} is in a phase-in, whose effect is not modelled")
        return place

    def counted(self, last: int) -> Indices:
        """Return the places from the first interruption to ``last``, without any phase-in."""
        places = np.arange(self.interruption.first, last + 1)
        return places[~self.interruption.is_phasing_in(places)]

    def weights(self, last: int) -> dict[str, Array]:
        """Return the changes, the effect at ``last`` and its average, as sums of the changes."""
        names, over_time = self.interruption.names, self.interruption.columns(self.counted(last))
        of_changes = dict(zip(names, np.eye(len(names)), strict=True))
        return of_changes | {"effect": over_time[-1], "average_effect": over_time.mean(axis=0)}

    def reported_contrasts(self, last: int) -> Array:
        """Return the contrasts of the coefficients behind ``effects``."""
        weights = np.array(list(self.weights(last).values()))
        return self.contrasts(weights[weights.any(axis=1)])

    def effects(self, last: int, alpha: float) -> dict[str, Effect]:
        check_alpha(alpha)
        effects = {name: self.effect(each, alpha) for name, each in self.weights(last).items()}
        average, counted = effects["average_effect"], self.counted(last)
        effects["cumulative_effect"] = average.times(len(counted))
        if self.outcome.log:
            effects["relative_effect"] = average.from_logs()
        else:
            effects["relative_effect"] = average.relative_to(
                pd.Series(self.outcome.rate[counted]).mean()
            )
        return effects

    @property
    def fitted(self) -> Array:
        """The fit at every time, on the scale of the outcome's rate."""
        return self.outcome.as_rate(self.regression.fittedvalues.to_numpy())

    def effect_at(self, places: Indices) -> Array:
        """Return the estimated effect at some places, on the scale that is modelled."""
        return (
            self.interruption.columns(places)
            @ self.regression.params[self.interruption.names].to_numpy()
        )

    @property
    def without_changes(self) -> Array:
        """The fit less the effect, on the scale that is modelled."""
        effect = self.effect_at(np.arange(self.timeline.length))
        return self.regression.fittedvalues.to_numpy() - effect

    @property
    def counterfactual(self) -> Array:
        """The fit less the effect, on the scale of the outcome's rate."""
        return self.outcome.as_rate(self.without_changes)

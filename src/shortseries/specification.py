"""A regression as the user specifies it: labelled data and options, turned into arrays."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.covariances import ErrorComponents, Heteroscedastic, checked_bounds
from shortseries.data.conversion import refuse_repeated
from shortseries.data.regressors import feedback_of, future_regressors, lag_of
from shortseries.data.series import SeriesData
from shortseries.data.time.lookup import TimeLabel, places_of
from shortseries.data.types import Regressors
from shortseries.exceptions import InputError
from shortseries.interruption import Interruption
from shortseries.models.differencing import UNDIFFERENCED, Differencing
from shortseries.models.error_models.covariances import Covariance
from shortseries.models.problem import TREND_NAMES, Problem, trend_in_levels
from shortseries.options import Trend, is_default


def needs_order(covariance: Covariance, trend: Trend) -> bool:
    """Say whether the fit would change if the rows were shuffled."""
    is_unordered = isinstance(covariance, Heteroscedastic | ErrorComponents) or not covariance.names
    return trend == "ct" or not is_unordered


def _interruption_at(when: TimeLabel, data: SeriesData, has_slope: bool) -> Interruption:
    """Find the time that a user names, and check that there is data on both sides of it."""
    timeline = data.timeline
    start = places_of("the interruption", when, timeline).first
    change = Interruption((start,), "both" if has_slope else "level")
    for side, count in zip(("before", "from"), change.counts(data.observed_places), strict=True):
        if count < change.fewest:
            first, last = timeline.texts([0, timeline.length - 1])
            raise InputError(
                f"an interruption needs at least {change.fewest} observation(s) {side} it, but "
                f"{when} has {count}; the times run from {first} to {last}"
            )
    return change


@dataclass(frozen=True)
class Specification:
    """A regression's labelled ``data``, and the ``problem`` of arrays that is solved for it.

    The regressors are the trend's, the interruption's, and then the user's.
    """

    data: SeriesData
    problem: Problem
    interruption: Interruption | None
    trend_was_chosen: bool

    @classmethod
    def of(
        cls,
        data: SeriesData,
        covariance: Covariance,
        trend: Trend,
        *,
        bounds: tuple[float, float] | None = None,
        differencing: Differencing = UNDIFFERENCED,
        interruption: TimeLabel | None = None,
    ) -> "Specification":
        """Check that the options suit the data, and build the arrays."""
        trend_was_chosen = not (is_default(trend) and data.regressors.constant)
        if not data.regressors.constant:
            if trend == "ct":
                raise InputError('the formula removes the constant, which trend="ct" needs')
            trend = "n"
        n = data.timeline.length
        if n <= differencing.lost:
            raise InputError(f"{n} observations leave nothing once they are {differencing}")
        if isinstance(covariance, Heteroscedastic | ErrorComponents):
            name = "z" if isinstance(covariance, Heteroscedastic) else "groups"
            rows = data.rows_of(name, covariance._labels)
            covariance = covariance._at(rows[differencing.lost :])

        exog, names = data.regressors.x, data.regressors.encoding.names
        change = None
        if interruption is not None:
            # Each difference turns a term of the trend into one of a higher degree in the levels.
            levels_have_slope = len(TREND_NAMES[trend]) + differencing.order > 1
            change = _interruption_at(interruption, data, levels_have_slope)
            exog = np.hstack([change.columns(np.arange(n)), exog])
            names = change.names + names
        refuse_repeated([*TREND_NAMES[trend], *names, *covariance.names, "sigma2"])
        problem = Problem.of(
            data.y,
            exog,
            names,
            trend=trend,
            covariance=covariance,
            bounds=checked_bounds(bounds, covariance),
            differencing=differencing,
            single=data.batch is None,
        )
        return cls(data, problem, change, trend_was_chosen)

    def for_batch(self, y: Array) -> "Specification":
        """Return the same regression, which must have no differences, for the rows of ``y``."""
        data = replace(self.data, y=y, batch=pd.RangeIndex(len(y)))
        return replace(
            self, data=data, problem=replace(self.problem, y=y, levels_y=y, single=False)
        )

    @property
    def index(self) -> pd.Index:
        """The times of the differenced series."""
        return self.data.timeline.index[self.problem.differencing.lost :]

    def future_x(self, h: int, exog: Regressors) -> Array:
        """Return all regressors at the next h times, in levels. ``exog`` holds the user's."""
        n = self.data.timeline.length
        columns = [trend_in_levels(self.problem.trend, n + h, self.problem.differencing)[n:]]
        if self.interruption:
            columns.append(self.interruption.columns(np.arange(n, n + h)))
        exog = future_regressors(self.data.regressors.encoding, exog)
        columns.append(self.data.future_x(h, exog))
        return np.hstack(columns)

    @property
    def first_feedback(self) -> float:
        """The first place at which a lagged outcome carries the interruption's effect forward.

        Until then the effect is that of the interruption's own coefficients. Without a lagged
        outcome this is infinite.
        """
        if self.interruption is None:
            return np.inf
        start = self.interruption.first
        if feedback := feedback_of(self.data.regressors.encoding):
            return feedback.first_feedback(start)
        lags = (lag_of(x, self.data.y[0]) for x in self.data.regressors.x.T)
        return start + min(lags, default=np.inf)

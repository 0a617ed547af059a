"""Regressors that are the outcome's own past, as in ``y ~ lag(y)``."""

from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd

from shortseries.arrays import Array
from shortseries.data.regressors import as_table, has_names
from shortseries.data.types import Regressors

_LONGEST_LAG = 400
_MOST_COMPARED = 2000
# So many different values do not agree by chance.
_BEYOND_CHANCE = 6


@runtime_checkable
class Feedback(Protocol):
    """The part of a formula's terms that knows of a lagged ``outcome``."""

    @property
    def outcome(self) -> str | None: ...

    @property
    def past(self) -> pd.DataFrame: ...

    @property
    def needed(self) -> list[str]: ...

    def first_feedback(self, place: int) -> int: ...


def feedback_of(encoding: object) -> Feedback | None:
    """Return the encoding if it is that of a formula with a lagged outcome, and else None."""
    return encoding if isinstance(encoding, Feedback) and encoding.outcome else None


def future_regressors(encoding: object, exog: Regressors) -> Regressors:
    """Prepare future regressors, which may have a column for the outcome that is not used."""
    feedback = feedback_of(encoding)
    if not feedback or exog is None:
        return exog
    if not has_names(exog):
        table = as_table(exog)
        if table.shape[1] == feedback.past.shape[1]:
            exog = table.set_axis(feedback.past.columns, axis=1)
    return exog if feedback.needed else None


def lag_of(x: Array, y: Array) -> float:
    """Return the lag at which a ready-made regressor repeats the outcome, or infinity."""
    x, y = x[-_MOST_COMPARED:], y[-_MOST_COMPARED:]
    if len(np.unique(x)) < _BEYOND_CHANCE:
        return np.inf
    for lag in range(1, min(len(y) // 2, _LONGEST_LAG) + 1):
        both = ~np.isnan(x[lag:] + y[:-lag])
        earlier = y[:-lag][both]
        if np.array_equal(x[lag:][both], earlier) and len(np.unique(earlier)) >= _BEYOND_CHANCE:
            return lag
    return np.inf

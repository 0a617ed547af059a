"""An interrupted series in words, for a reader who was not there when it was fitted."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from shortseries.cli.output import Output
from shortseries.cli.tables import interval, pvalue
from shortseries.data.time.timeline import time_texts
from shortseries.interruption import Interruption
from shortseries.regression import RegressionFit

_INTERVALS = {
    "averaged": (
        "The intervals average over the error parameters, so they allow for doubt about how "
        "strongly the series depends on its past."
    ),
    "satterthwaite": (
        "The intervals use Satterthwaite's degrees of freedom. In a short, persistent series they "
        "cover somewhat too seldom."
    ),
    "plugin": (
        "The intervals take the error parameters as known. In a short series they cover too seldom."
    ),
}
_ASSUMPTIONS = (
    "The effect is the gap between the fit and the course that the series would have taken had "
    "nothing changed. It is the interruption's doing only if that course would have gone on, if "
    "nothing else changed at that time, and if the time was not chosen by looking at the data."
)


def _stated(row: pd.Series) -> str:
    limits = interval(row["lower"], row["upper"])
    return f"{row['estimate']:.4g} (95% interval {limits}, {pvalue(row['pvalue'])})"


def describe(
    output: Output, fit: RegressionFit, change: Interruption, times: Sequence[str]
) -> None:
    """Lead the output with the changes, and with the effect at ``times`` or else at the last."""
    timeline, name = fit._problem.data.timeline, fit._problem.data.name
    changes = {name: fit.contrast({name: 1}) for name in change.names}
    wanted = {fit._effect_place(at): at for at in [*times, None][: len(times) or 1]}
    if not times and max(wanted) >= fit._problem.first_feedback:
        wanted = {}
        output.notes.append(
            "No later effect is given: a regressor is the outcome's own past, which carries the "
            "change forward."
        )
    effects = {
        time_texts(timeline.labels(np.array([place])))[0]: fit.effect(at)
        for place, at in wanted.items()
    }
    output.lead = [
        f"At {change.label} the level of {name} changed by {_stated(changes['level_change'])}."
    ]
    if change.has_slope:
        output.lead.append(f"Its slope changed by {_stated(changes['slope_change'])} a step.")
    output.lead += [f"The effect at {at} is {_stated(row)}." for at, row in effects.items()]
    rows = changes | {f"effect at {at}": row for at, row in effects.items()}
    heading = f"The interruption, by {fit.method} with {fit.inference} 95% intervals"
    output.leading[heading] = pd.DataFrame(rows).T.drop(columns="se")
    output.extra["interruption"] = {
        "time": change.label,
        "method": fit.method,
        **{name: row.to_dict() for name, row in changes.items()},
        "effects": [{"time": at, **row.to_dict()} for at, row in effects.items()],
    }
    output.explanation = [
        f"This is a segmented regression, fitted by {fit.method}. {change.label} is the first time "
        "affected, and the change of level is the effect then. " + _INTERVALS[fit.inference],
        _ASSUMPTIONS,
    ]

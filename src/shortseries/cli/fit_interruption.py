"""``shortseries fit --interruption``: the changes and the effect, in words."""

from collections.abc import Sequence

import pandas as pd

from shortseries.cli.output import Output
from shortseries.cli.tables import interval_text
from shortseries.data.types import Floats
from shortseries.display.numbers import pvalue_text
from shortseries.interrupted.wording import ASSUMPTIONS, per_step
from shortseries.interruption import Interruption
from shortseries.regression import RegressionFit

_INTERVALS = {
    "averaged": (
        "The intervals average over the error parameters, so they allow for doubt about how "
        "strongly the series depends on its past."
    ),
    "calibrated": "The intervals are calibrated to hold even if the series wanders.",
    "satterthwaite": (
        "The intervals use Satterthwaite's degrees of freedom. In a short, persistent series they "
        "cover somewhat too seldom."
    ),
    "plugin": (
        "The intervals take the error parameters as known. In a short series they cover too seldom."
    ),
}


def _in_words(contrast: Floats) -> str:
    limits = interval_text(contrast["lower"], contrast["upper"])
    return f"{contrast['estimate']:.4g} (95% interval {limits}, {pvalue_text(contrast['pvalue'])})"


def _effects(fit: RegressionFit[Floats], times: Sequence[str | None]) -> dict[str, Floats]:
    """Return the effect at each time, under the data's own label for it."""
    timeline = fit._specification.data.timeline
    labels = timeline.texts([fit._effect_place(time) for time in times])
    return {label: fit.effect(time) for label, time in zip(labels, times, strict=True)}


def describe_interruption(
    output: Output[RegressionFit[Floats]], change: Interruption, times: Sequence[str]
) -> None:
    """Lead the output with the changes, and with the effect at ``times`` or else at the last."""
    fit, page = output.first_fit, output.page
    changes = {name: fit.contrast({name: 1}) for name in change.names}
    if not times and fit._effect_place(None) >= fit._specification.first_feedback:
        effects = {}
        page.notes.append(
            "No later effect is given: a regressor is the outcome's own past, which carries the "
            "change forward."
        )
    else:
        effects = _effects(fit, times or [None])

    (label,) = fit._specification.data.timeline.texts(change.starts)
    name = fit._specification.data.name
    level = _in_words(changes["level_change"])
    page.findings = [f"At {label} the level of {name} changed by {level}."]
    if change.has_slope:
        slope, step = _in_words(changes["slope_change"]), per_step(fit._specification.data.timeline)
        page.findings.append(f"Its slope changed by {slope} {step}.")
    page.findings += [f"The effect at {at} is {_in_words(row)}." for at, row in effects.items()]
    page.leads_with_drawing = True
    page.explanation = [
        f"This is a segmented regression, fitted by {fit.method}. {label} is the first time "
        "affected, and the change of level is the effect then. " + _INTERVALS[fit.inference],
        ASSUMPTIONS,
    ]

    rows = changes | {f"effect at {at}": row for at, row in effects.items()}
    heading = f"The interruption, by {fit.method} with {fit.inference} 95% intervals"
    output.leading_tables[heading] = pd.DataFrame(rows).T.drop(columns="se")
    output.json_keys["interruption"] = {
        "time": label,
        "method": fit.method,
        **{name: row.to_dict() for name, row in changes.items()},
        "effects": [{"time": at, **row.to_dict()} for at, row in effects.items()],
    }

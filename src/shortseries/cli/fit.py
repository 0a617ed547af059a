"""``shortseries fit``."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import click
import pandas as pd

from shortseries.cli import options, progress
from shortseries.cli.report import Report, Section
from shortseries.cli.sections import (
    USUAL_ALPHA,
    Numbering,
    data_section,
    estimates_section,
    fit_each,
    forecast_records,
    forecasts_section,
    likelihood_section,
)
from shortseries.covariances import SPELLINGS, ErrorComponents, Heteroscedastic, parse_arma
from shortseries.data.files.table import FileTable
from shortseries.data.types import Floats
from shortseries.display.numbers import interval_text, pvalue_text
from shortseries.exceptions import CalibrationWarning, InputError, naming
from shortseries.interrupted.wording import ASSUMPTIONS, per_step
from shortseries.interruption import Interruption
from shortseries.models.differencing import Differencing
from shortseries.models.error_models.covariances import Covariance
from shortseries.models.forecasting import future_differences
from shortseries.models.regression import MOST_AVERAGED
from shortseries.options import (
    INFERENCES,
    REGRESSION_METHODS,
    Inference,
    Persistence,
    RegressionMethod,
    Trend,
)
from shortseries.regression import RegressionFit
from shortseries.specification import Specification, needs_order

_ERRORS = f"{SPELLINGS}, het:COL or groups:COL"
_LONGEST_TESTED = 100_000
# With fewer observations than this for each, the regressors themselves correlate the residuals.
_FEW_FOR_A_REGRESSOR = 5
_PLOT_OF_THE_FIT = "The data and the fit"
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


def _covariance(text: str, table: FileTable) -> Covariance:
    """Read ``--errors``, which may name a column of the table."""
    kind, _, column = text.partition(":")
    if kind == "het" and column:
        return Heteroscedastic(table.frame([column]))
    if kind == "groups" and column:
        return ErrorComponents(table.identifiers(column))
    arma = parse_arma(text)
    if arma is None:
        raise InputError(f"unknown --errors {text!r}; use {_ERRORS}")
    return arma


def _usual_methods(specification: Specification) -> tuple[RegressionMethod, ...]:
    p = len(specification.problem.covariance.names)
    if p == 1 and not specification.interruption:
        return "rmele", "mle", "reml", "mml2", "mele"
    return ("rmele", "mle", "reml") if p <= MOST_AVERAGED else ("mle", "reml")


def _in_words(contrast: Floats) -> str:
    limits = interval_text(contrast["lower"], contrast["upper"])
    return f"{contrast['estimate']:.4g} (95% interval {limits}, {pvalue_text(contrast['pvalue'])})"


def _effects(fit: RegressionFit[Floats], times: Sequence[str | None]) -> dict[str, Floats]:
    """Return the effect at each time, under the data's own label for it."""
    timeline = fit._specification.data.timeline
    labels = timeline.texts([fit._effect_place(time) for time in times])
    return {label: fit.effect(time) for label, time in zip(labels, times, strict=True)}


def _interruption_section(
    fit: RegressionFit[Floats], change: Interruption, times: Sequence[str]
) -> Section:
    """Give the changes, and the effect at ``times`` or else at the last."""
    data = fit._specification.data
    changes = {name: fit.contrast({name: 1}) for name in change.names}
    effects, notes = {}, []
    if times or fit._effect_place(None) < fit._specification.first_feedback:
        effects = _effects(fit, times or [None])
    else:
        notes.append(
            "No later effect is given: a regressor is the outcome's own past, which carries the "
            "change forward."
        )

    (start,) = data.timeline.texts(change.starts)
    level = _in_words(changes["level_change"])
    findings = [f"At {start} the level of {data.name} changed by {level}."]
    if change.has_slope:
        slope = _in_words(changes["slope_change"])
        findings.append(f"Its slope changed by {slope} {per_step(data.timeline)}.")
    findings += [f"The effect at {at} is {_in_words(row)}." for at, row in effects.items()]
    method = (
        f"This is a segmented regression, fitted by {fit.method}. {start} is the first time "
        f"affected, and the change of level is the effect then. {_INTERVALS[fit.inference]}"
    )
    rows = changes | {f"effect at {at}": row for at, row in effects.items()}
    heading = f"The interruption, by {fit.method} with {fit.inference} 95% intervals"
    values = {
        "time": start,
        "method": fit.method,
        **{name: row.to_dict() for name, row in changes.items()},
        "effects": [{"time": at, **row.to_dict()} for at, row in effects.items()],
    }
    return Section(
        lambda: {"interruption": values},
        findings=findings,
        tables={heading: pd.DataFrame(rows).T.drop(columns="se")},
        drawings={_PLOT_OF_THE_FIT: fit.plot_fit},
        explanation=[method, ASSUMPTIONS],
        notes=notes,
    )


def _ljung_box_section(fit: RegressionFit[Floats]) -> Section:
    """Test a fit's innovations, unless there are too few for it or too many."""
    if fit.nobs > _LONGEST_TESTED:
        return Section()
    try:
        test = fit._ljung_box()
    except InputError:
        return Section()
    verdict = (
        "so the model of the errors is in doubt"
        if test.pvalue < 0.05
        else "so it does not detect correlation up to that lag. It does not look further, and "
        "in a short series it misses much"
    )
    if test.pvalue < 0.05 and fit.nobs < _FEW_FOR_A_REGRESSOR * len(fit._coefficients):
        verdict = "but with so many regressors, such as season dummies, it rejects far too often"
    note = (
        f"The Ljung-Box test of {fit.method}'s innovations, to lag {test.lags}, gives "
        f"{pvalue_text(test.pvalue)}, {verdict}."
    )
    return Section(
        lambda: {"ljung_box": test._asdict()},
        drawings={"Checks of the innovations": fit.plot_diagnostics},
        notes=[note],
    )


def _forecasts_section(
    fits: dict[str, RegressionFit[Floats]], h: int, numbering: Numbering | None, differenced: bool
) -> Section:
    """Show forecasts of the levels. In JSON, ``forecasts`` are of the series that was fitted."""
    levels = forecasts_section(fits, h, numbering, in_levels=differenced)

    def of_differences(fit: RegressionFit[Floats]) -> object:
        table = fit._forecast(future_differences, h, None, USUAL_ALPHA)
        return forecast_records(table, h, numbering)

    def values() -> dict[str, object]:
        fitted = of_levels = levels.values()["forecasts"]
        if differenced:
            fitted = {method: of_differences(fit) for method, fit in fits.items()}
        return {"forecasts": fitted, "level_forecasts": of_levels}

    return Section(values, tables=levels.tables)


@click.command(
    cls=options.ListCommand,
    epilog="\b\nExample:\n  shortseries fit nile.csv --y volume --time year --interruption 1899",
)
@click.argument("file", type=options.FILE)
@options.regression_options
@click.option("--errors", help=f"{_ERRORS}. The default is ma1.")
@options.method_option(REGRESSION_METHODS)
@options.inference_option(INFERENCES)
@options.calibration_options
@options.interruption_option
@click.option("--at", metavar="WHEN", multiple=True, help="Give the effect then, not at the end.")
@options.forecast_option
@click.option("--seed", default=0, help="The seed of any calibration or sampled average.")
@options.shared_options
@progress.showing_calibration()
def fit(
    file: Path,
    y: str | None,
    x: tuple[str, ...],
    diff: int,
    seasonal_diff: int,
    trend: Trend | None,
    errors: str | None,
    methods: tuple[str, ...],
    inference: Inference | None,
    persistence: Persistence | None,
    noise: bool,
    interruption: str | None,
    at: tuple[str, ...],
    forecast: int | None,
    seed: int,
    **shared: Unpack[options.Shared],
) -> None:
    """Fit a regression with dependent errors to FILE, or to standard input if it is -."""
    if at and interruption is None:
        raise InputError("--at needs --interruption")
    if forecast and x:
        raise InputError("--forecast needs future regressors; use the library's forecast(h, exog)")
    differencing = Differencing.of(diff, seasonal_diff)
    trend, errors = options.usual_model(trend, errors, interruption is not None, differencing)
    table = options.open_table(file, shared)
    covariance = _covariance(errors, table)
    timed = bool(differencing.lost or interruption) or needs_order(covariance, trend)
    time = options.time_choice(shared, timed)
    data = options.regression_data(table, y, x, trend, time, interruption)
    with naming(table.name):
        specification = Specification.of(
            data, covariance, trend, differencing=differencing, interruption=interruption
        )

    compared = fit_each(
        table.name,
        lambda method: RegressionFit[Floats](
            specification, method, inference, seed, persistence, noise
        ),
        methods,
        usual=_usual_methods(specification),
        every=("rmele", *REGRESSION_METHODS),
    )
    first, change = compared.first, specification.interruption
    sections = [data_section(first._data_used(), table.notes + compared.notes)]
    if change:
        sections.append(_interruption_section(first, change, at))
    sections += [
        estimates_section(compared.fits),
        likelihood_section(compared.fits if covariance.names else {}),
        Section(drawings={_PLOT_OF_THE_FIT: first.plot_fit}),
        _ljung_box_section(first),
    ]
    if forecast:
        numbering = None if shared["time"] else Numbering("index", data.timeline.length)
        # The notes already say that a forecast is not calibrated.
        with warnings.catch_warnings(action="ignore", category=CalibrationWarning):
            sections.append(
                _forecasts_section(compared.estimated, forecast, numbering, differencing.lost > 0)
            )
    Report(compared.title, sections, leads_with_drawing=bool(change)).deliver(shared)

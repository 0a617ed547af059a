"""``shortseries fit``."""

import warnings
from functools import partial
from pathlib import Path
from typing import Unpack

import click

from shortseries.cli import options
from shortseries.cli.fit_interruption import describe_interruption
from shortseries.cli.output import (
    Numbering,
    Output,
    add_forecasts,
    fit_each,
    forecast_records,
    show,
)
from shortseries.covariances import SPELLINGS, ErrorComponents, Heteroscedastic, parse_arma
from shortseries.data.files.table import FileTable
from shortseries.data.types import Floats
from shortseries.display.numbers import pvalue_text
from shortseries.display.page import Drawing
from shortseries.exceptions import CalibrationWarning, InputError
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
    choose,
)
from shortseries.regression import RegressionFit
from shortseries.specification import Specification, needs_order

_ERRORS = f"{SPELLINGS}, het:COL or groups:COL"
_LONGEST_TESTED = 100_000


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


def _add_drawings(output: Output[RegressionFit[Floats]], specification: Specification) -> None:
    """Add the plots. ``--plot`` saves the first, which for an interruption is that of the data."""
    fit = output.first_fit
    of_data: dict[str, Drawing] = {"The data and the fit": fit.plot_fit}
    of_likelihood: dict[str, Drawing] = {}
    if specification.problem.covariance.names:
        methods = [choose("method", method, REGRESSION_METHODS) for method in output.fits]
        of_likelihood["The likelihood"] = partial(fit.plot, methods)
    if specification.interruption:
        output.page.drawings = of_data | of_likelihood
    else:
        output.page.drawings = of_likelihood | of_data


def _add_ljung_box(output: Output[RegressionFit[Floats]]) -> None:
    """Add the test of the first fit's innovations, unless there are too few for it."""
    fit = output.first_fit
    try:
        test = fit._ljung_box()
    except InputError:
        return
    verdict = (
        "so the model of the errors is in doubt"
        if test.pvalue < 0.05
        else "so it does not detect correlation up to that lag. It does not look further, and "
        "in a short series it misses much"
    )
    output.json_keys["ljung_box"] = test._asdict()
    output.page.notes.append(
        f"The Ljung-Box test of {fit.method}'s innovations, to lag {test.lags}, gives "
        f"{pvalue_text(test.pvalue)}, {verdict}."
    )
    output.page.drawings["Checks of the innovations"] = fit.plot_diagnostics


def _add_forecasts(
    output: Output[RegressionFit[Floats]], h: int, numbering: Numbering | None, differenced: bool
) -> None:
    """Show forecasts of the levels. In JSON, ``forecasts`` are of the series that was fitted."""
    add_forecasts(output, h, numbering, in_levels=differenced)
    output.json_keys["level_forecasts"] = output.json_keys["forecasts"]
    if differenced:
        output.json_keys["forecasts"] = {
            method: forecast_records(fit._forecast(future_differences, h, None, 0.05), h, numbering)
            for method, fit in output.fits.items()
        }


@click.command(
    cls=options.ListCommand,
    epilog="\b\nExample:\n  shortseries fit nile.csv --y volume --time year --interruption 1899",
)
@click.argument("file", type=options.FILE)
@options.regression_options
@click.option("--errors", help=f"{_ERRORS}. The default is ma1.")
@options.method_option(REGRESSION_METHODS)
@options.inference_option(INFERENCES)
@options.persistence_option
@options.interruption_option
@click.option("--at", metavar="WHEN", multiple=True, help="Give the effect then, not at the end.")
@options.forecast_option
@click.option("--seed", default=0, help="The seed of any calibration or sampled average.")
@options.shared_options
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
    with options.naming(table):
        specification = Specification.of(
            data, covariance, trend, differencing=differencing, interruption=interruption
        )

    output = fit_each(
        table.name,
        lambda method: RegressionFit[Floats](specification, method, inference, seed, persistence),
        methods,
        usual=_usual_methods(specification),
        every=("rmele", *REGRESSION_METHODS),
        notes=table.notes,
    )
    _add_drawings(output, specification)
    if specification.interruption:
        describe_interruption(output, specification.interruption, at)
    if output.first_fit.nobs <= _LONGEST_TESTED:
        _add_ljung_box(output)
    if forecast:
        numbering = None if shared["time"] else Numbering("index", data.timeline.length)
        # The notes already say that a forecast is not calibrated.
        with warnings.catch_warnings(action="ignore", category=CalibrationWarning):
            _add_forecasts(output, forecast, numbering, differenced=differencing.lost > 0)
    show(output, shared)

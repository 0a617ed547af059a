"""``shortseries fit``."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Unpack

import click

from shortseries.cli import interrupted, options
from shortseries.cli.output import Output, add_forecasts, fit_each, forecast_records, show
from shortseries.cli.tables import pvalue
from shortseries.covariances import SPELLINGS, spelt
from shortseries.data.files import Table
from shortseries.exceptions import InputError
from shortseries.models.differencing import Differencing
from shortseries.models.error_models.covariances import (
    Covariance,
    ErrorComponents,
    Heteroscedastic,
)
from shortseries.models.forecasting import future_changes
from shortseries.models.regression import MOST_AVERAGED
from shortseries.options import METHODS
from shortseries.regression import RegressionFit
from shortseries.specification import Problem, needs_order

_ERRORS = f"{SPELLINGS}, het:COL or groups:COL"
_MOST_CHECKED = 100_000


def _covariance(text: str, table: Table) -> Covariance:
    kind, _, column = text.partition(":")
    if kind == "het" and column:
        return Heteroscedastic(table.frame([column]))
    if kind == "groups" and column:
        return ErrorComponents(table.identifiers(column))
    if (found := spelt(text)) is None:
        raise InputError(f"unknown --errors {text!r}; use {_ERRORS}")
    return found


def _usual_methods(problem: Problem) -> tuple[str, ...]:
    size = len(problem.covariance.names)
    if size == 1 and not problem.interruption:
        return "rmele", "mle", "reml", "mml2", "mele"
    return ("rmele", "mle", "reml") if size <= MOST_AVERAGED else ("mle", "reml")


def _check(output: Output, lead: RegressionFit) -> None:
    with suppress(InputError):
        output.extra["ljung_box"] = found = lead._ljung_box()
        verdict = (
            "so the model of the errors is in doubt"
            if found["pvalue"] < 0.05
            else "so it does not detect correlation up to that lag. It does not look further, and "
            "in a short series it misses much"
        )
        output.notes.append(
            f"The Ljung-Box test of {lead.method}'s innovations, to lag {found['lags']}, gives "
            f"{pvalue(found['pvalue'])}, {verdict}."
        )
        output.drawings["Checks of the innovations"] = lead.plot_diagnostics


def _present(output: Output, problem: Problem, times: tuple[str, ...]) -> None:
    lead = next(iter(output.fits.values()))
    drawings = [("The data and the fit", lead.plot_fit)]
    if problem.covariance.names:
        likelihood = ("The likelihood", partial(lead.plot, list(output.fits)))
        drawings.insert(bool(problem.interruption), likelihood)
    output.drawings = dict(drawings)
    if problem.interruption:
        interrupted.describe(output, lead, problem.interruption, times)
    if lead.nobs <= _MOST_CHECKED:
        _check(output, lead)


def _forecast(output: Output, problem: Problem, h: int, counted: tuple[str, int] | None) -> None:
    """In JSON, ``forecasts`` are of the fitted series, which may be differences."""
    add_forecasts(output, h, counted, in_levels=bool(problem.differencing.lost))
    output.extra["level_forecasts"] = output.extra["forecasts"]
    if problem.differencing.lost:
        changes = {
            m: fit._forecast(future_changes, h, None, 0.05) for m, fit in output.fits.items()
        }
        output.extra["forecasts"] = {
            m: forecast_records(t, h, counted, False) for m, t in changes.items()
        }


@click.command(
    cls=options.ListCommand,
    epilog="\b\nExample:\n  shortseries fit nile.csv --y volume --time year --interruption 1899",
)
@click.argument("file", type=options.FILE)
@options.regression_options
@click.option("--errors", help=f"{_ERRORS}. The default is ma1.")
@options.method_option(METHODS["regression"])
@options.inference_option
@options.interruption_option
@click.option("--at", metavar="WHEN", multiple=True, help="Give the effect then, not at the end.")
@options.forecast_option
@click.option("--seed", default=0, help="For averaging over three or four error parameters.")
@options.shared_options
def fit(
    file: Path,
    y: str | None,
    x: tuple[str, ...],
    diff: int,
    seasonal_diff: int,
    trend: str | None,
    errors: str | None,
    methods: tuple[str, ...],
    inference: str | None,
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
    trend, errors = options.usual_model(trend, errors, interruption, differencing.lost)
    table = options.open_table(file, shared)
    covariance = _covariance(errors, table)
    timed = bool(differencing.lost or interruption) or needs_order(covariance, trend)
    time = options.time_choice(shared, timed)
    data = options.regression_data(table, y, x, trend, time, interruption)
    with options.naming(table):
        problem = Problem.of(data, covariance, trend, None, differencing, interruption)
    every = ("rmele", *METHODS["regression"])
    fit_by = partial(RegressionFit, problem, inference=inference, seed=seed)
    output = fit_each(table.name, fit_by, methods, _usual_methods(problem), every, table.notes)
    _present(output, problem, at)
    if forecast:
        _forecast(
            output, problem, forecast, None if shared["time"] else ("index", data.timeline.length)
        )
    show(output, shared)

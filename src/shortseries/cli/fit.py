"""``shortseries fit``."""

import re
from pathlib import Path
from typing import Unpack

import click

from shortseries.cli import options
from shortseries.cli.output import add_forecasts, fit_each, show
from shortseries.estimators.errors import InputError
from shortseries.estimators.methods import METHODS
from shortseries.estimators.regression import (
    ARMA,
    Covariance,
    ErrorComponents,
    Heteroscedastic,
    RegressionFit,
)
from shortseries.estimators.regression.problem import Problem, needs_order
from shortseries.reading import Table


def _covariance(text: str, table: Table) -> Covariance:
    compact = text.lower().replace(" ", "")
    if found := re.fullmatch(r"arma\(?(\d+),(\d+)\)?", compact):
        return ARMA(int(found[1]), int(found[2]))
    if found := re.fullmatch(r"(ar|ma)\(?(\d+)\)?", compact):
        return ARMA(int(found[2]), 0) if found[1] == "ar" else ARMA(0, int(found[2]))
    kind, _, column = text.partition(":")
    if kind not in ("het", "groups") or not column:
        raise InputError(
            f"unknown --errors {text!r}; use ma1, ar1, arma(p,q), het:COL or groups:COL"
        )
    if kind == "het":
        return Heteroscedastic(table.frame([column]))
    return ErrorComponents(table.identifiers(column))


@click.command(
    cls=options.ListCommand,
    epilog="\b\nExample:\n  shortseries fit nile.csv --y volume --time year --diff 1 --trend n",
)
@click.argument("file", type=options.FILE)
@options.regression_options
@click.option(
    "--errors", default="ma1", show_default=True, help="ma1, ar1, arma(p,q), het:COL or groups:COL."
)
@options.method_option(METHODS["regression"])
@options.forecast_option
@options.shared_options
def fit(
    file: Path,
    y: str | None,
    x: tuple[str, ...],
    diff: int,
    trend: str,
    errors: str,
    methods: tuple[str, ...],
    forecast: int | None,
    **shared: Unpack[options.Shared],
) -> None:
    """Fit a regression with dependent errors to FILE, or to standard input if it is -."""
    table = options.open_table(file, shared)
    covariance = _covariance(errors, table)
    time = options.time_choice(shared, needed=bool(diff) or needs_order(covariance, trend))
    data = options.regression_data(table, y, x, trend, time)
    with options.naming(table):
        problem = Problem.of(data, covariance, trend, diff=diff)
    if forecast and x:
        raise InputError("--forecast needs future regressors; use the library's forecast(h, exog)")
    usual = (
        ("mle", "reml", "mml2", "mele", "rmele") if len(covariance.names) == 1 else ("mle", "reml")
    )
    output = fit_each(
        table.name,
        lambda method: RegressionFit(problem, method),
        methods,
        usual,
        METHODS["regression"],
        table.notes,
    )
    add_forecasts(output, forecast, None if shared["time"] else ("index", data.timeline.length))
    show(output, shared)

"""``shortseries fit``."""

import re
from pathlib import Path
from typing import Any

import click
import pandas as pd

from shortseries.cli import options
from shortseries.cli.output import add_forecasts, fit_each, show
from shortseries.estimators.errors import InputError
from shortseries.estimators.methods import METHODS
from shortseries.estimators.regression import ARMA, ErrorComponents, Heteroscedastic, fit_regression
from shortseries.reading import Table
from shortseries.reading.times import read_times


def _covariance(text: str, table: Table, time: str | None, diff: int) -> Any:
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
    values = (
        table.frame([column]) if kind == "het" else pd.DataFrame({"group": table.labels(column)})
    )
    if time:
        # A time that has no row has no value of y either, so what stands in its place is not used.
        places, index = read_times(table, time)
        values = values.set_axis(places).sort_index().reindex(range(len(index)), method="ffill")
    values = values.iloc[diff:]
    return Heteroscedastic(values) if kind == "het" else ErrorComponents(values["group"])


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
    time: str | None,
    diff: int,
    trend: str,
    errors: str,
    methods: tuple[str, ...],
    forecast: int | None,
    **shared: Any,
) -> None:
    """Fit a regression with dependent errors to FILE: CSV, TSV, xlsx, or - for standard input."""
    table = options.open_table(file, shared)
    series, exog = options.regression_data(table, y, x, time, diff)
    covariance = _covariance(errors, table, time, diff)
    if forecast and x:
        raise InputError("--forecast needs future regressors; use the library's forecast(h, exog)")
    usual = (
        ("mle", "reml", "mml2", "mele", "rmele") if len(covariance.names) == 1 else ("mle", "reml")
    )
    output = fit_each(
        table.name,
        lambda method: fit_regression(series, exog, errors=covariance, trend=trend, method=method),
        methods,
        usual,
        METHODS["regression"],
        table.notes,
    )
    add_forecasts(output, forecast)
    show(output, shared)

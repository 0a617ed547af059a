"""``shortseries vma``."""

import re
from pathlib import Path
from typing import Any

import click
import numpy as np

from shortseries.cli import options
from shortseries.cli.output import add_forecasts, fit_each, show
from shortseries.estimators.errors import InputError
from shortseries.estimators.methods import METHODS
from shortseries.estimators.vma import fit_vma
from shortseries.reading import Table

_TIME_NAME = re.compile(r"t|time|year|date|day|month|quarter|period", re.I)
_AMOUNT = re.compile(r"-?[$€£¥] ?-?[\d.,]+|-?[\d.,]+ ?[$€£¥%]")


def _series_columns(table: Table, time: str | None) -> list[str]:
    """Every numeric column, less any that only counts time."""

    def counts_time(column: str) -> bool:
        steps = np.diff(table.numbers(column))
        return bool(
            _TIME_NAME.fullmatch(column)
            or (len(steps) > 2 and steps[0] and (steps == steps[0]).all())
        )

    for column in table.columns:
        if (first := str(table.cells(column)[0])) and _AMOUNT.fullmatch(first):
            raise table.error(
                0, column, f"{first!r} has a unit; remove it, or choose series with --y"
            )
    columns = [column for column in options.data_columns(table, time) if not counts_time(column)]
    if not columns:
        raise InputError(
            f"{table.name}: choose the series with --y; the columns are: {', '.join(table.columns)}"
        )
    if unused := [
        c for c in table.columns if c not in columns and not (time and c == table.find(time))
    ]:
        table.notes.append(
            f"Not used as series: {', '.join(unused)}. --y chooses them, and --time "
            "orders the rows."
        )
    return columns


@click.command(
    cls=options.ListCommand,
    epilog="\b\nExample:\n  shortseries vma growth.csv --y output prices --order 1",
)
@click.argument("file", type=options.FILE)
@click.option(
    "--y", metavar="COL", multiple=True, help="The series. By default, every numeric column."
)
@click.option(
    "--order", type=click.IntRange(1), default=1, show_default=True, help="The number of lags, q."
)
@options.time_option
@options.diff_option
@click.option(
    "--trend",
    type=click.Choice(["n", "c"]),
    default="c",
    show_default=True,
    help="No mean, or a mean.",
)
@click.option("--var-order", type=click.IntRange(1), help="Lags of the long VAR.")
@options.method_option(METHODS["vma"])
@options.forecast_option
@options.shared_options
def vma(
    file: Path,
    y: tuple[str, ...],
    order: int,
    time: str | None,
    diff: int,
    trend: str,
    var_order: int | None,
    methods: tuple[str, ...],
    forecast: int | None,
    **shared: Any,
) -> None:
    """Fit a vector moving average to the columns of FILE."""
    table = options.open_table(file, shared)
    z, every = (
        options.series_frame(table, y or _series_columns(table, time), time, diff),
        METHODS["vma"],
    )
    output = fit_each(
        table.name,
        lambda m: fit_vma(z, order, trend=trend, method=m, var_order=var_order),
        methods,
        every,
        every,
        table.notes,
    )
    if outside := [
        m for m, fit in output.fits.items() if fit.status.has_estimate and not fit.invertible
    ]:
        output.notes.append(f"{', '.join(outside)}: the estimate is not invertible.")
    add_forecasts(output, forecast)
    show(output, shared)

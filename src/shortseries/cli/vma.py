"""``shortseries vma``."""

from pathlib import Path
from typing import Unpack

import click

from shortseries.cli import options
from shortseries.cli.output import add_forecasts, fit_each, show
from shortseries.data.conversion import listed
from shortseries.data.files import Table
from shortseries.data.files.selection import TimeChoice, select
from shortseries.data.vectors import VectorData, vector_data
from shortseries.exceptions import InputError
from shortseries.options import METHODS
from shortseries.vma_fitting import fit_vectors

# More than a model of the first order can hold.
_MOST_SERIES = 25


def _data(table: Table, y: tuple[str, ...], time: TimeChoice) -> VectorData:
    series, _, timeline = selection = select(table, y, [], time, _MOST_SERIES)
    if not series.shape[1]:
        raise InputError(
            f"{table.name}: choose the series with --y; the columns are: {listed(table.columns)}"
        )
    used = {*series.columns, timeline.given.name}
    if not y and (unused := [c for c in table.distinct_columns if c not in used]):
        table.note(f"Not used as series: {listed(unused)}. --y chooses them.")
    options.note_missing(table, selection)
    return vector_data(series, timeline)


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
    diff: int,
    trend: str,
    var_order: int | None,
    methods: tuple[str, ...],
    forecast: int | None,
    **shared: Unpack[options.Shared],
) -> None:
    """Fit a vector moving average to the columns of FILE."""
    table = options.open_table(file, shared)
    data, every = _data(table, y, options.time_choice(shared)).differenced(diff), METHODS["vma"]
    output = fit_each(
        table.name,
        lambda m: fit_vectors(data, order, trend, m, var_order),
        methods,
        every,
        every,
        table.notes,
    )
    if outside := [
        m for m, fit in output.fits.items() if fit.status.has_estimate and not fit.invertible
    ]:
        output.notes.append(f"{', '.join(outside)}: the estimate is not invertible.")
    counted = None if shared["time"] else ("level_1", data.timeline.length)
    if forecast and diff:
        output.notes.append("The forecasts are of the differenced series, and not of the levels.")
    add_forecasts(output, forecast, counted, series_key=True)
    show(output, shared)

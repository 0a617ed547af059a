"""``shortseries vma``."""

from pathlib import Path
from typing import Unpack

import click

from shortseries.cli import options
from shortseries.cli.output import Numbering, add_forecasts, fit_each, show
from shortseries.data.files.selection import TimeChoice, select
from shortseries.data.files.table import FileTable
from shortseries.data.types import Floats
from shortseries.data.vectors import VectorData, vector_data
from shortseries.options import VMA_METHODS, VMATrend, listed
from shortseries.vma import VMAFit

# This is more than a model of the first order can hold.
_MOST_SERIES = 25


def _data(table: FileTable, y: tuple[str, ...], time: TimeChoice) -> VectorData:
    """Select the series that ``--y`` names, or else every numeric column."""
    selection = select(table, y, [], time, _MOST_SERIES)
    series, _, timeline = selection
    if not series.shape[1]:
        raise options.no_series(table)
    used = {*series.columns, timeline.given.name}
    unused = [name for name in table.distinct_columns if name not in used]
    if unused and not y:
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
@options.method_option(VMA_METHODS)
@options.forecast_option
@options.shared_options
def vma(
    file: Path,
    y: tuple[str, ...],
    order: int,
    diff: int,
    trend: VMATrend,
    var_order: int | None,
    methods: tuple[str, ...],
    forecast: int | None,
    **shared: Unpack[options.Shared],
) -> None:
    """Fit a vector moving average to the columns of FILE."""
    table = options.open_table(file, shared)
    data = _data(table, y, options.time_choice(shared)).differenced(diff)
    output = fit_each(
        table.name,
        lambda method: VMAFit[Floats](data, order, trend, method, var_order),
        methods,
        usual=VMA_METHODS,
        every=VMA_METHODS,
        notes=table.notes,
    )
    notes = output.page.notes
    not_invertible = [method for method, fit in output.estimated.items() if not fit.invertible]
    if not_invertible:
        notes.append(f"{', '.join(not_invertible)}: the estimate is not invertible.")
    if forecast:
        if diff:
            notes.append("The forecasts are of the differenced series, and not of the levels.")
        numbering = None if shared["time"] else Numbering("level_1", data.timeline.length)
        add_forecasts(output, forecast, numbering)
    show(output, shared)

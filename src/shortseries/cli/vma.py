"""``shortseries vma``."""

from pathlib import Path
from typing import Unpack

import click

from shortseries.cli import options
from shortseries.cli.report import Report, Section
from shortseries.cli.sections import (
    Numbering,
    data_section,
    estimates_section,
    fit_each,
    forecasts_section,
    likelihood_section,
)
from shortseries.data.files.table import FileTable
from shortseries.data.selection import TimeChoice, select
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
    compared = fit_each(
        table.name,
        lambda method: VMAFit[Floats](data, order, trend, method, var_order),
        methods,
        usual=VMA_METHODS,
        every=VMA_METHODS,
    )
    sections = [
        data_section(compared.first._data_used(), table.notes + compared.notes),
        estimates_section(compared.fits),
        likelihood_section(compared.estimated),
    ]
    not_invertible = [method for method, fit in compared.estimated.items() if not fit.invertible]
    if not_invertible:
        note = f"{', '.join(not_invertible)}: the estimate is not invertible."
        sections.append(Section(notes=[note]))
    if forecast:
        if diff:
            note = "The forecasts are of the differenced series, and not of the levels."
            sections.append(Section(notes=[note]))
        numbering = None if shared["time"] else Numbering("level_1", data.timeline.length)
        sections.append(forecasts_section(compared.estimated, forecast, numbering))
    Report(compared.title, sections).deliver(shared)

"""``shortseries panel``."""

from pathlib import Path
from typing import Unpack

import click
import numpy as np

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
from shortseries.data.panels import Panels
from shortseries.data.selection import long_panel, wide_panel
from shortseries.data.types import Floats
from shortseries.exceptions import InputError
from shortseries.options import PANEL_INFERENCES, PANEL_METHODS, PanelInference, listed
from shortseries.panel import PanelFit


def _notes_on_gaps(panels: Panels) -> list[str]:
    counts = np.bincount(panels.series[~np.isnan(panels.values[0])], minlength=len(panels.ids))
    size = len(panels.ids) * panels.timeline.length
    notes = []
    if absent := size - counts.sum():
        notes.append(
            f"{absent} of the {size} values are missing: gaps, or series of unequal length."
        )
    lone = panels.ids[counts == 1]
    if len(lone):
        notes.append(
            f"{len(lone)} series, such as {str(lone[0])!r}, have one observation. Check their "
            "labels."
        )
    return notes


@click.command(
    cls=options.ListCommand,
    epilog="\b\nExample:\n  shortseries panel growth.csv --y distance --id child --time age",
)
@click.argument("file", type=options.FILE)
@click.option(
    "--y", metavar="COL", help="The values of a long file. Without it, each row is a series."
)
@click.option("--id", "identifier", metavar="COL", help="Says which series a row belongs to.")
@options.regressor_option
@options.method_option(PANEL_METHODS)
@options.inference_option(PANEL_INFERENCES)
@options.forecast_option
@options.shared_options
def panel(
    file: Path,
    y: str | None,
    identifier: str | None,
    x: tuple[str, ...],
    methods: tuple[str, ...],
    inference: PanelInference | None,
    forecast: int | None,
    **shared: Unpack[options.Shared],
) -> None:
    """Fit an AR(1) to many short series in FILE, which may be long or wide."""
    if forecast and x:
        raise InputError("--forecast needs future regressors; use the library's forecast(h, exog)")
    table = options.open_table(file, shared, wide=y is None)
    time = options.time_choice(shared)
    if y and identifier:
        panels = long_panel(table, y, x, identifier, time)
    elif y or x or len(time.columns) == 1:
        raise InputError(
            f"a long file needs both --y and --id; the columns are: {listed(table.columns)}"
        )
    else:
        panels = wide_panel(table, identifier, time)

    compared = fit_each(
        table.name,
        lambda method: PanelFit[Floats](panels, method, inference or "plugin"),
        methods,
        usual=PANEL_METHODS,
        every=PANEL_METHODS,
    )
    notes = table.notes + _notes_on_gaps(panels) + compared.notes
    tests = compared.first.serial_correlation_test()
    sections = [
        data_section(compared.first._data_used(), notes),
        estimates_section(compared.fits),
        likelihood_section(compared.estimated),
        Section(
            lambda: {"tests": tests.to_dict("index")},
            tables={"Tests of no serial correlation": tests},
        ),
    ]
    if forecast:
        numbering = Numbering("level_1", panels.timeline.length) if y else Numbering("step", 0)
        is_timed = y and time.columns
        sections.append(
            forecasts_section(compared.estimated, forecast, None if is_timed else numbering)
        )
    Report(compared.title, sections).deliver(shared)

"""Render one figure as its plotted data and as images."""

from importlib import import_module
from pathlib import Path
from typing import Any

from shortseries.reporting.figures import save_figure
from shortseries.reporting.rows import read_summaries, write_csv


def run(
    inputs: list[Path], outputs: list[Path], module: str, settings: dict[str, Any], name: str
) -> None:
    figure = import_module(module).catalogue(settings)[name]
    rows = figure.select(read_summaries(inputs))
    write_csv(outputs[0], figure.columns, rows)
    save_figure(figure, rows, outputs[1:])

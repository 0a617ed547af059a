"""Render one table as CSV, LaTeX and HTML."""

from importlib import import_module
from pathlib import Path
from typing import Any

from shortseries.reporting.layout import lay_out
from shortseries.reporting.rows import read_summaries, write_csv
from shortseries.reporting.templating import render


def run(
    inputs: list[Path], outputs: list[Path], module: str, settings: dict[str, Any], name: str
) -> None:
    table = import_module(module).catalogue(settings)[name]
    rows = table.select(read_summaries(inputs))
    csv, tex, html = outputs
    write_csv(csv, table.columns, rows)
    for path, template in ((tex, "table.tex"), (html, "table.html")):
        path.write_text(render(template, table=table, layout=lay_out(table, rows)), "utf-8")

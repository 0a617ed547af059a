"""Write a table, a figure or the replications. Each loads only the library that it needs."""

from pathlib import Path
from typing import TYPE_CHECKING

from shortseries.replication.artefacts import Figure, Table
from shortseries.replication.csv_files import write_csv
from shortseries.replication.pipeline.job import Job
from shortseries.replication.summaries import Quantity, Summary

if TYPE_CHECKING:
    from shortseries.replication.replications import ListedCell


def _write_numbers(job: Job, artefact: Table | Figure) -> list[Quantity]:
    quantities = artefact.select(Summary.read(job.inputs.values()).quantities)
    write_csv(job.outputs[0], artefact.columns, (quantity.flat() for quantity in quantities))
    return quantities


def render_table(job: Job, *, table: Table) -> None:
    from shortseries.display.templating import render
    from shortseries.replication.report.printed_table import (
        COLUMN_GAP,
        fit_to_page,
        lay_out,
        number,
    )

    layout = lay_out(table, _write_numbers(job, table))
    (_, tex, html) = job.outputs
    tex.write_text(
        render(
            "table.tex", {"number": number}, table=table, pages=fit_to_page(layout), gap=COLUMN_GAP
        ),
        "utf-8",
    )
    name = Path(job.task.outputs[0]).stem
    html.write_text(
        render("table.html", {"number": number}, name=name, table=table, layout=layout), "utf-8"
    )


def render_figure(job: Job, *, figure: Figure) -> None:
    from shortseries.replication.report.figures import save_figure

    _, *images, narrow = job.outputs
    save_figure(figure, _write_numbers(job, figure), images, narrow)


def list_replications(job: Job, *, cells: list["ListedCell"]) -> None:
    from shortseries.replication.pipeline.stages.summarising import outcomes_of
    from shortseries.replication.replications import write_replications

    outcomes = outcomes_of(job.inputs.values(), (cell.batches for cell in cells))
    write_replications(job.outputs[0], cells, outcomes)

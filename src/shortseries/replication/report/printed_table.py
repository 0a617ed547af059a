"""A table's long rows, pivoted into the layout in which it is printed."""

import math
from dataclasses import dataclass
from itertools import groupby

from shortseries.replication.artefacts import Table
from shortseries.replication.summaries import Label, Quantity, cell_name, label


@dataclass(frozen=True)
class Entry:
    """One cell of a table."""

    name: str
    value: float
    mcse: float | None
    decimals: int


@dataclass(frozen=True)
class Line:
    """One row. Its ``labels`` are blank where they repeat, and a ``ruled`` one starts a section."""

    labels: list[str]
    entries: list[Entry | None]
    ruled: bool


@dataclass(frozen=True)
class PrintedTable:
    """A table as it is printed. ``header`` has a list of (text, span) for each level."""

    corner: list[str]
    header: list[list[tuple[str, int]]]
    lines: list[Line]


def number(value: float | None, decimals: int = 3, sign: str = "") -> str:
    """Write a number with fixed decimals and a true minus sign, or a dash if there is none."""
    if value is None or math.isnan(value):
        return "–"
    return f"{value:{sign}z.{decimals}f}".replace("-", "−")


def lay_out(table: Table, quantities: list[Quantity]) -> PrintedTable:
    """Pivot a table's quantities into its printed form."""

    def text(value: object) -> str:
        return table.labels.get(label(value), label(value).replace("-", "−"))

    def place(quantity: Quantity, keys: tuple[str, ...]) -> tuple[Label, ...]:
        return tuple(quantity[key] for key in keys)

    def entry(quantity: Quantity) -> Entry:
        decimals = table.decimals(quantity) if callable(table.decimals) else table.decimals
        return Entry(
            cell_name(quantity.labels, table.keys), quantity.value, quantity.mcse, decimals
        )

    # Not a pandas pivot: each table is a job, and that import would be most of its time.
    cells = {(place(q, table.down), place(q, table.across)): entry(q) for q in quantities}
    if len(cells) < len(quantities):
        raise ValueError(f"{table.title} has two quantities for one cell")
    stubs = dict.fromkeys(stub for stub, _ in cells)
    columns = dict.fromkeys(column for _, column in cells)
    header = [
        [(text(key[-1]), len(list(run))) for key, run in groupby(c[: level + 1] for c in columns)]
        for level in range(len(table.across))
    ]
    lines: list[Line] = []
    previous: tuple[Label, ...] = ()
    for key in stubs:
        same = next((i for i, value in enumerate(previous) if value != key[i]), 0)
        labels = [""] * same + [text(value) for value in key[same:]]
        entries = [cells.get((key, column)) for column in columns]
        lines.append(Line(labels, entries, same < len(key) - 1))
        previous = key
    if sum(line.ruled for line in lines) > len(lines) * 0.6:
        lines = [Line(line.labels, line.entries, ruled=False) for line in lines]
    return PrintedTable([text(key) for key in table.down], header, lines)

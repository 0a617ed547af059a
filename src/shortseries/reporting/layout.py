"""A table's long rows, pivoted into the layout in which it is printed."""

import math
from dataclasses import dataclass
from itertools import groupby

from shortseries.reporting.artefacts import Table
from shortseries.reporting.rows import Row, cell_name, group_by, label


@dataclass(frozen=True)
class Entry:
    name: str
    value: float
    mcse: float | None
    decimals: int


@dataclass(frozen=True)
class Line:
    """``labels`` are blank where they repeat the line above; ``ruled`` starts a new section."""

    labels: list[str]
    entries: list[Entry | None]
    ruled: bool


@dataclass(frozen=True)
class Layout:
    """``header`` has one list of (text, span) for each level of the columns."""

    corner: list[str]
    header: list[list[tuple[str, int]]]
    lines: list[Line]


def number(value: float | None, decimals: int = 3, sign: str = "") -> str:
    """Fixed decimals, with a true minus sign, and a dash where there is no number."""
    if value is None or math.isnan(value):
        return "–"
    return f"{value:{sign}z.{decimals}f}".replace("-", "−")


def lay_out(table: Table, rows: list[Row]) -> Layout:
    def text(value: object) -> str:
        return table.labels.get(label(value), label(value).replace("-", "−"))

    def entry(row: Row) -> Entry:
        decimals = table.decimals(row) if callable(table.decimals) else table.decimals
        return Entry(cell_name(row, table.keys), row["value"], row.get("mcse"), decimals)

    columns = list(group_by(rows, *table.across))
    header = [
        [(text(key[-1]), len(list(run))) for key, run in groupby(c[: level + 1] for c in columns)]
        for level in range(len(table.across))
    ]
    lines: list[Line] = []
    previous: tuple[object, ...] = ()
    for key, members in group_by(rows, *table.down).items():
        same = next((i for i, value in enumerate(previous) if value != key[i]), 0)
        found = {column: entry(row[0]) for column, row in group_by(members, *table.across).items()}
        labels = [""] * same + [text(value) for value in key[same:]]
        lines.append(Line(labels, [found.get(c) for c in columns], same < len(key) - 1))
        previous = key
    if sum(line.ruled for line in lines) > len(lines) * 0.6:
        lines = [Line(line.labels, line.entries, ruled=False) for line in lines]
    return Layout([text(key) for key in table.down], header, lines)

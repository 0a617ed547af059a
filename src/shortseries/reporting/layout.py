"""A table's long rows, pivoted into the layout in which it is printed."""

import math
from dataclasses import dataclass
from itertools import groupby

from shortseries.reporting.artefacts import Table
from shortseries.reporting.summaries import Label, Quantity, cell_name, frame, label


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


def lay_out(table: Table, quantities: list[Quantity]) -> Layout:
    def text(value: object) -> str:
        return table.labels.get(label(value), label(value).replace("-", "−"))

    def entry(quantity: Quantity) -> Entry:
        decimals = table.decimals(quantity) if callable(table.decimals) else table.decimals
        return Entry(
            cell_name(quantity.labels, table.keys), quantity.value, quantity.mcse, decimals
        )

    cells = frame(quantities).assign(entry=list(map(entry, quantities)))
    # Lines and columns are numbered as they first appear, so that the pivot keeps that order.
    sides = {"line": list(table.down), "place": list(table.across)}
    cells = cells.assign(
        **{k: cells.groupby(keys, sort=False).ngroup() for k, keys in sides.items()}
    )
    pivot = cells.pivot(index="line", columns="place", values="entry")
    stubs, columns = (
        list(cells[keys].drop_duplicates().itertuples(index=False, name=None))
        for keys in sides.values()
    )
    header = [
        [(text(key[-1]), len(list(run))) for key, run in groupby(c[: level + 1] for c in columns)]
        for level in range(len(table.across))
    ]
    lines: list[Line] = []
    previous: tuple[Label, ...] = ()
    for key, row in zip(stubs, pivot.to_numpy(), strict=True):
        same = next((i for i, value in enumerate(previous) if value != key[i]), 0)
        labels = [""] * same + [text(value) for value in key[same:]]
        entries = [found if isinstance(found, Entry) else None for found in row]
        lines.append(Line(labels, entries, same < len(key) - 1))
        previous = key
    if sum(line.ruled for line in lines) > len(lines) * 0.6:
        lines = [Line(line.labels, line.entries, ruled=False) for line in lines]
    return Layout([text(key) for key in table.down], header, lines)

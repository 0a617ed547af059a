"""A table's long rows, pivoted into the layout in which it is printed, and fitted to a page."""

import math
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise

from shortseries.replication.artefacts import Table
from shortseries.replication.summaries import Label, Quantity, cell_name, label

# Points: the width of a default LaTeX article, and the space between two columns.
_WIDTH = 345
COLUMN_GAP = 7
# The width of an em of Computer Modern in each size.
_SIZES = {"small": 9.25, "footnotesize": 8.5, "scriptsize": 8.0}
_NARROW = {
    **dict.fromkeys(".,il", 0.28),
    **dict.fromkeys(" fjrst()", 0.4),
    **dict.fromkeys("0123456789", 0.5),
}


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


@dataclass(frozen=True)
class Pages:
    """The size of type, and the parts into which a table is cut."""

    size: str
    parts: list[PrintedTable]


def _ems(text: str) -> float:
    """Estimate the width of a text in ems."""
    wide = (0.84 if c.isupper() or c in "−%=÷mw_" else 0.56 for c in text)
    return sum(_NARROW.get(c, guess) for c, guess in zip(text, wide, strict=True))


def _points(layout: PrintedTable, em: float) -> float:
    """Estimate the width of a table in points."""
    rows = [layout.corner + [text for text, _ in layout.header[-1]]]
    for line in layout.lines:
        rows.append(line.labels + [number(e.value, e.decimals) if e else "" for e in line.entries])
    columns = [max(map(_ems, column)) * em + COLUMN_GAP for column in zip(*rows, strict=True)]
    return sum(columns) - COLUMN_GAP


def _columns(layout: PrintedTable, start: int, stop: int) -> PrintedTable:
    """Return the part of a table with these columns."""
    header = []
    for level in layout.header:
        spread = [(i, text) for i, (text, span) in enumerate(level) for _ in range(span)]
        header.append([(text, len(list(run))) for (_, text), run in groupby(spread[start:stop])])
    lines = [replace(line, entries=line.entries[start:stop]) for line in layout.lines]
    return PrintedTable(layout.corner, header, lines)


def fit_to_page(layout: PrintedTable) -> Pages:
    """Fit a table to the width of the page: by smaller type, and then in parts.

    It is cut into the fewest parts, between its top headings if that is enough.
    """
    for level in (layout.header[0], layout.header[-1]):
        edges = [0, *accumulate(span for _, span in level)]
        for count in range(1, len(level) + 1):
            cuts = [*edges[: -1 : math.ceil(len(level) / count)], edges[-1]]
            parts = [_columns(layout, *pair) for pair in pairwise(cuts)]
            for size, em in _SIZES.items():
                if max(_points(part, em) for part in parts) <= _WIDTH:
                    return Pages(size, parts)
    return Pages(size, parts)

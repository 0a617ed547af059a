"""Fit a table to the width of a default LaTeX article: by smaller type, and then in parts."""

import math
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise

from shortseries.replication.report.printed_table import PrintedTable, number

# Points: the text's width, and the space between two columns.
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
    """Cut a table into the fewest parts, between its top headings if that is enough."""
    for level in (layout.header[0], layout.header[-1]):
        edges = [0, *accumulate(span for _, span in level)]
        for count in range(1, len(level) + 1):
            cuts = [*edges[: -1 : math.ceil(len(level) / count)], edges[-1]]
            parts = [_columns(layout, *pair) for pair in pairwise(cuts)]
            for size, em in _SIZES.items():
                if max(_points(part, em) for part in parts) <= _WIDTH:
                    return Pages(size, parts)
    return Pages(size, parts)

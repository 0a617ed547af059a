"""A file as a rectangle of cells, and what the user says about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import islice

import numpy as np
from numpy.dtypes import StringDType

from shortseries.arrays import Array, Indices
from shortseries.data.time.frequency import Frequency
from shortseries.exceptions import InputError

TextArray = np.ndarray
ValueLabels = dict[float, str]
_ROWS_AT_ONCE = 500
MOST_CELLS = 50_000_000


class Mark(IntEnum):
    """What a workbook says of a cell besides its value. An unsaved formula has no stored value."""

    ERROR = 1
    PERCENT = 2
    UNSAVED = 3
    MERGED = 4


@dataclass(frozen=True)
class FileOptions:
    """What the user says about a file that does not speak for itself."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    dates: str | None = None
    header: int | None = None
    missing: tuple[str, ...] = ()
    frequency: Frequency | None = None
    keep_rows: bool = False


@dataclass(frozen=True)
class Cells:
    """The cells of a file, with what its format knows of them.

    Attributes:
        text: Each cell as text.
        rows: The number of each row, as an editor shows it.
        lengths: The number of cells that each row had before it was padded.
        exact: In a format with types, each cell's number or NaN.
        names: The columns' names, in a format that has no header row.
        categories: The levels of its categorical columns.
        value_labels: The labels of its columns' codes.
        marks: In a workbook, each cell's ``Mark`` or 0.
        merges: In a workbook, a number that the cells of one merge share, or 0.
    """

    text: TextArray
    rows: Indices
    lengths: Indices
    delimiter: str = ""
    exact: Array | None = None
    names: list[str] | None = None
    categories: dict[str, list[str]] | None = None
    value_labels: dict[str, ValueLabels] = field(default_factory=dict)
    marks: np.ndarray | None = None
    merges: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: Indices | slice, columns: Indices | slice = slice(None)) -> "Cells":
        """Return some rows and columns."""

        def part(values: np.ndarray | None) -> np.ndarray | None:
            return None if values is None else values[rows][:, columns]

        return replace(
            self,
            text=self.text[rows][:, columns],
            rows=self.rows[rows],
            lengths=self.lengths[rows],
            exact=part(self.exact),
            marks=part(self.marks),
            merges=part(self.merges),
        )


def refuse_size(rows: int, columns: int) -> None:
    """Refuse a table that would not fit in memory."""
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"has over {MOST_CELLS:,} cells, the limit; keep only the columns you need"
        )


def cells_from_rows(
    lines: Iterable[tuple[int, list[str]]], delimiter: str = "", strip: bool = True
) -> Cells:
    """Pack numbered rows of text as they come, since Python's strings take four times the room."""
    blocks = []
    numbers = []
    lengths = []
    width = 1
    count = 0
    lines = iter(lines)
    while chunk := list(islice(lines, _ROWS_AT_ONCE)):
        numbers.append(np.array([number for number, _ in chunk]))
        lengths.append(np.array([len(row) for _, row in chunk]))
        width = max(width, int(lengths[-1].max()))
        count += len(chunk)
        refuse_size(count, width)
        padded = [row if len(row) == width else row + [""] * (width - len(row)) for _, row in chunk]
        block = np.array(padded, dtype=StringDType())
        blocks.append(np.strings.strip(block) if strip else block)
    if not blocks:
        raise InputError("is empty")
    text = np.zeros((count, width), dtype=StringDType())
    for block, end in zip(blocks, np.cumsum([len(block) for block in blocks]), strict=True):
        text[end - len(block) : end, : block.shape[1]] = block
    return Cells(text, np.concatenate(numbers), np.concatenate(lengths), delimiter)

"""A user's table, whose columns are found by name and read on demand."""

import math
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from shortseries.estimators.errors import InputError
from shortseries.reading.layout import find_table, text_of
from shortseries.reading.numbers import decimal_mark, is_missing, is_number, parse
from shortseries.reading.source import Cell, Options, read_lines


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


class Table:
    """``notes`` collects all that was assumed, for the user to see."""

    def __init__(self, path: Path, options: Options, wide: bool) -> None:
        self.name, self.options = "standard input" if str(path) == "-" else str(path), options
        self.notes: list[str] = []
        try:
            lines, self._delimiter = read_lines(path, options, self.notes)
            header, self._lines = find_table(lines, wide, self.notes)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        self.has_header = header is not None
        names = header or [""] * len(self._lines[0].cells)
        self.columns = [" ".join(name.split()) or f"column{i}" for i, name in enumerate(names, 1)]
        self.unnamed = [
            column for column, name in zip(self.columns, names, strict=True) if not name
        ]
        self.rows = [line.number for line in self._lines]

    def error(self, position: int, column: str, cause: str) -> InputError:
        return InputError(f"{self.name}: row {self.rows[position]}, column {column}: {cause}")

    def find(self, name: str) -> str:
        """The column of that name, whatever its case and spacing."""
        found = [c for c in self.columns if c == name] or [
            c for c in self.columns if _plain(c) == _plain(name)
        ]
        if len(found) != 1:
            cause = "more than one column is" if found else "no column is"
            raise InputError(
                f"{self.name}: {cause} called {name!r}; the columns are: {', '.join(self.columns)}"
            )
        return found[0]

    def cells(self, column: str) -> list[Cell]:
        position = self.columns.index(self.find(column))
        return [line.cells[position] for line in self._lines]

    def is_numeric(self, column: str) -> bool:
        """Mostly numbers: a stray word is then reported, and does not hide the column."""
        known = [cell for cell in self.cells(column)[:200] if not is_missing(cell)]
        return 2 * sum(map(is_number, known)) > len(known)

    def labels(self, column: str) -> list[str]:
        labels = [unicodedata.normalize("NFKC", text_of(cell)) for cell in self.cells(column)]
        if "" in labels:
            raise self.error(labels.index(""), column, "is empty")
        return labels

    def _mark(self, column: str, cells: list[Cell]) -> str:
        if mark := self.options.decimal or decimal_mark(cells):
            return mark
        unclear = (i for i, cell in enumerate(cells) if parse(cell, ".") != parse(cell, ","))
        if (position := next(unclear, None)) is None:
            return "."
        if mark := decimal_mark([cell for line in self._lines for cell in line.cells]):
            return mark
        text = str(cells[position])
        whole = any(str(cell).isdigit() and len(str(cell)) == 3 for cell in cells)
        if "." in text and self._delimiter != ";" and not whole:
            return "."
        raise self.error(
            position,
            column,
            (
                f"{text} could be {parse(text, '.'):g} or {parse(text, ','):g}; give "
                "--decimal . or --decimal ,"
            ),
        )

    def numbers(self, column: str) -> list[float]:
        cells = self.cells(column)
        mark, values = self._mark(column, cells), []
        for position, cell in enumerate(cells):
            value = parse(cell, mark)
            if value is None and not is_missing(cell):
                kind = (
                    f"a number with the decimal mark {mark!r}"
                    if is_number(cell)
                    else "a finite number"
                )
                raise self.error(position, column, f"{str(cell)[:40]!r} is not {kind}")
            if value is not None and math.isinf(value):
                raise self.error(position, column, f"{cell} is too large")
            values.append(math.nan if value is None else value)
        return values

    def frame(self, columns: Sequence[str]) -> pd.DataFrame:
        names = [self.find(column) for column in columns]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f"{self.name}: the column {repeated[0]} is used twice")
        return pd.DataFrame(
            {name: self.numbers(name) for name in names}, index=range(len(self.rows))
        )


def read_table(path: Path, options: Options | None = None, wide: bool = False) -> Table:
    """Read CSV, TSV or xlsx. In a ``wide`` file the header may be numbers."""
    return Table(path, options or Options(), wide)


def read_numbers(path: Path, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """The named columns, or else all of them, with NaN for a missing value."""
    table = read_table(path)
    return table.frame(columns or table.columns)

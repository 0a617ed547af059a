"""A user's table, whose columns are found by name and read on demand."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from pathlib import Path

import numpy as np
import pandas as pd

from shortseries.arrays import Array, Indices
from shortseries.data.conversion import no_column
from shortseries.data.files.cell_kinds import evenly_spaced
from shortseries.data.files.cells import Cells, FileOptions, Mark, TextArray, ValueLabels
from shortseries.data.files.numbers import (
    MISSING_LABELS,
    CellError,
    NumberColumn,
    is_missing,
    is_number,
    stated_missing,
)
from shortseries.data.files.source import read_cells
from shortseries.data.files.table_search import find_table
from shortseries.data.files.workbooks import fill_merges
from shortseries.data.time.candidates import SAMPLE
from shortseries.data.time.spellings import spelling_of
from shortseries.exceptions import InputError
from shortseries.options import listed

_SAVE_FORMULAS = "open the file in a spreadsheet program, recalculate and save it"


def normalised(name: str) -> str:
    """Normalise a name, so that case, spacing and underscores do not matter."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def _note_on_unsaved(cells: Cells) -> str:
    """Say which rows have a formula without a stored value, if any has."""
    if cells.marks is None or not (cells.marks == Mark.UNSAVED).any():
        return ""
    rows = cells.rows[(cells.marks == Mark.UNSAVED).any(axis=1)]
    return (
        f"The formulas in row(s) {listed(rows, 6)} have no stored value. "
        f"To use them, {_SAVE_FORMULAS}."
    )


class FileTable:
    """The table in a user's file. ``notes`` collects all that was assumed, for the user to see."""

    def __init__(self, path: Path, options: FileOptions, wide: bool) -> None:
        self.name = "standard input" if str(path) == "-" else str(path)
        self.options = options
        self.notes: list[str] = []
        unsaved = ""
        try:
            cells = read_cells(path, options, self.notes)
            unsaved = _note_on_unsaved(cells)
            if unsaved:
                self.note(unsaved)
            headers, self._body = find_table(cells, options, wide, self.notes)
        except InputError as error:
            cause = f"{error}. {unsaved}" if unsaved else error
            raise InputError(f"{self.name}: {cause}") from None
        names = headers[0] if headers else [""] * self._body.text.shape[1]
        self.columns = [" ".join(name.split()) or f"column{i}" for i, name in enumerate(names, 1)]
        # Numbers under no heading, beside columns that have one, only number the rows.
        self.row_names = self.columns[:1] if headers and names[0] in ("", "Unnamed: 0") else []
        self._exactly: dict[str, list[int]] = defaultdict(list)
        self._loosely: dict[str, set[int]] = defaultdict(set)
        for position, name in enumerate(self.columns):
            self._exactly[name].append(position)
            for other in (name, f"column{position + 1}", *(row[position] for row in headers)):
                self._loosely[normalised(other.lstrip("#"))].add(position)
        # A name that several columns share gives way to the column's number.
        self.distinct_columns = [
            name if len(self._exactly[name]) == 1 else f"column{number}"
            for number, name in enumerate(self.columns, 1)
        ]
        if merged := [self.columns[position] for position in fill_merges(self._body)]:
            self.note(f"In {listed(merged)}, a merged value was used for every cell it covers.")
        self._sampled_cells = self._body.text[evenly_spaced(len(self), SAMPLE)].ravel()

    def __len__(self) -> int:
        return len(self._body)

    @property
    def rows(self) -> Indices:
        """The number of each row in the file."""
        return self._body.rows

    def error(self, position: int, column: str, cause: str) -> InputError:
        """Make an error about one cell."""
        return InputError(f"{self.name}: row {self.rows[position]}, column {column}: {cause}")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def only(self, positions: Indices) -> "FileTable":
        """Return a table of some rows, which shares this one's notes."""
        part = copy(self)
        part._body = self._body.take(positions)
        return part

    def has(self, name: str) -> bool:
        return name in self._exactly or normalised(name.lstrip("#")) in self._loosely

    def _position(self, name: str) -> int:
        """Find a column by any row of the header, whatever the case and spacing."""
        if not self.has(name):
            raise InputError(f"{self.name}: {no_column(name, self.columns)}")
        found = self._exactly.get(name) or sorted(self._loosely[normalised(name.lstrip("#"))])
        if len(found) > 1:
            others = [self.distinct_columns[position] for position in found]
            raise InputError(
                f"{self.name}: more than one column is called {name!r}; choose from "
                f"{listed(others)}"
            )
        return found[0]

    def find(self, name: str) -> str:
        """Return a column's own name, or its number if another column has that name too."""
        return self.distinct_columns[self._position(name)]

    def _text(self, column: str) -> TextArray:
        return self._body.text[:, self._position(column)]

    def _exact(self, column: str) -> Array:
        """Return the numbers that the file stores as numbers, and NaN for its other cells."""
        exact = self._body.exact
        return np.full(len(self), np.nan) if exact is None else exact[:, self._position(column)]

    def _marked(self, column: str, mark: Mark) -> np.ndarray:
        marks = self._body.marks
        if marks is None:
            return np.zeros(len(self), dtype=bool)
        return marks[:, self._position(column)] == mark

    def _value_labels(self, column: str) -> ValueLabels:
        return self._body.value_labels.get(self.find(column), {})

    def _is_category(self, column: str) -> bool:
        return self.find(column) in (self._body.categories or {})

    def _refuse_unsaved(self, column: str) -> None:
        unsaved = self._marked(column, Mark.UNSAVED)
        if unsaved.any():
            cause = f"the formula has no stored value; {_SAVE_FORMULAS}"
            raise self.error(int(unsaved.argmax()), column, cause)

    def cells(self, column: str) -> TextArray:
        """Return the text of a column that is to be used."""
        self._refuse_unsaved(column)
        return self._text(column)

    def time_cells(self, column: str) -> TextArray:
        """Return a column of times: value labels such as 2020Q1, but the codes of Baseline."""
        cells = self.cells(column)
        if self._value_labels(column) and self._is_category(column):
            spellings = map(spelling_of, set(cells.tolist()) - {"NA"})
            kinds = {(spelling.kind, spelling.affix) for spelling in spellings}
            if len(kinds) > 1 or ("", "") in kinds:
                codes = ["NA" if np.isnan(code) else f"{code:.15g}" for code in self._exact(column)]
                return np.array(codes, dtype=cells.dtype)
        return cells

    def as_shown(self, column: str, value: str) -> str:
        """Return what the cells show for a value that the user gives by label or by code."""
        labels = self._value_labels(column)
        if not self._is_category(column):
            codes = {normalised(label): f"{code:.15g}" for code, label in labels.items()}
            return codes.get(normalised(value), value)
        by_code = {f"{code:.15g}": label for code, label in labels.items()}
        return value if value in labels.values() else by_code.get(value, value)

    def is_numeric(self, column: str) -> bool:
        """Say whether a column is mostly numbers. A stray word in it is reported later."""
        if self._is_category(column):
            return False
        if self._body.names is not None and not np.isnan(self._exact(column)).all():
            return True
        cells = self._text(column)
        cells = cells[cells != ""] if len(cells) > SAMPLE else cells
        sampled = cells[evenly_spaced(len(cells), SAMPLE)].tolist()
        known = [cell for cell in sampled if not self._is_missing(cell)]
        return 2 * sum(map(is_number, known)) > len(known)

    def _is_missing(self, cell: str) -> bool:
        return is_missing(cell) or cell in self.options.missing

    def labels(self, column: str) -> pd.Series:
        """Read a column as text, with None for a missing label."""
        codes, distinct = pd.factorize(self._text(column).astype(object))
        absent = MISSING_LABELS | {code.lower() for code in self.options.missing}
        # Among two-letter codes, NA is Namibia or North America.
        if len(distinct) > 2 and all(re.fullmatch("[A-Z]{2}", label) for label in distinct):
            absent = absent - {"na"}
        labels = [
            None if t.lower() in absent else unicodedata.normalize("NFKC", t) for t in distinct
        ]
        values = np.array(labels, dtype=object)[codes]
        if self.options.missing:
            is_coded = stated_missing(self._exact(column), self._value_labels(column), self.options)
            values[is_coded] = None
        return pd.Series(values, dtype=object, name=self.find(column))

    def identifiers(self, column: str) -> pd.Series:
        """Read a column that names each row's series. Even NA is then a name."""
        empty = self.cells(column) == ""
        if empty.any():
            raise self.error(int(empty.argmax()), column, "is empty")
        return self.labels(column).fillna(
            pd.Series(self.cells(column).astype(object), dtype=object)
        )

    def categories(self, column: str) -> pd.Series:
        """Read a column as categories, in the file's own order if it has one."""
        self._refuse_unsaved(column)
        labels = self.labels(column)
        levels = (self._body.categories or {}).get(self.find(column))
        levels = levels or sorted(labels.dropna().unique())
        if self.is_numeric(column):
            values = self._exact(column) if self._value_labels(column) else self.numbers(column)
            named = pd.Series(values).map(self._value_labels(column)).astype(object)
            labels = labels.mask(named.notna() & labels.notna(), named)
            levels = list(labels[np.argsort(values, kind="stable")].dropna().unique())
        else:
            levels = [unicodedata.normalize("NFKC", level) for level in levels]
        return labels.astype(pd.CategoricalDtype(list(dict.fromkeys(levels))))

    def regressor(self, column: str) -> pd.Series:
        """Read a column as numbers, or else as labels. ``C(name)`` makes numbers labels."""
        found = re.fullmatch(r"C\((.+)\)", column)
        if found and not self.has(column):
            return self.categories(found[1])
        if self._is_category(column):
            return self.categories(column)
        cells = self.cells(column)
        if self.is_numeric(column) or all(map(self._is_missing, cells[:SAMPLE].tolist())):
            return pd.Series(self.numbers(column), name=self.find(column))
        return self.labels(column)

    def numbers(self, column: str) -> Array:
        """Read a column as numbers, with NaN for a missing value."""
        reading = NumberColumn(
            name=self.find(column),
            cells=self.cells(column),
            rows=self.rows,
            typed=self._body.exact is not None,
            stored=self._exact(column),
            percent=self._marked(column, Mark.PERCENT),
            value_labels=self._value_labels(column),
            others=self._sampled_cells,
            delimiter=self._body.delimiter,
            options=self.options,
        )
        try:
            return reading.numbers()
        except CellError as fault:
            raise self.error(fault.position, column, str(fault)) from None
        finally:
            for note in reading.notes:
                self.note(note)

    def frame(self, columns: Sequence[str]) -> pd.DataFrame:
        """Read several columns as numbers."""
        names = [self.find(column) for column in columns]
        if len(set(names)) < len(names):
            repeated = next(name for name in names if names.count(name) > 1)
            raise InputError(f"{self.name}: the column {repeated} is used twice")
        return pd.DataFrame({name: self.numbers(name) for name in names}, index=range(len(self)))


def read_table(path: Path, options: FileOptions | None = None, wide: bool = False) -> FileTable:
    """Read a file's table. In a ``wide`` file the header may be any numbers, not only years."""
    return FileTable(path, options or FileOptions(), wide)


def read_numbers(path: Path, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """Read the named columns as numbers, or else all but the row names."""
    table = read_table(path)
    return table.frame(columns or table.distinct_columns[len(table.row_names) :])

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
from shortseries.estimators.errors import InputError
from shortseries.estimators.inputs import listed, no_column
from shortseries.reading.cells import Options, Texts
from shortseries.reading.kinds import spread
from shortseries.reading.layout import find_table
from shortseries.reading.numbers import (
    MISSING_LABELS,
    Parsed,
    decimal_mark,
    has_mark,
    is_missing,
    is_number,
    parse,
    parse_column,
)
from shortseries.reading.source import read_cells

_SAMPLE = 200
_CODES_FOR_MISSING = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 999, 9999, 99999)


def plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


class Table:
    """``notes`` collects all that was assumed, for the user to see."""

    def __init__(self, path: Path, options: Options, wide: bool) -> None:
        self.name, self.options = "standard input" if str(path) == "-" else str(path), options
        self.notes: list[str] = []
        try:
            cells = read_cells(path, options, self.notes)
            headers, self._body = find_table(cells, options, wide, self.notes)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        names = headers[0] if headers else [""] * self._body.text.shape[1]
        self.columns = [" ".join(name.split()) or f"column{i}" for i, name in enumerate(names, 1)]
        # Numbers under no heading, beside columns that have one, only number the rows.
        self.row_names = (
            self.columns[:1] if re.fullmatch(r"(Unnamed: 0)?", names[0]) and headers else []
        )
        self._exactly: dict[str, list[int]] = defaultdict(list)
        self._loosely: dict[str, set[int]] = defaultdict(set)
        for position, name in enumerate(self.columns):
            self._exactly[name].append(position)
            for other in (name, f"column{position + 1}", *(row[position] for row in headers)):
                self._loosely[plain(other.lstrip("#"))].add(position)
        self._evidence = self._body.text[spread(len(self), _SAMPLE)].ravel()

    def __len__(self) -> int:
        return len(self._body)

    @property
    def rows(self) -> Indices:
        return self._body.rows

    def error(self, position: int, column: str, cause: str) -> InputError:
        return InputError(f"{self.name}: row {self.rows[position]}, column {column}: {cause}")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def only(self, positions: Indices) -> "Table":
        part = copy(self)
        part._body = self._body.take(positions)
        return part

    def has(self, name: str) -> bool:
        return name in self._exactly or plain(name.lstrip("#")) in self._loosely

    def _position(self, name: str) -> int:
        """By any row of the header, whatever the case and spacing."""
        if not self.has(name):
            raise InputError(f"{self.name}: {no_column(name, self.columns)}")
        found = self._exactly.get(name) or sorted(self._loosely[plain(name.lstrip("#"))])
        if len(found) > 1:
            others = [
                n if len(self._exactly[n]) == 1 else f"column{i + 1}"
                for i in found
                for n in [self.columns[i]]
            ]
            raise InputError(
                f"{self.name}: more than one column is called {name!r}; choose from "
                f"{listed(others)}"
            )
        return found[0]

    def find(self, name: str) -> str:
        """The column's own name, unless another column has that too."""
        own = self.columns[position := self._position(name)]
        return own if len(self._exactly[own]) == 1 else f"column{position + 1}"

    @property
    def distinct_columns(self) -> list[str]:
        return [
            name if len(self._exactly[name]) == 1 else f"column{position}"
            for position, name in enumerate(self.columns, 1)
        ]

    def cells(self, column: str) -> Texts:
        return self._body.text[:, self._position(column)]

    def is_numeric(self, column: str) -> bool:
        """Mostly numbers: a stray word is then reported, and does not hide the column."""
        if self.find(column) in (self._body.categories or {}):
            return False
        cells = self.cells(column)
        cells = cells[cells != ""] if len(cells) > _SAMPLE else cells
        known = [c for c in cells[spread(len(cells), _SAMPLE)].tolist() if not self._is_missing(c)]
        return 2 * sum(map(is_number, known)) > len(known)

    def _is_missing(self, cell: str) -> bool:
        return is_missing(cell) or cell in self.options.missing

    def labels(self, column: str) -> pd.Series:
        """Text, with None for a missing label."""
        codes, distinct = pd.factorize(self.cells(column).astype(object))
        absent = MISSING_LABELS | {code.lower() for code in self.options.missing}
        # Among two-letter codes, NA is Namibia or North America.
        if len(distinct) > 2 and all(re.fullmatch("[A-Z]{2}", label) for label in distinct):
            absent = absent - {"na"}
        labels = [
            None if t.lower() in absent else unicodedata.normalize("NFKC", t) for t in distinct
        ]
        return pd.Series(
            np.array(labels, dtype=object)[codes], dtype=object, name=self.find(column)
        )

    def identifiers(self, column: str) -> pd.Series:
        if (empty := self.cells(column) == "").any():
            raise self.error(int(empty.argmax()), column, "is empty")
        return self.labels(column).fillna(
            pd.Series(self.cells(column).astype(object), dtype=object)
        )

    def categories(self, column: str) -> pd.Series:
        labels = self.labels(column)
        levels = (self._body.categories or {}).get(labels.name) or sorted(labels.dropna().unique())
        if self.is_numeric(column):
            levels = list(labels[np.argsort(self.numbers(column), kind="stable")].dropna().unique())
        return labels.astype(
            pd.CategoricalDtype([unicodedata.normalize("NFKC", v) for v in levels])
        )

    def regressor(self, column: str) -> pd.Series:
        """Numbers, or else labels, which become dummies. ``C(name)`` makes numbers labels."""
        if (found := re.fullmatch(r"C\((.+)\)", column)) and not self.has(column):
            return self.categories(found[1])
        if self.find(column) in (self._body.categories or {}):
            return self.categories(column)
        if self.is_numeric(column) or all(
            map(self._is_missing, self.cells(column)[:_SAMPLE].tolist())
        ):
            return pd.Series(self.numbers(column), name=self.find(column))
        return self.labels(column)

    def _mark(self, column: str, cells: Texts) -> str:
        marked = np.flatnonzero(has_mark(cells))
        if mark := self.options.decimal or decimal_mark(iter(cells[marked])):
            return mark
        if (position := next((int(p) for p in marked if is_number(cells[p])), None)) is None:
            return "."
        if self._body.exact is None and (
            mark := decimal_mark(iter(self._evidence[has_mark(self._evidence)]))
        ):
            return mark
        text = str(cells[position])
        whole = (np.strings.isdigit(cells) & (np.strings.str_len(cells) == 3)).any()
        if "." in text and self._body.delimiter != ";" and not whole:
            return "."
        point, comma = (found.value for mark in ".," if (found := parse(text, mark)))
        raise self.error(
            position,
            column,
            f"{text} could be {point:g} or {comma:g}; give --decimal . or --decimal ,",
        )

    def _check_odd_cells(self, column: str, cells: Texts, parsed: Parsed, mark: str) -> None:
        units = np.zeros(len(cells), dtype=cells.dtype)
        for position, number in parsed.odd.items():
            if number is None:
                cell = str(cells[position])
                kind = (
                    f"a number with the decimal mark {mark!r}"
                    if is_number(cell)
                    else "a finite number"
                )
                raise self.error(position, column, f"{cell[:40]!r} is not {kind}")
            units[position] = number.unit
        if len(marked := np.flatnonzero(units != "")):
            unit = units[marked[0]]
            unlike = (units != unit) & (np.nan_to_num(parsed.values) != 0)
            if (unlike := unlike if unit == "%" else unlike & (units != "")).any():
                cause = f"{cells[unlike.argmax()]} has no {unit}, unlike row {self.rows[marked[0]]}"
                raise self.error(int(unlike.argmax()), column, cause)
            self.note(f"The sign {unit} was dropped: 5 with it was read as 5.")
        if any(number and number.flag for number in parsed.odd.values()):
            self.note("Flags after numbers, such as p for provisional, were ignored.")

    def _refuse_codes_for_missing(self, column: str, values: Array) -> None:
        coded = np.isin(values, _CODES_FOR_MISSING)
        rest = values[~coded & ~np.isnan(values)]
        if coded.any() and len(rest) > 3 and not self.options.missing:
            far = coded & (np.abs(values - np.median(rest)) > 5 * np.ptp(rest))
            if far.any():
                code = f"{values[far][0]:g}"
                cause = (
                    f"{code} is far from the other values, and often marks a missing one; give "
                    f"--missing={code}, or --missing=NA if it is a number"
                )
                raise self.error(int(far.argmax()), column, cause)

    def numbers(self, column: str) -> Array:
        cells, exact = self.cells(column), self._body.exact
        known = np.full(len(cells), np.nan) if exact is None else exact[:, self._position(column)]
        if exact is not None or self.options.missing:
            cells = cells.copy()
            cells[~np.isnan(known) | np.isin(cells, self.options.missing)] = ""
        parsed = parse_column(cells, mark := self._mark(column, cells))
        self._check_odd_cells(column, cells, parsed, mark)
        values = np.where(np.isnan(known), parsed.values, known)
        codes = [found.value for code in self.options.missing if (found := parse(code, "."))]
        values[np.isin(values, codes)] = np.nan
        if (infinite := np.isinf(values)).any():
            position = int(infinite.argmax())
            raise self.error(position, column, f"{self.cells(column)[position]} is too large")
        self._refuse_codes_for_missing(column, values)
        return values

    def frame(self, columns: Sequence[str]) -> pd.DataFrame:
        names = [self.find(column) for column in columns]
        if len(set(names)) < len(names):
            repeated = next(name for name in names if names.count(name) > 1)
            raise InputError(f"{self.name}: the column {repeated} is used twice")
        return pd.DataFrame({name: self.numbers(name) for name in names}, index=range(len(self)))


def read_table(path: Path, options: Options | None = None, wide: bool = False) -> Table:
    """In a ``wide`` file the header may be any numbers, and not only years."""
    return Table(path, options or Options(), wide)


def read_numbers(path: Path, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """The named columns, or else all but the row names, with NaN for a missing value."""
    table = read_table(path)
    return table.frame(columns or table.distinct_columns[len(table.row_names) :])

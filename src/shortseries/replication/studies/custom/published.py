"""A user's file of printed values, each matched to a cell, an estimator and a measure."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path

from shortseries.data.files.cells import FileOptions
from shortseries.data.files.numbers import is_missing
from shortseries.data.files.source import read_cells
from shortseries.data.files.table import normalised
from shortseries.exceptions import InputError, naming
from shortseries.options import listed
from shortseries.replication.summaries import Label, label

_VALUE = "published"
_REMARKS = ("note", "notes", "comment", "table", "page", "source")
_SHARES = ("closeness", "boundary", "coverage", "coefficient_coverage", "power")
_SIGNS = str.maketrans("−–—‐‑－", "------", " \u00a0\u202f\u2009")
_NUMBER = re.compile(r"(?P<digits>[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d\d?)?)(?P<percent>%)?\**")
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
Labels = Mapping[str, Label]


@dataclass(frozen=True)
class Value:
    """A printed number, in plain ``digits``, and the ``cell`` of the study that it is for."""

    cell: Labels
    estimator: str
    measure: str
    digits: str


@dataclass
class PrintedFile:
    """The values in the study's order, with ``notes`` on how they were read and any ``doubts``."""

    values: list[Value] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def _number(text: str) -> Decimal | None:
    """Read a number with either decimal mark. It keeps its digits, and so its rounding."""
    found = _NUMBER.fullmatch(text.translate(_SIGNS))
    if not found:
        return None
    return Decimal(found["digits"].replace(",", ".")).scaleb(-2 if found["percent"] else 0)


def _digits(text: str, measure: str, has_points: bool) -> str:
    number = _number(text)
    if number is None:
        raise InputError(f"{text!r} is not one number, such as -0.25 or 94.5%")
    if has_points and _THOUSANDS_OR_DECIMALS.fullmatch(text.translate(_SIGNS)):
        raise InputError(f"the comma in {text!r} could mark thousands or decimals; leave it out")
    if measure in _SHARES and number > 1:
        raise InputError(f"{measure} is a share, so write {text}% if {text} is a percentage")
    # A power of ten has to stay where the last printed digit is before the point.
    return str(number) if "E+" in str(number) else f"{number:f}"


def _among(text: str, known: Sequence[Label]) -> Label | None:
    """Find a number by its value, and a name by its spelling or else whatever its case."""
    number = _number(text)
    for is_meant in (
        lambda each: label(each) == text,
        lambda each: number is not None and not isinstance(each, str) and each == float(number),
        lambda each: normalised(label(each)) == normalised(text),
    ):
        if found := [each for each in known if is_meant(each)]:
            return found[0]
    return None


def _chosen(column: str, text: str, known: Sequence[Label]) -> Label:
    found = _among(text, known)
    if found is None:
        names = [label(each) for each in known]
        near = get_close_matches(text.casefold(), names) if isinstance(known[0], str) else []
        hint = f"did you mean {' or '.join(near)}?" if near else f"it has {listed(names, 12)}"
        raise InputError(f"the study has no {column} {text!r}; {hint}")
    return found


class _Matcher:
    """Finds what a row stands for. A cell's true value is also known by the name of its process."""

    def __init__(self, cells: Sequence[Labels], estimators: list[str], measures: list[str]) -> None:
        self._cells = [{**cell, str(cell["process"]): cell["parameter"]} for cell in cells]
        self.processes = {str(cell["process"]) for cell in cells}
        self.known: dict[str, list[Label]] = {"measure": [*measures], "estimator": [*estimators]}
        for column in dict.fromkeys(name for cell in self._cells for name in cell):
            values = (cell[column] for cell in self._cells if column in cell)
            self.known[column] = list(dict.fromkeys(values))

    def _missing_column(self, column: str) -> InputError:
        if column in ("process", "parameter"):
            return InputError(f"needs a value under {' or '.join(sorted(self.processes))}")
        names = listed([label(each) for each in self.known[column]], 12)
        return InputError(f"needs a value under {column}, since the study has {names}")

    def place(self, row: Mapping[str, str]) -> tuple[int, str, str]:
        """Return the number of a row's cell, its estimator and its measure."""
        given = {column: _chosen(column, text, self.known[column]) for column, text in row.items()}
        for column in ("measure", "estimator"):
            if column not in given and len(self.known[column]) > 1:
                raise self._missing_column(column)
        measure, estimator = (str(given.pop(c, self.known[c][0])) for c in ("measure", "estimator"))
        found = [number for number, cell in enumerate(self._cells) if given.items() <= cell.items()]
        if not found:
            nearest = max(self._cells, key=lambda cell: len(given.items() & cell.items()))
            asked, offered = (
                ", ".join(f"{column} = {label(cell[column])}" for column in given if column in cell)
                for cell in (given, nearest)
            )
            raise InputError(f"the study has no cell with {asked}; the nearest has {offered}")
        if len(found) > 1:
            first, second = (self._cells[number] for number in found[:2])
            raise self._missing_column(next(c for c in first if first[c] != second.get(c)))
        return found[0], estimator, measure


def _rows(path: Path, notes: list[str]) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield the number and the cells of each row below the header."""
    cells = read_cells(path, FileOptions(), notes)
    if cells.exact is not None:
        raise InputError(
            "does not keep the digits that were printed; type the values in a CSV file"
        )
    header: list[str] = []
    for number, row in zip(cells.rows.tolist(), cells.text.tolist(), strict=True):
        while row and not row[-1]:
            row.pop()
        if not header and _VALUE in map(normalised, row):
            header = [_VALUE if normalised(name) == _VALUE else name for name in row]
            if twice := [name for name in header if name and header.count(name) > 1]:
                raise InputError(f"has two columns called {twice[0]}")
        elif header and row and not row[0].startswith("#"):
            # In a file of commas, a decimal comma cuts the last value in two.
            is_cut = cells.delimiter == "," and header[-1] == _VALUE and len(row) == len(header) + 1
            if is_cut and _number(",".join(row[-2:])) is not None:
                row[-2:] = [",".join(row[-2:])]
            if len(row) > len(header):
                raise InputError(f"row {number}: has {len(row)} cells under {len(header)} headings")
            yield number, dict.fromkeys(header, "") | dict(zip(header, row, strict=False))
    if not header:
        raise InputError(f"has no column {_VALUE}; it needs one row for each printed value")


def read_printed_file(
    path: Path,
    cells: Sequence[Labels],
    estimators: list[str],
    measures: list[str],
    asked: list[str],
) -> PrintedFile:
    """Read the file. It needs no column of ``measures`` if the study has ``asked`` for just one."""
    file, matcher = PrintedFile(), _Matcher(cells, estimators, measures)
    rows = dict(_rows(path, file.notes))
    headings = [name for name in next(iter(rows.values()), {}) if name != _VALUE]
    columns = {name: str(c) for name in headings if (c := _among(name, list(matcher.known)))}
    if unused := [h for h in headings if h and h not in columns and normalised(h) not in _REMARKS]:
        file.doubts.append(
            f"{listed(unused)} in {path.name} names nothing in the study, and was ignored."
        )
    has_points = any("." in row[_VALUE] for row in rows.values())
    above = {"measure": asked[0]} if len(asked) == 1 and "measure" not in columns.values() else {}
    found: dict[tuple[int, str, str], tuple[int, str]] = {}
    empty, repeating = [], []
    for number, row in rows.items():
        given = {column: row[name] for name, column in columns.items() if row[name]}
        if matcher.processes & set(given):
            above = {
                column: text for column, text in above.items() if column not in matcher.processes
            }
        above |= given
        if is_missing(row[_VALUE]):
            empty.append(number)
            continue
        if set(columns.values()) & set(above) - set(given):
            repeating.append(number)
        with naming(f"row {number}"):
            place = matcher.place(above)
            if place in found:
                raise InputError(f"is for the same number as row {found[place][0]}")
            found[place] = number, _digits(row[_VALUE], place[2], has_points)
    if not found:
        raise InputError("has no printed value")
    if empty:
        file.notes.append(f"There is no value in row(s) {listed(empty, 6)}.")
    if repeating:
        file.notes.append(f"An empty label repeats the one above in row(s) {listed(repeating, 6)}.")
    for place in sorted(found, key=lambda p: (measures.index(p[2]), p[0], estimators.index(p[1]))):
        file.values.append(Value(cells[place[0]], *place[1:], found[place][1]))
    return file

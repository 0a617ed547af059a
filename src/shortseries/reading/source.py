"""From a file's bytes to rows of cells: encodings, delimiters and workbooks."""

import codecs
import csv
import io
import re
import sys
import warnings
from collections import Counter
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from shortseries.estimators.errors import InputError

Cell = str | float
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = ("\t", ";", "|", ",")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


@dataclass(frozen=True)
class Options:
    """What the user says about a file that does not speak for itself."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    dates: str | None = None


class Line(NamedTuple):
    """``number`` is the row as an editor or a spreadsheet shows it."""

    number: int
    cells: list[Cell]


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not encoding and b"\0" in data[:200]:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"is not text in {encoding}; save it as CSV or xlsx") from None
    notes.append("The file is not UTF-8, so it was read as Windows-1252. --encoding changes that.")
    return data.decode("cp1252", errors="replace")


def _split(text: str, delimiter: str) -> list[Line]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        return [Line(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}; is a quote left open?") from None


def _delimiter(text: str, options: Options) -> str:
    """The delimiter that splits most rows evenly. For a single column, one that no file uses."""
    sample = "\n".join(line for line in text[:50_000].splitlines() if line.strip()[:1] not in "#")
    for delimiter in (*_DELIMITERS, " "):
        rows = [line.cells for line in _split(sample, delimiter)]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if widths.total() * 2 <= len(rows):
            continue
        if delimiter not in ", ":
            return delimiter
        # A comma or a space can also be part of the numbers in a single column.
        pattern = (
            r"[-+−]?\d[\d.]*(,\d+)+(\.\d+)?([eE][-+]?\d+)?"
            if delimiter == ","
            else r"[-+−]?\d{1,3}( \d{3})+([.,]\d+)?"
        )
        split = [delimiter.join(map(str, row)) for row in rows if len(row) > 1]
        if not all(re.fullmatch(pattern, line) for line in split):
            if delimiter == "," or any(re.search(r"\d\S* \S*\d", line) for line in split):
                return delimiter
        elif widths.total() == len(rows) and len(widths) == 1 and not options.decimal:
            if len(rows[0]) > 2:
                return delimiter
            raise InputError(
                f"row 1: {split[0]!r} could be one number or two columns; add a header, or give "
                "--decimal for one column or --delimiter for two"
            )
    return "\x1f"


def _workbook_cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value).strip()


def _read_workbook(data: bytes, sheet: str | None) -> list[Line]:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(data), data_only=True)
    except Exception:
        raise InputError("is a zip archive, but not a readable xlsx workbook") from None
    filled = {
        s.title: s for s in book.worksheets if any(any(v is not None for v in r) for r in s.values)
    }
    if sheet is None and len(filled) == 1:
        sheet = next(iter(filled))
    if sheet not in filled:
        raise InputError(
            f"choose a sheet with --sheet; those with data are: {', '.join(filled) or 'none'}"
        )
    return [
        Line(n, [_workbook_cell(v) for v in row]) for n, row in enumerate(filled[sheet].values, 1)
    ]


def read_lines(path: Path, options: Options, notes: list[str]) -> tuple[list[Line], str]:
    """The rows and their delimiter. The path ``-`` is standard input."""
    try:
        data = sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if data.startswith(b"PK\x03\x04"):
        return _read_workbook(data, options.sheet), ""
    if data.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF", b"\x89PNG")):
        raise InputError("is not a text or xlsx file; save it as CSV or xlsx")
    text = _decode(data, options.encoding, notes).translate(_INVISIBLE)
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(
        options.delimiter or "", options.delimiter
    )
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = delimiter or _delimiter(text, options)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter must be one character, tab or space, not {delimiter!r}")
    return _split(text, delimiter), delimiter

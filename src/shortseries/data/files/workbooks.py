"""Spreadsheets: xlsx by openpyxl, which keeps errors and formats, and the rest by calamine."""

import io
import re
import struct
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, time, timedelta
from functools import cache

import numpy as np

from shortseries.data.files.cell_formats import (
    Area,
    ods_areas,
    shows_percent,
    xls_areas,
    xlsx_areas,
)
from shortseries.data.files.cells import Cells, FileOptions, Mark, cells_from_rows, refuse_size
from shortseries.exceptions import InputError
from shortseries.options import listed

Rows = list[Sequence[object]]
_NUMBERS = (int, float)
_VALUES_ONLY = (
    "Only this workbook's values could be read: errors and merged cells may be empty, and 12% is "
    "0.12. Save it as xlsx if it has any."
)


def _text(value: object) -> str:
    if type(value) in _NUMBERS:
        return f"{value:.15g}"
    if isinstance(value, date | time):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.15g}"
    return "" if value is None else str(value)


def _trimmed(rows: Iterable[Sequence[object]]) -> Rows:
    """Drop the empty cells at the ends, of which formatting alone can make millions."""
    kept: Rows = []
    for row in rows:
        end = len(row)
        while end and row[end - 1] in (None, ""):
            end -= 1
        kept.append(row[:end])
    while kept and not kept[-1]:
        kept.pop()
    return kept


def _chosen(sheets: dict[str, Rows], sheet: str | None) -> str:
    """Return the sheet that the user names, or else the only one with data."""
    filled = [name for name, rows in sheets.items() if rows]
    if sheet is None and len(filled) == 1:
        sheet = filled[0]
    if sheet is None or sheet not in filled:
        raise InputError(
            f"choose a sheet with --sheet; those with data are: {listed(filled) or 'none'}"
        )
    return sheet


def _cells(rows: Rows, areas: list[Area]) -> Cells:
    """Turn a sheet's values and marks into cells."""
    filled = len(rows)
    height = max([filled, *(area.row + 1 for area in areas if area.mark == Mark.UNSAVED)])
    refuse_size(height, max(map(len, rows)))
    rows = rows + [()] * (height - filled)
    cells = cells_from_rows((number, list(map(_text, row))) for number, row in enumerate(rows, 1))
    exact = np.full(cells.text.shape, np.nan)
    for target, row in zip(exact, rows, strict=True):
        target[: len(row)] = [value if type(value) in _NUMBERS else np.nan for value in row]
    if not areas:
        return replace(cells, exact=exact)
    marks, merges = np.zeros(exact.shape, dtype=np.int8), np.zeros(exact.shape, dtype=np.int32)
    for number, (mark, top, left, height, width) in enumerate(areas, 1):
        if mark == Mark.MERGED:
            merges[top : top + height, left : left + width] = number
        else:
            marks[top : top + height, left : left + width] = mark
    cells.text[marks == Mark.ERROR] = "#N/A"
    cells.text[marks == Mark.UNSAVED] = ""
    exact[(marks == Mark.ERROR) | (marks == Mark.UNSAVED)] = np.nan
    stored = (marks == Mark.PERCENT) & ~np.isnan(exact)
    marks[(marks == Mark.PERCENT) & ~stored] = 0
    if stored.any():
        # The text 12% joins the stored percentages of its column, or of its row in a wide table.
        typed = np.strings.endswith(cells.text, "%")
        along_row = stored.sum(axis=1, keepdims=True) > np.maximum(typed.sum(axis=0), 1)
        marks[typed & (stored.any(axis=0) | along_row)] = Mark.PERCENT
    return replace(cells, exact=exact, marks=marks, merges=merges)


def fill_merges(body: Cells) -> np.ndarray:
    """Give each cell under a merge its value, and return the positions of the columns filled.

    This comes after the table is found, so titles and headers stay as they are. A remark that is
    merged across several columns belongs only to the first.
    """
    if body.merges is None or body.exact is None or body.marks is None:
        return np.empty(0, dtype=int)
    rows, columns = np.nonzero(body.merges)
    _, firsts, merge = np.unique(body.merges[rows, columns], return_index=True, return_inverse=True)
    tops, lefts = rows[firsts][merge], columns[firsts][merge]
    has_value = (body.text[tops, lefts] != "") | (body.marks[tops, lefts] == Mark.UNSAVED)
    holds = (columns == lefts) | ~np.isnan(body.exact[tops, lefts])
    filled = has_value & holds & (body.text[rows, columns] == "")
    for values in (body.text, body.exact, body.marks):
        values[rows[filled], columns[filled]] = values[tops[filled], lefts[filled]]
    return np.unique(columns[filled])


def read_xlsx(data: bytes, options: FileOptions, notes: list[str]) -> Cells:
    """Read one sheet of an xlsx file."""
    from openpyxl import load_workbook
    from openpyxl.cell.read_only import ReadOnlyCell

    @cache
    def is_percent(style: int) -> bool:
        try:
            return shows_percent(
                ReadOnlyCell(book.worksheets[0], 1, 1, 0, "n", style).number_format
            )
        except IndexError:  # Some programs refer to styles that they do not write.
            return False

    def values(title: str) -> Iterable[Sequence[object]]:
        book[title].reset_dimensions()
        for row in book[title].rows:
            for cell in row:
                if cell.data_type == "e":
                    areas[title].append(Area(Mark.ERROR, cell.row - 1, cell.column - 1))
                elif type(cell.value) in _NUMBERS and is_percent(cell._style_id):
                    areas[title].append(Area(Mark.PERCENT, cell.row - 1, cell.column - 1))
            yield [cell.value for cell in row]

    book = load_workbook(io.BytesIO(data), data_only=True, read_only=True)
    areas: dict[str, list[Area]] = {sheet.title: [] for sheet in book.worksheets}
    sheets = {title: _trimmed(values(title)) for title in areas}
    name = _chosen(sheets, options.sheet)
    archive = zipfile.ZipFile(io.BytesIO(data))
    awaits_calculation = re.search(b'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    xml = archive.read(book[name]._worksheet_path)
    return _cells(sheets[name], [*areas[name], *xlsx_areas(xml, bool(awaits_calculation))])


def read_other(data: bytes, options: FileOptions, notes: list[str]) -> Cells:
    """Read one sheet of an xls, xlsb or ods file."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    found = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    sheets = {name: _trimmed(s.to_python(skip_empty_area=False)) for name, s in found.items()}
    name = _chosen(sheets, options.sheet)
    areas = [
        Area(Mark.MERGED, top, left, bottom - top + 1, right - left + 1)
        for (top, left), (bottom, right) in found[name].merged_cell_ranges or ()
    ]
    try:
        if not data.startswith(b"PK"):
            areas += xls_areas(data, book.sheet_names.index(name))
        elif b"xl/workbook.bin" not in data:
            areas += ods_areas(data, name)
        else:
            notes.append(_VALUES_ONLY)
    except (struct.error, LookupError, StopIteration, SyntaxError, ValueError):
        notes.append(_VALUES_ONLY)
    return _cells(sheets[name], areas)

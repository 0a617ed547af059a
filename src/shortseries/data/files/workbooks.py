"""Spreadsheets: xlsx by openpyxl, which keeps errors and formats, and the rest by calamine.

calamine gives an error or an unsaved formula as an empty cell and has no number formats, so these
are looked up by xlrd, or in the XML of an ods file.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, time, timedelta
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse

import numpy as np

from shortseries.data.files.cells import Cells, FileOptions, Mark, cells_from_rows, refuse_size
from shortseries.exceptions import InputError
from shortseries.options import listed


class _Area(NamedTuple):
    """A rectangle of cells with one mark. Rows and columns count from 0."""

    mark: Mark
    row: int
    column: int
    height: int = 1
    width: int = 1


def _shows_percent(number_format: str) -> bool:
    """Say whether a format scales by 100. A sign in quotes or after a backslash is only text."""
    return "%" in number_format and "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


_XLSX_MERGE = re.compile(rb'mergeCell ref="([A-Z\d:]+)"')
_XLSX_FORMULA = re.compile(
    rb"<(?:\w+:)?c (?P<attributes>[^>]*)>\s*<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?"
    rb"\s*(?:(?P<tag><(?:\w+:)?(?:v|is)\b[^>]*>)(?P<value>[^<]*))?"
)


def _xlsx_areas(xml: bytes, awaits_calculation: bool) -> Iterator[_Area]:
    """Yield the merges and unsaved formulas of one xlsx sheet. openpyxl shows the other marks."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    for merge in _XLSX_MERGE.findall(xml):
        left, top, right, bottom = range_boundaries(merge.decode())
        yield _Area(Mark.MERGED, top - 1, left - 1, bottom - top + 1, right - left + 1)
    formulas = _XLSX_FORMULA.findall(xml) if b"f>" in xml else []
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate them.
    placeholders = awaits_calculation and all(value == b"0" for *_, value in formulas)
    for attributes, tag, value in formulas:
        is_text = tag and re.search(b'"(str|inlineStr)"', attributes)
        unsaved = placeholders or not (value or is_text)
        place = re.search(rb'\br="(\w+)"', attributes)
        if unsaved and place:
            row, column = coordinate_to_tuple(place[1].decode())
            yield _Area(Mark.UNSAVED, row - 1, column - 1)


_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_ODS_SIGNS = (b'"percentage"', b"-spanned=", b":formula=", b'"error"')
_ODS_ERROR = re.compile(r"#[^\W\d]|Err:\d")


def _ods_row(cells: Element, row: int, height: int) -> Iterator[_Area]:
    column = 0
    for cell in cells:
        width = int(cell.get(_TABLE + "number-columns-repeated", 1))
        is_formula = _TABLE + "formula" in cell.attrib
        # An error is stored as 0 or as empty text, and only what the cell shows gives it away.
        if is_formula and _ODS_ERROR.match("".join(cell.itertext()).strip()):
            yield _Area(Mark.ERROR, row, column, height, width)
        elif is_formula and _VALUE_TYPE not in cell.attrib and not len(cell):
            yield _Area(Mark.UNSAVED, row, column, height, width)
        elif cell.get(_VALUE_TYPE) == "percentage":
            yield _Area(Mark.PERCENT, row, column, height, width)
        down = int(cell.get(_TABLE + "number-rows-spanned", 1))
        across = int(cell.get(_TABLE + "number-columns-spanned", 1))
        if down * across > 1:
            yield _Area(Mark.MERGED, row, column, down, across)
        column += width


def _ods_areas(data: bytes, sheet: str) -> list[_Area]:
    """Return all the marks of one sheet of an ods file."""
    xml = zipfile.ZipFile(io.BytesIO(data)).read("content.xml")
    areas: list[_Area] = []
    if not any(sign in xml for sign in _ODS_SIGNS):
        return areas
    row = 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == _TABLE + "table-row":
            height = int(element.get(_TABLE + "number-rows-repeated", 1))
            areas += _ods_row(element, row, height)
            row += height
            element.clear()
        elif element.tag == _TABLE + "table":
            if element.get(_TABLE + "name") == sheet:
                return areas
            areas, row = [], 0
    return []


def _xls_areas(data: bytes, name: str) -> list[_Area]:
    """Return all the marks of one xls sheet but its merges, which calamine gives."""
    import xlrd

    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), **options)
    read_record, formulas = book.get_record_parts, []

    def noting_formulas() -> tuple[int, int, bytes]:
        """xlrd gives a formula's result, and does not say that it was one."""
        kind, length, record = read_record()
        if kind in xlrd.biffh.XL_FORMULA_OPCODES:
            formulas.append(struct.unpack_from("<HH", record))
        return kind, length, record

    book.get_record_parts = noting_formulas
    sheet, forms = book.sheet_by_name(name), book.format_map
    is_percent = [_shows_percent(forms[xf.format_key].format_str or "") for xf in book.xf_list]
    areas = []
    for row, cells in enumerate(sheet.get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                areas.append(_Area(Mark.ERROR, row, column))
            elif cell.ctype == xlrd.XL_CELL_NUMBER and is_percent[cell.xf_index]:
                areas.append(_Area(Mark.PERCENT, row, column))
    # A formula may well give empty text, but if all do then none was calculated.
    if all(sheet.cell_value(*place) == "" for place in formulas):
        areas += [_Area(Mark.UNSAVED, *place) for place in formulas]
    return areas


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


def _cells(rows: Rows, areas: list[_Area]) -> Cells:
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
            return _shows_percent(
                ReadOnlyCell(book.worksheets[0], 1, 1, 0, "n", style).number_format
            )
        except IndexError:  # Some programs refer to styles that they do not write.
            return False

    def values(title: str) -> Iterable[Sequence[object]]:
        book[title].reset_dimensions()
        for row in book[title].rows:
            for cell in row:
                if cell.data_type == "e":
                    areas[title].append(_Area(Mark.ERROR, cell.row - 1, cell.column - 1))
                elif type(cell.value) in _NUMBERS and is_percent(cell._style_id):
                    areas[title].append(_Area(Mark.PERCENT, cell.row - 1, cell.column - 1))
            yield [cell.value for cell in row]

    book = load_workbook(io.BytesIO(data), data_only=True, read_only=True)
    areas: dict[str, list[_Area]] = {sheet.title: [] for sheet in book.worksheets}
    sheets = {title: _trimmed(values(title)) for title in areas}
    name = _chosen(sheets, options.sheet)
    archive = zipfile.ZipFile(io.BytesIO(data))
    awaits_calculation = re.search(b'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    xml = archive.read(book[name]._worksheet_path)
    return _cells(sheets[name], [*areas[name], *_xlsx_areas(xml, bool(awaits_calculation))])


def read_other(data: bytes, options: FileOptions, notes: list[str]) -> Cells:
    """Read one sheet of an xls, xlsb or ods file."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    file = io.BytesIO(data)
    if data.startswith(b"PK") and b"content.xml" in data:
        with zipfile.ZipFile(file, "a") as archive:
            if "mimetype" not in archive.namelist():  # calamine insists on it.
                archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    book = CalamineWorkbook.from_filelike(io.BytesIO(file.getvalue()))
    names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    found = {name: book.get_sheet_by_name(name) for name in names}
    sheets = {name: _trimmed(s.to_python(skip_empty_area=False)) for name, s in found.items()}
    name = _chosen(sheets, options.sheet)
    areas = [
        _Area(Mark.MERGED, top, left, bottom - top + 1, right - left + 1)
        for (top, left), (bottom, right) in found[name].merged_cell_ranges or ()
    ]
    try:
        if not data.startswith(b"PK"):
            areas += _xls_areas(data, name)
        elif b"xl/workbook.bin" not in data:
            areas += _ods_areas(data, name)
        else:
            notes.append(_VALUES_ONLY)
    except Exception:  # Each reader has errors of its own for what it does not know.
        notes.append(_VALUES_ONLY)
    return _cells(sheets[name], areas)

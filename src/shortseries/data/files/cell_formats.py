"""What a sheet's values do not show: errors, percentages, merges and unsaved formulas.

calamine gives an error or an unsaved formula as an empty cell and has no number formats, so these
are looked up in the file itself.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse

import numpy as np

from shortseries.data.files.cells import Mark


class Area(NamedTuple):
    """A rectangle of cells with one mark. Rows and columns count from 0."""

    mark: Mark
    row: int
    column: int
    height: int = 1
    width: int = 1


def shows_percent(number_format: str) -> bool:
    """Say whether a format scales by 100. A sign in quotes or after a backslash is only text."""
    return "%" in number_format and "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


_XLSX_MERGE = re.compile(rb'mergeCell ref="([A-Z\d:]+)"')
_XLSX_FORMULA = re.compile(
    rb"<(?:\w+:)?c (?P<attributes>[^>]*)>\s*<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?"
    rb"\s*(?:(?P<tag><(?:\w+:)?(?:v|is)\b[^>]*>)(?P<value>[^<]*))?"
)


def xlsx_areas(xml: bytes, awaits_calculation: bool) -> Iterator[Area]:
    """Yield the merges and unsaved formulas of one xlsx sheet. openpyxl shows the other marks."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    for merge in _XLSX_MERGE.findall(xml):
        left, top, right, bottom = range_boundaries(merge.decode())
        yield Area(Mark.MERGED, top - 1, left - 1, bottom - top + 1, right - left + 1)
    formulas = _XLSX_FORMULA.findall(xml) if b"f>" in xml else []
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate them.
    placeholders = awaits_calculation and all(value == b"0" for *_, value in formulas)
    for attributes, tag, value in formulas:
        is_text = tag and re.search(b'"(str|inlineStr)"', attributes)
        unsaved = placeholders or not (value or is_text)
        place = re.search(rb'\br="(\w+)"', attributes)
        if unsaved and place:
            row, column = coordinate_to_tuple(place[1].decode())
            yield Area(Mark.UNSAVED, row - 1, column - 1)


_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_ODS_SIGNS = (b'"percentage"', b"-spanned=", b":formula=", b'"error"')
_ODS_ERROR = re.compile(r"#[^\W\d]|Err:\d")


def _ods_row(cells: Element, row: int, height: int) -> Iterator[Area]:
    column = 0
    for cell in cells:
        width = int(cell.get(_TABLE + "number-columns-repeated", 1))
        is_formula = _TABLE + "formula" in cell.attrib
        # An error is stored as 0 or as empty text, and only what the cell shows gives it away.
        if is_formula and _ODS_ERROR.match("".join(cell.itertext()).strip()):
            yield Area(Mark.ERROR, row, column, height, width)
        elif is_formula and _VALUE_TYPE not in cell.attrib and not len(cell):
            yield Area(Mark.UNSAVED, row, column, height, width)
        elif cell.get(_VALUE_TYPE) == "percentage":
            yield Area(Mark.PERCENT, row, column, height, width)
        down = int(cell.get(_TABLE + "number-rows-spanned", 1))
        across = int(cell.get(_TABLE + "number-columns-spanned", 1))
        if down * across > 1:
            yield Area(Mark.MERGED, row, column, down, across)
        column += width


def ods_areas(data: bytes, sheet: str) -> list[Area]:
    """Return all the marks of one sheet of an ods file."""
    xml = zipfile.ZipFile(io.BytesIO(data)).read("content.xml")
    areas: list[Area] = []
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


def _chain(sectors: bytes, size: int, links: bytes, sector: int) -> bytes:
    """Join the sectors of one stream of an xls file. ``links`` says which follows which."""
    following = np.frombuffer(links, "<i4")
    parts: list[bytes] = []
    while sector >= 0 and len(parts) < len(following):
        parts.append(sectors[sector * size : (sector + 1) * size])
        sector = int(following[sector])
    return b"".join(parts)


def _xls_stream(data: bytes) -> bytes:
    """Take the workbook out of its container, which Microsoft describes in [MS-CFB]."""
    power, directory, small_links, more, count = struct.unpack_from("<30xH16xi8xi4xii", data)
    size = 2**power
    sectors, index = data[size:], data[76:512]
    for _ in range(min(count, len(sectors) // size)):
        index += sectors[more * size : (more + 1) * size - 4]
        (more,) = struct.unpack_from("<i", sectors, (more + 1) * size - 4)
    places = np.frombuffer(index, "<i4").tolist()
    links = b"".join(sectors[place * size : (place + 1) * size] for place in places if place >= 0)
    entries = list(struct.iter_unpack("<64s52xiI4x", _chain(sectors, size, links, directory)))
    names = tuple(f"{name}\0".encode("utf-16-le") for name in ("workbook", "book"))
    _, start, length = next(entry for entry in entries if entry[0].lower().startswith(names))
    if length >= 4096:
        return _chain(sectors, size, links, start)
    # A small stream lies in sectors of 64 bytes, within the stream of the root entry.
    _, root_start, _ = entries[0]
    small_sectors = _chain(sectors, size, links, root_start)
    return _chain(small_sectors, 64, _chain(sectors, size, links, small_links), start)


# The kinds of record, by their names in [MS-XLS].
_FORMULA = 0x06
_EOF = 0x0A
_BOUND_SHEET = 0x85
_MUL_RK = 0xBD
_XF = 0xE0
_NUMBER = 0x203
_BOOL_ERR = 0x205
_RK = 0x27E
_FORMAT = 0x41E


def _records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the bytes of each record, from ``place`` to the end of its sheet."""
    while place + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, place)
        if kind == _EOF:
            return
        yield kind, stream[place + 4 : place + 4 + length]
        place += 4 + length


def xls_areas(data: bytes, sheet: int) -> list[Area]:
    """Return all the marks of one xls sheet but its merges, which calamine gives."""
    stream = _xls_stream(data)
    percent_formats = {9, 10}
    is_percent = []
    starts = []
    for kind, record in _records(stream, 0):
        if kind == _FORMAT and shows_percent(record[4:].replace(b"\0", b"").decode("latin-1")):
            percent_formats.add(int.from_bytes(record[:2], "little"))
        elif kind == _XF:
            is_percent.append(int.from_bytes(record[2:4], "little") in percent_formats)
        elif kind == _BOUND_SHEET:
            starts.append(int.from_bytes(record[:4], "little"))
    percent_styles = set(np.flatnonzero(is_percent).tolist())
    areas = []
    empty = []
    formulas = 0
    for kind, record in _records(stream, starts[sheet]):
        if kind not in (_NUMBER, _RK, _MUL_RK, _FORMULA, _BOOL_ERR):
            continue
        row, column, style = struct.unpack_from("<HHH", record)
        if kind == _FORMULA:
            formulas += 1
        # A formula's result that is not a number starts with 2 for an error, and 3 for nothing.
        result = record[6] if kind == _FORMULA and record[12:14] == b"\xff\xff" else None
        if result == 2 or (kind == _BOOL_ERR and record[7]):
            areas.append(Area(Mark.ERROR, row, column))
        elif result == 3:
            empty.append(Area(Mark.UNSAVED, row, column))
        elif kind == _MUL_RK:
            for step, (style,) in enumerate(struct.iter_unpack("<H4x", record[4:-2])):
                if style in percent_styles:
                    areas.append(Area(Mark.PERCENT, row, column + step))
        elif style in percent_styles:
            areas.append(Area(Mark.PERCENT, row, column))
    # A formula may well give empty text, but if all do then none was calculated.
    return areas + empty if len(empty) == formulas else areas

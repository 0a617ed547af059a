"""Spreadsheets: xlsx by openpyxl, which keeps errors such as #N/A, and the rest by calamine."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, time, timedelta

import numpy as np

from shortseries.estimators.errors import InputError
from shortseries.estimators.inputs import listed
from shortseries.reading.cells import Cells, gather, refuse_size

Sheets = dict[str, list[Sequence[object]]]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.15g}"
    return f"{value:.15g}" if _is_number(value) else "" if value is None else str(value)


def _trimmed(rows: Iterable[Sequence[object]]) -> list[Sequence[object]]:
    """Without the empty cells at the ends, which formatting alone can make millions of."""
    kept: list[Sequence[object]] = []
    for row in rows:
        filled = [place for place, value in enumerate(row) if value is not None and value != ""]
        kept.append(row[: filled[-1] + 1] if filled else ())
    while kept and not kept[-1]:
        kept.pop()
    return kept


def xlsx_sheets(data: bytes) -> Sheets:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), data_only=True, read_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()
    return {sheet.title: _trimmed(sheet.values) for sheet in book.worksheets}


def other_sheets(data: bytes) -> Sheets:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {
        name: _trimmed(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
        for name in book.sheet_names
    }


def sheet_cells(sheets: Sheets, sheet: str | None) -> Cells:
    filled = [name for name, rows in sheets.items() if rows]
    if sheet is None and len(filled) == 1:
        sheet = filled[0]
    if sheet is None or sheet not in filled:
        raise InputError(
            f"choose a sheet with --sheet; those with data are: {listed(filled) or 'none'}"
        )
    rows = sheets[sheet]
    refuse_size(len(rows), max(map(len, rows)))
    cells = gather((number, list(map(_text, row))) for number, row in enumerate(rows, 1))
    exact = np.full(cells.text.shape, np.nan)
    for target, row in zip(exact, rows, strict=True):
        target[: len(row)] = [value if _is_number(value) else np.nan for value in row]
    return replace(cells, exact=exact)

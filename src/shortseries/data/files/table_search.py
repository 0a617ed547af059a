"""Find the table in a file's cells, among comments, titles, blank rows and summaries."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.files.cell_kinds import ColumnKinds, Kind, column_kinds, kind_of
from shortseries.data.files.cells import Cells, FileOptions
from shortseries.data.files.header import Row, find_header
from shortseries.data.files.summaries import without_summaries
from shortseries.data.time.frequency import Frequency
from shortseries.data.time.spellings import frequency_of, spelling_of
from shortseries.exceptions import InputError
from shortseries.options import listed

_FIRST_COLUMNS = 10


class HeadedCells(NamedTuple):
    """A table's ``body``, and the rows of ``headers`` that name its columns, the best first."""

    headers: list[Row]
    body: Cells


def _comments(cells: Cells) -> np.ndarray:
    """Mark the comments. A # can also head row numbers, or start an error such as #DIV/0!."""
    comments = np.strings.startswith(cells.text[:, 0], "#")
    comments[comments] = [
        bool(re.match(r"#+ |##[^#]", first))
        or (first == "#" and (cells.delimiter == " " or not any(rest)))
        for first, *rest in cells.text[comments].tolist()
    ]
    return comments


def _repeats(body: Cells, header: Row) -> np.ndarray:
    """Mark the rows that repeat the header."""
    same = body.text[:, -1] == header[-1]
    same[same] = (body.text[same] == np.array(header)).all(axis=1)
    return same


def _only(cells: Cells, kept: np.ndarray) -> Cells:
    return cells if kept.all() else cells.take(np.flatnonzero(kept))


def _refuse_unclear_blanks(body: Cells, blank: np.ndarray) -> None:
    """Refuse a blank row in a single column, unless the blank rows are evenly spaced."""
    inside = blank[(blank > body.rows[0]) & (blank < body.rows[-1])]
    steps = np.diff(body.rows)
    if len(inside) and np.ptp(steps):
        raise InputError(
            f"row {body.rows[(steps > steps.min()).argmax()] + 1}, column 1: a blank row could be "
            "a missing value; write NA there, or delete the row"
        )


def _refuse_extra_cells(body: Cells, width: int) -> None:
    if not body.delimiter:
        return
    beyond = (body.text[:, width:] != "").any(axis=1)
    if beyond.any():
        raise InputError(
            f"row {body.rows[beyond.argmax()]}, column {width + 1}: more cells than the header "
            "has; add the absent name, or put quotes round a number with a comma in it"
        )


def _blank_ragged_ends(body: Cells, shape: ColumnKinds, width: int, notes: list[str]) -> None:
    """Blank the end of a short row in which stars have run together in place of spaces."""
    if body.delimiter != " ":
        return
    for row in np.flatnonzero(body.lengths < width):
        cells = body.text[row]
        stars = [column for column in shape.numbers if "**" in cells[column]]
        if stars and kind_of(cells[0]) != Kind.TEXT:
            notes.append(f"Row {body.rows[row]} is short, and was read up to {cells[stars[0]]}.")
            cells[stars[0] :] = ""


def _of_frequency(table: HeadedCells, wanted: Frequency) -> HeadedCells:
    """Keep the rows, or in a wide table the columns, whose times are of one frequency."""
    names = table.headers[0] if table.headers else []
    body = table.body
    for cells in (*body.text.T[:_FIRST_COLUMNS], names):
        found = pd.Series([frequency_of(spelling_of(cell)) for cell in cells], dtype=object)
        if found.count() <= len(found) / 2:
            continue
        kept = found.isin([wanted])
        if not kept.any():
            have = listed(found.dropna().unique())
            raise InputError(f"has no {wanted} times for --frequency; they are {have}")
        positions = np.flatnonzero(kept | found.isna())
        if cells is names:
            return _columns(table, positions)
        return table._replace(body=body.take(positions))
    raise InputError("has no column of dates or periods for --frequency to choose among")


def _columns(table: HeadedCells, used: Indices) -> HeadedCells:
    headers = [[row[i] for i in used] for row in table.headers]
    return HeadedCells(headers, table.body.take(slice(None), used))


@np.errstate(all="ignore")
def find_table(cells: Cells, options: FileOptions, wide: bool, notes: list[str]) -> HeadedCells:
    """Find the table in a file's cells, and add a note about all that is left out."""
    if cells.names is not None:
        if not len(cells):
            raise InputError("has a header but no data")
        headers = [cells.names]
        body = cells
        blank = np.empty(0)
        width = len(cells.names)
    else:
        filled = (cells.text != "").any(axis=1)
        comments = _comments(cells)
        kept = filled & ~comments
        if not kept.any():
            raise InputError("is empty")
        above = np.flatnonzero(comments[: kept.argmax()])
        comment = cells.text[above[-1]].tolist() if len(above) else []
        blank = cells.rows[~filled]
        cells = _only(cells, kept)
        shape = column_kinds(cells)
        headers, start, width, said = find_header(cells, shape, wide, comment, options.header)
        notes += said
        body = cells.take(slice(start, None))
        if not len(body):
            raise InputError("has a header but no data")
        # Files that were pasted together repeat their header.
        again = _repeats(body, headers[0]) if headers else np.zeros(len(body), dtype=bool)
        if again.any():
            notes.append(f"The header is repeated in {again.sum()} row(s), which were left out.")
            body = _only(body, ~again)
        _blank_ragged_ends(body, shape, width, notes)
    if options.frequency:
        headers, body = _of_frequency(HeadedCells(headers, body), options.frequency)
    names = headers[0] if headers else [""] * body.text.shape[1]
    if not options.keep_rows:
        body = without_summaries(body, column_kinds(body), names, options.decimal, notes)
    _refuse_extra_cells(body, width)
    used = np.flatnonzero((body.text != "").any(axis=0) | (np.array(names) != ""))
    if len(used) == 1:
        _refuse_unclear_blanks(body, blank)
    elif ((blank > body.rows[0]) & (blank < body.rows[-1])).any():
        notes.append("Blank rows were left out. Write NA for a missing value.")
    table = HeadedCells(headers, body)
    return _columns(table, used) if len(used) < len(names) else table

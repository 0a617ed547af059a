"""Find the table in a file's cells, among comments, titles, blank rows and summaries."""

import re
from typing import NamedTuple

import numpy as np

from shortseries.estimators.errors import InputError
from shortseries.reading.cells import Cells, Options
from shortseries.reading.header import Row, find_header
from shortseries.reading.kinds import shape_of
from shortseries.reading.summaries import without_summaries


class Layout(NamedTuple):
    """Each row of ``headers`` has a name for every column of ``body``. The first is the best."""

    headers: list[Row]
    body: Cells


def _comments(cells: Cells) -> np.ndarray:
    """A # can also head a column of row numbers, or start an error such as #DIV/0!."""
    comments = np.strings.startswith(cells.text[:, 0], "#")
    comments[comments] = [
        bool(re.match(r"#+ |##[^#]", first))
        or (first == "#" and (cells.delimiter == " " or not any(rest)))
        for first, *rest in cells.text[comments].tolist()
    ]
    return comments


def _repeats(body: Cells, header: Row) -> np.ndarray:
    same = body.text[:, -1] == header[-1]
    same[same] = (body.text[same] == np.array(header)).all(axis=1)
    return same


def _only(cells: Cells, kept: np.ndarray) -> Cells:
    return cells if kept.all() else cells.take(np.flatnonzero(kept))


def _refuse_unclear_blanks(body: Cells, blank: np.ndarray) -> None:
    """In a single column a blank row could be a missing value, unless every other row is blank."""
    inside = blank[(blank > body.rows[0]) & (blank < body.rows[-1])]
    if len(inside) and np.ptp(steps := np.diff(body.rows)):
        raise InputError(
            f"row {body.rows[(steps > steps.min()).argmax()] + 1}, column 1: a blank row could be "
            "a missing value; write NA there, or delete the row"
        )


@np.errstate(all="ignore")
def find_table(cells: Cells, options: Options, wide: bool, notes: list[str]) -> Layout:
    if cells.names is not None:
        if not len(cells):
            raise InputError("has a header but no data")
        headers, body, blank = [cells.names], cells, np.empty(0)
    else:
        filled, comments = (cells.text != "").any(axis=1), _comments(cells)
        if not (kept := filled & ~comments).any():
            raise InputError("is empty")
        above = np.flatnonzero(comments[: kept.argmax()])
        comment = cells.text[above[-1]].tolist() if len(above) else []
        blank, cells = cells.rows[~filled], _only(cells, kept)
        headers, start, said = find_header(cells, shape_of(cells), wide, comment, options.header)
        notes += said
        if not len(body := cells.take(slice(start, None))):
            raise InputError("has a header but no data")
        # Files that were pasted together repeat their header.
        if headers and (again := _repeats(body, headers[0])).any():
            notes.append(f"The header is repeated in {again.sum()} row(s), which were left out.")
            body = _only(body, ~again)
    names = headers[0] if headers else [""] * body.text.shape[1]
    body = without_summaries(body, shape_of(body), names, options.decimal, notes)
    used = np.flatnonzero((body.text != "").any(axis=0) | (np.array(names) != ""))
    if len(used) == 1:
        _refuse_unclear_blanks(body, blank)
    elif ((blank > body.rows[0]) & (blank < body.rows[-1])).any():
        notes.append("Blank rows were left out. Write NA for a missing value.")
    if len(used) < len(names):
        headers, body = [[row[i] for i in used] for row in headers], body.take(slice(None), used)
    return Layout(headers, body)

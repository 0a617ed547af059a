"""Find the table in a file's cells: its header and its body, among comments, titles and blanks."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from shortseries.arrays import Indices
from shortseries.data.files.cell_kinds import ColumnKinds, Kind, column_kinds, kind_of
from shortseries.data.files.cells import Cells, FileOptions
from shortseries.data.files.numbers import numbers_among
from shortseries.data.files.summaries import without_summaries
from shortseries.data.time.candidates import SAMPLE, has_constant_step, time_headers
from shortseries.data.time.frequency import Frequency
from shortseries.data.time.numeric_dates import are_years, coded_readings
from shortseries.data.time.spellings import frequency_of, spelling_of
from shortseries.data.vocabulary import names_identifier, unit_named
from shortseries.exceptions import InputError
from shortseries.options import listed

Row = list[str]
_LONGEST_PREAMBLE = 2000
_LOOK_AHEAD = 3
_FIRST_COLUMNS = 10
_SAMPLED_ROW_NAMES = 1000
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[%°$€£].*|[-:= ]+|(in )?(k?g|[kcm]?m|m?l|s|eur|usd|gbp|units?)", re.I
)
# A value is seldom more than so many usual steps from the one before. For noise that reach is
# 3√2 = 4.2 standard deviations, so a much shorter one marks a walk, which may well start at 0.
_STEPS_IN_REACH = 3
_WANDERING = 2.3
_WORDS = (Kind.TEXT, Kind.TIME)


class _Header(NamedTuple):
    """The ``rows`` that name the columns, with the best first.

    The data begins at ``start``, and may be ``width`` cells wide.
    """

    rows: list[Row]
    start: int
    width: int


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row)


def _are_times(values: np.ndarray, fewest: int) -> bool:
    """Say whether there are at least so many distinct years, or codes such as 202312."""
    distinct = len(set(values)) == len(values) >= fewest
    return distinct and (are_years(values) or bool(coded_readings(values, None)))


class _Rows:
    """The first rows of a file, judged against the shape of its table."""

    def __init__(self, cells: Cells, shape: ColumnKinds, wide: bool) -> None:
        self._text = cells.text
        self._shape = shape
        self._wide = wide
        self._width = len(shape.used)

    def __getitem__(self, position: int) -> Row:
        return self._text[position].tolist() if position < len(self._text) else []

    def _over_numbers(self, row: Row) -> list[Kind]:
        """Return the kinds of a row's cells in the columns that mostly hold numbers."""
        return [kind_of(row[column]) for column in self._shape.numbers] if row else []

    def is_full(self, row: Row) -> bool:
        """Say whether a row fills all the columns but one, or most of those with numbers."""
        named = sum(kind != Kind.BLANK for kind in self._over_numbers(row))
        beyond_title = self._width == 1 or any(row[self._shape.used[0] + 1 :])
        return beyond_title and (
            _filled(row) >= self._width - 1 or 2 * named > len(self._shape.numbers)
        )

    def only_names(self, row: Row) -> bool:
        """Say whether a full row has words, and no numbers, over the columns of numbers."""
        kinds = self._over_numbers(row)
        return Kind.NUMBER not in kinds and Kind.TEXT in kinds and self.is_full(row)

    def surely_names(self, row: Row) -> bool:
        """Say whether a row is a header, and not just a row of data with a stray word."""
        words = {row[column] for column in self._shape.numbers if kind_of(row[column]) == Kind.TEXT}
        return any(map(unit_named, row)) or len(words) == len(self._shape.numbers) > 1

    def numbers_the_columns(self, position: int) -> bool:
        """Say whether a row is a header of years, of visits, or of pandas' 0, 1, 2."""
        row = self[position]
        below = self[position + 1]
        values = numbers_among(row)
        if not len(values):
            return False
        if _are_times(values, 2 if self._wide else 3) and not _are_times(numbers_among(below), 2):
            return True
        if not below:
            return False
        corner = not row[0] and bool(below[0])
        if [cell for cell in row if cell] == list(map(str, range(_filled(row)))):
            rest = self._text[position + 1 : position + SAMPLE, : len(row)]
            return corner or bool((np.strings.find(rest[rest != ""], ".") >= 0).all())
        steps = np.diff(values)
        if not (len(steps) and (values % 1 == 0).all() and steps.min() > 0):
            return False
        even = len(steps) > 1 and np.ptp(steps) == 0
        return corner or (self._wide and (even or kind_of(row[0]) != Kind.NUMBER))

    def is_data(self, position: int, below_header: bool) -> bool:
        """Say whether a row is data. Below a header, one with a stray word still is."""
        row = self[position]
        kinds = self._over_numbers(row)
        enough = _filled(row) >= min(2, self._width)
        if times := [kind_of(row[column]) for column in self._shape.times]:
            dated = Kind.TIME in times or _are_times(numbers_among([row[self._shape.times[0]]]), 1)
            if dated or Kind.TEXT in times or not below_header:
                return dated and (enough or below_header)
        if below_header:
            years = _are_times(numbers_among(row), 3) and self.numbers_the_columns(position)
            # Dashes beside a blank time or label are a row of units.
            labelled = bool(row[self._shape.used[0]])
            all_missing = labelled and Kind.MISSING in kinds and Kind.TEXT not in kinds
            return (Kind.NUMBER in kinds and not years) or all_missing
        valued = Kind.NUMBER in kinds or Kind.MISSING in kinds
        clean = enough and valued and not any(kind in _WORDS for kind in kinds)
        return clean and not self.numbers_the_columns(position)


def _start(rows: _Rows, count: int) -> int:
    """Find the first row of data."""
    below_header = False
    for position in range(min(count, _LONGEST_PREAMBLE)):
        if rows.is_data(position, below_header):
            # Metadata can hold numbers too. Then the names are still to come.
            ahead = [rows[position + step] for step in range(1, _LOOK_AHEAD + 1)]
            names = [row for row in ahead if rows.only_names(row)]
            if not names or (below_header and not rows.surely_names(names[0])):
                return position
            if any(rows[above] == names[0] for above in range(position)):
                return position
        else:
            below_header = below_header or rows.is_full(rows[position])
    raise InputError("has no rows of data; --header says which row names the columns")


class _Merit(NamedTuple):
    """What makes a row a good header, with the weightiest first."""

    distinct_times: int
    names_every_column: bool
    has_no_units: bool
    names_a_time: bool


def _merit(row: Row) -> _Merit:
    names = [cell for cell in row if cell]
    times = time_headers(pd.Index(names))
    return _Merit(
        distinct_times=len(times) if len(set(times)) == len(times) > 2 else 0,
        names_every_column=len(set(names)) == len(names) >= max(len(row) - 1, 1),
        has_no_units=not any(_UNIT.fullmatch(name) for name in names[1:] or names),
        names_a_time=any(map(unit_named, names)),
    )


def _stacked(rows: list[Row]) -> Row:
    """Join several rows into one name a column. A name also covers the blanks to its right."""
    spanned = [pd.Series(row).replace("", None).ffill().fillna("").tolist() for row in rows[:-1]]
    return [" ".join(filter(None, parts)) for parts in zip(*spanned, rows[-1], strict=True)]


def _from_comment(comment: Row, width: int) -> list[Row]:
    """Read names from a comment, where NumPy writes its header with whatever delimiter."""
    cells = [cell for cell in comment if cell]
    bare = [cell for cell in (cells[0].lstrip("# "), *cells[1:]) if cell]
    words = re.split(r"[\s,;]+", " ".join(bare))
    return [names for names in (bare, cells, words) if len(names) == width][:2]


def _is_row_named(header: Row, length: int, body: Cells) -> bool:
    """Say whether a header is one name short because R has written row names under none."""
    if length >= body.text.shape[1] or not body.delimiter or (body.text[:, length] == "").any():
        return False
    names, following = body.text[:_SAMPLED_ROW_NAMES, :2].T.tolist()
    if len(set(names)) < len(names):
        return False
    if unit_named(header[0], loosely=True) or names_identifier(header[0]):
        times_follow = kind_of(following[0]) in _WORDS or has_constant_step(
            numbers_among(following)
        )
        if not times_follow:
            return False
    numbers = numbers_among(names)
    if len(numbers) < len(names):
        return True
    # After a comma, the extra cell could also be the rest of a number with a decimal comma.
    spills = np.strings.isdecimal(body.text[:, 1 : length + 1]).all(axis=0).any()
    if body.delimiter == "," and spills:
        return bool((numbers == np.arange(1, len(numbers) + 1)).all())
    in_order = (np.diff(numbers) > 0).all() or body.delimiter in " \t"
    return bool(in_order and all(name.isdecimal() for name in names))


def _refuse_unclear_zero(body: Cells) -> None:
    """Refuse a first 0 that could be pandas' name for a lone column, or a first value."""
    values = np.append(0, numbers_among(body.text[:SAMPLE, 0].tolist()))
    if len(values) <= 3:
        return
    usual_step = np.sqrt(np.mean(np.diff(values[1:]) ** 2))
    reach = _STEPS_IN_REACH * usual_step
    could_start_at_zero = abs(values[1]) < reach
    wanders = reach < _WANDERING * values.std()
    if could_start_at_zero and wanders:
        raise InputError(
            f"row {body.rows[0] - 1}: 0 could be the first value or the column's name; give "
            f"--header 0 for a value, or --header {body.rows[0] - 1} for a name"
        )


def _top(rows: _Rows, numbers: Indices, start: int, used: list[int]) -> int:
    """Find the header's first row. Metadata that adjoins it counts, and a lone title does not."""
    last = max(
        (position for position in range(start) if rows.is_full(rows[position])), default=None
    )
    if last is None:
        return start
    adjoining = last
    while adjoining and numbers[adjoining] - numbers[adjoining - 1] == 1:
        adjoining -= 1
    if len(used) == 1:
        return max(adjoining, last - 1)
    return next(p for p in range(adjoining, start) if any(rows[p][used[0] + 1 :]))


def _best_first(found: list[Row], used: list[int]) -> list[Row]:
    """Order the rows of a header, and their joined names, with the best names first."""
    if len(used) == 1:
        found = found[::-1]
    elif len(found) > 1:
        found = [*found, _stacked(found)]
    best = max(found, key=lambda row: _merit([row[column] for column in used]))
    return [best, *(row for row in found if row is not best)]


def _find_header(
    cells: Cells, shape: ColumnKinds, wide: bool, comment: Row, stated: int | None, notes: list[str]
) -> _Header:
    """Find the header, and the first row of data.

    ``comment`` is the last comment above the table. ``stated`` is the row that the user says is the
    header, or 0 for none. In a ``wide`` file the header may be any numbers.
    """
    rows = _Rows(cells, shape, wide)
    if stated is None:
        start = _start(rows, len(cells))
        top = _top(rows, cells.rows, start, shape.used)
    else:
        start = int(np.searchsorted(cells.rows, stated, side="right"))
        top = start - 1 if stated else start
        if stated and (not start or cells.rows[top] != stated):
            raise InputError(f"--header {stated}: that row is blank, a comment or beyond the end")
    if top:
        notes.append(f"{top} title row(s) above the table were left out.")
    found = [rows[position] for position in range(top, start)]
    if not found:
        named = _from_comment(comment, len(shape.used)) if comment and stated is None else []
        blanks = [""] * (cells.text.shape[1] - len(shape.used))
        return _Header([names + blanks for names in named], start, cells.text.shape[1])
    first, last = cells.rows[[top, start - 1]]
    if len(found) > 1:
        notes.append(f"Rows {first} to {last} were read as the header.")
    elif stated is None and not any(kind_of(cell) in _WORDS for cell in found[0]):
        notes.append(f"Row {first} was read as the header. --header 0 reads it as data.")
    body = cells.take(slice(start, None))
    size = int(cells.lengths[top:start].max())
    if stated is None and found == [["0"]]:
        _refuse_unclear_zero(body)
    if len(body) and _is_row_named(found[-1], size, body):
        notes.append(
            "The header is one name short, so the first column was taken for row names, as R "
            "writes them. If another name is absent, add it."
        )
        return _Header([["", *row[:-1]] for row in found], start, size + 1)
    return _Header(_best_first(found, shape.used), start, size)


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


def _refuse_unclear_blanks(body: Cells) -> None:
    """Refuse the blank rows in a single column, unless they are evenly spaced."""
    steps = np.diff(body.rows)
    if np.ptp(steps):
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
        headers, start, width = _find_header(cells, shape, wide, comment, options.header, notes)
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
    if ((blank > body.rows[0]) & (blank < body.rows[-1])).any():
        if len(used) == 1:
            _refuse_unclear_blanks(body)
        else:
            notes.append("Blank rows were left out. Write NA for a missing value.")
    table = HeadedCells(headers, body)
    return _columns(table, used) if len(used) < len(names) else table

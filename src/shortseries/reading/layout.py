"""Find the header and the data among titles, blank rows and footers."""

import re
from collections import Counter
from itertools import pairwise

from shortseries.estimators.errors import InputError
from shortseries.reading.numbers import is_missing, is_number, parse
from shortseries.reading.source import Cell, Line

_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|mean|average)\b:?", re.I)


def text_of(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def _filled(line: Line) -> int:
    return sum(cell != "" for cell in line.cells)


def _is_comment(line: Line) -> bool:
    first = line.cells[0] if line.cells else ""
    return isinstance(first, str) and (
        (first == "#" and _filled(line) == 1) or first.startswith("# ")
    )


def _labels_times(line: Line) -> bool:
    """A wide file's header can be numbers, such as 8, 10, 12, 14."""
    values = [value for cell in line.cells if (value := parse(cell, ".")) is not None]
    steps = {b - a for a, b in pairwise(values)}
    named = not is_number(line.cells[0]) and len(values) > 1 and min(steps) > 0
    return all(v.is_integer() for v in values) and (
        named or (len(steps) == 1 and min(steps) > 0 and len(values) > 2)
    )


def _header_position(lines: list[Line], width: int, wide: bool) -> int | None:
    """The header's place, or None if the data has no header."""
    enough = min(2, width)
    first = next(
        (
            i
            for i, line in enumerate(lines)
            if _filled(line) >= enough and any(map(is_number, line.cells))
        ),
        None,
    )
    if first is None:
        raise InputError("has no numbers; if its columns were not found, give --delimiter")
    above = [
        i
        for i in range(first)
        if _filled(lines[i]) >= enough and not all(map(is_missing, lines[i].cells))
    ]
    if above:
        most = max(_filled(lines[i]) for i in above)
        if most >= width - 1:
            return [i for i in above if _filled(lines[i]) == most][-1]
    top, rest = lines[first].cells, [line.cells for line in lines[first + 1 : first + 4]]
    text_over_numbers = any(
        not is_number(cell)
        and not is_missing(cell)
        and rest
        and all(is_number(r[i]) for r in rest if i < len(r))
        for i, cell in enumerate(top)
    )
    return first if text_over_numbers or (wide and _labels_times(lines[first])) else None


def _without_footer(body: list[Line], width: int, notes: list[str]) -> list[Line]:
    while body:
        cells = [cell for cell in body[-1].cells if cell != ""]
        first = text_of(cells[0])
        prose = (
            width > 1
            and len(cells) < 3
            and not any(map(is_number, cells))
            and re.search(r"[^\W\d]{3}|^\D+$", first)
        )
        if not (
            _TOTAL.fullmatch(first)
            or (prose and not any(map(is_missing, cells)) and body[-1].cells[-1:] != cells[1:])
        ):
            break
        notes.append(f"Row {body.pop().number} ({first[:30]}) was left out as a footer.")
    return body


def _refuse_unclear_blanks(body: list[Line]) -> None:
    """In a single column a blank row could be a missing value, unless every other row is blank."""
    steps = [(b.number - a.number, a.number + 1) for a, b in pairwise(body)]
    if len({step for step, _ in steps}) > 1:
        row = next(number for step, number in steps if step > min(steps)[0])
        raise InputError(
            f"row {row}, column 1: a blank row could be a missing value; write NA "
            "there, or delete the row"
        )


def find_table(
    lines: list[Line], wide: bool, notes: list[str]
) -> tuple[list[str] | None, list[Line]]:
    """The column names, if any, and the data rows, all of one width."""
    lines = [line for line in lines if _filled(line) and not _is_comment(line)]
    if not lines:
        raise InputError("is empty")
    widths = Counter(_filled(line) for line in lines[:500] if any(map(is_number, line.cells)))
    width = max(widths, key=lambda w: (widths[w] * 5 > widths.total(), w), default=1)
    position = _header_position(lines, width, wide)
    if position is None:
        start = next(
            i
            for i, line in enumerate(lines)
            if any(map(is_number, line.cells)) or all(map(is_missing, line.cells))
        )
    else:
        start = position + 1
    if skipped := start - (position is not None):
        notes.append(f"{skipped} title row(s) above the table were left out.")
    body = _without_footer(lines[start:], width, notes)
    if not body:
        raise InputError("has a header but no data")
    header = None if position is None else [text_of(cell) for cell in lines[position].cells]
    # R writes no name above its row names.
    if header and all(
        len(line.cells) == len(header) + 1
        and line.cells[-1] != ""
        and text_of(line.cells[0]) == str(number)
        for number, line in enumerate(body, 1)
    ):
        header.insert(0, "")
    size = len(header) if header else max(len(line.cells) for line in body)
    for line in body:
        if any(cell != "" for cell in line.cells[size:]):
            raise InputError(
                f"row {line.number}, column {size + 1}: more cells than the header has; a number "
                "with a comma in it needs quotes"
            )
        line.cells.extend([""] * (size - len(line.cells)))
    used = [
        i
        for i in range(size)
        if (header and header[i]) or any(line.cells[i] != "" for line in body)
    ]
    if len(used) == 1:
        _refuse_unclear_blanks(body)
    elif body[-1].number - body[0].number >= len(body):
        notes.append("Blank rows were left out. Write NA for a missing value.")
    rows = (
        body
        if len(used) == size
        else [Line(line.number, [line.cells[i] for i in used]) for line in body]
    )
    return header and [header[i] for i in used], rows

"""Numbers as people write them."""

import re

from shortseries.reading.source import Cell

_MISSING = {
    *("", "na", "n/a", "n.a.", "nan", "null", "none", "nil", "missing", "<na>", "\\n"),
    *("#n/a", "#nv", ".", "..", "-", "--", "–", "—", "?"),
}
_SIGNS = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?"
    )
    for mark, group in ((".", ","), (",", "."))
}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def parse(cell: Cell, mark: str) -> float | None:
    """The cell's value if ``mark`` is the decimal mark, or None if it is then not a number."""
    if isinstance(cell, float):
        return cell
    text = cell.translate(_SIGNS)
    if not _PATTERNS[mark].fullmatch(text):
        return None
    return float(re.sub(r"[, ']" if mark == "." else r"[. ']", "", text).replace(",", "."))


def is_number(cell: Cell) -> bool:
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def decimal_mark(cells: list[Cell]) -> str | None:
    """The mark shown by the first cell that can be read in only one way."""
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            point, comma = parse(cell, "."), parse(cell, ",")
            if (point is None) != (comma is None):
                return "." if comma is None else ","
    return None

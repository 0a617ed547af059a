"""Numbers as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array, Mask
from shortseries.data.files.cells import TextArray

# "None" or "-" can be a category's name, so only these mark a missing label.
MISSING_LABELS = {"", "na", "n/a", "nan", "null", "<na>", "nat", "\\n", "#n/a", ".", "..", ":"}
_MISSING = {
    *MISSING_LABELS,
    *("n.a.", "none", "nil", "missing", "...", "…", "-", "--", "–", "—", "?"),
}
# A spreadsheet's errors, Eurostat's colon with its flags, Stata's .a, and the ONS's [x].
_MISSING_FORMS = re.compile(r"#(nv|n/d|[^\W\d]+(/0)?[!?])|: ?[a-z@]{1,3}|\.[a-z]|\[[cxz]\]")
_SIGNS = str.maketrans("−–－\u00a0\u202f\u2009’．，", "---   '.,")
# Thousands are grouped in threes, or as in India: 12,34,567.
_GROUPED = r"[1-9]\d{0,2}(?:(?:G\d\d)*|(?:G\d{3})*)G\d{3}"
_DIGITS = {
    mark: rf"(?:(?:\d+|{_GROUPED.replace('G', group)})(?:[{mark}]\d*)?|[{mark}]\d+)"
    for mark, group in ((".", "[, ']"), (",", "[. ']"))
}
_CURRENCY = "[$€£¥₹]"
_PATTERNS = {
    mark: re.compile(
        rf"(?P<before>{_CURRENCY} ?)?(?P<open>\()?(?P<sign>[-+])?(?P<inner>{_CURRENCY} ?)?"
        rf"(?P<digits>{digits}(?:[eE][-+]?\d+)?)(?P<after> ?(?:%|{_CURRENCY}))?"
        r"(?(open)\)|(?P<minus>-)?)(?P<last> ?%)?"
        r"(?P<flag> [bcdefnprsuz]{1,3}| ?\*+| ?[(\[][bepru][)\]])?"
    )
    for mark, digits in _DIGITS.items()
}


class Number(NamedTuple):
    """A number, with its ``unit`` (a per cent or currency sign) and a ``flag`` such as p."""

    value: float
    unit: str
    flag: str


def is_missing(cell: str) -> bool:
    """Say whether a cell is one of the usual ways to write a missing value."""
    text = cell.lower()
    return text in _MISSING or bool(_MISSING_FORMS.fullmatch(text))


def parse_number(cell: str, mark: str) -> Number | None:
    """Read a cell with this decimal mark, or return None if it is then not a number."""
    found = _PATTERNS[mark].fullmatch(cell if cell.isascii() else cell.translate(_SIGNS))
    if not found:
        return None
    before, bracket, sign, inner, digits, after, minus, last, flag = found.groups("")
    if len(bracket + sign + minus) > 1:
        return None
    for separator in ", '" if mark == "." else ". '":
        digits = digits.replace(separator, "")
    value = float(digits.replace(",", ".")) * (-1 if bracket or minus or sign == "-" else 1)
    return Number(value, (before or inner or after or last).strip(), flag.strip())


def numbers_among(cells: Iterable[str]) -> list[float]:
    """Return the values of those cells that are numbers with a decimal point."""
    return [number.value for number in (parse_number(cell, ".") for cell in cells) if number]


@np.errstate(over="ignore")
def is_code(values: Array, codes: Iterable[float]) -> Mask:
    """Mark the values that equal a code. Stored in 32 bits, -99.9 comes back as -99.90000153."""
    narrow = values.astype(np.float32)
    found = np.zeros(len(values), dtype=bool)
    for code in codes:
        found |= narrow == np.float32(code) if code % 1 else values == code
    return found


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    """Say whether a cell is a number with either decimal mark."""
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        point, comma = parse_number(cell, "."), parse_number(cell, ",")
        if (point is None) != (comma is None):
            return "." if comma is None else ","
    return None


def has_mark(cells: TextArray) -> np.ndarray:
    """Mark the cells that hold a point or a comma."""
    return (np.strings.find(cells, ".") >= 0) | (np.strings.find(cells, ",") >= 0)


class Parsed(NamedTuple):
    """A column's ``values``, and its ``odd`` cells, which are not plain numbers, by position."""

    values: Array
    odd: dict[int, Number | None]


def _with_points(cells: TextArray) -> TextArray:
    if (np.strings.find(cells, ".") >= 0).any():
        raise ValueError("a point beside decimal commas separates thousands")
    return np.strings.replace(cells, ",", ".")


def parse_column(cells: TextArray, mark: str) -> Parsed:
    """Read a column, with NaN for missing values. NumPy takes the plain numbers at once."""
    with suppress(ValueError):
        values = (cells if mark == "." else _with_points(cells)).astype(float)
        if not np.isinf(values).any() and not (np.strings.find(cells, "_") >= 0).any():
            return Parsed(values, {})
    values = np.full(len(cells), np.nan)
    digits = np.strings.replace(cells, mark, "", 1)
    unsigned = np.strings.lstrip(digits, "-")
    signs = np.strings.str_len(digits) - np.strings.str_len(unsigned)
    one_sign = signs == np.strings.startswith(cells, "-")
    plain = np.strings.isdecimal(unsigned) & one_sign
    values[plain] = (cells[plain] if mark == "." else _with_points(cells[plain])).astype(float)
    odd = {}
    rest = np.flatnonzero(~plain & (cells != ""))
    for position, cell in zip(rest.tolist(), cells[rest].tolist(), strict=True):
        number = parse_number(cell, mark)
        if number:
            values[position] = number.value
        is_odd = (number.unit or number.flag) if number else not is_missing(cell)
        if is_odd:
            odd[position] = number
    return Parsed(values, odd)

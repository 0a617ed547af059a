"""Numbers as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from shortseries.arrays import Array
from shortseries.data.files.cells import Texts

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
    """``unit`` is a per cent or currency sign, and ``flag`` a mark such as p for provisional."""

    value: float
    unit: str
    flag: str


def is_missing(cell: str) -> bool:
    return (text := cell.lower()) in _MISSING or bool(_MISSING_FORMS.fullmatch(text))


def parse(cell: str, mark: str) -> Number | None:
    """The cell if ``mark`` is the decimal mark, or None if it is then not a number."""
    if not (found := _PATTERNS[mark].fullmatch(cell if cell.isascii() else cell.translate(_SIGNS))):
        return None
    before, bracket, sign, inner, digits, after, minus, last, flag = found.groups("")
    if len(bracket + sign + minus) > 1:
        return None
    for separator in ", '" if mark == "." else ". '":
        digits = digits.replace(separator, "")
    value = float(digits.replace(",", ".")) * (-1 if bracket or minus or sign == "-" else 1)
    return Number(value, (before or inner or after or last).strip(), flag.strip())


def stated_codes(missing: Iterable[str]) -> list[float]:
    """The numbers among the user's codes for a missing value."""
    return [found.value for code in missing if (found := parse(code, "."))]


@np.errstate(over="ignore")
def is_code(values: Array, codes: Iterable[float], typed: bool = False) -> np.ndarray:
    """Stored in 32 bits, -99.9 comes back as -99.90000153, and 99999999 as 100000000.

    The second could be data, unless the file is ``typed`` and all the values fit in 32 bits.
    """
    narrow = values.astype(np.float32)
    all_narrow = typed and np.array_equal(narrow, values, equal_nan=True)
    found = np.zeros(len(values), dtype=bool)
    for code in codes:
        found |= narrow == np.float32(code) if all_narrow or code % 1 else values == code
    return found


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark shown by the first cell that can be read in only one way."""
    for cell in cells:
        point, comma = parse(cell, "."), parse(cell, ",")
        if (point is None) != (comma is None):
            return "." if comma is None else ","
    return None


def has_mark(cells: Texts) -> np.ndarray:
    return (np.strings.find(cells, ".") >= 0) | (np.strings.find(cells, ",") >= 0)


class Parsed(NamedTuple):
    """``odd`` lists the cells that are not plain numbers, each with its reading if it has one."""

    values: Array
    odd: dict[int, Number | None]


def _with_points(cells: Texts) -> Texts:
    if (np.strings.find(cells, ".") >= 0).any():
        raise ValueError("a point beside decimal commas separates thousands")
    return np.strings.replace(cells, ",", ".")


def parse_column(cells: Texts, mark: str) -> Parsed:
    """NumPy reads the plain numbers at once. Missing values are NaN, and are not odd."""
    with suppress(ValueError):
        values = (cells if mark == "." else _with_points(cells)).astype(float)
        if not np.isinf(values).any() and not (np.strings.find(cells, "_") >= 0).any():
            return Parsed(values, {})
    values = np.full(len(cells), np.nan)
    digits = np.strings.replace(cells, mark, "", 1)
    unsigned = np.strings.lstrip(digits, "-")
    one_sign = np.strings.str_len(digits) - np.strings.str_len(unsigned) == np.strings.startswith(
        cells, "-"
    )
    plain = np.strings.isdecimal(unsigned) & one_sign
    values[plain] = (cells[plain] if mark == "." else _with_points(cells[plain])).astype(float)
    odd = {}
    rest = np.flatnonzero(~plain & (cells != ""))
    for position, cell in zip(rest.tolist(), cells[rest].tolist(), strict=True):
        if found := parse(cell, mark):
            values[position] = found.value
        if (found.unit or found.flag) if found else not is_missing(cell):
            odd[position] = found
    return Parsed(values, odd)

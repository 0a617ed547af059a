"""Numbers as people write them, and a column of them, with an error or a note for any in doubt."""

import re
import shlex
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, SupportsInt

import numpy as np

from shortseries.arrays import Array, Indices, Mask
from shortseries.data.files.cells import FileOptions, TextArray, ValueLabels
from shortseries.exceptions import InputError
from shortseries.options import listed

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


def numbers_among(cells: Iterable[str]) -> Array:
    """Return the values of those cells that are numbers with a decimal point."""
    return np.array([number.value for cell in cells if (number := parse_number(cell, "."))])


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


def _has_mark(cells: TextArray) -> np.ndarray:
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


_CODES_FOR_MISSING = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 999, 9999, 99999)
# A code is suspect if it is more than so many ranges of the other values from their median.
_FAR_IN_RANGES = 5
# Fewer numbers than this show neither their range nor their scale.
_FEWEST_TO_JUDGE = 4
_LABEL_FOR_MISSING = re.compile(
    r"\W*(missing( values?| data)?|refus(ed|al)|do(n.?t| not) know|no (answer|response|data)|n/?a"
    r"|not (applicable|available|answered|asked|stated)|inapplicable|unknown)\W*",
    re.IGNORECASE,
)


def stated_missing(values: Array, labels: ValueLabels, options: FileOptions) -> np.ndarray:
    """Mark the values that are codes which the user calls missing, by number or by label."""
    labelled = [code for code, label in labels.items() if label in options.missing]
    return is_code(values, [*numbers_among(options.missing), *labelled])


class CellError(InputError):
    """A fault in the cell at a ``position`` of a column."""

    def __init__(self, position: SupportsInt, cause: str) -> None:
        super().__init__(cause)
        self.position = int(position)


@dataclass(frozen=True)
class NumberColumn:
    """One column that is to be read as numbers.

    A ``typed`` file has ``stored`` its numbers as numbers, and formats some as a ``percent``.
    ``others`` are cells from all over the table, which may show its decimal mark. ``notes``
    collects what the reading assumes.
    """

    name: str
    cells: TextArray
    rows: Indices
    typed: bool
    stored: Array
    percent: np.ndarray
    value_labels: ValueLabels
    others: TextArray
    delimiter: str
    options: FileOptions
    notes: list[str] = field(default_factory=list)

    def _decimal_mark(self, cells: TextArray) -> str:
        """Find the column's decimal mark, from its own cells or else from the rest of the table."""
        with_mark = np.flatnonzero(_has_mark(cells))
        if mark := self.options.decimal or decimal_mark(iter(cells[with_mark])):
            return mark
        ambiguous = next((int(row) for row in with_mark if is_number(cells[row])), None)
        if ambiguous is None:
            return "."
        of_table = None if self.typed else decimal_mark(iter(self.others[_has_mark(self.others)]))
        if of_table:
            return of_table

        # Beside whole numbers of three digits, 1.234 could well be over a thousand.
        text = str(cells[ambiguous])
        has_hundreds = (np.strings.isdigit(cells) & (np.strings.str_len(cells) == 3)).any()
        if "." in text and self.delimiter != ";" and not has_hundreds:
            return "."
        point, comma = filter(None, (parse_number(text, "."), parse_number(text, ",")))
        raise CellError(
            ambiguous,
            f"{text} could be {point.value:g} or {comma.value:g}; give --decimal . or --decimal ,",
        )

    def _check_odd_cells(self, cells: TextArray, parsed: Parsed, mark: str) -> None:
        """Refuse cells that are not numbers, or whose units differ, and note any signs dropped."""
        units = np.zeros(len(cells), dtype=cells.dtype)
        for position, number in parsed.odd.items():
            if number is None:
                cell = str(cells[position])[:40]
                cause = (
                    f"{cell!r} is not a number with the decimal mark {mark!r}"
                    if is_number(cell)
                    else f"{cell!r} is not a finite number; if it marks a missing value, give "
                    f"--missing={shlex.quote(cell)}"
                )
                raise CellError(position, cause)
            units[position] = number.unit
        marked = np.flatnonzero(units != "")
        if len(marked):
            unit = units[marked[0]]
            unlike = (units != unit) & (np.nan_to_num(parsed.values) != 0)
            # A currency is often written only once, but 5 beside 5% could be 500%.
            if unit != "%":
                unlike &= units != ""
            if unlike.any():
                cause = f"{cells[unlike.argmax()]} has no {unit}, unlike row {self.rows[marked[0]]}"
                raise CellError(unlike.argmax(), cause)
            if not self.percent.any():
                self.notes.append(f"The sign {unit} was dropped: 5 with it was read as 5.")
        if any(number and number.flag for number in parsed.odd.values()):
            self.notes.append("Flags after numbers, such as p for provisional, were ignored.")

    def _refuse_codes_for_missing(self, values: Array) -> None:
        """Refuse a value such as -999 that is far from all the others."""
        coded = is_code(values, _CODES_FOR_MISSING)
        rest = values[~coded & ~np.isnan(values)]
        if coded.any() and len(rest) >= _FEWEST_TO_JUDGE and not self.options.missing:
            far = coded & (np.abs(values - np.median(rest)) > _FAR_IN_RANGES * np.ptp(rest))
            if far.any():
                code = f"{values[far][0]:g}"
                cause = (
                    f"{code} is far from the other values, and often marks a missing one; give "
                    f"--missing={code}, or --missing=NA if it is a number"
                )
                raise CellError(far.argmax(), cause)

    def _check_value_labels(self, values: Array) -> None:
        """Refuse a code that is labelled as missing, and note any other labelled codes."""
        labels = self.value_labels
        used = {code: labels[code] for code in np.intersect1d(values, list(labels)).tolist()}
        for code, label in used.items():
            if _LABEL_FOR_MISSING.fullmatch(label) and not self.options.missing:
                cause = (
                    f"{code:.15g} has the label {label!r}; give --missing={code:.15g}, or "
                    "--missing=NA if it is a number"
                )
                raise CellError((values == code).argmax(), cause)
        if used:
            shown = listed([f"{code:.15g} ({label})" for code, label in used.items()], 12)
            self.notes.append(
                f"In {self.name}, labelled codes were read as numbers: {shown}. --missing "
                f"leaves one out, and C({self.name}) makes a regressor a category."
            )

    def _on_one_scale(self, typed: Array, stored: Array) -> Array:
        """Join typed and stored numbers. A workbook stores 12% as 0.12, so text must match."""
        percent = self.percent
        if percent.any():
            self.notes.append("Percentages were read as the workbook stores them: 12% is 0.12.")
            other = ~percent & (np.nan_to_num(np.fmax(typed, stored)) != 0)
            if other.any():
                row = self.rows[other.argmax()]
                self.notes.append(
                    f"Numbers without a per cent format, as in row {row}, stand as they are."
                )
        signed = np.strings.endswith(self.cells, "%") & ~percent & ~np.isnan(typed)
        if signed.any() and np.isfinite(stored).sum() >= _FEWEST_TO_JUDGE:
            usual = np.nanmedian(np.abs(stored))
            shown = np.median(np.abs(typed[signed]))
            if usual < shown / 10 and usual < 1:
                cause = "this text has a % sign, but the numbers look like fractions; retype it"
                raise CellError(signed.argmax(), cause)
        return np.where(np.isnan(stored), np.where(percent, typed / 100, typed), stored)

    def numbers(self) -> Array:
        """Read the column, with NaN for a missing value."""
        cells, stored = self.cells, self.stored
        if self.typed or self.options.missing:
            cells = cells.copy()
            cells[~np.isnan(stored) | np.isin(cells, self.options.missing)] = ""
        mark = self._decimal_mark(cells)
        parsed = parse_column(cells, mark)
        self._check_odd_cells(cells, parsed, mark)
        values = parsed.values
        if self.typed:
            values = self._on_one_scale(values, stored)
        values[stated_missing(values, self.value_labels, self.options)] = np.nan
        self._check_value_labels(values)
        infinite = np.isinf(values)
        if infinite.any():
            position = int(infinite.argmax())
            raise CellError(position, f"{self.cells[position]} is too large")
        self._refuse_codes_for_missing(values)
        return values

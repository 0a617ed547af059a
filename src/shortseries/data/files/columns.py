"""A column's cells as numbers, with an error or a note for each that is in doubt."""

import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.data.files.cells import FileOptions, TextArray, ValueLabels
from shortseries.data.files.numbers import (
    Parsed,
    decimal_mark,
    has_mark,
    is_code,
    is_number,
    numbers_among,
    parse_column,
    parse_number,
)
from shortseries.exceptions import InputError
from shortseries.options import listed

_CODES_FOR_MISSING = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 999, 9999, 99999)
_LABEL_FOR_MISSING = re.compile(
    r"\W*(missing( values?| data)?|refus(ed|al)|do(n.?t| not) know|no (answer|response|data)|n/?a"
    r"|not (applicable|available|answered|asked|stated)|inapplicable|unknown)\W*",
    re.IGNORECASE,
)


def stated_missing(values: Array, labels: ValueLabels, options: FileOptions) -> np.ndarray:
    """Mark the values that are codes which the user calls missing, by number or by label."""
    labelled = [code for code, label in labels.items() if label in options.missing]
    return is_code(values, numbers_among(options.missing) + labelled)


@dataclass(frozen=True)
class NumberColumn:
    """One column that is to be read as numbers.

    A ``typed`` file has ``stored`` its numbers as numbers, and formats some as a ``percent``.
    ``others`` are cells from all over the table, which may show its decimal mark. ``error`` makes
    an error about a row, and ``note`` records an assumption.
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
    error: Callable[[int, str], InputError]
    note: Callable[[str], None]

    def _decimal_mark(self, cells: TextArray) -> str:
        """Find the column's decimal mark, from its own cells or else from the rest of the table."""
        with_mark = np.flatnonzero(has_mark(cells))
        if mark := self.options.decimal or decimal_mark(iter(cells[with_mark])):
            return mark
        ambiguous = next((int(row) for row in with_mark if is_number(cells[row])), None)
        if ambiguous is None:
            return "."
        of_table = None if self.typed else decimal_mark(iter(self.others[has_mark(self.others)]))
        if of_table:
            return of_table

        # Beside whole numbers of three digits, 1.234 could well be over a thousand.
        text = str(cells[ambiguous])
        has_hundreds = (np.strings.isdigit(cells) & (np.strings.str_len(cells) == 3)).any()
        if "." in text and self.delimiter != ";" and not has_hundreds:
            return "."
        point, comma = filter(None, (parse_number(text, "."), parse_number(text, ",")))
        raise self.error(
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
                raise self.error(position, cause)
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
                raise self.error(int(unlike.argmax()), cause)
            if not self.percent.any():
                self.note(f"The sign {unit} was dropped: 5 with it was read as 5.")
        if any(number and number.flag for number in parsed.odd.values()):
            self.note("Flags after numbers, such as p for provisional, were ignored.")

    def _refuse_codes_for_missing(self, values: Array) -> None:
        """Refuse a value such as -999 that is far from all the others."""
        coded = is_code(values, _CODES_FOR_MISSING)
        rest = values[~coded & ~np.isnan(values)]
        if coded.any() and len(rest) > 3 and not self.options.missing:
            far = coded & (np.abs(values - np.median(rest)) > 5 * np.ptp(rest))
            if far.any():
                code = f"{values[far][0]:g}"
                cause = (
                    f"{code} is far from the other values, and often marks a missing one; give "
                    f"--missing={code}, or --missing=NA if it is a number"
                )
                raise self.error(int(far.argmax()), cause)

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
                raise self.error(int((values == code).argmax()), cause)
        if used:
            shown = listed([f"{code:.15g} ({label})" for code, label in used.items()], 12)
            self.note(
                f"In {self.name}, labelled codes were read as numbers: {shown}. --missing "
                f"leaves one out, and C({self.name}) makes a regressor a category."
            )

    def _on_one_scale(self, typed: Array, stored: Array) -> Array:
        """Join typed and stored numbers. A workbook stores 12% as 0.12, so text must match."""
        percent = self.percent
        if percent.any():
            self.note("Percentages were read as the workbook stores them: 12% is 0.12.")
            other = ~percent & (np.nan_to_num(np.fmax(typed, stored)) != 0)
            if other.any():
                row = self.rows[other.argmax()]
                self.note(f"Numbers without a per cent format, as in row {row}, stand as they are.")
        signed = np.strings.endswith(self.cells, "%") & ~percent & ~np.isnan(typed)
        if signed.any() and np.isfinite(stored).sum() > 3:
            usual = np.nanmedian(np.abs(stored))
            shown = np.median(np.abs(typed[signed]))
            if usual < shown / 10 and usual < 1:
                cause = "this text has a % sign, but the numbers look like fractions; retype it"
                raise self.error(int(signed.argmax()), cause)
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
            raise self.error(position, f"{self.cells[position]} is too large")
        self._refuse_codes_for_missing(values)
        return values

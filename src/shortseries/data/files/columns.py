"""A column's cells as numbers, with an error or a note for each that is in doubt."""

import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shortseries.arrays import Array, Indices
from shortseries.data.files.cells import Options, Texts, ValueLabels
from shortseries.data.files.numbers import (
    Parsed,
    decimal_mark,
    has_mark,
    is_code,
    is_number,
    parse,
    parse_column,
    stated_codes,
)
from shortseries.exceptions import InputError
from shortseries.options import listed

_CODES_FOR_MISSING = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 999, 9999, 99999)
_LABEL_FOR_MISSING = re.compile(
    r"\W*(missing( values?| data)?|refus(ed|al)|do(n.?t| not) know|no (answer|response|data)|n/?a"
    r"|not (applicable|available|answered|asked|stated)|inapplicable|unknown)\W*",
    re.IGNORECASE,
)


def stated_missing(values: Array, labels: ValueLabels, options: Options) -> np.ndarray:
    """Where the values are codes that the user calls missing, by number or by label."""
    labelled = [code for code, label in labels.items() if label in options.missing]
    return is_code(values, stated_codes(options.missing) + labelled)


@dataclass(frozen=True)
class NumberColumn:
    """A ``typed`` file has ``stored`` its numbers as numbers, and formats some as a ``percent``.

    ``others`` are cells from all over the table, which may show its decimal mark.
    """

    name: str
    cells: Texts
    rows: Indices
    typed: bool
    stored: Array
    percent: np.ndarray
    value_labels: ValueLabels
    others: Texts
    delimiter: str
    options: Options
    error: Callable[[int, str], InputError]
    note: Callable[[str], None]

    def _mark(self, cells: Texts) -> str:
        marked = np.flatnonzero(has_mark(cells))
        if mark := self.options.decimal or decimal_mark(iter(cells[marked])):
            return mark
        if (position := next((int(p) for p in marked if is_number(cells[p])), None)) is None:
            return "."
        if not self.typed and (mark := decimal_mark(iter(self.others[has_mark(self.others)]))):
            return mark
        text = str(cells[position])
        whole = (np.strings.isdigit(cells) & (np.strings.str_len(cells) == 3)).any()
        if "." in text and self.delimiter != ";" and not whole:
            return "."
        point, comma = (found.value for mark in ".," if (found := parse(text, mark)))
        raise self.error(
            position,
            f"{text} could be {point:g} or {comma:g}; give --decimal . or --decimal ,",
        )

    def _check_odd_cells(self, cells: Texts, parsed: Parsed, mark: str) -> None:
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
        if len(marked := np.flatnonzero(units != "")):
            unit = units[marked[0]]
            unlike = (units != unit) & (np.nan_to_num(parsed.values) != 0)
            if (unlike := unlike if unit == "%" else unlike & (units != "")).any():
                cause = f"{cells[unlike.argmax()]} has no {unit}, unlike row {self.rows[marked[0]]}"
                raise self.error(int(unlike.argmax()), cause)
            if not self.percent.any():
                self.note(f"The sign {unit} was dropped: 5 with it was read as 5.")
        if any(number and number.flag for number in parsed.odd.values()):
            self.note("Flags after numbers, such as p for provisional, were ignored.")

    def _refuse_codes_for_missing(self, values: Array) -> None:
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
        """A label can say that its code is no measurement, and not only in English."""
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
        """A workbook stores 12% as 0.12, and so the text 12% beside it must be 0.12 too."""
        percent = self.percent
        if percent.any():
            self.note("Percentages were read as the workbook stores them: 12% is 0.12.")
            if (other := ~percent & (np.nan_to_num(np.fmax(typed, stored)) != 0)).any():
                row = self.rows[other.argmax()]
                self.note(f"Numbers without a per cent format, as in row {row}, stand as they are.")
        signed = np.strings.endswith(self.cells, "%") & ~percent & ~np.isnan(typed)
        if signed.any() and np.isfinite(stored).sum() > 3:
            usual, shown = np.nanmedian(np.abs(stored)), np.median(np.abs(typed[signed]))
            if usual < shown / 10 and usual < 1:
                cause = "this text has a % sign, but the numbers look like fractions; retype it"
                raise self.error(int(signed.argmax()), cause)
        return np.where(np.isnan(stored), np.where(percent, typed / 100, typed), stored)

    def numbers(self) -> Array:
        cells, stored = self.cells, self.stored
        if self.typed or self.options.missing:
            cells = cells.copy()
            cells[~np.isnan(stored) | np.isin(cells, self.options.missing)] = ""
        parsed = parse_column(cells, mark := self._mark(cells))
        self._check_odd_cells(cells, parsed, mark)
        values = parsed.values
        if self.typed:
            values = self._on_one_scale(values, stored)
        values[stated_missing(values, self.value_labels, self.options)] = np.nan
        self._check_value_labels(values)
        if (infinite := np.isinf(values)).any():
            position = int(infinite.argmax())
            raise self.error(position, f"{self.cells[position]} is too large")
        self._refuse_codes_for_missing(values)
        return values

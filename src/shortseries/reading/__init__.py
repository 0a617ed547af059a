"""The one place that reads users' tables."""

import csv
import math
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from shortseries.estimators.errors import InputError

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null"}


def _number(cell: str, place: str) -> float:
    if cell.strip().lower() in _MISSING:
        return math.nan
    try:
        if math.isfinite(value := float(cell)):
            return value
    except ValueError:
        pass
    raise InputError(f"{place}: {cell!r} is not a finite number written like 1234.5")


def read_numbers(path: str | Path, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """The named or else all columns of a UTF-8 CSV file with a header, NaN where missing."""
    try:
        lines = Path(path).read_text(encoding="utf-8-sig").rstrip().splitlines()
        header, *rows = csv.reader(lines or [""])
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"{path} cannot be read as a UTF-8 CSV file: {error}") from None
    header = [name.strip() for name in header]
    if not rows or any(";" in name or name.lstrip("+-.")[:1].isdigit() for name in header):
        raise InputError(f"{path} needs a row of comma-separated names, then rows of numbers")
    table: dict[str, list[float]] = {name: [] for name in columns or header}
    for name in table:
        if header.count(name) != 1:
            raise InputError(f"{path} needs one column {name!r}; it has {', '.join(header)}")
    for line, row in enumerate(rows, start=2):
        if len(row) != len(header):
            raise InputError(f"{path}, row {line}: {len(row)} cells for {len(header)} columns")
        for name, values in table.items():
            values.append(_number(row[header.index(name)], f"{path}, row {line}, column {name!r}"))
    return pd.DataFrame(table)

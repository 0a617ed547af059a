"""Results as lists of plain rows, which spares each short job the import of pandas."""

import csv
import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

Row = dict[str, Any]


def where(rows: Iterable[Row], **wanted: Any) -> list[Row]:
    """The rows that have the wanted values. A tuple stands for any of its members."""
    options = [(k, v if isinstance(v, tuple) else (v,)) for k, v in wanted.items()]
    return [row for row in rows if all(row.get(key) in values for key, values in options)]


def group_by(rows: Iterable[Row], *keys: str) -> dict[tuple[Any, ...], list[Row]]:
    """Rows by their values of ``keys``, in order of first appearance."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    return groups


def label(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def cell_name(row: Row, keys: Iterable[str]) -> str:
    """A cell's name in the comparison and in the check, such as ``design=X3 n=30``."""
    return " ".join(f"{key}={label(row[key])}" for key in keys)


def write_summary(path: Path, **parts: list[Row]) -> None:
    path.write_text(json.dumps(parts), encoding="utf-8")


def read_summaries(paths: Iterable[Path], part: str = "rows") -> list[Row]:
    return [row for path in paths for row in json.loads(path.read_bytes())[part]]


def read_csv(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    """Full precision. A number that does not exist is an empty field."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for row in rows:
            values = map(row.get, columns)
            writer.writerow(None if isinstance(v, float) and math.isnan(v) else v for v in values)

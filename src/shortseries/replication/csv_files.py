"""CSV files, with the same bytes on every system."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path


def read_csv(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    """Write rows in full precision. A number that does not exist is an empty field."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for row in rows:
            values = map(row.get, columns)
            writer.writerow(None if isinstance(v, float) and math.isnan(v) else v for v in values)

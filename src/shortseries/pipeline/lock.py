"""The locked reference numbers, and how a run is compared with them."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shortseries.locations import REFERENCE
from shortseries.reporting.rows import Row, cell_name, read_csv

# docs/reproducibility.md gives the measurements behind this tolerance.
TOLERANCE = 2e-5
NUMBERS = ("value", "mcse", "lower", "upper")
LOCKED_CONFIG = REFERENCE / "config.json"
_IRRELEVANT = ("memory_limit_mb",)


def reference_of(result: Path) -> Path:
    return REFERENCE / result.parent.name / result.name


def _differences(locked: Any, given: Any, where: str) -> Iterator[str]:
    if isinstance(locked, dict) and isinstance(given, dict):
        for key in (key for key in {**locked, **given} if key not in _IRRELEVANT):
            yield from _differences(locked.get(key), given.get(key), f"{where}.{key}")
    elif locked != given:
        yield f"{where[1:]} is {given}, not {locked}"


def config_difference(config: dict[str, Any]) -> str:
    """The first few ways in which the config is not the reference's, or an empty string."""
    if not LOCKED_CONFIG.is_file():
        return "no reference is stored"
    found = list(_differences(json.loads(LOCKED_CONFIG.read_text()), config, ""))
    return "; ".join(found[:3]) + (f"; and {len(found) - 3} more" if len(found) > 3 else "")


def _by_cell(rows: list[Row]) -> dict[str, Row]:
    cells: dict[str, Row] = {}
    for row in rows:
        name = cell_name(row, [column for column in row if column not in NUMBERS])
        # Points of a scatter plot can share their series and x.
        while name in cells:
            name += "+"
        cells[name] = row
    return cells


def _close(expected: str, actual: str) -> bool:
    if not (expected and actual):
        return expected == actual
    return math.isclose(float(expected), float(actual), rel_tol=0, abs_tol=TOLERANCE)


def drifts(reference: Path, result: Path) -> Iterator[str]:
    """One line for each number that has moved, appeared or gone."""
    artefact = f"{result.parent.name}/{result.stem}"
    if not reference.is_file():
        yield f"{artefact}: has no reference"
        return
    expected, actual = _by_cell(read_csv(reference)), _by_cell(read_csv(result))
    for cell in {**expected, **actual}:
        if cell not in expected or cell not in actual:
            yield f"{artefact} [{cell}]: {'missing' if cell in expected else 'new'}"
            continue
        for column in NUMBERS:
            was, now = expected[cell].get(column, ""), actual[cell].get(column, "")
            if not _close(was, now):
                yield f"{artefact} [{cell}] {column}: expected {was or '-'}, actual {now or '-'}"

"""Store what a study computes without simulation."""

from importlib import import_module
from pathlib import Path
from typing import Any

from shortseries.reporting.rows import write_summary


def run(inputs: list[Path], outputs: list[Path], module: str, settings: dict[str, Any]) -> None:
    rows = [{"group": "exact", **row} for row in import_module(module).compute(settings)]
    write_summary(outputs[0], rows=rows, statuses=[])

"""Lock this run's numbers and config as the reference."""

import json
from pathlib import Path
from typing import Any

from shortseries.estimators.errors import InputError
from shortseries.locations import IN_CHECKOUT, REFERENCE
from shortseries.pipeline.lock import LOCKED_CONFIG, NUMBERS, reference_of
from shortseries.reporting.rows import read_csv, write_csv

# Well inside the tolerance, and few enough that rounding noise leaves the files unchanged.
_DECIMALS = 7


def run(inputs: list[Path], outputs: list[Path], config: dict[str, Any]) -> None:
    if not IN_CHECKOUT:
        raise InputError("the reference can be updated only in a checkout of the project")
    for old in set(REFERENCE.glob("*/*.csv")) - set(map(reference_of, inputs)):
        old.unlink()
    for path in inputs:
        rows = read_csv(path)
        for row in rows:
            row.update({c: round(float(row[c]), _DECIMALS) + 0.0 for c in NUMBERS if row.get(c)})
        reference_of(path).parent.mkdir(parents=True, exist_ok=True)
        write_csv(reference_of(path), list(rows[0]) if rows else [], rows)
    LOCKED_CONFIG.write_text(json.dumps(config, indent=1) + "\n")
    print(f"Locked {len(inputs)} tables and figures in {REFERENCE}.")

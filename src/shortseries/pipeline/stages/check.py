"""Fail if any regenerated number has drifted from the reference."""

from pathlib import Path
from typing import Any

from shortseries.estimators.errors import InputError
from shortseries.locations import REFERENCE
from shortseries.pipeline.lock import TOLERANCE, config_difference, drifts, reference_of

_SHOWN = 25


def run(inputs: list[Path], outputs: list[Path], config: dict[str, Any]) -> None:
    if difference := config_difference(config):
        raise InputError(f"nothing was checked: the config is not the reference's ({difference})")
    found = [line for path in inputs for line in drifts(reference_of(path), path)]
    unbuilt = set(REFERENCE.glob("*/*.csv")) - set(map(reference_of, inputs))
    found += [f"{path.parent.name}/{path.stem}: is no longer built" for path in sorted(unbuilt)]
    if found:
        more = [f"and {len(found) - _SHOWN} more"] if len(found) > _SHOWN else []
        heading = f"{len(found)} drift(s) from the reference (tolerance {TOLERANCE:g}):"
        raise InputError("\n  ".join([heading, *found[:_SHOWN], *more]))
    print(f"Check passed: {len(inputs)} tables and figures match the reference.")
